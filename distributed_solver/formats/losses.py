"""Whether a table or a workbook holds all of an instance, found by reading it back."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from unicodedata import normalize

from ..problem.errors import Faults, InputError
from ..problem.instance import SIDES, Instance
from ..problem.text import quoted
from .json.instance import instance_to_json
from .names import folded, tidy


def require_no_loss(instance: Instance, read_back: Callable[[], Instance]) -> None:
    try:
        before, after = _comparable(instance), _comparable(read_back())
    except InputError as error:
        causes = [*_name_troubles(instance)] or [f"this day, which would not read back ({error.faults[0]})"]
    else:
        if before == after:
            return
        changed = next((line for line, other in zip(before, after, strict=False) if line != other), "")
        causes = [*_name_troubles(instance)] or [f"{quoted(changed.strip())} as it is"]
    faults = Faults()
    for cause in causes:
        faults.add("", f"this format cannot hold {cause}; use .json")
    raise faults.error()


def _comparable(instance: Instance) -> list[str]:
    """Neither how accents are stored nor how travel times are laid out is a loss."""
    docks = [dock.name for dock in instance.docks]
    travel = str([instance.travel(origin, target) for origin in docks for target in docks])
    lines = normalize("NFC", instance_to_json(instance)).split("\n")
    return [f"travel_time {travel}" if line.startswith(' "travel_time"') else line for line in lines]


def _name_troubles(instance: Instance) -> Iterator[str]:
    products = {product for side in SIDES for truck in instance.trucks(side) for product in truck.load}
    groups = {
        "day": {instance.name},
        "dock": {dock.name for dock in instance.docks},
        "product": products.union(*(dock.products or () for dock in instance.docks)),
        **{f"{side} truck": {truck.name for truck in instance.trucks(side)} for side in SIDES},
    }
    for kind, names in groups.items():
        alike = defaultdict(list)
        for name in sorted(names):
            alike[folded(name)].append(name)
            if tidy(name) != normalize("NFC", name):
                yield f"the spaces around the name of {kind} {quoted(name)}"
        for spellings in alike.values():
            if len(spellings) > 1:
                yield f"{kind}s {' and '.join(map(quoted, spellings))}, whose names differ only in case or spacing"
