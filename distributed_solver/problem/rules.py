"""The checker: the seven rules of docs/problem.md, applied exactly. It shares no code with the search."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from operator import attrgetter, itemgetter

from .clock import show_duration, show_time
from .instance import SIDES, Dock, Instance, Side, Truck
from .schedule import Schedule, Visit
from .text import counted, printable, suggestion
from .times import from_thousandths, thousandths

_MOST_SUGGESTIONS = 10


@dataclass(frozen=True)
class BrokenRule:
    """`rule` is from 1 to 7, or None where a file states a makespan that its visits do not have."""

    rule: int | None
    message: str

    def __str__(self) -> str:
        return self.message if self.rule is None else f"rule {self.rule}: {self.message}"


Broken = Iterator[tuple[int | None, str]]


def check(instance: Instance, schedule: Schedule) -> list[BrokenRule]:
    """Every rule that the schedule breaks, in the order of the rules. An empty list means that it is valid."""
    visits = sorted(schedule.visits, key=attrgetter("start"))
    broken = list(_strangers(instance, visits)) or [
        *_routes(instance, visits),
        *_docks(instance, visits),
        *_stated_makespan(instance, schedule),
    ]
    broken.sort(key=lambda found: found[0] or 8)
    return [BrokenRule(rule, printable(message)) for rule, message in broken]


def _strangers(instance: Instance, visits: Sequence[Visit]) -> Broken:
    trucks = {side: dict.fromkeys(truck.name for truck in instance.trucks(side)) for side in SIDES}
    docks = dict.fromkeys(dock.name for dock in instance.docks)
    unknown = dict.fromkeys((visit.side, visit.truck) for visit in visits if visit.truck not in trucks[visit.side])
    for side, name in unknown:
        hint = suggestion(name, trucks[side]) if len(unknown) <= _MOST_SUGGESTIONS else ""
        yield 1, f"the day has no {side} truck {name}{hint}"
    for name in dict.fromkeys(visit.dock for visit in visits if visit.dock not in docks):
        yield 2, f"the day has no dock {name}{suggestion(name, docks)}"


def _routes(instance: Instance, visits: Sequence[Visit]) -> Broken:
    routes: dict[tuple[Side, str], list[Visit]] = defaultdict(list)
    for visit in visits:
        routes[visit.side, visit.truck].append(visit)
    for side in SIDES:
        for truck in instance.trucks(side):
            if route := routes.get((side, truck.name)):
                yield from _load(truck, route)
                yield from _journey(instance, truck, route)
            else:
                yield 1, f"{side} truck {truck.name} has no visit"


def _load(truck: Truck, route: list[Visit]) -> Broken:
    moved: dict[str, int] = {}
    for visit in route:
        for product, units in visit.load.items():
            moved[product] = moved.get(product, 0) + units
    if moved != truck.load:
        for product in {**truck.load, **moved}:
            if (actual := moved.get(product, 0)) != (due := truck.load.get(product, 0)):
                yield 1, f"{_who(route[0])} moves {counted(actual, 'unit')} of {product}, but its load has {due:,}"
    if len({visit.dock for visit in route}) < len(route):
        for dock, count in Counter(visit.dock for visit in route).items():
            if count > 1:
                yield 1, f"{_who(route[0])} visits {dock} {count} times, but may visit a dock only once"


def _journey(instance: Instance, truck: Truck, route: list[Visit]) -> Broken:
    if route[0].start < truck.release:
        yield 4, f"{_starts(instance, route[0])}, before its release at {show_time(instance, truck.release)}"
    for before, visit in pairwise(route):
        travel = instance.travel(before.dock, visit.dock)
        arrival = thousandths(before.end) + thousandths(travel)
        if thousandths(visit.start) < arrival and before.dock != visit.dock:
            left = f"it leaves {before.dock} at {show_time(instance, before.end)}"
            cause = f"{left} and travels for {show_duration(instance, travel)}"
            yield 4, f"{_starts(instance, visit)}, but cannot be there before {_at(instance, arrival)}: {cause}"


def _docks(instance: Instance, visits: Sequence[Visit]) -> Broken:
    by_dock = defaultdict(list)
    for visit in visits:
        by_dock[visit.dock].append(visit)
    for dock in instance.docks:
        yield from _contents(dock, by_dock[dock.name])
        yield from _lengths(instance, by_dock[dock.name])
        yield from _doors(instance, dock, by_dock[dock.name])
        yield from _stock(instance, dock, by_dock[dock.name])


def _contents(dock: Dock, visits: list[Visit]) -> Broken:
    handled = None if dock.products is None else set(dock.products)
    for visit in visits:
        if not visit.load:
            yield 2, f"{_who(visit)} moves nothing at {dock.name}"
        for product, units in visit.load.items():
            if units < 1 or not isinstance(units, int):
                yield 2, f"{_who(visit)} moves {units} units of {product} at {dock.name}, not a whole number above 0"
            if handled is not None and product not in handled:
                yield 2, f"{_who(visit)} moves {product} at {dock.name}, which does not handle it"


def _lengths(instance: Instance, visits: list[Visit]) -> Broken:
    handling = thousandths(instance.handling_time)
    for visit in visits:
        units = sum(visit.load.values())
        end = thousandths(visit.start) + round(handling * units)
        if thousandths(visit.end) != end:
            due = f"with {counted(units, 'unit')} it ends at {_at(instance, end)}"
            yield 3, f"{_starts(instance, visit)}, so {due}, not at {show_time(instance, visit.end)}"


def _doors(instance: Instance, dock: Dock, visits: list[Visit]) -> Broken:
    changeover = thousandths(instance.changeover_time)
    last_to_leave: dict[tuple[Side, int], Visit] = {}
    for visit in visits:
        side, door, doors = visit.side, visit.door, dock.door_count(visit.side)
        if not (isinstance(door, int) and 1 <= door <= doors):
            yield 5, f"{_who(visit)} uses door {door} of {dock.name}, which has {counted(doors, f'{side} door')}"
        before = last_to_leave.get((side, door))
        if before and thousandths(visit.start) < (free := thousandths(before.end) + changeover):
            cause = f"{before.truck} is there until {show_time(instance, before.end)}"
            if changeover:
                cause += f" and the changeover takes {show_duration(instance, instance.changeover_time)}"
            yield 5, f"{_starts(instance, visit)}, but door {door} is not free before {_at(instance, free)}: {cause}"
        if before is None or visit.end > before.end:
            last_to_leave[side, door] = visit


def _stock(instance: Instance, dock: Dock, visits: list[Visit]) -> Broken:
    """Stock is judged only once all changes of an instant are in, and only where that instant made it worse."""
    transfer = thousandths(instance.transfer_time)
    changes = [(thousandths(v.end) + transfer if v.side == "inbound" else thousandths(v.start), v) for v in visits]
    stock: dict[str, int] = defaultdict(int)
    total = 0
    for time, group in groupby(sorted(changes, key=itemgetter(0)), key=itemgetter(0)):
        together, total_before = [visit for _, visit in group], total
        for visit in together:
            sign = 1 if visit.side == "inbound" else -1
            total += sign * sum(visit.load.values())
            for product, units in visit.load.items():
                stock[product] += sign * units
        for visit in together:
            for product in visit.load if visit.side == "outbound" else ():
                if stock[product] < 0:
                    short = counted(-stock[product], "unit")
                    yield 6, f"{_starts(instance, visit)}, when the stock there is {short} of {product} short"
        if dock.capacity is not None and total > max(dock.capacity, total_before):
            arrived = ", ".join(visit.truck for visit in together if visit.side == "inbound")
            holds = f"{dock.name} holds {counted(total, 'unit')} at {_at(instance, time)}"
            yield 7, f"{holds}, when the goods of {arrived} come in, but has room for {dock.capacity:,}"


def _stated_makespan(instance: Instance, schedule: Schedule) -> Broken:
    stated, actual = schedule.stated_makespan, schedule.makespan
    if stated is not None and actual is not None and stated != actual:
        clock = f" ({show_time(instance, actual)})" if instance.clock else ""
        yield None, f"the makespan is stated as {stated}, but the last truck leaves at {actual}{clock}"


def _who(visit: Visit) -> str:
    return f"{visit.side} truck {visit.truck}"


def _starts(instance: Instance, visit: Visit) -> str:
    return f"{_who(visit)} starts at dock {visit.dock} at {show_time(instance, visit.start)}"


def _at(instance: Instance, count: int) -> str:
    return show_time(instance, from_thousandths(count))
