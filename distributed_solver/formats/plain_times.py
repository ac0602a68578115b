"""Columns of plain numbers that are, or could be, clock times: `0600`, `7.30`, `0.3125`."""

import re
from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

from .sheets.cells import Cell, plain_text

_HOUR = r"([01]?\d|2[0-4])"
_SPELLINGS = (  # each with what puts it beyond doubt, in a cell and in a heading
    (re.compile(rf"{_HOUR}?([0-5]\d)|\d"), re.compile(r"0[1-9]\d\d"), "hhmm"),
    (re.compile(rf"{_HOUR}([0-5]\d)([0-5]\d)"), re.compile(r"0[1-9]\d{4}"), "hhmmss"),
    (re.compile(rf"{_HOUR}(?:[.,]([0-5]\d?))?"), re.compile(r"0\d[.,]\d\d"), "hh.mm"),
)
_SERIAL_DATES = 36_526, 73_051  # the years 2000 to 2099, as spreadsheets count days
_STAMP = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4})?|1[5-9]\d{8}")  # 202603310600, or seconds since 1970


class Doubt(NamedTuple):
    cell: Cell
    cause: str
    refused: bool


def with_colons(cells: Collection[Cell], heading_says: str) -> dict[Cell, str]:
    """The cells as `06:00`, if all are clock times without a colon and a leading zero or the heading proves it."""
    texts = {cell: plain_text(cell) for cell in cells if isinstance(cell, str | int | float)}
    for spelling, proof, name in _SPELLINGS if len(texts) == len(cells) else ():
        proven = heading_says == name or any(map(proof.fullmatch, texts.values()))
        if proven and all(map(spelling.fullmatch, texts.values())):
            return {cell: _clock(text, name) for cell, text in texts.items()}
    return {}


def _clock(text: str, spelling: str) -> str:
    if spelling == "hh.mm":
        hour, _, minute = text.replace(",", ".").partition(".")
        return f"{hour:0>2}:{minute:0<2}"
    return ":".join(re.findall("..", text.zfill(len(spelling))))


def doubt_about(numbers: dict[Cell, Decimal]) -> Doubt | None:
    """Why a column's numbers, given by their cells, may not be meant as plain ones."""
    values = {cell: value for cell, value in numbers.items() if value}
    if not values:
        return None
    first, least, most = next(iter(values)), min(values.values()), max(values.values())
    if least < 0 or most >= 10**15:
        return None
    broken = [cell for cell, value in values.items() if value % 1]
    if _SERIAL_DATES[0] <= least and most < _SERIAL_DATES[1] and most - least < 31:
        return Doubt(first, "looks like a date that lost its format; format the column as dates", bool(broken))
    if all(_STAMP.fullmatch(str(value)) for value in values.values()):
        return Doubt(first, "looks like a date in digits; if it is, write it as 2026-03-31 06:30", False)
    if least < 1 and most < 2 and all(abs(v * 288 - round(v * 288)) < 0.001 for v in values.values()):  # 5 minutes
        return Doubt(first, "looks like a time that lost its format; if it is, format the column as times", False)
    if not broken and least >= 100 and most <= 2400 and all(value % 100 < 60 for value in values.values()):
        return Doubt(first, f"could be a clock time; if it is, write {_clock(str(int(values[first])), 'hhmm')}", False)
    if broken and most <= 24 and all(value % 1 < 0.6 and value * 100 % 1 == 0 for value in values.values()):
        return _doubt_about_points(values, broken)
    return None


def _doubt_about_points(values: dict[Cell, Decimal], broken: list[Cell]) -> Doubt | None:
    """Quarters are as likely to be decimals. But nobody writes 7.30 for 7.3 by chance."""
    odd = [cell for cell in broken if values[cell] * 4 % 1]
    padded = [cell for cell in broken if isinstance(cell, str) and re.search(r"[.,]\d0\s*$", cell)]
    if not (odd or padded):
        return None
    cell = next(iter(odd or padded))
    clock = _clock(f"{values[cell]:.2f}", "hh.mm")
    if set(odd) & set(padded):
        cause = f"is ambiguous: write {clock} for a clock time, or set clock to false if these are plain numbers"
        return Doubt(cell, cause, True)
    return Doubt(cell, f"could be a clock time; if it is, write {clock}", False)
