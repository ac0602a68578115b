"""The answer to a query as text: aligned columns, CSV or JSON."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

import duckdb
import pyarrow as pa
from rich.cells import cell_len

from ..formats.sheets.delimited import write_delimited
from ..problem.text import counted, printable

_NUMBERS_AND_TRUTH = re.compile(r"u?(tiny|small|big)int|u?integer|hugeint|decimal|float|double|boolean")
_ROWS_AT_ONCE = 10_000
_WIDEST_PADDING = 60  # a longer cell is printed whole, but does not widen its column


def plain_columns(rows: duckdb.DuckDBPyRelation) -> pa.Table:
    """With DuckDB's own text for each value that JSON has no type for, such as an interval, a blob or a far date."""
    columns = []
    for number, kind in enumerate(rows.types, 1):
        column = f"CAST(#{number} AS {_plain_type(kind)})"
        columns.append(f"replace({column}, ' ', 'T')" if kind.id.startswith("timestamp") else column)  # as in ISO 8601
    return rows.project(", ".join(columns)).to_arrow_table().rename_columns(rows.columns)


def _plain_type(kind: Any) -> str:
    if kind.id in ("list", "array"):
        return f"{_plain_type(kind.children[0][1])}[]"
    if kind.id == "struct" and all(name for name, _ in kind.children):
        fields = ('"{}" {}'.format(name.replace('"', '""'), _plain_type(child)) for name, child in kind.children)
        return f"STRUCT({', '.join(fields)})"
    if kind.id == "map":
        return f"MAP({', '.join(_plain_type(child) for _, child in kind.children)})"
    return str(kind) if _NUMBERS_AND_TRUTH.fullmatch(kind.id) else "VARCHAR"


def as_table(table: pa.Table) -> Iterator[str]:
    if not table.num_columns:
        return
    numeric = [_is_numeric(field.type) for field in table.schema]
    heads = [printable(name) for name in table.column_names]
    widths = list(map(cell_len, heads))
    for number, rows in enumerate(_chunks(table)):
        cells = [[printable(_text(value)) for value in row] for row in rows]
        for index, column in enumerate(zip(*cells, strict=True)):
            widths[index] = max(widths[index], min(max(map(cell_len, column)), _WIDEST_PADDING))
        if number == 0:
            cells[:0] = [heads, ["-" * width for width in widths]]
        yield "".join(_aligned(row, widths, numeric) for row in cells)
    yield f"({counted(len(table), 'row')})\n"


def as_csv(table: pa.Table) -> Iterator[str]:
    return map(csv_text, chain([[table.column_names]], _chunks(table)))


def as_json(table: pa.Table) -> Iterator[str]:
    """A list of objects, one on each line."""
    names = _distinct(table.column_names)
    yield "["
    for number, row in enumerate(chain.from_iterable(_chunks(table))):
        yield (",\n " if number else "\n ") + json.dumps(dict(zip(names, map(_plain, row), strict=True)))
    yield "\n]\n"


PRINTERS = {"table": as_table, "csv": as_csv, "json": as_json}


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Lines end as a shell's tools expect, and there is no byte-order mark."""
    lines = (write_delimited([list(map(_csv_value, row))], ",").decode("utf-8-sig") for row in rows)
    return "".join((line.removesuffix("\r\n") or '""') + "\n" for line in lines)


def without_blank_columns(table: pa.Table) -> pa.Table:
    """Leave out the counts that are zero throughout and the texts that are empty, so that a summary fits a screen."""
    exact = [field.name for field in table.schema if len(table) and not pa.types.is_floating(field.type)]
    return table.drop_columns([name for name in exact if set(table[name].unique().to_pylist()) <= {0, ""}])


def _csv_value(value: Any) -> str | int | float:
    if isinstance(value, Decimal):
        return _plain(value)
    return value if type(value) in (int, float) else _text(value)


def _chunks(table: pa.Table) -> Iterator[list[tuple[Any, ...]]]:
    for first in range(0, max(len(table), 1), _ROWS_AT_ONCE):
        columns = [column.to_pylist() for column in table.slice(first, _ROWS_AT_ONCE).columns]
        yield list(zip(*columns, strict=True))


def _aligned(cells: Sequence[str], widths: Sequence[int], numeric: Sequence[bool]) -> str:
    gaps = (" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True))
    padded = (gap + cell if right else cell + gap for cell, gap, right in zip(cells, gaps, numeric, strict=True))
    return "  ".join(padded).rstrip() + "\n"


def _is_numeric(kind: pa.DataType) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, bool | list | dict):
        return json.dumps(_plain(value), ensure_ascii=False)
    return "" if value is None else str(value)


def _plain(value: Any) -> Any:
    """The nearest thing that strict JSON can hold."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral_value() else float(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value)


def _distinct(names: Sequence[str]) -> list[str]:
    """A join often gives two columns one name, and an object would keep only the last."""
    distinct: list[str] = []
    for name in names:
        candidates = chain([name], (f"{name}_{number}" for number in range(1, len(names) + 1)))
        distinct.append(next(candidate for candidate in candidates if candidate not in distinct))
    return distinct
