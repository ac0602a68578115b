"""The optimum of a very small instance, by trying everything. It shares no code with the search or the models.

Every way to split the loads and every route is tried. For each, all visits start as early as they can; where that
breaks a rule, every ordering of two visits that could mend it is tried in turn.
"""

from collections import Counter
from itertools import permutations, product
from math import inf
from typing import NamedTuple


class Stop(NamedTuple):
    side: str
    truck: int
    dock: int
    release: int
    length: int
    load: dict


def optimum(instance):
    """The least makespan, or None if no schedule exists."""
    best = inf
    for stops in sorted(_allocations(instance), key=len):
        for arcs in _routes(instance, stops):
            best = _shortest(instance, stops, arcs, best)
    if best == inf:
        return None
    return best / 1000 if best % 1000 else best // 1000


def _exact(time):
    return round(time * 1000)


def _splits(units, docks):
    """Every way to deal `units` to `docks`."""
    for shares in product(range(units + 1), repeat=len(docks)):
        if sum(shares) == units:
            yield {dock: share for dock, share in zip(docks, shares, strict=True) if share}


def _balanced_splits(instance, name):
    """Every way to split one product's lines so that each dock sends on what it gets."""
    docks = [d for d, dock in enumerate(instance.docks) if dock.products is None or name in dock.products]
    by_totals = {}
    for side in ("inbound", "outbound"):
        lines = [(t, truck.load[name]) for t, truck in enumerate(instance.trucks(side)) if name in truck.load]
        for splits in product(*(_splits(units, docks) for _, units in lines)):
            totals = tuple(sum(split.get(dock, 0) for split in splits) for dock in docks)
            moves = [(side, t, d, name, n) for (t, _), s in zip(lines, splits, strict=True) for d, n in s.items()]
            by_totals.setdefault(totals, {"inbound": [], "outbound": []})[side].append(moves)
    return [ins + outs for both in by_totals.values() for ins in both["inbound"] for outs in both["outbound"]]


def _allocations(instance):
    names = sorted({name for truck in instance.inbound for name in truck.load})
    for choice in product(*(_balanced_splits(instance, name) for name in names)):
        loads = {}
        for side, truck, dock, name, units in (move for moves in choice for move in moves):
            loads.setdefault((side, truck, dock), {})[name] = units
        yield [
            Stop(
                side,
                truck,
                dock,
                _exact(instance.trucks(side)[truck].release),
                _exact(instance.handling_time) * sum(load.values()),
                load,
            )
            for (side, truck, dock), load in loads.items()
        ]


def _routes(instance, stops):
    """For every choice of routes, arcs (a, b, lag): b starts at least `lag` after a."""
    by_truck = {}
    for index, stop in enumerate(stops):
        by_truck.setdefault((stop.side, stop.truck), []).append(index)
    names = [instance.docks[stop.dock].name for stop in stops]
    for routes in product(*map(permutations, by_truck.values())):
        legs = [leg for route in routes for leg in zip(route, route[1:], strict=False)]  # noqa: RUF007
        yield [(a, b, stops[a].length + _exact(instance.travel(names[a], names[b]))) for a, b in legs]


def _earliest(stops, arcs):
    starts = [stop.release for stop in stops]
    for _ in range(len(stops) + 1):
        moved = False
        for a, b, lag in arcs:
            if starts[b] < starts[a] + lag:
                starts[b], moved = starts[a] + lag, True
        if not moved:
            return starts
    return None


def _shortest(instance, stops, arcs, best):
    starts = _earliest(stops, arcs)
    if starts is None:
        return best
    makespan = max((start + stop.length for start, stop in zip(starts, stops, strict=True)), default=0)
    if makespan >= best:
        return best
    mends = min(_faults(instance, stops, starts), key=len, default=None)
    if mends is None:
        return makespan
    for a, b, lag in mends:
        best = _shortest(instance, stops, [*arcs, (a, b, lag)], best)
        arcs = [*arcs, (b, a, 1 - lag)]  # schedules that keep this arc have now been seen
    return best


def _faults(instance, stops, starts):
    """For each broken rule, the arcs of which every valid schedule keeps one."""
    for d, dock in enumerate(instance.docks):
        ins, outs = ([i for i, s in enumerate(stops) if (s.dock, s.side) == (d, x)] for x in ("inbound", "outbound"))
        for side, visits in (("inbound", ins), ("outbound", outs)):
            held = {i: stops[i].length + _exact(instance.changeover_time) for i in visits}
            for now in {starts[i] for i in visits}:
                crowd = [i for i in visits if starts[i] <= now < starts[i] + held[i]][: dock.door_count(side) + 1]
                if len(crowd) > dock.door_count(side):
                    yield [(a, b, held[a]) for a, b in permutations(crowd, 2)]

        delay = {i: stops[i].length + _exact(instance.transfer_time) for i in ins}
        for now in {starts[i] + delay[i] for i in ins} | {starts[o] for o in outs}:
            come, gone = [i for i in ins if starts[i] + delay[i] <= now], [o for o in outs if starts[o] <= now]
            stock = Counter()
            for i in come:
                stock.update(stops[i].load)
            for o in gone:
                stock.subtract(stops[o].load)
            for name in (name for name, units in stock.items() if units < 0):
                late = [i for i in ins if i not in come and name in stops[i].load]
                yield [(i, o, delay[i]) for i in late for o in gone if name in stops[o].load]
            if dock.capacity is not None and stock.total() > dock.capacity:
                yield [(o, i, -delay[i]) for o in outs if o not in gone for i in come]
