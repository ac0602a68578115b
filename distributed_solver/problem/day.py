"""An instance and a schedule as integer arrays, which is all that searches and bounds see.

Times are counted from the first release, so the hour at which a day begins changes nothing. They are counted in ticks,
the largest step that divides them all. Rounding each start of a valid schedule down to a tick leaves it valid, so no
optimum lies between ticks.
"""

from dataclasses import dataclass
from itertools import accumulate
from math import gcd
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .instance import SIDES, Instance
from .schedule import Schedule, Visit
from .times import Time, from_thousandths, thousandths

Integers = NDArray[np.int64]

UNLIMITED = 2**60


class Day(NamedTuple):
    """Trucks are numbered inbound first. A line is one product on one truck; a truck's lines are consecutive."""

    handling: int
    changeover: int
    transfer: int
    travel: Integers  # [origin, target]
    doors: Integers  # [side, dock], side 0 is inbound
    capacity: Integers  # [dock], UNLIMITED where there is no limit
    handles: NDArray[np.bool_]  # [dock, product]
    inbound_count: int
    release: Integers  # [truck]
    first_line: Integers  # [truck], and one past the last
    line_truck: Integers
    line_product: Integers
    line_units: Integers


class Plan(NamedTuple):
    """A valid schedule in ticks, with a row for each line at each dock where some of it moves."""

    makespan: int
    line: Integers
    dock: Integers
    door: Integers  # from 0, within the dock and side
    start: Integers
    units: Integers


@dataclass(frozen=True)
class Encoding:
    """An instance with its arrays, and the way between the two."""

    instance: Instance
    day: Day
    tick: int  # in thousandths
    products: list[str]
    origin: int  # the instant of tick 0, in thousandths

    def time(self, ticks: int) -> Time:
        """The instant that `ticks` stands for."""
        return from_thousandths(self.origin + int(ticks) * self.tick)

    def duration(self, ticks: int) -> Time:
        return from_thousandths(int(ticks) * self.tick)

    def ticks(self, time: Time) -> int:
        """The last tick that is not after the instant `time`."""
        return (thousandths(time) - self.origin) // self.tick

    def schedule(self, plan: Plan) -> Schedule:
        day, trucks = self.day, [*self.instance.inbound, *self.instance.outbound]
        columns = (plan.start, day.line_truck[plan.line], plan.dock, plan.door, day.line_product[plan.line], plan.units)
        loads: dict[tuple[int, int, int, int], dict[str, int]] = {}
        for start, truck, dock, door, product, units in zip(*(column.tolist() for column in columns), strict=True):
            loads.setdefault((start, truck, dock, door), {})[self.products[product]] = units
        return Schedule(
            tuple(
                Visit(
                    side=SIDES[truck >= day.inbound_count],
                    truck=trucks[truck].name,
                    dock=self.instance.docks[dock].name,
                    door=door + 1,
                    start=self.time(start),
                    end=self.time(start + day.handling * sum(load.values())),
                    load=load,
                )
                for (start, truck, dock, door), load in sorted(loads.items())
            )
        )

    def plan(self, schedule: Schedule) -> Plan:
        """The arrays of a schedule that has passed the checker."""
        docks = {dock.name: index for index, dock in enumerate(self.instance.docks)}
        names = ((side, t.name, product) for side in SIDES for t in self.instance.trucks(side) for product in t.load)
        lines = {name: index for index, name in enumerate(names)}
        rows = [
            (lines[visit.side, visit.truck, product], docks[visit.dock], visit.door - 1, self.ticks(visit.start), units)
            for visit in schedule.visits
            for product, units in visit.load.items()
        ]
        return Plan(self.ticks(schedule.makespan or 0), *np.array(rows, np.int64).reshape(-1, 5).T.copy())


def encode(instance: Instance) -> Encoding:
    docks, trucks = instance.docks, [*instance.inbound, *instance.outbound]
    products = sorted({product for truck in trucks for product in truck.load})
    number = {product: index for index, product in enumerate(products)}
    handling, changeover, transfer = map(
        thousandths, (instance.handling_time, instance.changeover_time, instance.transfer_time)
    )
    travel = [[thousandths(instance.travel(source.name, target.name)) for target in docks] for source in docks]
    origin = thousandths(instance.first_release)
    release = [thousandths(truck.release) - origin for truck in trucks]
    tick = gcd(handling, changeover, transfer, *release, *(time for row in travel for time in row))

    handles = np.zeros((len(docks), len(products)), np.bool_)
    for row, dock in zip(handles, docks, strict=True):
        row[[number[name] for name in (products if dock.products is None else dock.products) if name in number]] = True
    line_counts = [len(truck.load) for truck in trucks]
    day = Day(
        handling=handling // tick,
        changeover=changeover // tick,
        transfer=transfer // tick,
        travel=np.array(travel, np.int64) // tick,
        doors=np.array([[dock.door_count(side) for dock in docks] for side in SIDES], np.int64),
        capacity=np.array([UNLIMITED if dock.capacity is None else dock.capacity for dock in docks], np.int64),
        handles=handles,
        inbound_count=len(instance.inbound),
        release=np.array(release, np.int64) // tick,
        first_line=np.array([0, *accumulate(line_counts)], np.int64),
        line_truck=np.repeat(np.arange(len(trucks), dtype=np.int64), line_counts),
        line_product=np.array([number[product] for truck in trucks for product in truck.load], np.int64),
        line_units=np.array([units for truck in trucks for units in truck.load.values()], np.int64),
    )
    return Encoding(instance, day, tick, products, origin)
