"""Units in headings and cells, such as `handling_time (s)`, `10 min` and `Qty (pallets)`."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from ...problem.errors import InputError
from ...problem.text import quoted
from ...problem.times import from_thousandths
from ...problem.values import as_number, as_time
from ..source import note
from .cells import Cell, cell_number, plain_text

_MINUTES = {"seconds": Fraction(1, 60), "minutes": Fraction(1), "hours": Fraction(60), "days": Fraction(1440)}
TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "sekunden"), "seconds"),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes", "minuten"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunden"), "hours"),
    **dict.fromkeys(("d", "day", "days"), "days"),
}
_GOODS = {
    "pallets": "pallet pallets pal plt plts pl palette paletten epal skid skids",
    "cases": "case cases cs carton cartons ctn ctns box boxes bx karton",
    "pieces": "piece pieces pc pcs each ea item items stk",
    "kilograms": "kg kgs kilo kilos kilogram kilograms",
    "pounds": "lb lbs pound pounds",
    "tonnes": "t ton tons tonne tonnes",
    "litres": "l litre litres liter liters",
    "square metres": "m2 sqm",
    "square feet": "ft2 sqft",
    "cubic metres": "m3 cbm",
    **{f"{word}s": f"{word} {word}s" for word in ("bag", "cage", "crate", "drum", "layer", "pack", "roll", "tote")},
}
GOODS_UNITS = {word: unit for unit, words in _GOODS.items() for word in words.split()}

_UNIT_PHRASE = re.compile(r"(?:in )?([a-z]+)\.?(?: ?(?:/|per ) ?(.+))?")
_SUFFIXED = re.compile(r"(.*\d) ?([a-z].*)")
_COUNTED = re.compile(r"\s*[\d.,]+ ?(min|sec|s\b)", re.IGNORECASE)
_WITH_COLONS = re.compile(r"\s*(0?\d)[:h]([0-5]\d)(?::([0-5]\d))?\s*")
_ROUNDS = ("truck", "visit", "trailer", "load", "stop", "trip")


class Duration(NamedTuple):
    """A time whose unit was stated. What it counts as depends on the day's other times: see `OneUnit`."""

    amount: Fraction
    unit: str
    place: str


def bracketed(heading: Cell) -> str:
    """What a heading says in brackets."""
    text = unicodedata.normalize("NFKC", heading) if isinstance(heading, str) else ""
    return " ".join(re.findall(r"[(\[]\s*([^()\[\]]*[^()\[\]\s])", text)).casefold()


def time_unit(phrase: str, *, per_unit: bool = False) -> str | None:
    """The unit in `s`, `in hours` or `min per pallet`, or None if no unit of time is named. Rates are refused."""
    parts = _UNIT_PHRASE.fullmatch(phrase)
    if parts and parts[1] in TIME_UNITS:
        each = parts[2] or ""
        if not each or (each in ("unit", *GOODS_UNITS) if per_unit else each in _ROUNDS):
            return TIME_UNITS[parts[1]]
    elif not any(word in TIME_UNITS and len(word) > 1 for word in re.findall("[a-z]+", phrase)) and "/" not in phrase:
        return None
    wanted = "the time for one unit" if per_unit else "the time"
    raise InputError(f"the unit {quoted(phrase)} is not understood; give {wanted} in s, min or h")


def is_counted(cell: Cell) -> bool:
    """Such as `90 min`. But `6 h` is a time of day."""
    return isinstance(cell, str) and bool(_COUNTED.match(cell))


def cell_duration(
    cell: Cell, mark: str | None, unit: str | None, place: str, *, per_unit: bool = False, hours: bool = False
) -> Any:
    """A plain time, or a Duration if the cell or else its heading (`unit`) says what it counts.

    With `hours`, it is usual for it to last hours, so that `1:30` is beyond doubt.
    """
    if seconds := _seconds_shown(cell, per_unit, hours):
        return Duration(Fraction(seconds, 60), "minutes", place)
    parts = _SUFFIXED.fullmatch(plain_text(cell).lower()) if isinstance(cell, str) else None
    if parts and (own := time_unit(parts[2], per_unit=per_unit)):
        cell, unit = parts[1], own
    amount = cell_number(cell, mark)
    if unit is None or amount <= 0:
        return as_time(amount)
    return Duration(Fraction(as_number(amount)), unit, place)


def _seconds_shown(cell: Cell, per_unit: bool, hours: bool) -> int:
    """Of `0:10` or `0:01:30`. A spreadsheet takes `1:30` for hours, and `0:45` a unit is unlikely to be minutes."""
    parts = _WITH_COLONS.fullmatch(str(cell)) if isinstance(cell, str | timedelta) else None
    if not parts or (int(parts[1]) and not hours) or (per_unit and not int(parts[3] or 0)):
        return 0
    return 3600 * int(parts[1]) + 60 * int(parts[2]) + int(parts[3] or 0)


class OneUnit:
    """Puts a day's times into one unit: the only one that is stated, or minutes if it has clock times or several."""

    def __init__(self, times: Iterable[Any], clock: bool) -> None:
        stated = dict.fromkeys((time.place, time.unit) for time in times if isinstance(time, Duration))
        units = {unit for _, unit in stated}
        self._converts = clock or len(units) > 1
        self._rounded: set[str] = set()
        others = [place for place, unit in stated if unit != "minutes"]
        if others and not self._converts:
            note(others[0], f"is in {units.pop()}, so all times of this day are taken to be.")
        elif others and not clock:
            note(others[0], "the day has several units of time, so all are put into minutes, as are times without one.")

    def __call__(self, time: Any) -> Any:
        if not isinstance(time, Duration):
            return time
        exact = time.amount * (_MINUTES[time.unit] if self._converts else 1) * 1000
        rounded = from_thousandths(math.ceil(exact))
        if exact.denominator != 1 and time.place not in self._rounded:
            self._rounded.add(time.place)
            note(time.place, f"{float(time.amount):g} {time.unit} is rounded up to three decimals, as {rounded}.")
        return rounded
