"""What the families share: sizes, random numbers with a given sum, names, and the floor that a schedule needs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from random import Random

from ..problem.schedule import Visit
from ..problem.times import Time

Load = dict[int, int]  # units by product number

# The times of the families that are built backwards from a schedule, in minutes.
HANDLING, VISIT, TRAVEL, CHANGEOVER, TRANSFER = 2, 5, 12, 6, 8


@dataclass(frozen=True)
class Size:
    inbound: int
    outbound: int
    docks: int
    doors: int  # on each side of a dock; on average, where doors are unequal
    products: int


def split(random: Random, total: int, parts: int) -> list[int]:
    """Random positive numbers that add up to `total`."""
    cuts = sorted(random.sample(range(1, total), parts - 1))
    return [end - start for start, end in pairwise([0, *cuts, total])]


def spread(random: Random, total: int, parts: int, variation: float = 0.3) -> list[int]:
    """Positive numbers near their mean that add up to `total`."""
    sizes = [total // parts + (index < total % parts) for index in range(parts)]
    for giver in range(parts):
        units = min(random.randint(0, round(variation * total / parts)), sizes[giver] - 1)
        sizes[giver] -= units
        sizes[(giver + 1) % parts] += units
    random.shuffle(sizes)
    return sizes


def product_names(count: int) -> list[str]:
    return [f"P{number:0{max(2, len(str(count)))}}" for number in range(1, count + 1)]


def dock_name(dock: int) -> str:
    return f"D{dock + 1}"


def named_load(load: Load, products: list[str]) -> dict[str, int]:
    return {products[product]: units for product, units in sorted(load.items())}


def peak_stock(visits: Iterable[Visit], stock: Mapping[str, Mapping[str, int]], transfer: Time) -> dict[str, int]:
    """The most units that each dock holds at any time. `stock` has the opening stock of every dock."""
    changes: dict[str, Counter] = defaultdict(Counter)
    for visit in visits:
        time, sign = (visit.end + transfer, 1) if visit.side == "inbound" else (visit.start, -1)
        changes[visit.dock][time] += sign * sum(visit.load.values())
    peaks = {}
    for dock, opening in stock.items():
        held = peaks[dock] = sum(opening.values())
        for _, change in sorted(changes[dock].items()):
            held += change
            peaks[dock] = max(peaks[dock], held)
    return peaks
