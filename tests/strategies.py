"""Small random instances with every corner of the rules, for hypothesis. Many of them are infeasible."""

from contextlib import suppress
from dataclasses import replace

from hypothesis import strategies as st

from distributed_solver.problem.errors import InputError
from distributed_solver.problem.instance import SIDES, Announcement, Closure, Dock, Instance, Truck
from distributed_solver.problem.objective import TERMS
from distributed_solver.problem.schedule import Visit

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
def real_days(draw, *, max_trucks=2, max_docks=2, max_products=2, max_units=3, decimals=True, capacities=True):
    """Days with any mix of the fields of a real day. At the default sizes, brute force solves them quickly."""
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
    return draw(_with_commitments(day))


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
        start, (fixed, each) = round(draw(st.integers(0, 12)) * day.handling_time, 3), day.pace(truck)
        is_past = day.now is not None and start < day.now
        length = draw(st.integers(0, 6)) * day.handling_time if is_past else fixed + each * sum(load.values())
        pin = Visit(side, truck.name, dock.name, door, start, round(start + length, 3), load)
        with suppress(InputError):
            day = replace(day, pinned=[*day.pinned, pin])
    return day
