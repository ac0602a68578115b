"""How people write a time. Which day it falls on is not decided here."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Literal, NamedTuple

from ...problem.errors import InputError
from ...problem.text import quoted
from ..sheets.cells import Cell, cell_number, plain_text

Number = int | float | Decimal
DateOrder = Literal["day first", "month first"]


class Moment(NamedTuple):
    """What a cell says of a clock time."""

    time: timedelta  # from midnight
    day: date | None = None
    zone: timedelta | None = None  # ahead of UTC
    is_bare: bool = False  # a time of day that does not say which day
    lacks_time: bool = False  # a mere date


_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "edt": -4, "est": -5, "pdt": -7}
_ZONES |= {"cdt": -5, "mdt": -6, "mst": -7, "pst": -8}
_CLOCK = re.compile(
    r"(?P<hour>\d{1,6})(?:(?:[:h]|\.(?=\d\d ?(?:[ap]|uhr)))(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d{1,20})?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|h|hrs?\.?|hours|uhr)?"
    r"(?: ?\(?(?P<days>[+-]\d{1,8}) ?d(?:ays?)?\)?)?"
    rf"(?: ?(?P<zone>{'|'.join(_ZONES)})| ?(?:utc|gmt|(?=.\d\d))(?P<ahead>[+-][01]?\d)(?::?(?P<minutes>[0-5]\d))?)?",
    re.ASCII,
)
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(?:(?P<first>\d{1,4})(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)(?P<third>\d{4}|\d\d?)"
    r"|(?P<words>\d\d?[ .-]+[a-z]{3,9}[ .,-]+(?:\d{4}|\d\d)|[a-z]{3,9}\.? \d\d?,? \d{4}))"
    r"(?:(?:t|,? )(?P<clock>.+))?",
    re.ASCII,
)
_LIKE_A_CLOCK = re.compile(r"\d:\d\d|^\s*(\d\d?h\d\d|[\d.]{1,5} ?([ap]\.?m\.?|hrs|uhr))\s*$", re.IGNORECASE)
_OTHER_SPELLINGS = [
    (re.compile(pattern), usual)
    for pattern, usual in (
        (r"^(12 ?)?noon$", "12:00"),
        (r"(\d ?[ap])$", r"\1m"),
        (r"^(\d\d)(\d\d) ?(z|utc|gmt)$", r"\1:\2z"),
        (r"^(\d\d?)\u6642(\d\d)\u5206$", r"\1:\2"),
        (r"^(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (\d+[-/.]\d+[-/.]\d+)$", r"\2 \1"),
    )
]
_SPAN = re.compile(r"(?<![\d:t])(\d\d?):(\d\d) ?[-\u2013] ?(\d\d?):(\d\d)\s*$", re.IGNORECASE)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXAMPLES = "write it as 06:30, as 2026-03-31 06:30, or as a plain number"
_HOUR = r"([01]?\d|2[0-4])"
_SPELLINGS = (  # each with what puts it beyond doubt, in a cell and in a heading
    (re.compile(rf"{_HOUR}?([0-5]\d)|\d"), re.compile(r"0[1-9]\d\d"), "hhmm"),
    (re.compile(rf"{_HOUR}([0-5]\d)([0-5]\d)"), re.compile(r"0[1-9]\d{4}"), "hhmmss"),
    (re.compile(rf"{_HOUR}(?:[.,]([0-5]\d?))?"), re.compile(r"0\d[.,]\d\d"), "hh.mm"),
)
_SERIAL_DATES = 36_526, 73_051  # the years 2000 to 2099, as spreadsheets count days
_STAMP = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4})?|1[5-9]\d{8}")  # 202603310600, or seconds since 1970


def cell_moment(cell: Cell, order: DateOrder | None = None, mark: str | None = None) -> Moment | Number:
    """`order` and the decimal `mark` are those of the cell's column, where they are known."""
    if isinstance(cell, int | float):
        return cell
    if isinstance(cell, timedelta):
        return Moment(cell, is_bare=cell.days == 0)
    if isinstance(cell, datetime):  # a date cell cannot tell midnight from no time
        time = cell - cell.replace(hour=0, minute=0, second=0, microsecond=0)
        return Moment(time, cell.date(), cell.utcoffset(), lacks_time=not time)
    text = _usual_spelling(plain_text(cell))
    if dated := _DATE.fullmatch(text):
        moment = _clock(dated["clock"] or "0:00", text)
        return moment._replace(day=_date(dated, order), is_bare=False, lacks_time=not dated["clock"])
    if (span := _SPAN.match(text)) and (int(span[3]) > 12 or is_span(text, 12 * 60)):
        raise InputError(f"{quoted(text)} is a span; give one time, such as {span[1]}:{span[2]}. A zone is UTC-05:00")
    if re.match(r"[1-9]\d\d ?h(?!\d)", text):
        raise InputError(f"{quoted(text)} is ambiguous: write {text[0]}:{text[1:3]}, or {text[:3]}:00 for hours")
    if re.search(r":\d\d ?[+-]\d\d?$", text):
        raise InputError(f"{quoted(text)} is ambiguous: write +1d for the next day, or a zone as +01:00")
    if re.search(r":|\d ?([ap]\.? ?m|h|uhr)", text):
        return _clock(text, text)
    if re.fullmatch(r"[-+\d., 'e]+", text):
        return cell_number(cell, mark)
    raise InputError(f"{quoted(plain_text(cell))} is not a time; {_EXAMPLES}")


def moments_in(cells: Iterable[Cell], order: DateOrder | None = None) -> list[Moment]:
    """Those that the cells hold, for telling what a column is about. Faults are left for when it is read."""
    found = []
    for cell in cells:
        with suppress(InputError):
            found.append(cell_moment(cell, order or "day first", "."))
    return [moment for moment in found if isinstance(moment, Moment)]


def is_mere_date(cell: Cell) -> bool:
    return any(moment.lacks_time for moment in moments_in([cell]))


def looks_like_moment(cell: Cell) -> bool:
    return isinstance(cell, datetime | timedelta) or (isinstance(cell, str) and bool(_LIKE_A_CLOCK.search(cell)))


def is_span(cell: Cell, longest: int) -> bool:
    """Whether the cell could end in a span of at most so many minutes. `06:00-06:30` also spells a time in a zone."""
    parts = _SPAN.search(cell) if isinstance(cell, str) else None
    return bool(parts and 0 < (60 * (int(parts[3]) - int(parts[1])) + int(parts[4]) - int(parts[2])) % 1440 <= longest)


def _usual_spelling(text: str) -> str:
    text = text.strip().lower().removeprefix("'")
    for pattern, usual in _OTHER_SPELLINGS:
        text = pattern.sub(usual, text)
    return text


def _clock(text: str, whole: str) -> Moment:
    parts = _CLOCK.fullmatch(re.sub(r"^(\d\d?)(\d\d)(?![\d:]|h\d)", r"\1:\2", text))  # 0600 hrs
    if not parts or (parts["half"] and int(parts["hour"]) > 12):
        raise InputError(f"{quoted(whole)} is not a time; {_EXAMPLES}")
    hour = int(parts["hour"]) % 12 + 12 * (parts["half"] == "p") if parts["half"] else int(parts["hour"])
    seconds = float((parts["second"] or "0").replace(",", "."))
    time = timedelta(days=int(parts["days"] or 0), hours=hour, minutes=int(parts["minute"] or 0), seconds=seconds)
    zone = timedelta(hours=_ZONES[parts["zone"]]) if parts["zone"] else None
    if ahead := parts["ahead"]:
        zone = timedelta(hours=int(ahead), minutes=int(ahead[0] + (parts["minutes"] or "0")))
    return Moment(time, None, zone, is_bare=hour < 24 and not parts["days"])


def _date(parts: re.Match[str], order: DateOrder | None) -> date:
    readings = _readings(parts)
    if not readings:
        raise InputError(f"{quoted(parts[0])} has a date that does not exist")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if order is None:
        either = " or ".join(map(str, readings.values()))
        raise InputError(f"{quoted(parts[0])} is ambiguous: the day or the month could be first; write {either}")
    return readings[order]


def _readings(parts: re.Match[str]) -> dict[DateOrder | None, date]:
    """The dates that could be meant, by the order that each implies."""
    candidates: dict[DateOrder | None, tuple[str, str | int, str]]
    if words := parts["words"]:
        day, year = re.findall(r"\d+", words)
        month = re.findall("[a-z]{3}", words)[0]
        candidates = {None: (year, _MONTHS.index(month) + 1 if month in _MONTHS else 0, day)}
    elif len(parts["first"]) > 2:
        candidates = {None: (parts["first"], parts["second"], parts["third"])}
    else:
        first, second, year = parts["first"], parts["second"], parts["third"]
        candidates = {"day first": (year, second, first)}
        if parts["mark"] != ".":  # nobody writes the month first with dots
            candidates["month first"] = (year, first, second)
    readings = {}
    for order, (year, number, day) in candidates.items():
        with suppress(ValueError):
            readings[order] = date(int(year) + (2000 if len(year) <= 2 else 0), int(number), int(day))
    return readings


def date_order(cells: Iterable[Cell], known_day: date | None = None) -> DateOrder | None:
    """The order that a column's dates prove, such as by a 31 in first place, or by one of them being `known_day`."""
    proven = set()
    for cell in set(cells):
        if isinstance(cell, str) and (parts := _DATE.fullmatch(_usual_spelling(cell))):
            readings = _readings(parts)
            fitting = [order for order, day in readings.items() if day == known_day] or list(readings)
            if len(fitting) == 1 and fitting[0]:
                proven.add(fitting[0])
    return proven.pop() if len(proven) == 1 else None


class Doubt(NamedTuple):
    cell: Cell
    cause: str
    refused: bool = False
    lost_format: bool = False


def with_colons(cells: Collection[Cell], heading_says: str) -> dict[Cell, str]:
    """The cells as `06:00`, if all are clock times without a colon and a leading zero or the heading proves it."""
    texts = {cell: plain_text(cell) for cell in cells if isinstance(cell, str | int | float)}
    for spelling, proof, name in _SPELLINGS if len(texts) == len(cells) else ():
        proven = heading_says == name or any(map(proof.fullmatch, texts.values()))
        if proven and all(map(spelling.fullmatch, texts.values())):
            return {cell: _colons(text, name) for cell, text in texts.items()}
    return {}


def _colons(text: str, spelling: str) -> str:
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
        return Doubt(first, "looks like a date that lost its format; format the column as dates", bool(broken), True)
    if all(_STAMP.fullmatch(str(value)) for value in values.values()):
        return Doubt(first, "looks like a date in digits; if it is, write it as 2026-03-31 06:30")
    if least < 1 and most < 2 and all(abs(v * 288 - round(v * 288)) < 0.001 for v in values.values()):  # 5 minutes
        return Doubt(first, "looks like a time that lost its format; if it is, format the column as times", False, True)
    if not broken and least >= 100 and most <= 2400 and all(value % 100 < 60 for value in values.values()):
        return Doubt(first, f"could be a clock time; if it is, write {_colons(str(int(values[first])), 'hhmm')}")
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
    clock = _colons(f"{values[cell]:.2f}", "hh.mm")
    if set(odd) & set(padded):
        cause = f"is ambiguous: write {clock} for a clock time, or set clock to false if these are plain numbers"
        return Doubt(cell, cause, True)
    return Doubt(cell, f"could be a clock time; if it is, write {clock}")
