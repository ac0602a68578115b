"""Names as people type them: with stray spaces, in another case, or with accents stored apart."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any
from unicodedata import normalize

from ..problem.instance import Dock, Truck
from ..problem.values import total

_PADDING = " \t\r\n\x00\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"


def tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip(_PADDING).strip()


def folded(text: str) -> str:
    """What two spellings of one name have in common."""
    return " ".join(tidy(text).casefold().split())


def keyword(text: str) -> str:
    """The letters and digits of a heading or a keyword, without a unit in brackets."""
    plain = unicodedata.normalize("NFKC", text).casefold().partition("(")[0].partition("[")[0]
    return "".join(filter(str.isalnum, plain))


class Spellings:
    """Finds which of some known names is meant. Where none or several could be, the name stays as typed."""

    def __init__(self, known: Iterable[str]) -> None:
        self._known = set(known)
        self._alike: dict[str, set[str]] = defaultdict(set)
        for name in self._known:
            self._alike[folded(name)].add(name)

    def __call__(self, typed: str) -> str:
        if typed in self._known:
            return typed
        name = tidy(typed)
        alike = self._alike.get(folded(name), ())
        return next(iter(alike)) if len(alike) == 1 else name

    def allow_lost_zeros(self) -> "Spellings":
        """A spreadsheet that opens and saves a CSV file turns 007 into 7."""
        for name in self._known:
            if name.isdecimal():
                self._alike[name.lstrip("0") or "0"].add(name)
        return self


Speller = Callable[[Iterable[str]], Callable[[str], str]]


def by_accents(known: Iterable[str]) -> Callable[[str], str]:
    """Finds the known name whose accents are merely stored in another way."""
    names = set(known)
    forms = {normalize("NFC", name): name for name in sorted(names)}
    return lambda name: name if name in names else forms.get(normalize("NFC", name), name)


def with_references_spelt(
    settings: Mapping[str, Any], docks: Sequence[Dock], trucks: Mapping[str, Sequence[Truck]], speller: Speller
) -> dict[str, Any]:
    """`trucks` are by side."""
    dock, spelt = speller(dock.name for dock in docks), dict(settings)
    if isinstance(matrix := settings.get("travel_time"), Mapping):
        rows = {dock(origin): {dock(target): time for target, time in row.items()} for origin, row in matrix.items()}
        if [*map(len, rows.values())] == [*map(len, matrix.values())]:  # or one spelling would overrule another
            spelt["travel_time"] = rows
    if trucks and (settings.get("pinned") or settings.get("announced")):
        truck = {side: speller(truck.name for truck in some) for side, some in trucks.items()}
        product = speller(name for some in trucks.values() for truck in some for name in truck.load)
        for key in ("pinned", "announced"):
            spelt[key] = [replace(e, truck=truck[e.side](e.truck), dock=dock(e.dock)) for e in settings.get(key, ())]
        spelt["pinned"] = [
            replace(pin, load=total({product(name): units} for name, units in pin.load.items()))
            for pin in spelt["pinned"]
        ]
    return spelt
