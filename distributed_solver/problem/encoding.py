"""The way between an instance and its arrays.

A tick is the largest step that divides every time of the instance, counted from the day's start. Rounding each start
of a valid schedule down to a tick leaves it valid and no dearer, so no optimum lies between ticks.

There is one exception, on days with both breaks and a floor that fills up. An inbound visit that ends just after a
break may, once rounded down, end as the break begins, and its goods then arrive too soon. So a proof that relies on
ticks must let the goods of a visit that ends as a break begins count from the break's end instead.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, pairwise
from math import gcd
from operator import attrgetter

import numpy as np

from .day import UNLIMITED, Day, Integers, Plan, plan_of, row_ends
from .features import features
from .instance import SIDES, Instance
from .remainder import BLANK, Remainder, TruckKey
from .schedule import Cost, Schedule, Visit, as_cost
from .times import Time, from_thousandths, thousandths
from .values import FrozenDict, collector_paused, trusted


@dataclass(frozen=True)
class Encoding:
    """An instance with its arrays."""

    instance: Instance
    day: Day
    tick: int  # in thousandths
    products: list[str]
    origin: int  # the instant of tick 0, in thousandths
    loads: Mapping[TruckKey, Mapping[str, int]]  # what each truck of `day` has left to move, a line each, in order
    cost_unit: Fraction
    fixed_cost: Fraction  # what no schedule can change

    def time(self, ticks: int) -> Time:
        """The instant that `ticks` stands for."""
        return from_thousandths(self.origin + int(_exact(ticks) * self.tick))

    def duration(self, ticks: int) -> Time:
        return from_thousandths(int(ticks) * self.tick)

    def ticks(self, time: Time) -> int:
        """The last tick that is not after the instant `time`."""
        return (thousandths(time) - self.origin) // self.tick

    def cost(self, units: int) -> Cost:
        """What a `Plan.cost`, or a bound on it, is to the user."""
        return as_cost(self.fixed_cost + _exact(units) * self.cost_unit)

    @collector_paused()
    def schedule(self, plan: Plan) -> Schedule:
        """With the pinned visits."""
        day, keys, docks = self.day, list(self.loads), [dock.name for dock in self.instance.docks]
        ends = row_ends(day, plan.line, plan.dock, plan.start, plan.units)
        rows = np.stack([plan.start, day.line_truck[plan.line], plan.dock, plan.door, ends])
        order = np.lexsort(rows[::-1])
        firsts = np.flatnonzero(np.diff(rows[:, order], prepend=-UNLIMITED).any(axis=0)).tolist()
        names = [self.products[product] for product in day.line_product[plan.line[order]].tolist()]
        lines = list(zip(names, plan.units[order].tolist(), strict=True))
        visits, calls = [], zip(*rows[:, order[firsts]].tolist(), strict=True)
        for (first, last), (start, truck, dock, door, end) in zip(pairwise([*firsts, len(lines)]), calls, strict=True):
            (side, name), load = keys[truck], FrozenDict(() if names[first] == BLANK else lines[first:last])
            span = {"start": self.time(start), "end": self.time(end)}
            visits.append(trusted(Visit, side=side, truck=name, dock=docks[dock], door=door + 1, **span, load=load))
        return Schedule(sorted([*self.instance.pinned, *visits], key=attrgetter("start")))

    @collector_paused()
    def plan(self, schedule: Schedule) -> Plan:
        """The arrays of a schedule that has passed the checker."""
        docks, pinned = {dock.name: index for index, dock in enumerate(self.instance.docks)}, set(self.instance.pinned)
        names = ((*key, product) for key, load in self.loads.items() for product in load)
        lines = {name: index for index, name in enumerate(names)}
        rows = [
            (lines[visit.side, visit.truck, product], docks[visit.dock], visit.door - 1, self.ticks(visit.start), units)
            for visit in schedule.visits
            if not (pinned and visit in pinned)
            for product, units in (visit.load or {BLANK: 0}).items()
        ]
        return plan_of(self.day, *np.array(rows, np.int64).reshape(-1, 5).T.copy())


@collector_paused()
def encode(instance: Instance) -> Encoding:
    remainder = Remainder(instance) if features(instance) else None
    docks, loads = instance.docks, remainder.loads if remainder else instance.loads
    trucks = remainder.trucks if remainder else [*instance.inbound, *instance.outbound]
    products = sorted({*instance.supply(), *instance.demand()} if remainder else set().union(*loads.values()))
    if any(truck.is_booking for truck in instance.fleet.values()):
        products.append(BLANK)
    number = {product: index for index, product in enumerate(products)}
    handling, changeover, transfer = map(
        thousandths, (instance.handling_time, instance.changeover_time, instance.transfer_time)
    )
    travel = [[thousandths(instance.travel(source.name, target.name)) for target in docks] for source in docks]
    origin = remainder.origin if remainder else thousandths(instance.first_release)
    ready = remainder.ready() if remainder else (truck.release for truck in trucks)
    release = [max(0, thousandths(time) - origin) for time in ready]
    others = remainder.times() if remainder else [handling]
    tick = gcd(changeover, transfer, *release, *(time for row in travel for time in row), *others) or 1000

    handles = np.zeros((len(docks), len(products)), np.bool_)
    for row, dock in zip(handles, docks, strict=True):
        row[[number[name] for name in (products if dock.products is None else dock.products) if name in number]] = True
    if BLANK in number:
        handles[:, number[BLANK]] = True
    line_counts = [len(load) for load in loads.values()]
    day = Day(
        handling=handling // tick,
        changeover=changeover // tick,
        transfer=transfer // tick,
        travel=np.array(travel, np.int64) // tick,
        doors=np.array([[dock.door_count(side) for dock in docks] for side in SIDES], np.int64),
        capacity=np.array([UNLIMITED if dock.capacity is None else dock.capacity for dock in docks], np.int64),
        handles=handles,
        inbound_count=sum(side == "inbound" for side, _ in loads),
        release=_integers(release) // tick,
        first_line=_integers([0, *accumulate(line_counts)]),
        line_truck=np.repeat(np.arange(len(trucks), dtype=np.int64), line_counts),
        line_product=_integers([number[product] for load in loads.values() for product in load]),
        line_units=_integers([units for load in loads.values() for units in load.values()]),
    )
    weight = Fraction(thousandths(instance.weights.get("makespan", 0)), 1000**2)
    encoding = Encoding(instance, day, tick, products, origin, loads, weight * tick, weight * origin)
    if remainder is None:
        return encoding
    real, cost_unit, fixed_cost = remainder.arrays(tick, number)
    return replace(encoding, day=day._replace(real=real), cost_unit=cost_unit, fixed_cost=fixed_cost)


def _exact(number: int | Fraction) -> int | Fraction:
    """NumPy's integers would overflow. Only a user's schedule can lie between ticks."""
    return number if type(number) is Fraction else int(number)


def _integers(values: list[int]) -> Integers:
    return np.array(values, np.int64)
