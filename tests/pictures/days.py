"""Days small enough to work out on paper."""

from dataclasses import replace

from distributed_solver import Break, Closure, CrewStep, Dock, Instance, Schedule, Truck, Visit
from distributed_solver.problem.past import as_of

AWKWARD_NAMES = ["=1+1", "</script><b>", "[red]", "$x^$", "<!--<script>", "{{ 7*7 }}", "a & \"b\" 'c'", "_Nîmes 中"]


def two_docks(*, truck="Rome", dock="North", product="A", name="Monday", opens=0, lower_bound=None, **clock):
    """`truck` unloads at both docks. Times, after `opens`:

    North in 1   truck 0-10                     stock 10 from 11 to 15
    North out 1  Oslo 15-25
    South in 1   truck 16-20 (there at 13)      no stock: the goods arrive at 21, as Bern starts
    South out 2  Bern 21-25 (released at 5)
    """
    instance = Instance(
        [Dock(dock, capacity=12), Dock("South", outbound_doors=2)],
        [Truck(truck, {product: 10, "B": 4}, opens)],
        [Truck("Oslo", {product: 10}, opens), Truck("Bern", {"B": 4}, opens + 5)],
        name=name,
        travel_time=3,
        changeover_time=1,
        transfer_time=1,
        **clock,
    )
    visits = [
        Visit("inbound", truck, "South", 1, opens + 16, opens + 20, {"B": 4}),
        Visit("inbound", truck, dock, 1, opens, opens + 10, {product: 10}),
        Visit("outbound", "Oslo", dock, 1, opens + 15, opens + 25, {product: 10}),
        Visit("outbound", "Bern", "South", 2, opens + 21, opens + 25, {"B": 4}),
    ]
    return instance, Schedule(visits, lower_bound=lower_bound)


def named(text):
    return two_docks(truck=text, dock=text, product=text, name=text)


def with_late_truck():
    """Bern comes so late that every bar is a sliver."""
    instance, schedule = two_docks()
    *others, bern = schedule.visits
    return instance, Schedule([*others, replace(bern, start=5000, end=5004)])


def replanned_shift(*, farm="Farm", chur="Chur", hall="Hall", milk="Milk"):
    """As of 06:15, with lunch from 06:50 to 07:00. Farm has been delayed, and Gone is cancelled.

    in 2    Farm 06:30-06:40, which was to start at 06:20
    both 1  Mill 06:00-06:10, past; Chur 07:00-07:20, due at 06:55, which was to use door 2
    out 2   Bern 06:20-06:25, pinned, due at 07:30, from the opening stock
    """
    closed = [Closure(410, 420), Closure(425, 430, "inbound")]
    instance = Instance(
        [Dock(hall, doors=1, shared_doors=1, closed=closed, stock={"Rice": 5})],
        [Truck("Mill", {milk: 10}, 360), Truck(farm, {milk: 10}, 390)],
        [Truck("Bern", {"Rice": 5}, 360, due=450), Truck(chur, {milk: 20}, 360, due=415)],
        clock=True,
    )
    mill = Visit("inbound", "Mill", hall, 1, 360, 370, {milk: 10})
    bern = Visit("outbound", "Bern", hall, 2, 380, 385, {"Rice": 5})
    delayed = Visit("inbound", farm, hall, 2, 390, 400, {milk: 10})
    moved = Visit("outbound", chur, hall, 1, 420, 440, {milk: 20})
    previous = [
        bern,
        replace(delayed, start=380, end=390),
        replace(moved, door=2, start=390, end=410),
        replace(bern, truck="Gone", start=420, end=425),
    ]
    schedule = Schedule([mill, bern, delayed, moved], now=375, previous=previous, marks={bern: "pinned"})
    return as_of(instance, schedule), schedule


def crewed_shift(*, painted="C7"):
    """One forklift until 06:30 and two from then on, a break from 06:40 to 06:50, and doors with painted names.

    in A1    Farm 06:00-06:20:30, which leaves 4 of Milk over
    out B1   Van, a booking, 06:30-06:35
    out C7   Bern 06:20:30-06:36:30, at the only cold door; Chur 06:36:30-06:56:30, due at 06:45
    """
    names = {"inbound": ["A1"], "outbound": ["B1", painted]}
    crew, breaks = [CrewStep(360, 1), CrewStep(390, 2)], [Break(400, 410)]
    hall = Dock("Hall", outbound_doors=2, crew=crew, breaks=breaks, door_types={"cold": [2]}, door_names=names)
    instance = Instance(
        [replace(hall, stock={"Ice": 10})],
        [Truck("Farm", {"Milk": 20}, 360, visit_time=0.5, notes={"carrier": "Moo & Co", "=phone": "+41 555"})],
        [
            Truck("Bern", {"Milk": 16}, 360, door_type="cold"),
            Truck("Chur", {"Ice": 10}, 385, due=405, door_type="cold"),
            Truck("Van", release=370, due=380, visit_time=5),
        ],
        name="Early & late",
        clock=True,
        allow_surplus=True,
    )
    visits = [
        Visit("inbound", "Farm", "Hall", 1, 360, 380.5, {"Milk": 20}),
        Visit("outbound", "Bern", "Hall", 2, 380.5, 396.5, {"Milk": 16}),
        Visit("outbound", "Van", "Hall", 1, 390, 395, {}),
        Visit("outbound", "Chur", "Hall", 2, 396.5, 416.5, {"Ice": 10}),
    ]
    return instance, Schedule(visits)


def awkward_shift(text):
    return replanned_shift(farm=text, chur=text, hall=text, milk=text)


def relay(pairs, *, docks=1, doors=1, capacity=None):
    """Each inbound truck hands its 5 units straight to an outbound one."""
    trucks = [[Truck(f"{letter}{n}", {"A": 5}) for n in range(pairs)] for letter in "RS"]
    visits = []
    for n in range(pairs):
        turn, place = divmod(n, docks * doors)
        dock, door = f"D{place // doors}", place % doors + 1
        visits.append(Visit("inbound", f"R{n}", dock, door, 5 * turn, 5 * turn + 5, {"A": 5}))
        visits.append(Visit("outbound", f"S{n}", dock, door, 5 * turn + 5, 5 * turn + 10, {"A": 5}))
    return Instance([Dock(f"D{n}", doors, capacity) for n in range(docks)], *trucks), Schedule(visits)
