"""Real shifts, with lunch, shared doors and due times, built backwards from a busy schedule."""

import math
from dataclasses import replace
from random import Random

from ..problem.dock import Break, Closure, Dock
from ..problem.errors import InputError
from ..problem.instance import Instance
from ..problem.schedule import Schedule, Visit
from ..problem.truck import Announcement, Truck
from ..problem.values import SIDES, total
from .busy_doors import OPENS, BusyDoors, Tour, groupage
from .crews import with_crews
from .parts import CHANGEOVER, HANDLING, TRANSFER, TRAVEL, VISIT, Size, dock_name, peak_stock, product_names

SHIFTS = ("shift", "ontime", "replan", "crewed", "crewed-ontime", "hub", "hub-ontime", "bookings")

# In minutes.
_SLACK = {"ontime": (0, 45), "replan": (-20, 45)}  # of a due time, after the busy schedule's
_TIGHT_SLACK = (-60, 35)
_ROSTER_STEP = 120
_DOOR_TIME = 70  # that a truck takes, on average
_LUNCH, _REPAIR, _BREAKDOWN = 30, 90, 180

_SHARED_DOORS = 0.4  # of those that a side can use
_SPARE_FLOOR = 1.15
_DELAYED_TRUCKS = 0.12


def shift_size(family: str, trucks: int, docks: int = 0, doors: int = 0, products: int = 0) -> Size:
    """A door serves about 6 trucks on a day of 30, and 13 on a day of 1,500. A crewed day has twice the doors."""
    has_one_dock = family.startswith(("hub", "bookings"))
    if has_one_dock and (docks > 1 or products):
        raise InputError(f"the family {family} has one dock, and its products cannot be set")
    docks = 1 if has_one_dock else docks or max(1, round(0.75 * math.log(trucks) - 1.4))
    usual = max(3, round(0.25 * trucks**0.84 / docks / (2 - _SHARED_DOORS)))
    doors = doors or (usual if family in ("shift", "ontime", "replan", "bookings") else 2 * usual)
    return Size(trucks - trucks // 2, trucks // 2, docks, doors, products or round(0.85 * trucks**0.74))


def shift(random: Random, family: str, name: str, size: Size) -> tuple[Instance, Schedule]:
    """A day of one of the `SHIFTS`, and a valid schedule. Where the name ends in `ontime`, no truck is late in it."""
    kind, variant = family.partition("-")[0], family.rpartition("-")[2]
    if kind == "hub":
        docks = [Dock("Hub", shared_doors=size.doors, closed=[Closure(0, OPENS)])]
        tours = groupage(random, docks[0], size.inbound, size.outbound)
    else:
        # Half the doors of a crewed day are kept busy. A crew just large enough for those is then its bottleneck.
        docks = _docks(random, replace(size, doors=-(-size.doors // 2)) if kind == "crewed" else size)
        docks = [*map(_with_lunch_as_a_break, docks)] if kind == "crewed" else docks
        played = BusyDoors(random, docks, size.inbound, size.outbound)
        docks, tours = [replace(dock, stock=played.opening_stock[dock.name]) for dock in docks], played.tours
    (inbound, outbound), visits = _trucks(random, tours, _SLACK.get(variant, _TIGHT_SLACK))
    day = Instance(
        docks,
        inbound,
        outbound,
        name=name,
        clock=True,
        handling_time=HANDLING,
        visit_time=VISIT,
        travel_time=TRAVEL,
        changeover_time=CHANGEOVER,
        transfer_time=TRANSFER,
        allow_surplus=True,
        objective={"lateness": 1} if variant == "ontime" else None,
    )
    if kind == "bookings":
        return _as_bookings(day, visits)
    day = day if kind == "hub" else _with_floors_for(day, visits)
    if kind == "replan":
        day, visits = _disturbed(random, day, visits)
        day = _with_floors_for(day, visits)
    if kind == "crewed":
        docks = [replace(dock, doors=size.doors - (dock.shared_doors or 0)) for dock in day.docks]
        day = with_crews(random, replace(day, docks=docks), visits, _ROSTER_STEP, share=0.2)
    return day, Schedule(visits)


def _with_lunch_as_a_break(dock: Dock) -> Dock:
    night, lunch, *repair = dock.closed
    return replace(dock, closed=[night, *repair], breaks=[Break(lunch.start, lunch.end)])


def _as_bookings(day: Instance, visits: list[Visit]) -> tuple[Instance, Schedule]:
    """The same trucks, of which only the time that each needs at a door is known."""
    lengths = {visit.truck: visit.end - visit.start for visit in visits}
    inbound, outbound = (
        [replace(truck, load={}, visit_time=lengths[truck.name], handling_time=None) for truck in day.trucks(side)]
        for side in SIDES
    )
    dock = replace(day.docks[0], products=None, stock={})
    bookings = Instance([dock], inbound, outbound, name=day.name, clock=True, changeover_time=CHANGEOVER)
    return bookings, Schedule([replace(visit, load={}) for visit in visits])


def _docks(random: Random, size: Size) -> list[Dock]:
    products, shared = product_names(size.products), round(_SHARED_DOORS * size.doors)
    length = _DOOR_TIME * (size.inbound + size.outbound) // (size.docks * (2 * size.doors - shared))
    docks = []
    for dock in range(size.docks):
        lunch = _down_to(15, OPENS + max(60, length // 2)) + 15 * (dock % 4)
        closed = [Closure(0, OPENS), Closure(lunch, lunch + _LUNCH)]
        if size.doors > 1:
            repair = _down_to(30, OPENS + random.randint(0, length))
            closed.append(Closure(repair, repair + _REPAIR, "inbound", size.doors))
        handled = [name for n, name in enumerate(products) if n % size.docks == dock or random.random() < 0.35]
        docks.append(
            Dock(dock_name(dock), size.doors - shared, None, handled or products, shared_doors=shared, closed=closed)
        )
    return docks


def _trucks(random: Random, tours: list[Tour], slack: tuple[int, int]) -> tuple[list[list[Truck]], list[Visit]]:
    """Trucks come a while before they are served. All outbound trucks have a due time, and half of the inbound."""
    trucks, visits = [], []
    for side, prefix in zip(SIDES, "RS", strict=True):
        fleet, own = [], [tour for tour in tours if tour.side == side]
        random.shuffle(own)  # the order of the list must not betray the schedule
        for number, tour in enumerate(own, 1):
            release = max(OPENS - 30, _down_to(15, tour.stops[0].start - random.randint(0, 75)))
            due = max(release + 30, -_down_to(5, -tour.stops[-1].end - random.randint(*slack)))
            truck = Truck(
                f"{prefix}{number}",
                total(stop.load for stop in tour.stops),
                release,
                due=due if side == "outbound" or random.random() < 0.5 else None,
                cost_weight=3 if random.random() < 0.15 else 1,
                handling_time=tour.handling,
            )
            fleet.append(truck)
            visits += [Visit(side, truck.name, **vars(stop)) for stop in tour.stops]
        trucks.append(fleet)
    return trucks, sorted(visits, key=lambda visit: visit.start)


def _with_floors_for(day: Instance, visits: list[Visit]) -> Instance:
    peaks = peak_stock(visits, {dock.name: dock.stock for dock in day.docks}, day.transfer_time)
    needs = {name: math.ceil(_SPARE_FLOOR * peak) for name, peak in peaks.items()}
    return replace(day, docks=[replace(dock, capacity=max(dock.capacity or 0, needs[dock.name])) for dock in day.docks])


def _disturbed(random: Random, day: Instance, visits: list[Visit]) -> tuple[Instance, list[Visit]]:
    """A third of the way in, trucks are delayed and a door breaks. Waiting until all is over keeps the plan valid."""
    now = OPENS + int(max(visit.end for visit in visits) - OPENS) // 3
    past, coming = [visit for visit in visits if visit.start < now], [visit for visit in visits if visit.start >= now]
    begun = {visit.truck for visit in past}

    def delayed(truck: Truck) -> Truck:
        if truck.name in begun or random.random() >= _DELAYED_TRUCKS:
            return truck
        return replace(truck, release=max(now, truck.release) + random.randrange(30, 135, 15))

    first = day.docks[0]
    broken = Closure(now + 60, now + 60 + _BREAKDOWN, "outbound", first.door_count("outbound"))
    day = replace(
        day,
        docks=[replace(first, closed=[*first.closed, broken]), *day.docks[1:]],
        inbound=[*map(delayed, day.inbound)],
        outbound=[*map(delayed, day.outbound)],
        now=now,
        pinned=past,
        announced=[Announcement(visit.side, visit.truck, visit.dock, visit.door) for visit in coming],
        objective={"lateness": 20, "turnaround": 1, "changes": 30},
    )
    over = [closure.end for dock in day.docks for closure in dock.closed]
    wait = max(over + [truck.release for truck in (*day.inbound, *day.outbound)]) - now
    return day, past + [replace(visit, start=visit.start + wait, end=visit.end + wait) for visit in coming]


def _down_to(step: int, time: int) -> int:
    return time - time % step
