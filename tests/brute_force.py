"""The optimum of a very small instance, by trying everything. It shares no code with the search or the models.

Every way to split the loads, every route and every kind of door is tried. For each, all visits start as early as they
can; where that breaks a rule, every ordering of two visits that could mend it is tried in turn. No term of the cost
falls as a visit starts later, so the earliest starts are the best. Times are in thousandths.

An ordering is an arc (a, b, lag): event b comes at least `lag` after event a. Stop i starts at event 2i and ends at
event 2i + 1, and ZERO is the time 0. With breaks and a full floor, the optimum may start a visit a thousandth after
the grid of the day's times, so that its goods arrive after a break and not before it.
"""

from bisect import bisect_left
from collections import Counter
from fractions import Fraction
from itertools import pairwise, permutations, product
from math import inf
from typing import NamedTuple

from distributed_solver.problem.schedule import Schedule, Visit

SIDES = ("inbound", "outbound")
ZERO = -1


class Stop(NamedTuple):
    side: str
    truck: object
    dock: object
    load: dict
    length: int  # without breaks, unless it is pinned
    release: int
    pin: Visit | None = None
    past: bool = False
    doors: tuple = ()  # which no rule or term tells apart; none while they are yet to be chosen
    closures: tuple = ()
    breaks: tuple = ()

    @property
    def place(self):
        return self.dock.name, self.dock.is_shared(self.doors[0]) or self.side, self.doors

    def begin(self, ready):
        for since, until in self.breaks:
            ready = until if since <= ready < until else ready
        return ready

    def finish(self, ready):
        """Walks from break to break with the work that is left."""
        time, left = self.begin(ready), self.length
        for since, until in self.breaks:
            if time < until and left > since - time:
                time, left = until, left - max(0, since - time)
        return time + left


def _start(stop):
    return 2 * stop


def _end(stop):
    return 2 * stop + 1


def optimum(instance):
    """The least cost, or None if no schedule exists."""
    schedule = best_schedule(instance)
    return schedule and schedule.lower_bound


def best_schedule(instance):
    """A schedule of the least cost, which is its `lower_bound`, or None if there is none."""
    best = (inf, None, None)
    groups = {(side, dock.name): _door_groups(instance, dock, side) for dock in instance.docks for side in SIDES}
    for unplaced in sorted(_allocations(instance), key=len):
        # Doors only add rules, so routes that are too dear without any need not be tried at each.
        routes = [arcs for arcs in _routes(instance, unplaced) if _cheapest(instance, unplaced, arcs, best) is not best]
        for stops in product(*(_at_each_door(instance, stop, groups) for stop in unplaced)) if routes else ():
            for arcs in routes:
                best = _cheapest(instance, stops, arcs, best)
    cost, stops, times = best
    return stops and Schedule(_visits(stops, times), status="optimal", lower_bound=Fraction(cost, 1000**3))


def _exact(time):
    return round(time * 1000)


def _splits(units, docks):
    """Every way to deal `units` to `docks`."""
    for shares in product(range(units + 1), repeat=len(docks)):
        if sum(shares) == units:
            yield {dock: share for dock, share in zip(docks, shares, strict=True) if share}


def _side_splits(instance, side, name):
    """Every way to split what is not pinned of one side's lines of a product, by the units at each dock."""
    lines = []
    for truck in instance.trucks(side):
        pins = {
            pin.dock: pin.load.get(name, 0) for pin in instance.pinned if (pin.side, pin.truck) == (side, truck.name)
        }
        docks = [
            dock
            for dock in instance.docks
            if (dock.products is None or name in dock.products) and dock.door_count(side) and dock.name not in pins
        ]
        if units := instance.loads[side, truck.name].get(name, 0) - sum(pins.values()):
            lines.append([[(side, truck, d, name, n) for d, n in split.items()] for split in _splits(units, docks)])
    by_totals = {}
    for splits in product(*lines):
        moves = [move for split in splits for move in split]
        totals = tuple(sum(units for _, _, at, _, units in moves if at is dock) for dock in instance.docks)
        by_totals.setdefault(totals, []).append(moves)
    return by_totals


def _covered_splits(instance, name):
    """Those in which no dock sends on more than it gets. A pin that overdraws is found later, if it is judged."""
    spare = [
        dock.stock.get(name, 0)
        + sum(p.load.get(name, 0) * (1 if p.side == "inbound" else -1) for p in instance.pinned if p.dock == dock.name)
        for dock in instance.docks
    ]
    inbound, outbound = (_side_splits(instance, side, name) for side in SIDES)
    return [
        ins + outs
        for brought, taken in product(inbound, outbound)
        if all(not out or has + more >= out for has, more, out in zip(spare, brought, taken, strict=True))
        for ins, outs in product(inbound[brought], outbound[taken])
    ]


def _allocations(instance):
    pinned = [_pinned_stop(instance, pin) for pin in instance.pinned]
    names = sorted({name for load in instance.loads.values() for name in load})
    bookings = [
        [(side, truck, dock) for dock in instance.docks]
        for side in SIDES
        for truck in instance.trucks(side)
        if not truck.load and all((pin.side, pin.truck) != (side, truck.name) for pin in instance.pinned)
    ]
    for *choice, calls in product(*(_covered_splits(instance, name) for name in names), product(*bookings)):
        loads = {call: {} for call in calls}
        for side, truck, dock, name, units in (move for moves in choice for move in moves):
            loads.setdefault((side, truck, dock), {})[name] = units
        yield pinned + [_free_stop(instance, *call, load) for call, load in loads.items()]


def _pinned_stop(instance, pin):
    truck = next(truck for truck in instance.trucks(pin.side) if truck.name == pin.truck)
    dock = next(dock for dock in instance.docks if dock.name == pin.dock)
    start, past = _exact(pin.start), instance.now is not None and pin.start < instance.now
    return Stop(pin.side, truck, dock, pin.load, _exact(pin.end) - start, start, pin, past, (pin.door,))


def _free_stop(instance, side, truck, dock, load):
    fixed, each = map(_exact, instance.pace(truck))
    length, release = fixed + each * sum(load.values()), _exact(max(truck.release, instance.now or 0))
    breaks = tuple(sorted((_exact(pause.start), _exact(pause.end)) for pause in dock.breaks))
    return Stop(side, truck, dock, load, length, release, breaks=breaks)


def _door_groups(instance, dock, side):
    named = {entry.door for entry in (*instance.pinned, *instance.announced) if entry.dock == dock.name}
    groups = {}
    for door in range(1, dock.door_count(side) + 1):
        closures = tuple(tuple(dock.closures(user, door)) for user in SIDES)
        types = tuple(door in doors for doors in dock.door_types.values())
        groups.setdefault((dock.is_shared(door), closures, types, door in named and door), []).append(door)
    return [tuple(doors) for doors in groups.values()]


def _at_each_door(instance, stop, groups):
    if stop.pin:
        return [stop]
    options = []
    for doors in groups[stop.side, stop.dock.name]:
        if stop.truck.door_type and doors[0] not in stop.dock.door_types.get(stop.truck.door_type, ()):
            continue
        closures = tuple((_exact(start), _exact(end)) for start, end in stop.dock.closures(stop.side, doors[0]))
        option = stop._replace(doors=doors, closures=closures)
        past = [other for pin in instance.pinned if (other := _pinned_stop(instance, pin)).past]
        busy = [p.release + p.length + _exact(instance.changeover_time) for p in past if p.place == option.place]
        options.append(option._replace(release=max([stop.release, *busy])))
    return options


def _routes(instance, stops):
    """The arcs of every choice of routes."""
    by_truck = {}
    for index, stop in enumerate(stops):
        by_truck.setdefault((stop.side, stop.truck.name), []).append(index)
    choices = []
    for visits in by_truck.values():
        past = sorted((i for i in visits if stops[i].past), key=lambda i: stops[i].release)
        choices.append([(*past, *order) for order in permutations(i for i in visits if not stops[i].past)])
    for choice in product(*choices):
        routes = dict(zip(by_truck, choice, strict=True))
        legs = [_drive(instance, stops, a, b) for route in choice for a, b in pairwise(route) if not stops[b].past]
        jobs = [(routes[job], route) for route in choice if (job := stops[route[0]].truck.after) in routes]
        for links in product(*(_next_job(instance, stops, *pair) for pair in jobs)):
            yield legs + [arc for link in links for arc in link]


def _drive(instance, stops, a, b):
    return _end(a), _start(b), _exact(instance.travel(stops[a].dock.name, stops[b].dock.name))


def _next_job(instance, stops, earlier, route):
    """The arcs for each visit that may be the last to end: visits of the past can overlap, and outlast later ones."""
    for last in (i for i in earlier if i == earlier[-1] or stops[i].past):
        arcs = [(_end(i), _end(last), int(earlier.index(i) < earlier.index(last))) for i in earlier if i != last]
        arcs += [(_end(last), _start(i), 0) for i in route if not stops[i].past]
        yield arcs if stops[route[0]].past else [*arcs, _drive(instance, stops, last, route[0])]


def _earliest(stops, arcs):
    """The time of each event, or None if the arcs move a pin or form a cycle that no times can keep."""
    times = [*(time for stop in stops for time in (stop.begin(stop.release), stop.finish(stop.release))), 0]
    patience = len(times)
    while patience:
        late = [(b, times[a] + lag) for a, b, lag in arcs if times[b] < times[a] + lag]
        for i, stop in enumerate(stops):
            late += [(_start(i), to) for since, to in stop.closures if times[_start(i)] < to and since < times[_end(i)]]
        if not late:
            return times
        patience -= 1
        for event, time in late:
            i, stop = event // 2, stops[event // 2]
            if event == ZERO or stop.pin:
                return None
            if any(times[_start(i)] < until for _, until in stop.breaks) or (event, time) in _reopenings(i, stop):
                patience = len(times)  # only beyond all breaks and closures does endless rising prove a cycle
            if event == _end(i):
                time = bisect_left(range(time), time, key=stop.finish)
            if time > times[_start(i)]:
                times[_start(i)], times[_end(i)] = stop.begin(time), stop.finish(time)
    return None


def _reopenings(index, stop):
    return [(_start(index), until) for _, until in stop.closures]


def _cost(instance, stops, times):
    """In billionths."""
    leaves, terms = {}, Counter()
    for i, stop in enumerate(stops):
        _, end = leaves.get((stop.side, stop.truck.name), (None, -inf))
        leaves[stop.side, stop.truck.name] = stop.truck, max(end, times[_end(i)])
    terms["makespan"] = 1000 * max(end for _, end in leaves.values())
    for truck, end in leaves.values():
        weight = _exact(truck.cost_weight)
        terms["turnaround"] += weight * max(0, end - _exact(truck.release))
        if truck.due is not None and end > _exact(truck.due):
            terms["lateness"] += weight * (end - _exact(truck.due))
            terms["late_trucks"] += weight * 1000
    for told in instance.announced:
        wanted = [(told.side, told.truck, told.dock, doors) for doors in ((told.door,), ())]
        terms["changes"] += 1000**2 * all((s.side, s.truck.name, s.dock.name, s.doors) not in wanted for s in stops)
    return sum(_exact(weight) * terms[term] for term, weight in instance.weights.items())


def _cheapest(instance, stops, arcs, best):
    times = _earliest(stops, arcs)
    if times is None or (cost := _cost(instance, stops, times)) >= best[0]:
        return best
    faults = [fault for rule in (_crowded_doors, _short_crews, _stock_faults) for fault in rule(instance, stops, times)]
    if not faults:
        return cost, stops, times
    for a, b, lag in min(faults, key=len):
        best = _cheapest(instance, stops, [*arcs, (a, b, lag)], best)
        if not any(stop.breaks for stop in stops):  # or a cycle could creep to the last break by thousandths
            arcs = [*arcs, (b, a, 1 - lag)]  # schedules that keep this arc have now been seen
    return best


def _crowded_doors(instance, stops, times):
    """For each broken rule, the arcs of which every valid schedule keeps one."""
    places, changeover = {}, _exact(instance.changeover_time)
    for index, stop in enumerate(stops):
        if stop.doors and not stop.past:
            places.setdefault(stop.place, []).append(index)
    for (_, _, doors), visits in places.items():
        for time in {times[_start(i)] for i in visits}:
            crowd = [i for i in visits if times[_start(i)] <= time < times[_end(i)] + changeover][: len(doors) + 1]
            if len(crowd) > len(doors):
                yield [(_end(a), _start(b), changeover) for a, b in permutations(crowd, 2)]


def _short_crews(instance, stops, times):
    """Either two of the visits do not meet, or one waits until the roster changes or a break begins."""
    for dock in (dock for dock in instance.docks if dock.roster):
        sizes = {0: 0} | {_exact(step.start): step.size for step in dock.roster}
        breaks = [(_exact(pause.start), _exact(pause.end)) for pause in dock.breaks]
        changes = {*sizes, *(time for span in breaks for time in span)}
        visits = [i for i, stop in enumerate(stops) if stop.dock is dock and stop.truck.crew]
        for time in changes | {times[_start(i)] for i in visits}:
            crowd = [i for i in visits if times[_start(i)] <= time < times[_end(i)]]
            if all(stops[i].past for i in crowd) or any(since <= time < until for since, until in breaks):
                continue
            if sum(stops[i].truck.crew for i in crowd) > sizes[max(since for since in sizes if since <= time)]:
                change = sorted(later for later in changes if later > time)[:1]
                waits = [(ZERO, _start(i), later) for later in change for i in crowd]
                yield waits + [(_end(a), _start(b), 0) for a, b in permutations(crowd, 2)]


def _stock_faults(instance, stops, times):
    transfer = _exact(instance.transfer_time)
    for dock in instance.docks:
        ins, outs = ([i for i, s in enumerate(stops) if s.dock is dock and s.side == side] for side in SIDES)
        when = {i: times[_end(i)] + transfer for i in ins} | {o: times[_start(o)] for o in outs}
        for judged in (i for i in when if not stops[i].past):
            come, gone = ([i for i in side if when[i] <= when[judged]] for side in (ins, outs))
            stock = Counter(dock.stock)
            for i in come:
                stock.update(stops[i].load)
            for o in gone:
                stock.subtract(stops[o].load)
            if judged in outs:
                for name in (name for name in stops[judged].load if stock[name] < 0):
                    late = [i for i in ins if i not in come and name in stops[i].load]
                    takers = [o for o in gone if name in stops[o].load and not stops[o].past]
                    yield [(_end(i), _start(o), transfer) for i in late for o in takers]
            elif dock.capacity is not None and stock.total() > dock.capacity:
                yield [
                    (_start(o), _end(i), -transfer) for o in outs if o not in gone for i in come if not stops[i].past
                ]


def _visits(stops, times):
    free, visits = {}, []
    for i, stop in sorted(enumerate(stops), key=lambda pair: times[_start(pair[0])]):
        door = min(stop.doors, key=lambda door: free.get((stop.place, door), -inf))
        free[stop.place, door] = times[_end(i)]
        span = Fraction(times[_start(i)], 1000), Fraction(times[_end(i)], 1000)
        visits.append(Visit(stop.side, stop.truck.name, stop.dock.name, door, *span, stop.load))
    return visits
