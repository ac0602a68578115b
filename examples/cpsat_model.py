"""Rules 1 to 9 and all five terms of docs/problem.md as one exact CP-SAT model. cpsat.py solves it.

It does not know crews, breaks, door types, `after` or bookings. cpsat.py declares none of them, so `solve` and `batch`
refuse such a day and name the rule.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import permutations
from math import gcd

from ortools.sat.python import cp_model

from distributed_solver import Schedule, Visit

SIDES = ("inbound", "outbound")


@dataclass
class Call:
    """A visit that a truck may make."""

    side: str
    truck: str
    dock: str
    made: cp_model.IntVar
    units: dict
    start: cp_model.IntVar = None
    length: cp_model.IntVar = None
    end: cp_model.IntVar = None
    doors: dict = field(default_factory=dict)  # whether it takes one of each group of like doors


class Model:
    """Times are in ticks, the largest step that divides them all."""

    def __init__(self, instance):
        self.instance, self.model, self.calls = instance, cp_model.CpModel(), []
        self.pins, self.routes, self.at_dock = defaultdict(list), defaultdict(list), defaultdict(list)
        self.tick = gcd(*(round(time * 1000) for time in all_times(instance))) or 1000
        for visit in sorted(instance.pinned, key=lambda visit: visit.start):
            self.pins[visit.side, visit.truck].append(visit)
        for key in instance.loads:
            self.add_loads(key)
        self.loads_only = self.model.clone()
        self.horizon = self.ticks(max(all_times(instance))) + sum(map(self.longest, self.calls))
        for key in self.routes:
            self.add_route(key)
        for dock in instance.docks:
            self.add_doors(dock)
            self.add_stock(dock)
        self.add_cost()

    def ticks(self, time):
        return round(time * 1000) // self.tick

    def work(self, call):
        fixed, each = map(self.ticks, self.instance.pace(self.instance.fleet[call.side, call.truck]))
        return fixed * call.made + each * sum(call.units.values())

    def longest(self, call):
        """With all that can delay the next visit."""
        day, key = self.instance, (call.side, call.truck)
        fixed, each = day.pace(day.fleet[key])
        travel = max(day.travel(call.dock, dock.name) + day.travel(dock.name, call.dock) for dock in day.docks)
        gaps = travel + day.changeover_time + day.transfer_time
        return self.ticks(fixed + each * sum(day.loads[key].values()) + gaps)

    def add_loads(self, key):
        """Rules 1 and 2, for what the pinned visits leave."""
        model, pins = self.model, self.pins[key]
        load = self.instance.loads[key]
        left = {product: load[product] - sum(pin.load.get(product, 0) for pin in pins) for product in load}
        for dock in self.instance.docks:
            units = {p: model.new_int_var(0, count, "") for p, count in left.items() if count and dock.handles(p)}
            if units and dock.door_count(key[0]) and all(pin.dock != dock.name for pin in pins):
                call = Call(*key, dock.name, model.new_bool_var(""), units)
                model.add(sum(units.values()) >= call.made)
                for product, some in units.items():
                    model.add(some <= left[product] * call.made)
                for calls in (self.calls, self.routes[key], self.at_dock[dock.name]):
                    calls.append(call)
        for product, count in left.items():
            model.add(sum(call.units.get(product, 0) for call in self.routes.get(key, ())) == count)

    def add_route(self, key):
        """Rules 3 and 4."""
        day, model, calls = self.instance, self.model, self.routes[key]
        earliest = self.ticks(max(day.fleet[key].release, day.now or 0))
        for call in calls:
            call.start, call.end = (model.new_int_var(earliest, self.horizon, "") for _ in range(2))
            call.length = model.new_int_var(0, self.longest(call), "")
            model.add(call.length == self.work(call))
            model.add(call.end == call.start + call.length)
            model.add(call.start == earliest).only_enforce_if(~call.made)
        stops = [(call.dock, call.start, call.length, call.end, call.made) for call in calls]
        for pin in self.pins[key][max(sum(map(day.is_past, self.pins[key])) - 1, 0) :]:  # from the last that is past
            start, end = self.ticks(pin.start), self.ticks(pin.end)
            stops.append((pin.dock, start, end - start, end, model.new_constant(1)))
        legs = permutations(range(len(stops)), 2)
        travel = {(a, b): self.ticks(day.travel(stops[a][0], stops[b][0])) for a, b in legs}
        least = min(travel.values(), default=0)
        model.add_no_overlap(self.interval(*stop[1:], least) for stop in stops)
        if len(set(travel.values())) > 1:
            arcs = [(a + 1, b + 1, model.new_bool_var("")) for a, b in travel]
            for (a, b), (*_, follows) in zip(travel, arcs, strict=True):
                model.add(stops[b][1] >= stops[a][3] + travel[a, b]).only_enforce_if(follows)
            for node, (*_, made) in enumerate(stops, 1):
                arcs += [(0, node, model.new_bool_var("")), (node, 0, model.new_bool_var("")), (node, node, ~made)]
            model.add_circuit(arcs)

    def interval(self, start, length, end, present, gap):
        return self.model.new_optional_interval_var(start, length + gap, end + gap, present, "")

    def add_doors(self, dock):
        """Rules 5, 8 and 9. Doors that differ in nothing are one resource, and are told apart afterwards."""
        day, model, gap = self.instance, self.model, self.ticks(self.instance.changeover_time)
        told = {(t.side, t.door) for t in day.announced if t.dock == dock.name and "changes" in day.weights}
        groups = defaultdict(list)
        for door in range(1, max(map(dock.door_count, SIDES)) + 1):
            for sides in [SIDES] if dock.is_shared(door) else [(s,) for s in SIDES if door <= dock.door_count(s)]:
                closed = tuple((side, self.closures(dock, side, door)) for side in sides)
                groups[closed, door if any((side, door) in told for side in sides) else None].append(door)
        for (closed, _), doors in groups.items():
            intervals, closures = [], dict(closed)
            for call in (call for call in self.at_dock[dock.name] if call.side in closures):
                here = call.doors[tuple(doors)] = model.new_bool_var("")
                intervals.append(self.interval(call.start, call.length, call.end, here, gap))
                for start, end in closures[call.side]:
                    before = model.new_bool_var("")
                    model.add(call.end <= start).only_enforce_if(here, before)
                    model.add(call.start >= end).only_enforce_if(here, ~before)
            model.add_cumulative(intervals, [1] * len(intervals), len(doors))
        for call in self.at_dock[dock.name]:
            model.add(sum(call.doors.values()) == call.made)

    def closures(self, dock, side, door):
        """A pinned visit closes its door, with a changeover each way. Nothing comes before one that is past."""
        day, closed, gap = self.instance, dock.closures(side, door), self.instance.changeover_time
        for pin in day.pinned:
            if (pin.dock, pin.door) == (dock.name, door) and (pin.side == side or dock.is_shared(door)):
                closed.append((-1 if day.is_past(pin) else pin.start - gap, pin.end + gap))
        now = self.ticks(day.now or 0)
        return tuple((self.ticks(start), self.ticks(end)) for start, end in closed if self.ticks(end) > now)

    def add_stock(self, dock):
        """Rules 6 and 7. The floor's room is a stock too, which loading gives and unloading takes."""
        day, transfer, now = self.instance, self.ticks(self.instance.transfer_time), self.ticks(self.instance.now or 0)
        moves = [(c.side, c.start, c.end, c.units, True) for c in self.at_dock[dock.name]]
        for pin in (pin for pin in day.pinned if pin.dock == dock.name):
            moves.append((pin.side, self.ticks(pin.start), self.ticks(pin.end), pin.load, not day.is_past(pin)))
        goods, room = defaultdict(list), []
        for side, start, end, load, is_judged in moves:
            time, comes = (end + transfer, True) if side == "inbound" else (start, False)
            room.append((time, self.total(load.values()) if is_judged else sum(load.values()), not comes, is_judged))
            for product, units in load.items():
                goods[product].append((time, units, comes, is_judged))
        for product, events in goods.items():
            self.keep_above_zero(dock.stock.get(product, 0), events, now)
        if dock.capacity is not None:
            self.keep_above_zero(dock.capacity - sum(dock.stock.values()), room, now)

    def total(self, amounts):
        total = self.model.new_int_var(0, sum(n if isinstance(n, int) else n.domain.max() for n in amounts), "")
        self.model.add(total == sum(amounts))
        return total

    def keep_above_zero(self, level, events, now):
        """A level as a cumulative resource: a gift is missing until it comes, and what is taken is from then on."""
        model, end = self.model, self.horizon + self.ticks(self.instance.transfer_time) + 1
        level += sum(units if gives else -units for time, units, gives, judged in events if not judged and time <= now)
        events = [event for event in events if event[3] or event[0] > now] + [(now, -level, False, False)] * (level < 0)
        takers = [(time, units) for time, units, gives, is_judged in events if is_judged and not gives]
        intervals = []
        for time, _, gives, is_judged in events:
            if not (gives or is_judged):  # the past may overdraw the level, so it counts only from the next taker on
                since, time = time, model.new_int_var(time, end, "")
                for other, units in takers:
                    earlier, later, absent = (model.new_bool_var("") for _ in range(3))
                    model.add_bool_or(earlier, later, absent)
                    model.add(other < since).only_enforce_if(earlier)
                    model.add(other >= time).only_enforce_if(later)
                    model.add(units == 0).only_enforce_if(absent)
            span = (0, time, time) if gives else (time, end - time, end)
            intervals.append(model.new_interval_var(*span, ""))
        supply = max(level, 0) + self.total([units for _, units, gives, _ in events if gives])
        model.add_cumulative(intervals, [units for _, units, *_ in events], supply)

    def add_cost(self):
        """Less what no schedule can change."""
        day, model, tick = self.instance, self.model, self.tick / 1000
        weights, cost = defaultdict(int, day.weights), []
        makespan = self.time_after(day.pinned)
        for key, calls in self.routes.items():
            truck = day.fleet[key]
            leaves = self.time_after(self.pins[key])
            for call in calls:
                model.add(leaves >= call.end)
            model.add(leaves >= self.ticks(max(truck.release, day.now or 0)) + sum(call.length for call in calls))
            model.add(makespan >= leaves)
            cost.append(weights["turnaround"] * truck.cost_weight * tick * (leaves - self.ticks(truck.release)))
            if truck.due is not None:
                delay, is_late = model.new_int_var(0, self.horizon, ""), model.new_bool_var("")
                model.add(delay >= leaves - self.ticks(truck.due))
                model.add(delay == 0).only_enforce_if(~is_late)
                cost.append(weights["lateness"] * truck.cost_weight * tick * delay)
                cost.append(weights["late_trucks"] * truck.cost_weight * is_late)
        for told in day.announced:
            calls = [call for call in self.routes.get((told.side, told.truck), ()) if call.dock == told.dock]
            cost += [weights["changes"] * (1 - call.doors.get((told.door,), 0)) for call in calls]
        model.minimize(weights["makespan"] * tick * makespan + sum(cost))

    def time_after(self, pins):
        return self.model.new_int_var(max((self.ticks(pin.end) for pin in pins), default=0), self.horizon, "")

    def split_model(self):
        """Loads alone, with few visits and no dock much busier than the others. It shares the model's variables."""
        day, model = self.instance, self.loads_only
        gap, busiest = self.ticks(day.changeover_time), model.new_int_var(0, self.horizon, "")
        for dock in day.docks:
            calls, left = self.at_dock[dock.name], defaultdict(int, dock.stock)
            moves = [(c.side, c.units) for c in calls] + [(p.side, p.load) for p in day.pinned if p.dock == dock.name]
            for side, load in moves:
                for product, units in load.items():
                    left[product] += units if side == "inbound" else -units
            for units in left.values():
                model.add(units >= 0)
            work = {side: sum(self.work(c) + gap * c.made for c in calls if c.side == side) for side in SIDES}
            for side in SIDES:
                model.add(work[side] <= busiest * dock.door_count(side))
            model.add(sum(work.values()) <= busiest * (sum(map(dock.door_count, SIDES)) - (dock.shared_doors or 0)))
        detour = gap + self.ticks(max(day.travel(a.name, b.name) for a in day.docks for b in day.docks)) + 1
        model.minimize(len(self.routes) * busiest + 4 * detour * sum(call.made for call in self.calls))
        return model

    def schedule(self, value):
        visits, free = list(self.instance.pinned), defaultdict(int)
        docks = {dock.name: dock for dock in self.instance.docks}
        for call in sorted((call for call in self.calls if value(call.made)), key=lambda call: value(call.start)):
            doors = next(doors for doors, here in call.doors.items() if value(here))
            group = call.dock, docks[call.dock].is_shared(doors[0]) or call.side
            door = min(doors, key=lambda door: free[group, door])
            free[group, door] = value(call.end)
            start, end = (value(time) * self.tick / 1000 for time in (call.start, call.end))
            load = {product: value(units) for product, units in call.units.items() if value(units)}
            visits.append(Visit(call.side, call.truck, call.dock, door, start, end, load))
        return Schedule(visits)


def all_times(day):
    yield from (day.changeover_time, day.transfer_time, day.now or 0)
    yield from (day.travel(a.name, b.name) for a in day.docks for b in day.docks)
    yield from (time for truck in day.fleet.values() for time in (truck.release, truck.due or 0, *day.pace(truck)))
    yield from (time for dock in day.docks for closure in dock.closed for time in (closure.start, closure.end))
    yield from (time for visit in day.pinned for time in (visit.start, visit.end))
