"""Which outbound trucks go short when there are not enough goods for all."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from .schedule import Visit
from .truck import Truck


def total(goods: Iterable[Mapping[str, int]]) -> Counter[str]:
    totals: dict[str, int] = {}  # much quicker to add to than a Counter
    for some in goods:
        for product, units in some.items():
            totals[product] = totals.get(product, 0) + units
    return Counter(totals)


def _priority(truck: Truck) -> tuple[float, float]:
    return -truck.cost_weight, math.inf if truck.due is None else truck.due


def cut_shortage(outbound: Sequence[Truck], supply: Counter[str], pinned: Sequence[Visit]) -> dict[str, dict[str, int]]:
    """The units that each truck loses: lowest `cost_weight` first, then latest `due`, then last listed."""
    missing = total(truck.load for truck in outbound) - supply
    if not missing:
        return {}
    promised: dict[str, Counter[str]] = defaultdict(Counter)
    for visit in pinned:
        if visit.side == "outbound":
            promised[visit.truck].update(visit.load)
    cuts: dict[str, dict[str, int]] = {}
    for truck in reversed(sorted(outbound, key=_priority)):  # noqa: C413  # ties are reversed too
        for product, units in truck.load.items():
            if (lost := min(missing[product], units - promised[truck.name][product])) > 0:
                cuts.setdefault(truck.name, {})[product] = lost
                missing[product] -= lost
    return cuts
