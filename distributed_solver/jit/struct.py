"""Hands a named tuple of arrays to compiled code as one pointer.

Numba passes a tuple by value, seven words for each array, which makes calls slow and compiling slower. Through
`by_reference` a kernel sees the same names at the cost of a C struct. A field is one of:

- an `int`, `float` or `bool`, which kernels can only read;
- a `Column`: a contiguous one-dimensional array of numbers or records. Kernels can index it and nothing else: no
  `len`, slices or negative indices. With `NUMBA_BOUNDSCHECK=1` an index out of range raises `IndexError`;
- a `Row`: one record, `np.zeros(1, dtype)[0]`, whose fields kernels can change.
"""

import hashlib
import operator
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)

Column = Any
Row = Any
Fields = TypeVar("Fields", bound=tuple)

_WORD = ir.IntType(64)
_CHECKED = bool(numba.config.BOUNDSCHECK)


def record(**fields: str) -> np.dtype:
    """`record(i8="start end", f8="cost")`."""
    return np.dtype([(name, kind) for kind, names in fields.items() for name in names.split()], align=True)


def table(kind: np.dtype, length: int, **columns: object) -> np.ndarray:
    """Records that are zero but for `columns`."""
    rows = np.zeros(length, kind)
    for name, values in columns.items():
        rows[name] = values
    return rows


def by_reference(fields: Fields) -> Fields:
    """What to pass to an `entry` in place of `fields`. Python can still read the fields from it."""
    return cast(Fields, _Struct(fields))


class _Struct:
    """A table of two words for each field: its value or address, and its length."""

    def __init__(self, fields: Any) -> None:
        self.__dict__.update(fields._asdict())
        self._table = np.array([(_word(value), np.size(value)) for value in fields], np.int64)
        self._address = self._table.ctypes.data
        self._numba_type_ = _struct_type(fields._fields, tuple(map(_kind, fields)))


def _word(value: Any) -> int:
    if isinstance(value, np.void):
        return np.frombuffer(value.data, np.uint8).ctypes.data
    if isinstance(value, np.ndarray):
        if value.ndim != 1 or not value.flags.c_contiguous:
            raise TypeError("a column must be contiguous and have one dimension")
        return value.ctypes.data
    return int(np.float64(value).view(np.int64) if isinstance(value, float) else value)


def _kind(value: Any) -> tuple[np.dtype, bool]:
    """The type of its items, and whether it is a column."""
    if isinstance(value, np.ndarray | np.void):
        return value.dtype, isinstance(value, np.ndarray)
    return np.dtype(np.float64 if isinstance(value, float) else np.int64), False


@cache
def _struct_type(names: tuple[str, ...], kinds: tuple[tuple[np.dtype, bool], ...]) -> types.Type:
    members = (_ColumnType(numba.from_dtype(item)) if column else numba.from_dtype(item) for item, column in kinds)
    return _StructType(tuple(zip(names, members, strict=True)))


class _StructType(types.Type):
    def __init__(self, members: tuple[tuple[str, types.Type], ...]) -> None:
        self.members = dict(members)
        super().__init__(f"Struct{hashlib.sha256(repr(members).encode()).hexdigest()[:12]}")


class _ColumnType(types.Type):
    def __init__(self, item: types.Type) -> None:
        self.item = item
        super().__init__(f"Column({item})")


@register_model(_StructType)
@register_model(_ColumnType)
class _TableAddress(models.PrimitiveModel):
    """A struct is the address of its table, and a column the address of its row in that table."""

    def __init__(self, manager: Any, numba_type: types.Type) -> None:
        super().__init__(manager, numba_type, _WORD.as_pointer())


@unbox(_StructType)
def _unbox(numba_type: types.Type, struct: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(struct, "_address")
    table = c.builder.inttoptr(c.pyapi.long_as_longlong(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(table)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> types.Type | None:
        return struct.members.get(name)


def _constant_word(builder: Any, row: Any, offset: int = 0) -> Any:
    word = builder.load(builder.gep(row, [_WORD(offset)]))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))  # lets LLVM keep it in a register
    return word


@lower_getattr_generic(_StructType)
def _field(context: Any, builder: Any, struct: _StructType, table: Any, name: str) -> Any:
    member = struct.members[name]
    row = builder.gep(table, [_WORD(2 * list(struct.members).index(name))])
    if isinstance(member, _ColumnType):
        return row
    convert = builder.inttoptr if isinstance(member, types.Record) else builder.bitcast
    return convert(_constant_word(builder, row), context.get_value_type(member))


def _item_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row, index = arguments[0], arguments[1]
    if _CHECKED:
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, _constant_word(builder, row, 1))):
            context.call_conv.return_user_exc(builder, IndexError, ("column index out of range",))
    items = builder.inttoptr(_constant_word(builder, row), context.get_data_type(signature.args[0].item).as_pointer())
    return builder.gep(items, [index], inbounds=True)


@infer_global(operator.getitem)
class _GetItem(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        column, index = arguments
        if isinstance(column, _ColumnType) and isinstance(index, types.Integer | types.Boolean):
            return column.item(column, types.int64)
        return None


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        column, index, _ = arguments
        if isinstance(column, _ColumnType) and isinstance(index, types.Integer | types.Boolean):
            return types.none(column, types.int64, column.item)
        return None


@lower_builtin(operator.getitem, _ColumnType, types.int64)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return context.unpack_value(builder, signature.return_type, _item_address(context, builder, signature, arguments))


@lower_builtin(operator.setitem, _ColumnType, types.int64, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    item, address = signature.args[0].item, _item_address(context, builder, signature, arguments)
    if isinstance(item, types.Record):
        cgutils.raw_memcpy(builder, address, arguments[2], _WORD(item.size), 1)
    else:
        context.pack_value(builder, item, arguments[2], address)
    return context.get_dummy_value()
