"""Cells as times of day and as dates with times."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal
from typing import Literal, NamedTuple

from ...problem.errors import InputError
from ...problem.text import quoted
from ..sheets.cells import Cell, cell_number, plain_text

Moment = int | float | Decimal | timedelta | datetime
DateOrder = Literal["day first", "month first"]

_CLOCK = re.compile(
    r"(?P<hour>\d{1,6})(?:(?:[:h]|\.(?=\d\d ?(?:[ap]|uhr)))(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d{1,9})?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|h|hrs?\.?|hours|uhr)?"
    r"(?: ?\(?(?P<days>[+-]\d{1,8}) ?d(?:ays?)?\)?| ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?[0-5]\d)?))?",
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
_WINDOW = re.compile(r"(?<![\d:t])(\d\d?):(\d\d) ?[-\u2013] ?(\d\d?):(\d\d)\s*$", re.IGNORECASE)
_LONGEST_WINDOW = 4 * 60
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXAMPLES = "write it as 06:30, as 2026-03-31 06:30, or as a plain number"


def cell_moment(cell: Cell, order: DateOrder | None, mark: str | None) -> Moment:
    if isinstance(cell, int | float | datetime | timedelta):
        return cell
    text = _usual_spelling(plain_text(cell))
    if dated := _DATE.fullmatch(text):
        time, zone = _clock(dated["clock"] or "0:00", text)
        with suppress(OverflowError):
            return datetime.combine(_date(dated, order), datetime.min.time(), zone) + time
    if _WINDOW.match(text):
        raise InputError(f"{quoted(text)} is a span, or ambiguous; give one time, such as {text[:5].rstrip('- ')}")
    if re.match(r"[1-9]\d\d ?h(?!\d)", text):
        raise InputError(f"{quoted(text)} is ambiguous: write {text[0]}:{text[1:3]}, or {text[:3]}:00 for hours")
    if re.search(r":|\d ?([ap]\.? ?m|h|uhr)", text):
        time, zone = _clock(text, text)
        if zone not in (None, UTC):
            raise InputError(f"{quoted(text)} is ambiguous: write +1d for the next day, or give the date")
        return time
    if re.fullmatch(r"[-+\d., 'e]+", text):
        return cell_number(cell, mark)
    raise InputError(f"{quoted(plain_text(cell))} is not a time; {_EXAMPLES}")


def _usual_spelling(text: str) -> str:
    text = text.strip().lower().removeprefix("'")
    for pattern, usual in _OTHER_SPELLINGS:
        text = pattern.sub(usual, text)
    return text


def looks_like_moment(cell: Cell) -> bool:
    return isinstance(cell, datetime | timedelta) or (isinstance(cell, str) and bool(_LIKE_A_CLOCK.search(cell)))


def zone_of(cell: Cell) -> timedelta | None:
    """How far ahead of UTC a time says that it is."""
    if isinstance(cell, datetime):
        return cell.utcoffset()
    text = _usual_spelling(plain_text(cell)) if isinstance(cell, str) else ""
    dated = _DATE.fullmatch(text)
    parts = _CLOCK.fullmatch(dated["clock"] or "" if dated else text)
    zone = _zone(parts["zone"]) if parts else None
    return zone.utcoffset(None) if zone else None


def looks_like_window(cell: Cell) -> bool:
    """`2026-03-31 06:00-06:30` also spells a time in a zone."""
    if not (parts := isinstance(cell, str) and _WINDOW.search(cell)):
        return False
    return 0 < 60 * (int(parts[3]) - int(parts[1])) + int(parts[4]) - int(parts[2]) <= _LONGEST_WINDOW


def has_date(cell: Cell) -> bool:
    return isinstance(cell, datetime) or (isinstance(cell, str) and bool(_DATE.fullmatch(_usual_spelling(cell))))


def is_bare_date(cell: Cell) -> bool:
    """A date cell cannot tell midnight from no time."""
    if isinstance(cell, datetime):
        return cell.time() == datetime.min.time()
    parts = _DATE.fullmatch(cell.strip().lower()) if isinstance(cell, str) else None
    return bool(parts and not parts["clock"])


def names_its_day(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.search(r"[+-]\d+ ?d", cell, re.IGNORECASE))


def _clock(text: str, whole: str) -> tuple[timedelta, timezone | None]:
    parts = _CLOCK.fullmatch(re.sub(r"^(\d\d?)(\d\d)(?![\d:]|h\d)", r"\1:\2", text))  # 0600 hrs
    if not parts or (parts["half"] and int(parts["hour"]) > 12):
        raise InputError(f"{quoted(whole)} is not a time; {_EXAMPLES}")
    hour = int(parts["hour"])
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"] == "p" else 0)
    seconds = float((parts["second"] or "0").replace(",", "."))
    try:
        time = timedelta(days=int(parts["days"] or 0), hours=hour, minutes=int(parts["minute"] or 0), seconds=seconds)
        return time, _zone(parts["zone"])
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(whole)} is not a time; {_EXAMPLES}") from None


def _zone(text: str | None) -> timezone | None:
    if text is None or text in ("z", "utc", "gmt"):
        return None if text is None else UTC
    offset = timedelta(hours=int(text[1:3]), minutes=int(text[3:].lstrip(":") or 0))
    return timezone(-offset if text[0] == "-" else offset)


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
        return Doubt(first, "looks like a date that lost its format; format the column as dates", bool(broken))
    if all(_STAMP.fullmatch(str(value)) for value in values.values()):
        return Doubt(first, "looks like a date in digits; if it is, write it as 2026-03-31 06:30", False)
    if least < 1 and most < 2 and all(abs(v * 288 - round(v * 288)) < 0.001 for v in values.values()):  # 5 minutes
        return Doubt(first, "looks like a time that lost its format; if it is, format the column as times", False)
    if not broken and least >= 100 and most <= 2400 and all(value % 100 < 60 for value in values.values()):
        return Doubt(first, f"could be a clock time; if it is, write {_colons(str(int(values[first])), 'hhmm')}", False)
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
    return Doubt(cell, f"could be a clock time; if it is, write {clock}", False)
