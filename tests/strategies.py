"""Small random instances with every corner of the rules, for hypothesis. Many of them are infeasible."""

from contextlib import suppress
from dataclasses import replace

from hypothesis import strategies as st

from distributed_solver.problem.errors import InputError
from distributed_solver.problem.features import Feature
from distributed_solver.problem.instance import SIDES, Announcement, Break, Closure, CrewStep, Dock, Instance, Truck
from distributed_solver.problem.schedule import Visit
from distributed_solver.problem.values import TERMS

PAUSES = st.sampled_from([0, 1, 2, 5])
SOMETIMES = st.sampled_from([False, False, True])


@st.composite
def instances(draw, *, max_trucks=3, max_docks=3, max_products=3, max_units=4, decimals=True, capacities=True):
    """`max_trucks` is for each side. Each product has a dock, so without `capacities` every day is feasible."""
    products = [f"P{n}" for n in range(1, draw(st.integers(1, max_products)) + 1)]
    names = [f"D{n}" for n in range(1, draw(st.integers(1, max_docks)) + 1)]
    # Times are multiples of one step, so that decimals do not make the horizon long in ticks.
    step = draw(st.sampled_from([1000, 1000, 500, 100, 1, 3000] if decimals else [1000]))

    def time(steps):
        return draw(steps) * step / 1000

    inbound, outbound = draw(_loads(products, max_trucks, max_units))
    releases = st.sampled_from([0, 0, 1, 3, 8])
    matrix = draw(st.booleans())
    return Instance(
        draw(_docks(names, products, max_units, capacities)),
        # Both sides use the same names, which the rules allow.
        [Truck(f"T{n}", load, time(releases)) for n, load in enumerate(inbound, 1)],
        [Truck(f"T{n}", load, time(releases)) for n, load in enumerate(outbound, 1)],
        name="random",
        handling_time=time(st.sampled_from([1, 1, 2])),
        travel_time={a: {b: time(PAUSES) for b in names if b != a} for a in names} if matrix else time(PAUSES),
        changeover_time=time(PAUSES),
        transfer_time=time(PAUSES),
    )


@st.composite
def _loads(draw, products, max_trucks, max_units):
    """Lots go from an inbound to an outbound truck, so supply equals demand. No line exceeds `max_units`."""
    truck = st.integers(0, max_trucks - 1)
    lot = st.tuples(truck, truck, st.sampled_from(products), st.integers(1, max_units))
    inbound, outbound = [{} for _ in range(max_trucks)], [{} for _ in range(max_trucks)]
    for source, target, product, wanted in draw(st.lists(lot, min_size=1, max_size=2 * max_trucks)):
        loads = inbound[source], outbound[target]
        if units := min(wanted, *(max_units - load.get(product, 0) for load in loads)):
            for load in loads:
                load[product] = load.get(product, 0) + units
    return [load for load in inbound if load], [load for load in outbound if load]


@st.composite
def _docks(draw, names, products, max_units, capacities):
    homes = {product: draw(st.sampled_from(names)) for product in products}
    capacity = st.none() | st.integers(0, 2 * max_units) if capacities else st.none()
    doors = st.none() | st.integers(1, 2)
    return [
        Dock(
            name,
            capacity=draw(capacity),
            products=[p for p in products if homes[p] == name or draw(st.booleans())] if draw(st.booleans()) else None,
            inbound_doors=draw(doors),
            outbound_doors=draw(doors),
        )
        for name in names
    ]


@st.composite
def real_days(
    draw, *, max_trucks=2, max_docks=2, max_products=2, max_units=3, decimals=True, capacities=True, rules=()
):
    """Days with any mix of the fields of a real day, and of `rules` from CREWED_RULES.

    At the default sizes, brute force solves them quickly.
    """
    sizes = {"max_trucks": max_trucks, "max_docks": max_docks, "max_products": max_products, "max_units": max_units}
    day = draw(instances(**sizes, decimals=decimals, capacities=capacities))

    def time(steps):
        return round(draw(steps) * day.handling_time, 3)

    weights = st.sampled_from([1, 1, 0, 3, 20, *([0.5, 1.125] if decimals else [])])
    goods = st.dictionaries(st.sampled_from(sorted(day.supply())), st.integers(1, max_units), max_size=2)

    def real_truck(truck):
        pace = draw(st.sampled_from([(None, None), (None, None), (2, None), (None, 2), (0, 1), (3, 0)]))
        due = time(st.integers(0, 15)) if draw(st.booleans()) else None
        own = (None if steps is None else time(st.just(steps)) for steps in pace)
        return Truck(truck.name, truck.load, truck.release, due, draw(weights), *own)

    fleets = {side: [real_truck(truck) for truck in day.trucks(side)] for side in SIDES}
    docks = [draw(_real_dock(dock, day.handling_time)) for dock in day.docks]
    balance = draw(st.sampled_from(["even", "even", "stock for a truck", "uneven"]))
    if balance == "stock for a truck":
        docks[0] = replace(docks[0], stock=fleets["inbound"].pop().load)
    elif balance == "uneven":
        docks = [replace(dock, stock=draw(goods)) for dock in docks]
        fleets[draw(st.sampled_from(SIDES))].pop()
        if not fleets["inbound"]:  # or every load might be cut
            docks[0] = replace(docks[0], stock={next(iter(fleets["outbound"][0].load)): 1})
    objective = draw(st.dictionaries(st.sampled_from(TERMS), weights, max_size=3))
    day = replace(
        day,
        docks=docks,
        **fleets,
        visit_time=time(st.sampled_from([0, 0, 1, 2])),
        allow_surplus=balance == "uneven",
        allow_shortage=balance == "uneven",
        now=time(st.integers(0, 8)) if draw(SOMETIMES) else None,
        objective=objective if any(objective.values()) else None,
    )
    for rule in rules:
        if len(rules) == 1 or draw(st.booleans()):
            with suppress(InputError):
                day = draw(CREWED_RULES[rule](day))
    return draw(_with_commitments(day))


def crewed_days(**options):
    """Real days with any mix of all rules, or of the `rules` given."""
    return real_days(**{"rules": tuple(CREWED_RULES)} | options)


def _time(day, steps):
    return round(steps * day.handling_time, 3)


def _with_each_truck(day, changes, **fields):
    fleets = {side: [replace(truck, **changes(side, truck)) for truck in day.trucks(side)] for side in SIDES}
    return replace(day, **fleets, **fields)


@st.composite
def _with_booking(draw, day):
    side, (release, length, due) = (
        draw(st.sampled_from(SIDES)),
        (_time(day, draw(st.integers(1, n))) for n in (6, 4, 12)),
    )
    booking = Truck("B", release=release, due=draw(st.sampled_from([None, due])), visit_time=length)
    return replace(day, **{side: [*day.trucks(side), booking]})


@st.composite
def _with_crews(draw, day):
    def crew():
        times = sorted(draw(st.sets(st.integers(0, 12), min_size=1, max_size=3)))
        sizes = [*(draw(st.integers(0, 2)) for _ in times[1:]), draw(st.sampled_from([2, 1, 3]))]
        roster = [CrewStep(_time(day, time), size) for time, size in zip(times, sizes, strict=True)]
        return draw(st.sampled_from([roster, 1, 2, roster, None]))

    docks = [replace(dock, crew=crew()) for dock in day.docks]
    needs = st.sampled_from([1, 1, 0, min(2, max(dock.roster[-1].size if dock.roster else 2 for dock in docks))])
    return _with_each_truck(day, lambda *_: {"crew": draw(needs)}, docks=docks)


@st.composite
def _with_breaks(draw, day):
    spans = st.lists(st.tuples(st.integers(0, 10), st.integers(1, 4)), min_size=1, max_size=2)
    breaks = [[Break(_time(day, at), _time(day, at + length)) for at, length in draw(spans)] for _ in day.docks]
    return replace(day, docks=[replace(dock, breaks=some) for dock, some in zip(day.docks, breaks, strict=True)])


@st.composite
def _with_door_types(draw, day):
    def types(dock):
        doors = st.sets(st.integers(1, max(map(dock.door_count, SIDES))), min_size=1)
        return {kind: draw(doors) for kind in ("cold", "lift") if not draw(SOMETIMES)}

    def need(side, _):
        offered = [kind for dock in docks for kind in dock.door_types if dock.doors_for(side, kind)]
        return {"door_type": draw(st.sampled_from([*offered, None, None]))}

    docks = [replace(dock, door_types=types(dock)) for dock in day.docks]
    return _with_each_truck(day, need, docks=docks)


@st.composite
def _with_earlier_jobs(draw, day):
    order = draw(st.permutations(list(day.fleet)))

    def earlier(side, truck):
        return {"after": draw(st.sampled_from([*order[: order.index((side, truck.name))], None]))}

    return _with_each_truck(day, earlier)


CREWED_RULES = {
    Feature.BOOKING: _with_booking,
    Feature.DOOR_TYPE: _with_door_types,
    Feature.CREW: _with_crews,
    Feature.BREAKS: _with_breaks,
    Feature.AFTER: _with_earlier_jobs,
}


@st.composite
def _real_dock(draw, dock, step):
    if draw(SOMETIMES):
        own = st.integers(0, 1)
        dock = replace(dock, shared_doors=draw(st.integers(1, 2)), inbound_doors=draw(own), outbound_doors=draw(own))
    elif draw(st.integers(0, 7)) == 7:
        dock = replace(dock, **{f"{draw(st.sampled_from(SIDES))}_doors": 0})
    closed = []
    for start, length in draw(st.lists(st.tuples(st.integers(0, 10), st.integers(1, 5)), max_size=2)):
        side = draw(st.sampled_from([side for side in SIDES if dock.door_count(side)]))
        door = draw(st.none() | st.integers(1, dock.door_count(side)))
        times = round(start * step, 3), round((start + length) * step, 3)
        closed.append(Closure(*times, draw(st.sampled_from([None, side])), door))
    return replace(dock, closed=closed)


@st.composite
def _with_commitments(draw, day):
    """Announced doors, and those of a few random pins that do not clash. A pin in the past is of any length."""
    doors = [
        (side, truck, dock, door)
        for side in SIDES
        for truck in day.trucks(side)
        for dock in day.docks
        for door in range(1, dock.door_count(side) + 1)
    ]
    if doors and draw(SOMETIMES):
        told = draw(st.lists(st.sampled_from(doors), min_size=1, max_size=3))
        announced = [Announcement(side, truck.name, dock.name, door) for side, truck, dock, door in told]
        day = replace(day, announced=announced, objective={**day.weights, "changes": draw(st.sampled_from([1, 7]))})
    wants_pins = doors and (day.now is not None or draw(SOMETIMES))
    for side, truck, dock, door in draw(st.lists(st.sampled_from(doors), max_size=3)) if wants_pins else ():
        some = {product: draw(st.sampled_from([units, units, 1, 0])) for product, units in truck.load.items()}
        load = {product: units for product, units in some.items() if units}
        start = _time(day, draw(st.integers(0, 12)))
        end = day.visit_end(truck, start, sum(load.values()), dock.name)
        if day.now is not None and start < day.now:
            end = round(start + _time(day, draw(st.integers(0, 6))), 3)
        pin = Visit(side, truck.name, dock.name, door, start, end, load)
        with suppress(InputError):
            day = replace(day, pinned=[*day.pinned, pin])
    return day
