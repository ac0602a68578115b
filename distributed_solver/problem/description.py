"""The fields of a day and what follows from them. `Instance` is a description that has passed every check."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from functools import cached_property

from .dock import Dock
from .schedule import Visit
from .text import printable
from .times import Time, from_thousandths, thousandths
from .truck import Announcement, Truck
from .values import SIDES, FrozenDict, Side, total

_MOST_TRUCKS_NAMED = 20


@dataclass(frozen=True)
class Description:
    docks: Sequence[Dock]
    inbound: Sequence[Truck]
    outbound: Sequence[Truck]
    _: KW_ONLY
    name: str = "day"
    handling_time: Time = 1
    travel_time: Time | Mapping[str, Mapping[str, Time]] = 0
    changeover_time: Time = 0
    transfer_time: Time = 0
    clock: bool = False
    first_day: date | None = None
    utc_offset: int | None = None
    visit_time: Time = 0
    allow_surplus: bool = False
    allow_shortage: bool = False
    now: Time | None = None
    pinned: Sequence[Visit] = ()
    announced: Sequence[Announcement] = ()
    objective: Mapping[str, float] | None = None
    day_starts: Time | None = None
    # Minutes ahead of UTC, where a table's times all named one zone. It only serves to read further times with a zone.
    clock_zone: int | None = field(default=None, compare=False, repr=False)

    @property
    def first_release(self) -> Time:
        return min((truck.release for truck in (*self.inbound, *self.outbound)), default=0)

    def trucks(self, side: Side) -> Sequence[Truck]:
        return self.inbound if side == "inbound" else self.outbound

    @cached_property
    def fleet(self) -> Mapping[tuple[Side, str], Truck]:
        """Every truck, by its side and name."""
        return {(side, truck.name): truck for side in SIDES for truck in self.trucks(side)}

    @cached_property
    def dock_named(self) -> Mapping[str, Dock]:
        return {dock.name: dock for dock in self.docks}

    def travel(self, origin: str, target: str) -> Time:
        if origin == target:
            return 0
        return self.travel_time[origin][target] if isinstance(self.travel_time, Mapping) else self.travel_time

    def pace(self, truck: Truck) -> tuple[Time, Time]:
        """A visit of the truck lasts the first of these, plus the second for each unit."""
        return (
            self.visit_time if truck.visit_time is None else truck.visit_time,
            self.handling_time if truck.handling_time is None else truck.handling_time,
        )

    def visit_length(self, truck: Truck, units: float) -> int:
        """In thousandths, of a visit of the truck that moves so many units, without breaks."""
        fixed, each = map(thousandths, self.pace(truck))
        return fixed + round(each * units)

    def visit_end(self, truck: Truck, start: Time, units: float, dock: str | None = None) -> Time:
        """When a visit of the truck ends that starts then and moves so many units, with the breaks of `dock`."""
        begin, work = thousandths(start), self.visit_length(truck, units)
        return from_thousandths(begin + work if dock is None else self.dock_named[dock].finishes(begin, work))

    def is_past(self, visit: Visit) -> bool:
        return self.now is not None and visit.start < self.now

    @cached_property
    def weights(self) -> Mapping[str, float]:
        """The objective in force, without the terms that weigh nothing."""
        if self.objective:
            return FrozenDict((term, weight) for term, weight in self.objective.items() if weight)
        has_due_times = any(truck.due is not None for truck in (*self.inbound, *self.outbound))
        return FrozenDict(lateness=20, turnaround=1) if has_due_times else FrozenDict(makespan=1)

    def supply(self) -> Counter[str]:
        """Opening stock and inbound loads, by product."""
        return self._totals["inbound"] + total(dock.stock for dock in self.docks)

    def demand(self) -> Counter[str]:
        """Outbound loads by product, before a shortage is cut."""
        return self._totals["outbound"].copy()

    @cached_property
    def _totals(self) -> Mapping[Side, Counter[str]]:
        return {side: total(truck.load for truck in self.trucks(side)) for side in SIDES}

    @cached_property
    def cuts(self) -> Mapping[str, Mapping[str, int]]:
        """The units that a shortage takes from outbound trucks, by truck and product."""
        return cut_shortage(self.outbound, self.supply(), self.pinned) if self.allow_shortage else {}

    @cached_property
    def loads(self) -> Mapping[tuple[Side, str], Mapping[str, int]]:
        """What each truck moves once a shortage is cut. That of a booking is empty, as is one that is wholly cut."""
        loads = {key: truck.load for key, truck in self.fleet.items()}
        for name, cut in self.cuts.items():
            loads["outbound", name] = FrozenDict(Counter(loads["outbound", name]) - Counter(cut))
        return loads

    @cached_property
    def loads_left(self) -> Mapping[tuple[Side, str], Mapping[str, int]]:
        """The trucks that need a visit beyond their pinned ones, inbound first, with what they have left to move."""
        left = {key: load for key, load in self.loads.items() if load or self.fleet[key].is_booking}
        for visit in self.pinned:
            key = visit.side, visit.truck
            if rest := Counter(left.get(key, {})) - Counter(visit.load):
                left[key] = rest
            else:
                left.pop(key, None)
        return left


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


def shortage_notes(instance: Description) -> list[str]:
    """A line for each truck that a shortage was cut from."""
    notes = []
    for name, cut in instance.cuts.items():
        lost = ", ".join(f"{units:,} of {product}" for product, units in cut.items())
        rest = "" if instance.loads["outbound", name] else ", which is all its load, so it is not scheduled"
        notes.append(printable(f"Shortage: outbound truck {name} goes without {lost}{rest}."))
    if len(notes) > _MOST_TRUCKS_NAMED + 1:
        others = ", ".join([*instance.cuts][_MOST_TRUCKS_NAMED:])
        notes[_MOST_TRUCKS_NAMED:] = [printable(f"Shortage: units are also cut from {others}.")]
    return notes
