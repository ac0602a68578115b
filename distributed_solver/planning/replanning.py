"""From the day as it now stands and the plan in force, to the day that is left to solve.

What the planner has typed is fact. Any other visit that was to start before `now` is assumed to have gone as planned,
for as long as that can be true. The day says what a truck carries, and so corrects each load that was not typed.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ..problem.clock import show_time
from ..problem.description import Description
from ..problem.errors import Faults, InputError
from ..problem.instance import SIDES, Instance, Side
from ..problem.past import REST, as_of, described_as_of, with_rests
from ..problem.rules import routes_of
from ..problem.schedule import Call, Mark, Schedule, Visit
from ..problem.text import counted, printable
from ..problem.times import Time, from_thousandths, thousandths
from ..problem.values import total
from .assumptions import Replay, stock_to_spare, was_quicker
from .review import goods_in_words
from .timeline import door_of

_FACTS = ("begun", "at door", "done")
_SHARE_STILL_TO_DO = 4  # a truck that is still at its door needs at least a quarter of its time more


class Situation(NamedTuple):
    day: Instance  # with `now`, the past and the pins, the announced doors, and a weight for changing them
    settled: Schedule  # the past and the pins, with all that the new plan is to record
    movable: list[Visit]  # the other visits of the plan in force
    notes: list[str]  # where the past is not taken as planned


def situation(instance: Instance, plan: Schedule, now: Time) -> Situation:
    """What is settled at `now` and what is left, given the day as it now stands and the plan in force."""
    _require_sequel(instance, plan, now)
    progress = _Progress(instance, plan, now)
    progress.sort_visits()
    progress.test_assumptions()
    if void := progress.void_rests():
        return situation(instance, replace(plan, visits=[visit for visit in plan.visits if visit not in void]), now)
    progress.place_leftovers()
    settled = progress.settled()
    try:
        day = as_of(instance, settled, progress.rests)
    except InputError as error:
        faults = Faults()
        for fault in error.faults:
            cause = fault.removeprefix("pinned: ")
            faults.add("" if cause == fault else "a visit that has begun or is pinned does not fit the day", cause)
        raise faults.error() from None
    movable = [visit for visit in map(progress.renamed, progress.movable) if (visit.side, visit.truck) in day.fleet]
    return Situation(day, settled, movable, progress.notes)


def _require_sequel(instance: Instance, plan: Schedule, now: Time) -> None:
    if not plan.visits:
        raise InputError("the plan has no visits; `solve` makes a first one")
    if not any((visit.side, visit.truck) in instance.fleet for visit in plan.visits):
        raise InputError("the day has none of the plan's trucks, so this seems to be the plan of another day")
    for what, then in (("the plan was made at", plan.now), ("the day's own `now` is", instance.now)):
        if then is not None and now < then:
            raise InputError(f"{what} {show_time(instance, then)}, so now cannot be {show_time(instance, now)}")


class _Progress:
    """How far the plan has got. The steps of `situation` fill it in, in their order."""

    def __init__(self, instance: Instance, plan: Schedule, now: Time) -> None:
        self._instance, self._plan, self._now, self._faults = instance, plan, now, Faults()
        self._day = with_rests(instance, plan.visits, now)
        self._planned = {visit.call: visit for visit in plan.visits}
        self._marks = {visit.call: mark for visit, mark in plan.marks.items()}
        self._pinned_by_day = {pin.call: pin for pin in instance.pinned}
        self._facts = {call for call, pin in self._pinned_by_day.items() if pin.start < now}
        self._firm_loads = {*plan.confirmed_loads, *self._pinned_by_day}
        self._fixed: dict[Call, Visit] = dict(self._pinned_by_day)  # begun or pinned, as they are now taken to be
        self._short_of_goods: set[Call] = set()
        self._left_without: dict[str, Mapping[str, int]] = {}
        self.movable: list[Visit] = []
        self.rests = {key for key in self._day.fleet if self._has_rest(key)}
        self.notes: list[str] = []

    def sort_visits(self) -> None:
        """Into those that have begun or are pinned and those that can move, by the clock and the planner's entries."""
        routes = routes_of(sorted(self._plan.visits, key=lambda visit: visit.start))
        for key, route in routes.items():
            typed = [visit for visit in route if self._marks.get(visit.call) in _FACTS]
            if key not in self._day.fleet:
                if typed:
                    self._fault(typed[0], "has an actual time, but is no longer in the day; put it back, or clear it")
                elif route[0].start < self._now and self._marks.get(route[0].call) != "waiting":
                    self._note_start(route[0], "but is no longer in the day, so it is taken never to have come.")
                continue
            if len({visit.dock for visit in route}) < len(route):
                self._fault(route[0], "has two visits to one dock; if a visit has several rows, change them all alike")
            # A visit that the planner has seen shows that the truck has made those before it.
            seen = [*typed, *(v for v in self._visits_of_rest(key) if self._marks.get(v.call) in _FACTS)]
            seen_until = max((visit.start for visit in seen), default=-1)
            for visit in route:
                self._sort(visit, is_seen=visit.start <= seen_until)
        self._faults.raise_any()

    def _sort(self, visit: Visit, *, is_seen: bool) -> None:
        mark = self._marks.get(visit.call)
        if pin := self._pinned_by_day.get(visit.call):
            if visit != pin and mark:
                self._fault(visit, f"is marked at dock {visit.dock}, where the day pins it otherwise; drop one of them")
            elif visit != pin:
                self._note_start(visit, "but the day pins that visit otherwise, and the day holds.")
        elif mark in _FACTS and visit.start > self._now:
            starts = f"has the actual start {self._at(visit.start)}, but it is only {self._at(self._now)} now"
            self._fault(visit, f"{starts}; for a truck that is yet to come, change its release in the day")
        elif visit.dock not in self._day.dock_named:
            if visit.start < self._now or mark:
                self._fault(visit, f"has begun or is pinned at dock {visit.dock}, which the day does not have")
        elif mark == "waiting" or (visit.start >= self._now and not mark):
            self.movable.append(visit)
        else:
            self._fixed[visit.call] = self._with_known_end(visit, mark)
            if is_seen and (visit.start < self._now or mark in _FACTS):
                self._facts.add(visit.call)

    def _with_known_end(self, visit: Visit, mark: Mark | None) -> Visit:
        truck, dock = self._day.fleet[visit.side, visit.truck], self._day.dock_named[visit.dock]
        units, end = sum(visit.load.values()), visit.end
        if mark != "done" and visit.call in self._firm_loads:
            end = min(end, self._day.visit_end(truck, visit.start, units, dock.name))
        if mark != "done" and any(visit.start < pause.start < visit.end for pause in dock.breaks):
            end = max(end, self._day.visit_end(truck, visit.start, units, dock.name))
        if mark == "at door":
            minutes = -(-self._day.visit_length(truck, units) // (1000 * _SHARE_STILL_TO_DO))
            end = max(end, from_thousandths(dock.finishes(thousandths(self._now), 1000 * minutes)))
            cure = "If you know better, type that time as its actual end."
            self._note(visit, f"is still at its door, and is taken to finish at {self._at(end)}. {cure}")
        return replace(visit, end=end)

    def test_assumptions(self) -> None:
        """Until all that are left can be true together. Each that yields may change what the others have moved."""
        while True:
            fitted = self._fitted()
            past = [visit for call, visit in fitted.items() if visit.start < self._now or call in self._facts]
            coming = [*self.movable, *(set(fitted.values()) - set(past))]
            replay = Replay(self._day, self._now, past, coming, self._facts, self._firm_loads)
            if not replay.yielded:
                break
            for call, reason in replay.yielded.items():
                self.movable.append(visit := self._planned[call])
                del self._fixed[call]
                pin = " Its pin is dropped." * (self._marks.get(call) == "pinned")
                self._note_start(visit, f"but {reason}, so it has not begun.{pin}")
        self._short_of_goods = {call for call, load in replay.loads.items() if load != fitted[call].load}
        self._fixed = {call: replace(visit, load=replay.loads.get(call, visit.load)) for call, visit in fitted.items()}
        for call in replay.overdrawn.keys() - self._pinned_by_day.keys():
            goods = goods_in_words(replay.overdrawn[call])
            self._note(fitted[call], f"stands as typed, though {goods} cannot have been there. Is an entry missing?")

    def _fitted(self) -> dict[Call, Visit]:
        """The fixed visits less what their trucks no longer carry, and inbound ones with what they carry beyond."""
        fitted, with_more_visits = dict(self._fixed), {(visit.side, visit.truck) for visit in self.movable}
        for key, route in self._routes().items():
            carried, moved = Counter(self._day.fleet[key].load), total(visit.load for visit in route)
            excess = moved - carried
            for visit in reversed(route) if excess else ():
                if visit.call not in self._firm_loads:
                    fitted[visit.call] = replace(visit, load=Counter(visit.load) - excess)
                    excess -= Counter(visit.load)
            if excess:
                typed = f"has {goods_in_words(excess)} more in the load typed into the plan than in the day"
                self._fault(route[-1], f"{typed}; make the two agree")
            for product, units in (carried - moved).items() if key[0] == "inbound" else ():
                if host := self._host(route, product, units, has_more_visits=key in with_more_visits):
                    fitted[host.call] = _with_more(fitted[host.call], product, units)
        self._faults.raise_any()
        return fitted

    def _host(self, route: Sequence[Visit], product: str, units: int, *, has_more_visits: bool) -> Visit | None:
        """The fixed visit that is taken to move further goods of its truck, unless a coming visit can."""
        if has_more_visits and self._has_a_dock_left(route, product):
            return None
        truck = self._day.fleet[route[0].side, route[0].truck]
        for visit in reversed(route):
            work = self._day.visit_length(truck, sum(visit.load.values()) + units)
            was_too_short = self._marks.get(visit.call) == "done" and thousandths(visit.end - visit.start) < work / 2
            if visit.call in self._firm_loads or visit.call in self._short_of_goods or was_too_short:
                return None
            if self._day.dock_named[visit.dock].handles(product):
                return visit
        return None

    def _has_a_dock_left(self, route: Sequence[Visit], product: str) -> bool:
        side, visited = route[0].side, {visit.dock for visit in route}
        door_type = self._day.fleet[side, route[0].truck].door_type
        others = (dock for dock in self._day.docks if dock.name not in visited)
        return any(dock.handles(product) and dock.doors_for(side, door_type) for dock in others)

    def void_rests(self) -> set[Visit]:
        """The visits of rests whose first job has turned out not to have begun, so that the truck is whole again."""
        return {visit for first in self.movable for visit in self._visits_of_rest((first.side, first.truck))}

    def place_leftovers(self) -> None:
        """What a truck's fixed visits leave of its load goes to a later visit, is gone without, or is a job of its own.

        Trucks that have left come first, since what they went without changes who else goes short.
        """
        with_more_visits = {(visit.side, visit.truck) for visit in self.movable}
        routes = self._routes()
        gone = {key for key in routes.keys() - with_more_visits if routes[key][-1].start < self._now}
        shortage = self._day.demand() - self._day.supply() if self._day.allow_shortage else Counter()
        for have_left in (True, False):
            so_far = Schedule([*self._fixed.values()], now=self._now, left_without=self._left_without)
            pinned = replace(described_as_of(self._day, so_far), pinned=so_far.visits)
            for key in (key for key in routes if (key in gone) == have_left):
                cut = Counter(pinned.cuts.get(key[1], {}) if key[0] == "outbound" else {})
                if key[0] == "outbound":
                    self._load_more(routes[key], cut, has_more_visits=key in with_more_visits)
                route = [self._fixed[visit.call] for visit in routes[key]]
                leftover = self._leftover(route)
                if have_left and leftover and leftover <= shortage and self._went_without(route, leftover - cut):
                    self._left_without[key[1]], shortage = leftover, shortage - leftover
                    if leftover - cut:
                        lost = goods_in_words(leftover)
                        self._note(route[-1], f"is taken to have left without {lost}, for which the goods are lacking.")
                elif leftover - (Counter() if have_left else cut) and any(visit.load for visit in route):
                    can_go_on = key in with_more_visits or all(visit.call in self._pinned_by_day for visit in route)
                    if not (can_go_on and self._can_finish_elsewhere(pinned, route, leftover - cut)):
                        self._plan_rest(route)
        self._faults.raise_any()

    def _load_more(self, route: Sequence[Visit], cut: Counter[str], *, has_more_visits: bool) -> None:
        for product, units in (self._leftover(route) - cut).items():
            host = self._host(route, product, units, has_more_visits=has_more_visits)
            if host is None or (host.end <= self._now and product in self._used_up):
                continue
            if host.start >= self._now or units <= self._to_spare(host, product):
                self._fixed[host.call] = _with_more(self._fixed[host.call], product, units)

    @cached_property
    def _used_up(self) -> set[str]:
        """Products of which the plan may have sent trucks away short, so that to add units would make up the past."""
        inbound, outbound = ([visit.load for visit in self._plan.visits if visit.side == side] for side in SIDES)
        left = total([*inbound, *(dock.stock for dock in self._day.docks)]) - total(outbound)
        return self._day.demand().keys() - left.keys() if self._day.allow_shortage else set()

    def _went_without(self, route: Sequence[Visit], uncut: Counter[str]) -> bool:
        """Not if the goods lay ready, as when its door broke down."""
        last = route[-1]
        lay_ready = uncut and all(units <= self._to_spare(last, product) for product, units in uncut.items())
        is_last_job = (last.side, last.truck) not in self.rests
        return last.side == "outbound" and is_last_job and any(visit.load for visit in route) and not lay_ready

    def _can_finish_elsewhere(self, so_far: Description, route: Sequence[Visit], leftover: Counter[str]) -> bool:
        """Whether a truck can do without coming back to a dock of its route. `so_far` pins the fixed visits."""
        key = route[0].side, route[0].truck
        planned = total(visit.load for visit in self.movable if (visit.side, visit.truck) == key)
        if any(visit.call in self._short_of_goods for visit in route):
            return False
        if leftover - planned and any(visit.call in self._plan.confirmed_loads for visit in route):
            return False
        return all(
            self._has_a_dock_left(route, product) and (key[0] == "inbound" or self._is_in_reach(so_far, route, product))
            for product in leftover
        )

    def _is_in_reach(self, so_far: Description, route: Sequence[Visit], product: str) -> bool:
        """Whether the other docks can get enough of the product for all trucks that have been to those of the route."""
        behind, routes = {visit.dock for visit in route}, routes_of(so_far.pinned)
        ahead = {dock.name for dock in so_far.docks if dock.name not in behind and dock.handles(product)}
        stock = Counter({dock: so_far.dock_named[dock].stock.get(product, 0) for dock in ahead})
        for visit in (visit for visit in so_far.pinned if visit.dock in ahead):
            stock[visit.dock] += visit.load.get(product, 0) * (1 if visit.side == "inbound" else -1)
        to_spare = (+stock).total()
        for key, load in so_far.loads_left.items():
            visited = {visit.dock for visit in routes.get(key, ()) if key not in self.rests}
            if key[0] == "inbound" and ahead - visited:
                to_spare += load.get(product, 0)
            elif key[0] == "outbound" and behind <= visited:
                to_spare -= load.get(product, 0)
        return to_spare >= 0

    def _plan_rest(self, route: Sequence[Visit]) -> None:
        last, key = route[-1], (route[-1].side, route[-1].truck)
        if (last.side, last.truck + REST) in self._instance.fleet:
            self._fault(last, f"has goods left, whose job needs the name of the truck {last.truck}{REST}; rename that")
        self.rests.add(key)
        goods, cure = goods_in_words(self._leftover(route)), "If it has moved them, add them to its load in the plan."
        self._note(last, f"has {goods} left to move, as the job {last.truck}{REST}. {cure}")

    def settled(self) -> Schedule:
        """The fixed visits with their ends, and all that the new plan is to record."""
        facts = [visit for call, visit in self._fixed.items() if self._marks.get(call) in _FACTS]
        fixed = [self._finished(visit, facts) for visit in self._fixed.values() if self._is_kept(visit)]
        self._faults.raise_any()
        self.notes += self._closures_ahead(fixed)
        for visit in (visit for visit in self.movable if visit.call in self._plan.confirmed_loads):
            self._note(visit, "has a typed load but has not begun, so it is planned anew. To keep that load, pin it.")
        if self._instance.announced:
            self.notes.append("the doors of the plan in force take the place of those that the day lists as announced.")
        past = {visit.call for visit in fixed if visit.start < self._now}
        marks = {visit: mark for visit in fixed if (mark := self._marks.get(visit.call))}
        unconfirmed = counted(len(past - self._facts), "visit")
        rule = f"{unconfirmed} before {self._at(self._now)} went as planned, though no actual time is typed."
        return Schedule(
            fixed,
            now=self._now,
            previous=[self.renamed(visit) for visit in self._plan.visits if visit.call not in past],
            marks={visit: mark for visit, mark in marks.items() if mark != "pinned" or visit.start >= self._now},
            confirmed_loads=self._plan.confirmed_loads,
            left_without=self._left_without,
            assumptions=[*self.notes, *([rule] if past - self._facts else [])],
            notes=self._plan.notes,
        )

    def _is_kept(self, visit: Visit) -> bool:
        if visit.load or self._day.fleet[visit.side, visit.truck].is_booking:
            return True
        if self._marks.get(visit.call) in _FACTS:
            self._fault(visit, f"has an actual time at dock {visit.dock}, but none of that load; type what it moved")
        self._note(visit, "is taken to have no visit there, since its load has changed.")
        return False

    def _finished(self, visit: Visit, facts: Sequence[Visit]) -> Visit:
        """With the end that its load gives it, unless that is past or typed."""
        if visit.call in self._pinned_by_day:
            return visit
        planned, mark, end = self._planned[visit.call], self._marks.get(visit.call), visit.end
        truck = self._day.fleet[visit.side, visit.truck]
        worked_out = self._day.visit_end(truck, visit.start, sum(visit.load.values()), visit.dock)
        if visit.start >= self._now and mark != "done":
            end = worked_out
        elif visit.load != planned.load and end > self._now and mark in (None, "pinned", "begun"):
            end = max(self._now, worked_out)
        if visit.start < self._now and mark != "done":
            door = door_of(self._day, visit)
            end = min([end, *(v.start for v in facts if was_quicker(visit, v) and door_of(self._day, v) == door)])
        if visit.load != planned.load:
            self._note(visit, f"is taken to move {goods_in_words(visit.load)}, not {goods_in_words(planned.load)}.")
        elif end != planned.end and mark != "at door":
            self._note(visit, f"is taken to end at {self._at(end)}, not at {self._at(planned.end)}.")
        return replace(visit, end=end)

    def _closures_ahead(self, fixed: Sequence[Visit]) -> Iterator[str]:
        for visit in (v for v in fixed if v.start < self._now < v.end and v.call not in self._pinned_by_day):
            closures = self._day.dock_named[visit.dock].closures(visit.side, visit.door)
            if closes := [since for since, until in closures if since < visit.end and self._now < until]:
                finishes = f"is taken to finish at {self._at(visit.end)}, though its door is closed from"
                cure = "If it cannot, type its actual end, and what it has moved as its load."
                yield printable(f"{_who(visit)} at dock {visit.dock} {finishes} {self._at(closes[0])}. {cure}")

    def renamed(self, visit: Visit) -> Visit:
        """A coming visit of a truck whose rest has just become a job of its own belongs to that job."""
        key = visit.side, visit.truck
        is_new_rest = key in self.rests and not self._has_rest(key) and visit.call not in self._fixed
        return replace(visit, truck=visit.truck + REST) if is_new_rest else visit

    def _has_rest(self, key: tuple[Side, str]) -> bool:
        rest = key[0], key[1] + REST
        return rest in self._day.fleet and rest not in self._instance.fleet

    def _visits_of_rest(self, key: tuple[Side, str]) -> list[Visit]:
        visits = self._plan.visits if self._has_rest(key) else ()
        return [visit for visit in visits if visit.side == key[0] and visit.truck.startswith(key[1] + REST)]

    def _routes(self) -> dict[tuple[Side, str], list[Visit]]:
        return routes_of(sorted(self._fixed.values(), key=lambda visit: visit.start))

    def _leftover(self, route: Sequence[Visit]) -> Counter[str]:
        return Counter(self._day.fleet[route[0].side, route[0].truck].load) - total(visit.load for visit in route)

    def _to_spare(self, visit: Visit, product: str) -> int:
        return stock_to_spare(self._day, [one for one in self._fixed.values() if one.start < self._now], visit, product)

    def _at(self, time: Time) -> str:
        return show_time(self._day, time)

    def _note(self, visit: Visit, rest: str) -> None:
        self.notes.append(printable(f"{_who(visit)} at dock {visit.dock} {rest}"))

    def _note_start(self, visit: Visit, rest: str) -> None:
        planned = f"was to start at dock {visit.dock} at {self._at(visit.start)}"
        self.notes.append(printable(f"{_who(visit)} {planned}, {rest}"))

    def _fault(self, visit: Visit, cause: str) -> None:
        self._faults.add("", printable(f"{_who(visit)} {cause}"))


def _with_more(visit: Visit, product: str, units: int) -> Visit:
    return replace(visit, load=total([visit.load, {product: units}]))


def _who(visit: Visit) -> str:
    return f"{visit.side} truck {visit.truck}"
