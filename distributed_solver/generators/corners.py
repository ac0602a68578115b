"""Very small days with every rule and term mixed at random, built backwards from a valid schedule."""

from collections import Counter, defaultdict
from dataclasses import replace
from random import Random
from typing import Any, NamedTuple

from ..problem.description import cut_shortage
from ..problem.dock import Break, Closure, Dock
from ..problem.instance import Instance
from ..problem.schedule import Schedule, Visit
from ..problem.times import Time
from ..problem.truck import Announcement, Truck
from ..problem.values import SIDES, TERMS, Side, total
from .crews import with_crews
from .parts import Size, dock_name, peak_stock, product_names

_Call = tuple[Side, str, str]  # side, truck and dock


class _Lot(NamedTuple):
    source: str | None  # None is the opening stock
    target: str | None  # None is the floor at the end of the day
    dock: str
    product: str
    units: int


def corner_size(trucks: int, docks: int = 0, doors: int = 0, products: int = 0) -> Size:
    return Size(trucks - trucks // 2, trucks // 2, docks or 2, doors or 1, products or 3)


def corner(random: Random, name: str, size: Size, is_crewed: bool) -> tuple[Instance, Schedule]:
    """A crewed day may have a booking beyond the trucks of `size`."""
    lots = _lots(random, size)
    loads: dict[_Call, Counter[str]] = defaultdict(Counter)
    for lot in lots:
        for side, truck in zip(SIDES, (lot.source, lot.target), strict=True):
            if truck:
                loads[side, truck, lot.dock][lot.product] += lot.units
    day = Instance(
        [_dock(random, dock_name(number), size, lots) for number in range(size.docks)],
        *(_trucks(random, side, loads) for side in SIDES),
        name=name,
        handling_time=random.choice((1, 1, 2)),
        visit_time=random.choice((0, 0, 2)),
        travel_time=random.choice((0, 3, 5)),
        changeover_time=random.choice((0, 1, 2)),
        transfer_time=random.choice((0, 1, 3)),
        allow_surplus=any(lot.target is None for lot in lots),
        objective={term: random.choice((1, 1, 2, 10)) for term in random.sample(TERMS[:4], random.randint(0, 3))},
    )
    if is_crewed:
        day = _with_breaks_and_a_booking(random, day, loads)
    visits = _timed(random, day, lots, loads)
    if is_crewed:
        day = with_crews(random, day, visits, step=random.randint(4, 12), share=0.3)
    peaks = peak_stock(visits, {dock.name: dock.stock for dock in day.docks}, day.transfer_time)
    docks = [
        replace(dock, capacity=random.choice((None, peaks[dock.name], peaks[dock.name] + 2))) for dock in day.docks
    ]
    day = replace(day, docks=docks, **_pins(random, visits), **_announcements(random, day, visits))
    return _with_shortage(random, day) if random.random() < 0.25 else day, Schedule(visits)


def _lots(random: Random, size: Size) -> list[_Lot]:
    """Goods on their way from a truck to a truck, by one dock. Every truck has some."""
    sources: list[str | None] = [f"R{number + 1}" for number in range(size.inbound)]
    targets: list[str | None] = [f"S{number + 1}" for number in range(size.outbound)]
    pairs = [(source, targets[number % len(targets)]) for number, source in enumerate(sources)]
    pairs += [(random.choice(sources), random.choice(targets)) for _ in range(random.randint(1, len(sources)))]
    pairs += [(None, random.choice(targets))] if random.random() < 0.35 else []
    pairs += [(random.choice(sources), None)] if random.random() < 0.3 else []
    products = product_names(size.products)
    return [
        _Lot(*pair, dock_name(random.randrange(size.docks)), random.choice(products), random.randint(1, 3))
        for pair in pairs
    ]


def _dock(random: Random, name: str, size: Size, lots: list[_Lot]) -> Dock:
    here = [lot for lot in lots if lot.dock == name]
    shared = random.choice((0, 0, size.doors))
    needed = any(lot.source for lot in here), any(lot.target for lot in here)
    if not here:
        needed = random.choice(((True, False), (False, True)))
    inbound, outbound = (random.choice((0, size.doors)) if shared or not need else size.doors for need in needed)
    handled = {lot.product for lot in here} | {p for p in product_names(size.products) if random.random() < 0.5}
    dock = Dock(
        name,
        products=sorted(handled),
        shared_doors=shared or None,
        inbound_doors=inbound,
        outbound_doors=outbound,
        stock=total({lot.product: lot.units} for lot in here if lot.source is None),
    )
    closed = []
    for _ in range(random.choice((0, 1, 1, 2))):
        start, side = random.randint(0, 20), random.choice([side for side in SIDES if dock.door_count(side)])
        door = random.choice((None, random.randint(1, dock.door_count(side))))
        closed.append(Closure(start, start + random.randint(1, 8), random.choice((None, side)), door))
    return replace(dock, closed=closed)


def _trucks(random: Random, side: Side, loads: dict[_Call, Counter[str]]) -> list[Truck]:
    wholes: dict[str, Counter[str]] = defaultdict(Counter)
    for (own_side, name, _), load in loads.items():
        if own_side == side:
            wholes[name].update(load)
    trucks = []
    for name, load in wholes.items():
        release, pace = random.randint(0, 8), random.choice([(None, None)] * 5 + [(None, 3), (3, None), (5, 0)])
        due = release + random.randint(2, 20) if random.random() < (0.8 if side == "outbound" else 0.3) else None
        trucks.append(Truck(name, load, release, due, random.choice((1, 1, 1, 1, 0, 2, 4)), *pace))
    return trucks


def _with_breaks_and_a_booking(random: Random, day: Instance, loads: dict[_Call, Counter[str]]) -> Instance:
    """The booking's visit is added to `loads`."""
    breaks = [Break(start, start + random.randint(1, 6)) for start in random.sample(range(25), 2)]
    day = replace(day, docks=[replace(dock, breaks=breaks[: random.randint(0, 2)]) for dock in day.docks])
    if random.random() < 0.5:
        return day
    side, _, dock = random.choice(list(loads))
    loads[side, "B1", dock] = Counter()
    booking = Truck("B1", {}, random.randint(0, 8), random.randint(10, 25), visit_time=random.randint(2, 8))
    fleets: dict[str, Any] = {side: [*day.trucks(side), booking]}
    return replace(day, **fleets)


def _timed(random: Random, day: Instance, lots: list[_Lot], loads: dict[_Call, Counter[str]]) -> list[Visit]:
    """Each visit as early as it can be, in a random order in which goods come in before they go out."""
    feeders: dict[_Call, list[_Call]] = defaultdict(list)
    for lot in lots:
        if lot.source and lot.target:
            feeders["outbound", lot.target, lot.dock].append(("inbound", lot.source, lot.dock))
    rank = {call: random.random() for call in loads}
    rank |= {call: max(map(rank.__getitem__, fed)) + 0.3 * rank[call] + 1e-9 for call, fed in feeders.items()}
    docks = day.dock_named
    visits: dict[_Call, Visit] = {}
    free: dict[object, Time] = defaultdict(int)  # when each truck and each door is
    for call in sorted(loads, key=rank.__getitem__):
        side, name, dock = call
        door, truck = random.randint(1, docks[dock].door_count(side)), day.fleet[side, name]
        place, length = (dock, door, docks[dock].is_shared(door) or side), day.visit_end(truck, 0, loads[call].total())
        goods = [visits[feeder].end + day.transfer_time for feeder in feeders.get(call, ())]
        start = docks[dock].earliest_start(side, door, max(truck.release, free[name], free[place], *goods), length)
        end = day.visit_end(truck, start, loads[call].total(), dock)
        visits[call] = Visit(side, name, dock, door, start, end, loads[call])
        free[place] = end + day.changeover_time
        free[name] = end + max(day.travel(dock, other) for other in docks)
    return sorted(visits.values(), key=lambda visit: visit.start)


def _pins(random: Random, visits: list[Visit]) -> dict[str, Any]:
    now = random.choice(visits[: 1 + len(visits) // 3]).start + random.randint(0, 2) if random.random() < 0.3 else None
    chosen = random.choice(visits) if random.random() < 0.25 else None
    return {"now": now, "pinned": [visit for visit in visits if visit is chosen or visit.start < (now or 0)]}


def _announcements(random: Random, day: Instance, visits: list[Visit]) -> dict[str, Any]:
    if random.random() >= 0.3:
        return {}
    announced = []
    for visit in random.sample(visits, (len(visits) + 1) // 2):
        dock = random.choice([dock for dock in day.docks if dock.door_count(visit.side)])
        announced.append(
            Announcement(visit.side, visit.truck, dock.name, random.randint(1, dock.door_count(visit.side)))
        )
    return {"announced": announced, "objective": {**day.weights, "changes": random.choice((1, 5, 20))}}


def _with_shortage(random: Random, day: Instance) -> Instance:
    """The truck that is cut first asks for more than there is, so that the cut gives back the day as it was."""
    if not (exact := [product for product, units in day.demand().items() if units == day.supply()[product]]):
        return day
    extra = {random.choice(exact): random.randint(1, 3)}
    first = next(iter(cut_shortage(day.outbound, Counter(), ())))
    outbound = [replace(t, load=total([t.load, extra])) if t.name == first else t for t in day.outbound]
    return replace(day, outbound=outbound, allow_shortage=True)
