"""Small random instances with every corner of the rules, for hypothesis. Many of them are infeasible."""

from hypothesis import strategies as st

from distributed_solver.problem.instance import Dock, Instance, Truck

PAUSES = st.sampled_from([0, 1, 2, 5])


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
