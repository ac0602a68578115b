"""A hash of what a function does, the same in every process. Its pickle is not: that holds paths and random ids."""

import copyreg
import dis
import hashlib
import sys
from collections.abc import Collection, Iterator
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

_BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl"}


class Fingerprint:
    """Of `value` and all that it refers to. What is defined outside the modules `by_value` counts by its name."""

    def __init__(self, value: object, by_value: Collection[str]) -> None:
        self.modules: set[str] = set()  # that it may need imported
        self._by_value = by_value
        self._open: list[int] = []
        self._known: dict[int, tuple[object, str]] = {}  # holding the object keeps its id from being reused
        self.digest = self._of(value)

    def _of(self, value: object) -> str:
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return repr(value)
        if id(value) in self._open:
            return "cycle"
        if id(value) not in self._known:
            self._open.append(id(value))
            parts = [self._of(part) for part in self._parts(value)]
            self._open.pop()
            text = repr(sorted(parts) if isinstance(value, set | frozenset) else parts)
            self._known[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Iterator[object]:
        yield type(value).__name__
        if type(value) in (list, tuple, set, frozenset):
            yield from value
        elif type(value) is dict:
            yield from value.items()
        elif isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            self.modules.update(name for name in list(sys.modules) if name.startswith(f"{value.__name__}."))
            yield value.__name__
        elif isinstance(value, CodeType):
            imported = [step.argval for step in dis.get_instructions(value) if step.opname == "IMPORT_NAME"]
            self.modules.update(f"{module}.{name}" for module in imported for name in value.co_names)
            yield from (value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames, value.co_consts)
        elif isinstance(value, FunctionType | type) and self._is_imported(value):
            self.modules.add(value.__module__)
            yield from (value.__module__, value.__qualname__)
        elif isinstance(value, FunctionType):
            used = {name: value.__globals__[name] for name in _globals(value.__code__) if name in value.__globals__}
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            yield from (value.__code__, value.__defaults__, value.__kwdefaults__, vars(value), used, cells)
        elif isinstance(value, type):
            yield from (value.__bases__, {name: item for name, item in vars(value).items() if name not in _BOOKKEEPING})
        elif isinstance(value, property | cached_property):
            yield value.fget if isinstance(value, property) else value.func
        elif hasattr(value, "__wrapped__"):  # static and class methods, and compiled or cached functions
            yield value.__wrapped__
        else:
            yield from _reduced(value)

    def _is_imported(self, value: FunctionType | type) -> bool:
        return value.__module__ not in self._by_value and "<" not in value.__qualname__


def _globals(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals(constant)


def _reduced(value: Any) -> list[object]:
    """What pickle would store of it."""
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        parts = reduce(value) if reduce else value.__reduce_ex__(4)
    except TypeError:  # descriptors and the like, which hold no data
        return []
    return [parts] if isinstance(parts, str) else [list(p) if isinstance(p, Iterator) else p for p in parts]
