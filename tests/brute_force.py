"""The optimum of a very small instance, by trying everything. It shares no code with the search or the models.

Every way to split the loads, every route and every kind of door is tried. For each, all visits start as early as they
can; where that breaks a rule, every ordering of two visits that could mend it is tried in turn. No term of the cost
falls as a visit starts later, so the earliest starts are the best. Times are in thousandths.
"""

from collections import Counter
from fractions import Fraction
from itertools import pairwise, permutations, product
from math import inf
from typing import NamedTuple

from distributed_solver.problem.schedule import Schedule, Visit

SIDES = ("inbound", "outbound")


class Stop(NamedTuple):
    side: str
    truck: object
    dock: object
    load: dict
    length: int
    release: int
    pin: Visit | None = None
    past: bool = False
    doors: tuple = ()  # which no rule or term tells apart
    closures: tuple = ()

    @property
    def place(self):
        return self.dock.name, self.dock.is_shared(self.doors[0]) or self.side, self.doors


def optimum(instance):
    """The least cost, or None if no schedule exists."""
    schedule = best_schedule(instance)
    return schedule and schedule.lower_bound


def best_schedule(instance):
    """A schedule of the least cost, which is its `lower_bound`, or None if there is none."""
    best = (inf, None, None)
    groups = {(side, dock.name): _door_groups(instance, dock, side) for dock in instance.docks for side in SIDES}
    for unplaced in sorted(_allocations(instance), key=len):
        routes = list(_routes(instance, unplaced))
        for stops in product(*(_at_each_door(instance, stop, groups) for stop in unplaced)):
            for arcs in routes:
                best = _cheapest(instance, stops, arcs, best)
    cost, stops, starts = best
    return stops and Schedule(_visits(stops, starts), status="optimal", lower_bound=Fraction(cost, 1000**3))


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
    for choice in product(*(_covered_splits(instance, name) for name in names)):
        loads = {}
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
    return Stop(
        side, truck, dock, load, fixed + each * sum(load.values()), _exact(max(truck.release, instance.now or 0))
    )


def _door_groups(instance, dock, side):
    named = {entry.door for entry in (*instance.pinned, *instance.announced) if entry.dock == dock.name}
    groups = {}
    for door in range(1, dock.door_count(side) + 1):
        closures = tuple(tuple(dock.closures(user, door)) for user in SIDES)
        groups.setdefault((dock.is_shared(door), closures, door in named and door), []).append(door)
    return [tuple(doors) for doors in groups.values()]


def _at_each_door(instance, stop, groups):
    if stop.pin:
        return [stop]
    options = []
    for doors in groups[stop.side, stop.dock.name]:
        closures = tuple((_exact(start), _exact(end)) for start, end in stop.dock.closures(stop.side, doors[0]))
        option = stop._replace(doors=doors, closures=closures)
        past = [other for pin in instance.pinned if (other := _pinned_stop(instance, pin)).past]
        busy = [p.release + p.length + _exact(instance.changeover_time) for p in past if p.place == option.place]
        options.append(option._replace(release=max([stop.release, *busy])))
    return options


def _routes(instance, stops):
    """For every choice of routes, arcs (a, b, lag): b starts at least `lag` after a."""
    by_truck = {}
    for index, stop in enumerate(stops):
        by_truck.setdefault((stop.side, stop.truck.name), []).append(index)
    choices = []
    for visits in by_truck.values():
        past = sorted((i for i in visits if stops[i].past), key=lambda i: stops[i].release)
        choices.append([(*past[-1:], *order) for order in permutations(i for i in visits if not stops[i].past)])
    for routes in product(*choices):
        legs = [leg for route in routes for leg in pairwise(route)]
        yield [
            (a, b, stops[a].length + _exact(instance.travel(stops[a].dock.name, stops[b].dock.name))) for a, b in legs
        ]


def _earliest(stops, arcs):
    starts = [stop.release for stop in stops]
    while _keep_arcs(starts, arcs):
        before = list(starts)
        for index, stop in enumerate(stops):
            if stop.pin and starts[index] > stop.release:
                return None
            for start, end in stop.closures:
                if starts[index] < end and start < starts[index] + stop.length:
                    starts[index] = end
        if starts == before:
            return starts
    return None


def _keep_arcs(starts, arcs):
    """Put starts off until they keep the arcs, unless these form a cycle that none can keep."""
    for _ in range(len(starts) + 1):
        moved = False
        for a, b, lag in arcs:
            if starts[b] < starts[a] + lag:
                starts[b], moved = starts[a] + lag, True
        if not moved:
            return True
    return False


def _cost(instance, stops, starts):
    """In billionths."""
    leaves, terms = {}, Counter()
    for stop, start in zip(stops, starts, strict=True):
        _, end = leaves.get((stop.side, stop.truck.name), (None, -inf))
        leaves[stop.side, stop.truck.name] = stop.truck, max(end, start + stop.length)
    terms["makespan"] = 1000 * max(end for _, end in leaves.values())
    for truck, end in leaves.values():
        weight = _exact(truck.cost_weight)
        terms["turnaround"] += weight * max(0, end - _exact(truck.release))
        if truck.due is not None and end > _exact(truck.due):
            terms["lateness"] += weight * (end - _exact(truck.due))
            terms["late_trucks"] += weight * 1000
    for told in instance.announced:
        wanted = told.side, told.truck, told.dock, (told.door,)
        terms["changes"] += 1000**2 * all((s.side, s.truck.name, s.dock.name, s.doors) != wanted for s in stops)
    return sum(_exact(weight) * terms[term] for term, weight in instance.weights.items())


def _cheapest(instance, stops, arcs, best):
    starts = _earliest(stops, arcs)
    if starts is None or (cost := _cost(instance, stops, starts)) >= best[0]:
        return best
    faults = (*_crowded_doors(instance, stops, starts), *_stock_faults(instance, stops, starts))
    if not faults:
        return cost, stops, starts
    for a, b, lag in min(faults, key=len):
        best = _cheapest(instance, stops, [*arcs, (a, b, lag)], best)
        arcs = [*arcs, (b, a, 1 - lag)]  # schedules that keep this arc have now been seen
    return best


def _crowded_doors(instance, stops, starts):
    """For each broken rule, the arcs of which every valid schedule keeps one."""
    places = {}
    for index, stop in enumerate(stops):
        if not stop.past:
            places.setdefault(stop.place, []).append(index)
    for (_, _, doors), visits in places.items():
        held = {i: stops[i].length + _exact(instance.changeover_time) for i in visits}
        for time in {starts[i] for i in visits}:
            crowd = [i for i in visits if starts[i] <= time < starts[i] + held[i]][: len(doors) + 1]
            if len(crowd) > len(doors):
                yield [(a, b, held[a]) for a, b in permutations(crowd, 2)]


def _stock_faults(instance, stops, starts):
    for dock in instance.docks:
        ins, outs = ([i for i, s in enumerate(stops) if s.dock is dock and s.side == side] for side in SIDES)
        delay = {i: stops[i].length + _exact(instance.transfer_time) for i in ins}
        when = {i: starts[i] + delay.get(i, 0) for i in ins + outs}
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
                    yield [(i, o, delay[i]) for i in late for o in takers]
            elif dock.capacity is not None and stock.total() > dock.capacity:
                yield [(o, i, -delay[i]) for o in outs if o not in gone for i in come if not stops[i].past]


def _visits(stops, starts):
    free, visits = {}, []
    for start, stop in sorted(zip(starts, stops, strict=True), key=lambda pair: pair[0]):
        door = min(stop.doors, key=lambda door: free.get((stop.place, door), -inf))
        free[stop.place, door] = start + stop.length
        times = Fraction(start, 1000), Fraction(start + stop.length, 1000)
        visits.append(Visit(stop.side, stop.truck.name, stop.dock.name, door, *times, stop.load))
    return visits
