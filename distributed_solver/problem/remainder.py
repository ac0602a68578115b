"""What is left of a real day to decide, once a shortage is cut and the pinned visits are taken as given."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from math import gcd

import numpy as np

from .cost import departures, exact_cost
from .day import UNLIMITED, Integers, Rates, Real
from .instance import SIDES, Instance, Side
from .objective import TERMS
from .schedule import Visit
from .times import Time, thousandths

TruckKey = tuple[Side, str]

_BILLION = 1000**3  # a weight times a truck's weight times a time, each in thousandths


class Remainder:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.pins = instance, defaultdict[TruckKey, list[Visit]](list)
        for visit in sorted(instance.pinned, key=lambda visit: visit.start):
            self.pins[visit.side, visit.truck].append(visit)
        self.loads = {key: left for key, load in instance.loads.items() if (left := self._left(key, load))}
        self.trucks = [t for side in SIDES for t in instance.trucks(side) if (side, t.name) in self.loads]
        self.origin = thousandths(max(instance.first_release, instance.now or 0))
        self.docks = {dock.name: index for index, dock in enumerate(instance.docks)}
        self.weights = {term: thousandths(instance.weights.get(term, 0)) for term in TERMS}

    def times(self) -> Iterator[int]:
        """The lengths, and the instants from the day's start, that a tick must divide."""
        instance, reads_due = self.instance, self.weights["lateness"] or self.weights["late_trucks"]
        yield from (thousandths(time) for truck in self.trucks for time in instance.pace(truck))
        instants = [
            *(truck.release for truck in self.trucks),
            *(truck.due for truck in self.trucks if truck.due is not None and reads_due),
            *(time for dock in instance.docks for closure in dock.closed for time in (closure.start, closure.end)),
            *(visit.end for visit in instance.pinned),
            *(visit.start for visit in instance.pinned if not instance.is_past(visit)),
        ]
        yield from (thousandths(time) - self.origin for time in instants)

    def arrays(self, tick: int, products: Mapping[str, int]) -> tuple[Real, Fraction, Fraction]:
        """With the value of a cost unit, and the cost that is already certain."""
        instance, self.tick = self.instance, tick
        paces = _rows((map(thousandths, instance.pace(truck)) for truck in self.trucks), 2) // tick
        has_door = np.array([[dock.door_count(side) > 0 for dock in instance.docks] for side in SIDES])
        may_visit = has_door[[SIDES.index(side) for side, _ in self.loads]]
        left, stops = np.tile([-1, 0], (len(self.trucks), 1)), []
        for truck, key in enumerate(self.loads):
            for visit in self.pins.get(key, ()):
                dock = self.docks[visit.dock]
                may_visit[truck, dock] = False
                if instance.is_past(visit):
                    left[truck] = dock, self._ticks(visit.end)
                else:
                    stops.append((truck, dock, self._ticks(visit.start), self._ticks(visit.end)))
        stock, pinned_goods = self._goods(products)
        rates, cost_unit, fixed_cost = self._rates(may_visit)
        real = Real(
            visit_time=paces[:, 0].copy(),
            handling=paces[:, 1].copy(),
            shared=np.array([dock.shared_doors or 0 for dock in instance.docks], np.int64),
            closed=_rows(self._closed(), 5),
            may_visit=may_visit,
            left_dock=left[:, 0].astype(np.int64),
            left_at=left[:, 1].astype(np.int64),
            stops=_rows(stops, 4),
            stock=stock,
            pinned_goods=pinned_goods,
            rates=rates,
        )
        return real, cost_unit, fixed_cost

    def _left(self, key: TruckKey, load: Mapping[str, int]) -> Mapping[str, int]:
        for visit in self.pins.get(key, ()):
            load = Counter(load) - Counter(visit.load)
        return load

    def _ticks(self, time: Time) -> int:
        return (thousandths(time) - self.origin) // self.tick

    def _closed(self) -> Iterator[tuple[int, ...]]:
        """A pinned visit closes its door for itself and a changeover each way. No visit can come before the past."""
        instance, changeover = self.instance, thousandths(self.instance.changeover_time) // self.tick
        for index, dock in enumerate(instance.docks):
            for side, name in enumerate(SIDES if dock.closed else ()):
                for door in range(dock.door_count(name)):
                    for start, end in dock.closures(name, door + 1):
                        if self._ticks(end) > 0:
                            yield index, side, door, self._ticks(start), self._ticks(end)
        for visit in instance.pinned:
            index, free = self.docks[visit.dock], self._ticks(visit.end) + changeover
            taken = -1 if instance.is_past(visit) else self._ticks(visit.start) - changeover
            for side, name in enumerate(SIDES):
                if free > 0 and (name == visit.side or instance.docks[index].is_shared(visit.door)):
                    yield index, side, visit.door - 1, taken, free

    def _goods(self, products: Mapping[str, int]) -> tuple[Integers, Integers]:
        instance, transfer = self.instance, thousandths(self.instance.transfer_time) // self.tick
        stock, to_come = np.zeros((len(self.docks), len(products)), np.int64), []
        for row, dock in zip(stock, instance.docks, strict=True):
            row[[products[name] for name in dock.stock]] = list(dock.stock.values())
        for visit in instance.pinned:
            inbound, judged, index = visit.side == "inbound", not instance.is_past(visit), self.docks[visit.dock]
            time = self._ticks(visit.end) + transfer if inbound else self._ticks(visit.start)
            for name, units in visit.load.items():
                if judged or time > 0:
                    to_come.append((time, index, products[name], units if inbound else -units, judged))
                else:
                    stock[index, products[name]] += units if inbound else -units
        return stock, _rows(sorted(to_come), 5)

    def _rates(self, may_visit: np.ndarray) -> tuple[Rates, Fraction, Fraction]:
        instance, weights, tick = self.instance, self.weights, self.tick
        announced, reads_due = self._announced(may_visit), weights["lateness"] or weights["late_trucks"]
        worth = [thousandths(truck.cost_weight) for truck in self.trucks]
        has_due = [bool(reads_due) and truck.due is not None for truck in self.trucks]
        late_worth = [each * due for each, due in zip(worth, has_due, strict=True)]
        makespan = weights["makespan"] * 1000 * tick * bool(self.trucks)
        change_fee = weights["changes"] * 1000**2 * bool(announced)
        by_truck = [
            [weights["turnaround"] * each * tick for each in worth],
            [weights["lateness"] * each * tick for each in late_worth],
            [weights["late_trucks"] * each * 1000 for each in late_worth],
        ]
        unit = gcd(makespan, change_fee, *(rate for rates in by_truck for rate in rates)) or 1
        turnaround, lateness, late_fee = (np.array([rate // unit for rate in rates], np.int64) for rates in by_truck)
        leaves = {key: self._ticks(end) for key, end in departures(instance.pinned).items()}
        dues = [self._ticks(t.due or 0) if due else UNLIMITED for t, due in zip(self.trucks, has_due, strict=True)]
        rates = Rates(
            makespan=makespan // unit,
            last_pinned=max(leaves.values(), default=0),
            arrival=np.array([self._ticks(truck.release) for truck in self.trucks], np.int64),
            due=np.array(dues, np.int64),
            pinned_until=np.array([leaves.get(key, -UNLIMITED) for key in self.loads], np.int64),
            turnaround=turnaround,
            lateness=lateness,
            late_fee=late_fee,
            change_fee=change_fee // unit,
            announced=_rows(announced, 3),
        )
        return rates, Fraction(unit, _BILLION), self._fixed_cost(len(announced))

    def _announced(self, may_visit: np.ndarray) -> list[tuple[int, int, int]]:
        """Those that a schedule may or may not keep."""
        numbers, rows = {key: index for index, key in enumerate(self.loads)}, []
        for told in self.instance.announced if self.weights["changes"] else ():
            truck, dock = numbers.get((told.side, told.truck)), self.docks[told.dock]
            has_door = told.door <= self.instance.docks[dock].door_count(told.side)
            if truck is not None and has_door and may_visit[truck, dock]:
                rows.append((truck, dock, told.door - 1))
        return sorted(rows)

    def _fixed_cost(self, open_announcements: int) -> Fraction:
        instance, done = self.instance, [v for v in self.instance.pinned if (v.side, v.truck) not in self.loads]

        def term(name: str, visits: Iterable[Visit]) -> Fraction:
            return exact_cost(instance, list(visits), {name: instance.weights.get(name, 0)})

        start = Fraction(self.weights["makespan"] * self.origin, 1000**2)
        return (
            (start if self.trucks else term("makespan", done))
            + sum(term(name, done) for name in ("lateness", "late_trucks", "turnaround"))
            + term("changes", instance.pinned)
            - Fraction(self.weights["changes"] * open_announcements, 1000)
        )


def _rows(rows: Iterable[Iterable[int]], width: int) -> Integers:
    return np.array([tuple(row) for row in rows], np.int64).reshape(-1, width)
