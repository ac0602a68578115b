"""What is left of a real day to decide, once a shortage is cut and the pinned visits are taken as given."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import chain, pairwise, permutations
from math import gcd

import numpy as np

from .cost import exact_terms
from .day import EVERY_DOOR, UNLIMITED, Integers, Rates, Real
from .instance import SIDES, Instance, Side, Truck
from .schedule import Visit
from .times import Time, thousandths
from .values import TERMS

TruckKey = tuple[Side, str]

BLANK = ""  # the product of bookings; no real one has this name
_BLANK_LOAD = {BLANK: 0}
_BILLION = 1000**3  # a weight times a truck's weight times a time, each in thousandths


class Remainder:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.pins = instance, defaultdict[TruckKey, list[Visit]](list)
        for visit in sorted(instance.pinned, key=lambda visit: visit.start):
            self.pins[visit.side, visit.truck].append(visit)
        self.last_pin = {key: max(pins, key=lambda visit: visit.end) for key, pins in self.pins.items()}
        self.loads = {key: load or _BLANK_LOAD for key, load in instance.loads_left.items()}
        self.numbers = {key: index for index, key in enumerate(self.loads)}
        self.trucks = [instance.fleet[key] for key in self.loads]
        self.paces = [*map(self._pace, self.trucks)]
        self.origin = thousandths(max(instance.first_release, instance.now or 0))
        self.docks = {dock.name: index for index, dock in enumerate(instance.docks)}
        self.weights = {term: thousandths(instance.weights.get(term, 0)) for term in TERMS}

    def times(self) -> Iterator[int]:
        """The lengths, and the instants from the day's start, that a tick must divide."""
        instance, reads_due = self.instance, self.weights["lateness"] or self.weights["late_trucks"]
        yield from chain(*set(self.paces))
        instants = [
            *(truck.release for truck in self.trucks),
            *(truck.due for truck in self.trucks if truck.due is not None and reads_due),
            *(time for dock in instance.docks for closure in dock.closed for time in (closure.start, closure.end)),
            *(visit.end for visit in instance.pinned),
            *(visit.start for visit in instance.pinned if not instance.is_past(visit)),
        ]
        yield from (thousandths(time) - self.origin for time in set(instants))
        for dock in instance.docks:
            steps = (thousandths(step.start) for step in dock.roster)
            yield from (max(0, time - self.origin) for time in chain(steps, *dock.pauses))

    def ready(self) -> Iterator[Time]:
        """When each truck may go on: at its release, and not before an earlier job that is wholly pinned has left."""
        for truck in self.trucks:
            done = self._finished_job(truck)
            yield max(truck.release, done.end) if done else truck.release

    def arrays(self, tick: int, products: Mapping[str, int]) -> tuple[Real, Fraction, Fraction]:
        """With the value of a cost unit, and the cost that is already certain."""
        instance, self.tick = self.instance, tick
        paces = _rows(self.paces, 2) // tick
        door_type, typed_doors, may_visit = self._doors()
        left, stops, last_pinned_dock = np.tile([-1, 0], (len(self.trucks), 1)), [], np.full(len(self.trucks), -1)
        for truck, key in enumerate(self.loads):
            if done := self._finished_job(self.trucks[truck]):
                left[truck] = self.docks[done.dock], self._ticks(done.end)
            for visit in self.pins.get(key, ()):
                dock = self.docks[visit.dock]
                may_visit[truck, dock], last_pinned_dock[truck] = False, self.docks[self.last_pin[key].dock]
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
            crew=np.array([truck.crew for truck in self.trucks], np.int64),
            roster=_rows(self._roster(), 3),
            breaks=_rows(self._breaks(), 3),
            door_type=door_type,
            typed_doors=typed_doors,
            after=np.array([self.numbers.get(t.after, -1) if t.after else -1 for t in self.trucks], np.int64),
            last_pinned_dock=last_pinned_dock,
            leave_by=_rows(sorted(self._leave_by()), 3),
        )
        return real, cost_unit, fixed_cost

    def _pace(self, truck: Truck) -> tuple[int, int]:
        fixed, each = self.instance.pace(truck)
        return thousandths(fixed), thousandths(each) if truck.load else 0

    def _ticks(self, time: Time) -> int:
        return (thousandths(time) - self.origin) // self.tick

    def _finished_job(self, truck: Truck) -> Visit | None:
        """The last visit of its earlier job, if that is wholly pinned. One that a shortage cut away has none."""
        return self.last_pin.get(truck.after) if truck.after and truck.after not in self.loads else None

    def _leave_by(self) -> Iterator[tuple[int, int, int]]:
        instance = self.instance
        for key, pins in self.pins.items():
            earlier, to_come = instance.fleet[key].after, [pin for pin in pins if not instance.is_past(pin)]
            if earlier in self.numbers and to_come:
                pin = to_come[0]
                must_drive = pin is pins[0] and (key not in self.loads or not self._has_a_shortcut(pin.dock))
                yield self.numbers[earlier], self.docks[pin.dock] if must_drive else -1, self._ticks(pin.start)

    def _has_a_shortcut(self, target: str) -> bool:
        """Whether it is quicker from some dock to reach the target by way of another."""
        travel = self.instance.travel
        return any(
            thousandths(travel(origin, via)) + thousandths(travel(via, target)) < thousandths(travel(origin, target))
            for origin, via in permutations(self.docks, 2)
        )

    def _doors(self) -> tuple[Integers, Integers, np.ndarray]:
        """Each truck's type of door, the doors of each type, and the docks at which each truck has a door."""
        docks = self.instance.docks
        kinds = sorted({truck.door_type for truck in self.trucks if truck.door_type})
        numbers = {kind: number for number, kind in enumerate(kinds)} | {None: -1}
        door_type = np.array([numbers[truck.door_type] for truck in self.trucks], np.int64)
        rows = (
            (numbers[kind], index, side, door - 1)
            for kind in kinds
            for index, dock in enumerate(docks)
            for side, name in enumerate(SIDES)
            for door in dock.doors_for(name, kind)
        )
        has_door = np.array([[[bool(d.doors_for(side, kind)) for d in docks] for side in SIDES] for kind in numbers])
        sides = np.array([side == "outbound" for side, _ in self.loads], np.int64)
        return door_type, _rows(rows, 4), has_door[door_type, sides]

    def _breaks(self) -> Iterator[tuple[int, int, int]]:
        for index, dock in enumerate(self.instance.docks):
            for since, until in dock.pauses:
                if until > self.origin:
                    yield index, max(0, since - self.origin) // self.tick, (until - self.origin) // self.tick

    def _roster(self) -> Iterator[tuple[int, int, int]]:
        """A change within a break counts from its end. No visit starts in one, so the size before it is enough."""
        instance = self.instance
        for index, dock in enumerate(instance.docks):
            if not dock.roster:
                continue
            sizes = pairwise([0, *(step.size for step in dock.roster)])
            changes = [(step.start, size - before) for step, (before, size) in zip(dock.roster, sizes, strict=True)]
            for visit in (visit for visit in instance.pinned if visit.dock == dock.name):
                need = instance.fleet[visit.side, visit.truck].crew
                changes += [(visit.start, -need), (visit.end, need)]
            by_tick = Counter({0: 0})
            for time, change in changes:
                by_tick[max(0, dock.resumes(thousandths(time)) - self.origin) // self.tick] += change
            free, shown = 0, None
            for tick in sorted(by_tick):
                free += by_tick[tick]
                if max(0, free) != shown:
                    yield index, tick, (shown := max(0, free))

    def _closed(self) -> Iterator[tuple[int, ...]]:
        """A pinned visit closes its door for itself and a changeover each way. No visit can come before the past."""
        instance, changeover = self.instance, thousandths(self.instance.changeover_time) // self.tick
        for index, dock in enumerate(instance.docks):
            for side, name in enumerate(SIDES):
                for closure in sorted(dock.closed, key=lambda closure: (closure.start, closure.end)):
                    start, end, door = self._ticks(closure.start), self._ticks(closure.end), closure.door or 1
                    if end > 0 and door <= dock.door_count(name) and dock.closes(closure, name, door):
                        yield index, side, door - 1 if closure.door else EVERY_DOOR, start, end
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
            # Rule 7 is judged when any inbound visit ends, even that of a booking.
            for name, units in (visit.load or (_BLANK_LOAD if inbound else {})).items():
                if judged or time > 0:
                    to_come.append((time, index, products[name], units if inbound else -units, judged))
                else:
                    stock[index, products[name]] += units if inbound else -units
        return stock, _rows(sorted(to_come), 5)

    def _rates(self, may_visit: np.ndarray) -> tuple[Rates, Fraction, Fraction]:
        weights, tick = self.weights, self.tick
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
        leaves = {key: self._ticks(visit.end) for key, visit in self.last_pin.items()}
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
        rows = []
        for told in self.instance.announced if self.weights["changes"] else ():
            truck, dock = self.numbers.get((told.side, told.truck)), self.docks[told.dock]
            doors = self.instance.docks[dock].doors_for(told.side, self.instance.fleet[told.side, told.truck].door_type)
            if truck is not None and told.door in doors and may_visit[truck, dock]:
                rows.append((truck, dock, told.door - 1))
        return sorted(rows)

    def _fixed_cost(self, open_announcements: int) -> Fraction:
        instance, done = self.instance, [v for v in self.instance.pinned if (v.side, v.truck) not in self.loads]

        values = exact_terms(instance, done)
        values["changes"] = exact_terms(instance, instance.pinned)["changes"] - open_announcements
        if self.trucks:
            values["makespan"] = Fraction(self.origin, 1000)
        return Fraction(sum(weight * values[term] for term, weight in self.weights.items()), 1000)


def _rows(rows: Iterable[Iterable[int]], width: int) -> Integers:
    return np.array([tuple(row) for row in rows], np.int64).reshape(-1, width)
