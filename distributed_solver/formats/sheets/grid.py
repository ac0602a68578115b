"""What every kind of workbook is read into, so that a sheet gives the same cells however it was saved.

The reader of a format only finds each cell's value and style. What a number means in that style is decided here.
"""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import cache, partial
from typing import NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

from ...problem.errors import InputError
from .cells import Cell, Marks, Row, Sheet, Unreadable, is_blank, rows_within
from .units import TIME_UNITS

MOST_CELLS = 30 * 10**6  # of a sheet, counting the empty ones left of a full one
UNCALCULATED = Unreadable("holds a formula without a result; open and save the file in a spreadsheet program")
# With the East Asian and Thai dates and times, which files do not spell out (ECMA-376, 18.8.30).
KNOWN_FORMATS = BUILTIN_FORMATS | dict.fromkeys((*range(27, 37), *range(50, 59), *range(71, 82)), "yyyy-mm-dd hh:mm")

_FIRST_REAL_DATE = 367  # a smaller number in a date cell is a time that has run past 24 hours
_FIRST_HOUR_TYPED, _LAST_HOUR_TYPED = 4, 2400  # 6, 7.30 or 1315, typed into a cell that shows only a time of day
_DIGITS_AS_CLOCK = re.compile(r'[0#]{1,2}(?:(?::|\\[:.h]|" ?[:.h] ?")[0#]{2}){1,2}(?:[\\ ]|\\.|"[^"]*")*')
_WITH_WORD = re.compile(r'(?:general|[0#,.]+)((?: |\\.|"[^"]*")+)')
_ISO_LENGTH = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?|()()(\d+):(\d\d)(?::([\d.]+))?")


class Style(NamedTuple):
    """How a cell is shown. `code` is its number format as Excel spells it, and dates count days from `epoch`."""

    code: str
    struck: bool
    epoch: datetime


class Grid:
    """Collects one sheet. Rows count from 1 and columns from 0."""

    def __init__(self) -> None:
        self.marks = Marks()
        self.results: list[object] = []  # what its formulas gave when the file was saved
        self._rows: dict[int, list[Cell]] = {}
        self._size = 0

    def put(self, row: int, column: int, value: str | float | bool | Unreadable, style: Style) -> None:
        """Dates and times are given as numbers of days, as spreadsheets hold them."""
        if value == "":
            return
        cells = self._rows.setdefault(row, [])
        if (missing := column + 1 - len(cells)) > 0:
            self._count(missing)
            cells += [""] * missing
        if isinstance(value, bool):
            cells[column] = str(value).lower()
        else:
            cells[column] = _number_reader(style.code, style.epoch)(value) if isinstance(value, float) else value
        if style.struck:
            self.marks.struck_rows.add(row)

    def merge(self, rows: range, columns: range) -> None:
        self._count(len(rows) * columns.start)
        self.marks.merges.append((rows, columns))

    def sheet(self, name: str) -> Sheet:
        """With the rows that hold something. A cell merged down several of them belongs to each."""
        full = [Row(*row) for row in sorted(self._rows.items()) if not all(map(is_blank, row[1]))]
        for numbers, columns in self.marks.merges:
            top, *below = [full[index] for index in rows_within(full, numbers)] or [Row(0, [])]
            for row in below if top.number == numbers.start and columns.start < len(top.cells) else ():
                row.cells.extend([""] * (columns.start + 1 - len(row.cells)))
                row.cells[columns.start] = top.cells[columns.start]
        self.marks.stale |= len(self.results) > 1 and set(self.results) == {0}
        return Sheet(name, full, None, self.marks)

    def _count(self, cells: int) -> None:
        self._size += cells
        if self._size > MOST_CELLS:
            raise InputError(f"a sheet spans more than the limit of {MOST_CELLS:,} cells")


def spreadsheet_error(text: str) -> Unreadable:
    return Unreadable(f"holds the spreadsheet error {text[:20]!a}")


def iso_days(text: str, style: Style) -> tuple[float, Style]:
    """A date, time or length in ISO 8601, as .ods and Strict .xlsx save them, and a style that shows it as one."""
    if not _is_time_format(style.code):
        style = style._replace(code="[h]:mm")
    if parts := _ISO_LENGTH.fullmatch(text):
        sign, *numbers = parts.groups("")[:5] if "P" in text else parts.groups("")[5:]
        days = sum(float(number or 0) / share for number, share in zip(numbers, (1, 24, 1440, 86_400), strict=True))
        return -days if sign else days, style
    return (datetime.fromisoformat(text).replace(tzinfo=None) - style.epoch) / timedelta(days=1), style


def _is_time_format(code: str) -> bool:
    return is_date_format(code) or bool(re.match(r"\[(h+|m+|s+)\]", code, re.IGNORECASE))


@cache
def _number_reader(code: str, epoch: datetime) -> Callable[[float], Cell]:
    """A format can change what a reader takes the number for: 007, 06:00 for 600, 90 s, or a date."""
    shown = code.partition(";")[0].lower()
    if re.fullmatch("00+", shown):
        return lambda value: str(int(value)).zfill(len(shown)) if value.is_integer() else _number(value)
    if _DIGITS_AS_CLOCK.fullmatch(shown):
        return partial(_with_colons, len(re.findall("[0#]+", shown)))
    if (parts := _WITH_WORD.fullmatch(shown)) and (word := re.sub(r'[\\" .]', "", parts[1])) in TIME_UNITS:
        return lambda value: f"{_number(value)} {word}"
    if _is_time_format(code):
        shows_days = re.search(r"[dy]|\[[hms]", re.sub(r'\[\$.*?\]|".*?"', "", shown))
        return partial(_moment, epoch, _FIRST_REAL_DATE if shows_days else _FIRST_HOUR_TYPED)
    return _number


def _number(value: float) -> int | float:
    if not value.is_integer():
        value = float(f"{value:.15g}")  # spreadsheets show 15 digits; the rest is noise from arithmetic
    return int(value) if value.is_integer() else value


def _with_colons(groups: int, value: float) -> str:
    digits = str(_number(value)).zfill(2 * groups)
    hours = len(digits) - 2 * (groups - 1)
    return ":".join([digits[:hours], *re.findall("..", digits[hours:])])


def _moment(epoch: datetime, first_mistyped: int, days: float) -> Cell:
    if first_mistyped <= days <= _LAST_HOUR_TYPED:
        return Unreadable(f"is formatted as a time, but holds {days:g} days; type a time as 6:30, with a colon")
    try:
        length = timedelta(milliseconds=round(days * 86_400_000))
        return epoch + length if days >= _FIRST_REAL_DATE else length
    except (OverflowError, ValueError):
        return Unreadable(f"is formatted as a date, but {days} is none")
