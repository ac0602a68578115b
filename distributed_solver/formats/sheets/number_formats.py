"""What a workbook's number means under the format in which it is shown."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import cache, partial

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

from .cells import Cell, Unreadable
from .units import TIME_UNITS

# East Asian and Thai dates and times, which files do not spell out (ECMA-376, 18.8.30).
KNOWN_FORMATS = BUILTIN_FORMATS | dict.fromkeys((*range(27, 37), *range(50, 59), *range(71, 82)), "yyyy-mm-dd hh:mm")

_FIRST_REAL_DATE = 367  # a smaller number in a date cell is a time that has run past 24 hours
_FIRST_HOUR_TYPED, _LAST_HOUR_TYPED = 4, 2400  # 6, 7.30 or 1315, typed into a cell that shows only a time of day
_DIGITS_AS_CLOCK = re.compile(r'[0#]{1,2}(?:(?::|\\[:.h]|" ?[:.h] ?")[0#]{2}){1,2}(?:[\\ ]|\\.|"[^"]*")*')
_WITH_WORD = re.compile(r'(?:general|[0#,.]+)((?: |\\.|"[^"]*")+)')


def number_reader(code: str, epoch: datetime) -> Callable[[str], Cell]:
    if shown := shown_as_text(code):
        return lambda text: shown(number(text))
    if is_date_format(code) or re.match(r"\[(h+|m+|s+)\]", code, re.IGNORECASE):
        shows_days = re.search(r"[dy]|\[[hms]", re.sub(r'\[\$.*?\]|".*?"', "", code), re.IGNORECASE)
        return cache(partial(moment, epoch, bool(shows_days)))
    return number


def shown_as_text(code: str) -> Callable[[int | float], Cell] | None:
    """For formats that change what a reader takes the number for: 007, 06:00 for 600, or 90 s."""
    code = code.partition(";")[0].lower()
    if re.fullmatch("00+", code):
        return lambda value: str(value).zfill(len(code)) if isinstance(value, int) else value
    if _DIGITS_AS_CLOCK.fullmatch(code):
        return partial(_with_colons, len(re.findall("[0#]+", code)))
    if (parts := _WITH_WORD.fullmatch(code)) and (word := re.sub(r'[\\" .]', "", parts[1])) in TIME_UNITS:
        return lambda value: f"{value} {word}"
    return None


def _with_colons(groups: int, value: int | float) -> str:
    digits = str(value).zfill(2 * groups)
    hours = len(digits) - 2 * (groups - 1)
    return ":".join([digits[:hours], *re.findall("..", digits[hours:])])


def number(text: str) -> int | float:
    if text.isdecimal():
        return int(text)
    value = float(f"{float(text):.15g}")  # spreadsheets show 15 digits; the rest is noise from arithmetic
    return int(value) if value.is_integer() else value


def moment(epoch: datetime, shows_days: bool, text: str) -> Cell:
    days = float(text)
    if (_FIRST_REAL_DATE if shows_days else _FIRST_HOUR_TYPED) <= days <= _LAST_HOUR_TYPED:
        return Unreadable(f"is formatted as a time, but holds {days:g} days; type a time as 6:30, with a colon")
    try:
        length = timedelta(milliseconds=round(days * 86_400_000))
        return epoch + length if days >= _FIRST_REAL_DATE else length
    except (OverflowError, ValueError):
        return Unreadable(f"is formatted as a date, but {days} is none")
