"""A small day with clock times, as a table, as a site and in code, with a valid schedule for it."""

from distributed_solver.problem.instance import SIDES, Dock, Instance, Truck
from distributed_solver.problem.schedule import Schedule, Visit
from distributed_solver.problem.times import from_thousandths, thousandths

TABLE = """\
truck,side,release,product,quantity
Früh,inbound,06:00,Thé,10
Früh,inbound,06:00,007,4
Late,inbound,13:15,Thé,3
Köln,outbound,06:30,Thé,13
Bonn,outbound,07:00,007,4
"""

SITE = """{
 "name": "Yard", "handling_time": 1.5, "travel_time": 10, "changeover_time": 5, "transfer_time": 2.5,
 "docks": [
  {"name": "East", "doors": 2, "capacity": 20, "products": ["Thé", "007"]},
  {"name": "West", "products": ["007"]}
 ]
}"""

DAY = Instance(
    [Dock("East", doors=2, capacity=20, products=["Thé", "007"]), Dock("West", products=["007"])],
    [Truck("Früh", {"Thé": 10, "007": 4}, 360), Truck("Late", {"Thé": 3}, 795)],
    [Truck("Köln", {"Thé": 13}, 390), Truck("Bonn", {"007": 4}, 420)],
    name="Yard",
    handling_time=1.5,
    travel_time=10,
    changeover_time=5,
    transfer_time=2.5,
    clock=True,
)

PLAN = Schedule(
    [
        Visit("inbound", "Früh", "East", 1, 360, 378, {"Thé": 10, "007": 2}),
        Visit("inbound", "Früh", "West", 1, 388, 391, {"007": 2}),
        Visit("outbound", "Bonn", "East", 1, 420, 423, {"007": 2}),
        Visit("outbound", "Bonn", "West", 1, 433, 436, {"007": 2}),
        Visit("inbound", "Late", "East", 1, 795, 799.5, {"Thé": 3}),
        Visit("outbound", "Köln", "East", 1, 802, 821.5, {"Thé": 13}),
    ]
)

ODD_NAMES = ["=1+1", "+1", "-2", "@SUM(A1)", "'=1", "'", "</script><b>", "[red]", "$x^$", "007", "1e3", "true", "all"]
ODD_NAMES += ['12" pipe', "a,b;c: 4", "two\nlines", "a\rb", "bell\x07\x1b[31m", "_x0041_", '="a"', "Total", "日本"]


def day_named(name):
    """A day on which everything has this name, and a schedule."""
    trucks = [Truck(name, {name: 2})]
    day = Instance([Dock(name, products=[name])], trucks, trucks, name=name)
    return day, one_at_a_time(day)


def one_at_a_time(instance):
    """All inbound and then all outbound trucks, far apart. Valid wherever floors are unlimited."""
    names = [dock.name for dock in instance.docks]
    travel = max(instance.travel(origin, target) for origin in names for target in names)
    pause = thousandths(max(travel, instance.changeover_time, instance.transfer_time))
    now = thousandths(max(truck.release for side in SIDES for truck in instance.trucks(side)))
    visits = []
    for side in SIDES:
        for truck in instance.trucks(side):
            left = dict(truck.load)
            for dock in instance.docks:
                if load := {p: left.pop(p) for p in list(left) if dock.products is None or p in dock.products}:
                    end = now + thousandths(instance.handling_time) * sum(load.values())
                    visits.append(Visit(side, truck.name, dock.name, 1, *map(from_thousandths, (now, end)), load))
                    now = end + pause
    return Schedule(visits)
