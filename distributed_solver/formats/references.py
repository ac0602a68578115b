"""Travel times, pins and announcements name docks, trucks and products that are spelt out elsewhere."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any
from unicodedata import normalize

from ..problem.instance import Dock, Truck
from ..problem.shortage import total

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
