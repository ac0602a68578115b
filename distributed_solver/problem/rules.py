"""The checker: the thirteen rules of docs/problem.md, applied exactly. It shares no code with the search."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, groupby, pairwise
from operator import attrgetter, itemgetter

from .clock import show_duration, show_time
from .cost import exact_cost
from .description import Description
from .dock import Dock
from .errors import InputError
from .past import described_as_of
from .schedule import Cost, Schedule, Visit, as_cost
from .text import counted, listed, printable, quoted, suggestion
from .times import Time, from_thousandths, thousandths
from .truck import Truck
from .values import SIDES, Side, collector_paused, described, total

_MOST_SUGGESTIONS = 10
_COST_TOLERANCE = 1e-12  # relative; a file holds the nearest float


@dataclass(frozen=True)
class BrokenRule:
    """`rule` is from 1 to 13, or None where a file states a makespan or cost that its visits do not have."""

    rule: int | None
    message: str

    def __str__(self) -> str:
        return self.message if self.rule is None else f"rule {self.rule}: {self.message}"


Broken = Iterator[tuple[int | None, str]]


@collector_paused()
def check(instance: Description, schedule: Schedule) -> list[BrokenRule]:
    """Every rule that the schedule breaks, in the order of the rules. An empty list means that it is valid.

    Where `replan` made the schedule, its visits before its `now` are the past, which is not judged.

    Args:
        instance: The day.
        schedule: Its visits, and any makespan or cost that its file stated.
    """
    instance = described_as_of(instance, schedule)
    visits = sorted(schedule.visits, key=attrgetter("start"))
    broken = list(strangers(instance, visits)) or [
        *_routes(instance, visits),
        *at_the_doors(instance, visits),
        *on_the_floors(instance, visits),
        *_pins(instance, visits),
        *_stated_figures(instance, schedule),
    ]
    broken.sort(key=lambda found: found[0] or math.inf)
    return [BrokenRule(rule, printable(message)) for rule, message in broken]


def cost(instance: Description, schedule: Schedule) -> Cost:
    """What a valid schedule costs by the day's objective. On a paper day that is its makespan.

    Args:
        instance: The day.
        schedule: Its visits. Where `replan` made it, the doors that it changed count too.

    Raises:
        InputError: If the schedule has no visits or breaks a rule.
    """
    require_valid(instance, schedule, "priced")
    return as_cost(exact_cost(described_as_of(instance, schedule), schedule.visits))


def require_valid(instance: Description, schedule: Schedule, use: str) -> None:
    """Refuse a schedule that cannot be put to a `use`, such as "priced", with the first rule that it breaks."""
    if not isinstance(instance, Description):
        raise InputError(f"instance: must be an Instance, not {described(instance)}")
    if not isinstance(schedule, Schedule):
        raise InputError(f"schedule: must be a Schedule, not {described(schedule)}")
    if not schedule.visits:
        raise InputError(f"the schedule has no visits, so it cannot be {use}")
    if broken := check(instance, schedule):
        others = f" (and {len(broken) - 1:,} more, which `check` lists)" if broken[1:] else ""
        raise InputError(f"a schedule that is not valid cannot be {use}: {broken[0]}{others}")


def strangers(instance: Description, visits: Sequence[Visit]) -> Broken:
    trucks = {side: dict.fromkeys(truck.name for truck in instance.trucks(side)) for side in SIDES}
    docks = dict.fromkeys(dock.name for dock in instance.docks)
    unknown = dict.fromkeys((visit.side, visit.truck) for visit in visits if visit.truck not in trucks[visit.side])
    for side, name in unknown:
        hint = suggestion(name, trucks[side]) if len(unknown) <= _MOST_SUGGESTIONS else ""
        yield 1, f"the day has no {side} truck {name}{hint}"
    for name in dict.fromkeys(visit.dock for visit in visits if visit.dock not in docks):
        yield 2, f"the day has no dock {name}{suggestion(name, docks)}"


def routes_of(visits: Sequence[Visit]) -> dict[tuple[Side, str], list[Visit]]:
    routes = defaultdict(list)
    for visit in visits:
        routes[visit.side, visit.truck].append(visit)
    return routes


def _routes(instance: Description, visits: Sequence[Visit]) -> Broken:
    routes = routes_of(visits)
    for side in SIDES:
        for truck in instance.trucks(side):
            load = instance.loads[side, truck.name]
            if route := routes.get((side, truck.name)):
                yield from _load(truck, load, route)
                yield from along_the_route(instance, truck, route)
                for before, visit in pairwise(route):
                    yield from drive(instance, before, visit, instance.travel(before.dock, visit.dock))
                if truck.after in routes:
                    last = max(routes[truck.after], key=attrgetter("end"))
                    yield from next_job(instance, last, route, instance.travel(last.dock, route[0].dock))
            elif load or truck.is_booking:
                yield 1, f"{side} truck {truck.name} has no visit"


def _load(truck: Truck, load: Mapping[str, int], route: list[Visit]) -> Broken:
    if len(route) == 1 and route[0].load == load:
        return
    moved = total(visit.load for visit in route)
    for product in {**load, **moved}:
        if (actual := moved[product]) != (due := load.get(product, 0)):
            cut = " once the shortage is cut" if due != truck.load.get(product, 0) else ""
            yield 1, f"{_who(route[0])} moves {counted(actual, 'unit')} of {product}, but its load has {due:,}{cut}"


def along_the_route(instance: Description, truck: Truck, route: list[Visit]) -> Broken:
    """What any part of a truck's visits must keep to, given in order of their starts."""
    if len(route) > 1 and len({visit.dock for visit in route}) < len(route):
        for dock, count in Counter(visit.dock for visit in route).items():
            if count > 1:
                yield 1, f"{_who(route[0])} visits {dock} {count} times, but may visit a dock only once"
    if truck.is_booking and len(route) > 1:
        yield 1, f"{_who(route[0])} makes {len(route)} visits, but a booking makes only one"
    judged = [visit for visit in route if not instance.is_past(visit)]
    if judged and judged[0].start < truck.release:
        yield 4, f"{_starts(instance, judged[0])}, before its release at {show_time(instance, truck.release)}"
    for visit in judged:
        units = sum(visit.load.values())
        if visit.end != (end := instance.visit_end(truck, visit.start, units, visit.dock)):
            due = f"with {counted(units, 'unit')} it ends at {show_time(instance, end)}"
            yield 3, f"{_starts(instance, visit)}, so {due}, not at {show_time(instance, visit.end)}"


def drive(instance: Description, before: Visit, visit: Visit, travel: Time) -> Broken:
    arrival = thousandths(before.end) + thousandths(travel)
    if thousandths(visit.start) < arrival and before.dock != visit.dock and not instance.is_past(visit):
        left = f"it leaves {before.dock} at {show_time(instance, before.end)}"
        cause = f"{left} and travels for {show_duration(instance, travel)}"
        yield 4, f"{_starts(instance, visit)}, but cannot be there before {_at(instance, arrival)}: {cause}"


def next_job(instance: Description, last: Visit, route: list[Visit], travel: Time) -> Broken:
    """`route` is that of a truck whose earlier job ends with the visit `last`. Only its first visit needs `travel`."""
    for visit in route:
        trip = travel if visit is route[0] else 0
        ready = thousandths(last.end) + thousandths(trip)
        if thousandths(visit.start) < ready and not instance.is_past(visit):
            cause = f"it comes after {_who(last)}, which leaves {last.dock} at {show_time(instance, last.end)}"
            cause += f", and travels for {show_duration(instance, trip)}" if trip else ""
            yield 12, f"{_starts(instance, visit)}, but cannot be there before {_at(instance, ready)}: {cause}"
            return


def _by_dock(instance: Description, visits: Sequence[Visit]) -> list[tuple[Dock, list[Visit]]]:
    by_dock = defaultdict(list)
    for visit in visits:
        by_dock[visit.dock].append(visit)
    return [(dock, by_dock[dock.name]) for dock in instance.docks]


def at_the_doors(instance: Description, visits: Sequence[Visit]) -> Broken:
    """What any part of a schedule must keep to at its docks, given in order of the starts."""
    for dock, there in _by_dock(instance, visits):
        yield from _contents(instance, dock, there)
        yield from _doors(instance, dock, there)
        yield from _closures(instance, dock, there)
        yield from _crew(instance, dock, there)
        yield from _door_types(instance, dock, there)
        yield from _breaks(instance, dock, there)


def on_the_floors(instance: Description, visits: Sequence[Visit]) -> Broken:
    for dock, there in _by_dock(instance, visits):
        yield from _stock(instance, dock, there)


def _contents(instance: Description, dock: Dock, visits: list[Visit]) -> Broken:
    handled = None if dock.products is None else set(dock.products)
    for visit in visits:
        if not visit.load and not instance.fleet[visit.side, visit.truck].is_booking:
            yield 2, f"{_who(visit)} moves nothing at {dock.name}"
        for product, units in visit.load.items():
            if units < 1 or not isinstance(units, int):
                yield 2, f"{_who(visit)} moves {units} units of {product} at {dock.name}, not a whole number above 0"
            if handled is not None and product not in handled:
                yield 2, f"{_who(visit)} moves {product} at {dock.name}, which does not handle it"


def _doors(instance: Description, dock: Dock, visits: list[Visit]) -> Broken:
    changeover = thousandths(instance.changeover_time)
    last_to_leave: dict[tuple[Side | None, int], Visit] = {}
    for visit in visits:
        side, door, doors = visit.side, visit.door, dock.door_count(visit.side)
        if not (isinstance(door, int) and 1 <= door <= doors):
            yield 5, f"{_who(visit)} uses door {door} of {dock.name}, which has {counted(doors, f'{side} door')}"
        place = None if dock.is_shared(door) else side, door
        before = last_to_leave.get(place)
        free = thousandths(before.end) + changeover if before else 0
        if before and thousandths(visit.start) < free and not instance.is_past(visit):
            cause = f"{before.truck} is there until {show_time(instance, before.end)}"
            if changeover:
                cause += f" and the changeover takes {show_duration(instance, instance.changeover_time)}"
            taken = f"{_door(dock, visit)} is not free before {_at(instance, free)}"
            yield 5, f"{_starts(instance, visit)}, but {taken}: {cause}"
        if before is None or visit.end > before.end:
            last_to_leave[place] = visit


def _closures(instance: Description, dock: Dock, visits: list[Visit]) -> Broken:
    named = {closure.door for closure in dock.closed}

    @cache
    def closures(side: Side, door: int) -> tuple[list[tuple[Time, Time]], list[Time]]:
        """In order, with the latest end so far of each."""
        spans = dock.closures(side, door)
        return spans, [*accumulate((end for _, end in spans), max)]

    for visit in visits if dock.closed else ():
        spans, ends = closures(visit.side, visit.door if visit.door in named else 0)  # all other doors are alike
        first = bisect_right(ends, visit.start)
        for start, end in spans[first : first + 1]:
            if start < visit.end and not instance.is_past(visit):
                span = f"from {show_time(instance, start)} to {show_time(instance, end)}"
                closed = f"{_door(dock, visit)} is closed {span}"
                yield 8, f"{_starts(instance, visit)} and stays until {show_time(instance, visit.end)}, but {closed}"


def _crew(instance: Description, dock: Dock, visits: list[Visit]) -> Broken:
    """Judged outside breaks, while a visit that is not of the past holds some of the crew."""
    if not (sizes := {step.start: step.size for step in dock.roster}):
        return
    begin, end = defaultdict(list), defaultdict(list)
    for number, visit in enumerate(visits):
        if visit.start < visit.end and (need := instance.fleet[visit.side, visit.truck].crew):
            begin[visit.start].append((number, need))
            end[visit.end].append((number, need))
    at_work: dict[int, Visit] = {}
    size = held = judged = 0
    for time in sorted({*begin, *end, *sizes, *(pause.end for pause in dock.breaks)}):
        size = sizes.get(time, size)
        for number, need in end.get(time, ()):
            held, judged = held - need, judged - (not instance.is_past(at_work.pop(number)))
        for number, need in begin.get(time, ()):
            at_work[number] = visits[number]
            held, judged = held + need, judged + (not instance.is_past(visits[number]))
        if judged and held > size and dock.resumes(thousandths(time)) == thousandths(time):
            needs = f"{dock.name} needs a crew of {held:,} at {show_time(instance, time)}"
            yield 10, f"{needs}, for {listed([visit.truck for visit in at_work.values()], 6)}, but has {size:,}"


def _door_types(instance: Description, dock: Dock, visits: list[Visit]) -> Broken:
    for visit in visits:
        kind = instance.fleet[visit.side, visit.truck].door_type
        if kind and visit.door not in dock.door_types.get(kind, ()) and not instance.is_past(visit):
            door = _door(dock, visit)
            yield 11, f"{_who(visit)} needs a door of type {quoted(kind)}, but {door} of {dock.name} is not one"


def _breaks(instance: Description, dock: Dock, visits: list[Visit]) -> Broken:
    for visit in visits if dock.breaks else ():
        start = thousandths(visit.start)
        if (resumes := dock.resumes(start)) > start and not instance.is_past(visit):
            yield 13, f"{_starts(instance, visit)}, in a break that lasts until {_at(instance, resumes)}"


def _stock(instance: Description, dock: Dock, visits: list[Visit]) -> Broken:
    """Stock is judged once all changes of an instant are in, and only against the visits that change it then."""
    transfer = thousandths(instance.transfer_time)
    changes = [(thousandths(v.end) + transfer if v.side == "inbound" else thousandths(v.start), v) for v in visits]
    stock = defaultdict(int, dock.stock)
    held = sum(stock.values())
    for time, group in groupby(sorted(changes, key=itemgetter(0)), key=itemgetter(0)):
        together = [visit for _, visit in group]
        for visit in together:
            sign = 1 if visit.side == "inbound" else -1
            held += sign * sum(visit.load.values())
            for product, units in visit.load.items():
                stock[product] += sign * units
        judged = [visit for visit in together if not instance.is_past(visit)]
        for visit in judged:
            for product in visit.load if visit.side == "outbound" else ():
                if stock[product] < 0:
                    short = counted(-stock[product], "unit")
                    yield 6, f"{_starts(instance, visit)}, when the stock there is {short} of {product} short"
        arrived = [visit.truck for visit in judged if visit.side == "inbound"]
        if arrived and dock.capacity is not None and held > dock.capacity:
            holds = f"{dock.name} holds {counted(held, 'unit')} at {_at(instance, time)}"
            yield 7, f"{holds}, when the goods of {', '.join(arrived)} come in, but has room for {dock.capacity:,}"


def _pins(instance: Description, visits: Sequence[Visit]) -> Broken:
    planned = set(visits) if instance.pinned else set()
    for pin in instance.pinned:
        if pin not in planned:
            place = f"door {pin.door} of {pin.dock} from {show_time(instance, pin.start)}"
            yield 9, f"{_who(pin)} is pinned to {place}, but the schedule does not hold that visit as it is given"
    if instance.now is not None:
        pinned = set(instance.pinned)
        for visit in visits:
            if instance.is_past(visit) and visit not in pinned:
                yield 9, f"{_starts(instance, visit)}, but it is {show_time(instance, instance.now)} by now"


def _stated_figures(instance: Description, schedule: Schedule) -> Broken:
    stated, actual = schedule.stated_makespan, schedule.makespan
    if stated is not None and actual is not None and stated != actual:
        clock = f" ({show_time(instance, actual)})" if instance.clock else ""
        yield None, f"the makespan is stated as {stated}, but the last truck leaves at {actual}{clock}"
    if schedule.stated_cost is not None and schedule.visits:
        actual = as_cost(exact_cost(instance, schedule.visits, schedule.stated_objective))
        if not math.isclose(schedule.stated_cost, actual, rel_tol=_COST_TOLERANCE):
            yield None, f"the cost is stated as {schedule.stated_cost}, but is {actual}"


def _who(visit: Visit) -> str:
    return f"{visit.side} truck {visit.truck}"


def _door(dock: Dock, visit: Visit) -> str:
    """By its number, which schedules in JSON hold, and by what is painted on it if that differs."""
    name = dock.door_name(visit.side, visit.door)
    return f"door {visit.door}" + ("" if name == str(visit.door) else f" (named {name})")


def _starts(instance: Description, visit: Visit) -> str:
    return f"{_who(visit)} starts at dock {visit.dock} at {show_time(instance, visit.start)}"


def _at(instance: Description, count: int) -> str:
    return show_time(instance, from_thousandths(count))
