"""Which of the visits that are only assumed to have gone as planned cannot have done so.

The past is gone through in order of time. Each assumed visit is held to every rule, against the facts and the
assumptions that have stood so far. One that yields is not there for those after it, so they yield in turn.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import groupby

from ..problem.clock import show_time
from ..problem.description import Description
from ..problem.schedule import Call, Visit
from ..problem.text import listed
from ..problem.times import Time, from_thousandths, thousandths
from .timeline import Door, door_of, stock_profile, stock_time

Lot = tuple[str, str]  # dock and product


class Replay:
    """One pass through the past.

    Args:
        day: The day as it now stands.
        now: The end of the past.
        past: The visits that may have begun.
        coming: The plan's other visits, among them those that are known not to have begun.
        facts: The visits of `past` whose times are not in doubt.
        firm_loads: The visits of `past` whose loads are not in doubt.

    Attributes:
        yielded: The visits that cannot have begun, each with the reason.
        loads: What each visit that stands has moved. An outbound one may have found fewer goods than planned.
        overdrawn: The facts that took goods which cannot have been there.
    """

    def __init__(
        self,
        day: Description,
        now: Time,
        past: Sequence[Visit],
        coming: Sequence[Visit],
        facts: Collection[Call],
        firm_loads: Collection[Call],
    ) -> None:
        self.yielded: dict[Call, str] = {}
        self.loads: dict[Call, Counter[str]] = {}
        self.overdrawn: dict[Call, Counter[str]] = {}
        self._day, self._now, self._facts, self._firm_loads = day, now, facts, firm_loads
        self._rules = (self._arrival, self._earlier_visit, self._door, self._closure, self._crew, self._goods)

        self._planned: dict[tuple[str, str], list[Visit]] = defaultdict(list)  # by side and truck
        self._deliveries: dict[Lot, list[Visit]] = defaultdict(list)
        for visit in sorted([*past, *coming], key=lambda visit: visit.start):
            self._planned[visit.side, visit.truck].append(visit)
            for product in visit.load if visit.side == "inbound" else ():
                self._deliveries[visit.dock, product].append(visit)
        self._facts_at: dict[Door, list[Visit]] = defaultdict(list)
        self._last_at: dict[Door, Visit] = {}
        self._at_work: dict[str, list[Visit]] = defaultdict(list)

        self._shortage = day.demand() - day.supply() if day.allow_shortage else Counter()
        self._stock = Counter({(dock.name, p): units for dock in day.docks for p, units in dock.stock.items()})
        self._on_the_way: list[tuple[int, Lot, int]] = []
        # All that the past brings. Facts draw on it first and at any time, since planned times are not exact.
        self._unclaimed = self._stock.copy()
        in_order = sorted(past, key=lambda visit: (visit.start, visit.call not in facts))
        for visit in in_order:
            self._unclaimed.update(_lots(visit, visit.load) if visit.side == "inbound" else {})
        for visit in (visit for visit in in_order if visit.call in facts):
            self._facts_at[door_of(day, visit)].append(visit)
        claimed = {visit.call: self._claim(visit) for visit in in_order if visit.call in facts}

        for visit in in_order:
            while self._on_the_way and self._on_the_way[0][0] <= thousandths(visit.start):
                _, lot, units = heappop(self._on_the_way)
                self._stock[lot] += units
            if visit.call in facts:
                self._stand(visit, claimed[visit.call])
            elif reason := next(filter(None, (rule(visit) for rule in self._rules)), None):
                self.yielded[visit.call] = reason
                self._unclaimed.subtract(_lots(visit, visit.load) if visit.side == "inbound" else {})
            else:
                self._stand(visit, self._claim(visit))
        if not self.yielded:
            self.yielded.update(self._without_room(past, coming))

    def _claim(self, visit: Visit) -> Counter[str]:
        """What the visit has moved: its load, less what cannot have been there unless the planner says that it was."""
        load = Counter(visit.load)
        if visit.side == "outbound":
            missing = self._missing(visit)
            if visit.call not in self._firm_loads and load - missing:
                load -= missing
            elif missing:
                self.overdrawn[visit.call] = missing
            self._unclaimed.subtract(_lots(visit, load))
        return load

    def _stand(self, visit: Visit, load: Counter[str]) -> None:
        self.loads[visit.call] = load
        door = door_of(self._day, visit)
        self._last_at[door] = max(visit, self._last_at.get(door, visit), key=lambda one: one.end)
        self._at_work[visit.dock] = [*(one for one in self._at_work[visit.dock] if one.end > visit.start), visit]
        for lot, units in _lots(visit, load).items():
            if visit.side == "inbound":
                heappush(self._on_the_way, (stock_time(self._day, visit), lot, units))
            else:
                self._stock[lot] -= units

    def _missing(self, visit: Visit) -> Counter[str]:
        pools = [self._unclaimed] if visit.call in self._facts else [self._unclaimed, self._stock]
        there = {product: max(0, min(pool[visit.dock, product] for pool in pools)) for product in visit.load}
        return Counter(visit.load) - Counter(there)

    def _arrival(self, visit: Visit) -> str | None:
        release = self._day.fleet[visit.side, visit.truck].release
        has_come = self._planned[visit.side, visit.truck][0].call != visit.call
        return f"its release is now {self._at(release)}" if release > visit.start and not has_come else None

    def _earlier_visit(self, visit: Visit) -> str | None:
        """The truck's own visit before this one, or else the last of its earlier job."""
        route, job = self._planned[visit.side, visit.truck], self._day.fleet[visit.side, visit.truck].after
        if index := route.index(visit):
            before, who = route[index - 1], "it"
        elif job and self._planned[job]:
            before, who = self._planned[job][-1], f"its earlier job, {job.truck},"
        elif job and (self._day.fleet[job].is_booking or self._day.loads[job]):
            return f"its earlier job, {job.truck}, has not begun"
        else:
            return None
        if before.call not in self.loads:
            return f"{who} has yet to call at dock {before.dock}"
        drive = self._day.travel(before.dock, visit.dock)
        if thousandths(before.end) + thousandths(drive) > thousandths(visit.start):
            return f"{who} is at dock {before.dock} until {self._at(before.end)}"
        return None

    def _door(self, visit: Visit) -> str | None:
        dock, door = self._day.dock_named[visit.dock], door_of(self._day, visit)
        if visit.door not in dock.doors_for(visit.side, self._day.fleet[visit.side, visit.truck].door_type):
            return f"it cannot use door {dock.door_name(visit.side, visit.door)}"
        before = self._last_at.get(door)
        if before and thousandths(before.end) + thousandths(self._day.changeover_time) > thousandths(visit.start):
            return f"{before.truck} is at that door from {self._at(before.start)} to {self._at(before.end)}"
        for other in self._facts_at[door]:
            if visit.start <= other.start and not was_quicker(visit, other) and other.start < visit.end:
                return f"{other.truck} has been at that door since {self._at(other.start)}"
        return None

    def _closure(self, visit: Visit) -> str | None:
        dock, start = self._day.dock_named[visit.dock], thousandths(visit.start)
        if dock.resumes(start) > start:
            return "that is in a break"
        # A typed load says how far the truck had got when its door closed.
        can_interrupt = visit.call not in self._firm_loads
        for since, until in dock.closures(visit.side, visit.door):
            if visit.start < until and (since <= visit.start or (can_interrupt and since < min(visit.end, self._now))):
                return f"its door is closed from {self._at(since)}"
        return None

    def _crew(self, visit: Visit) -> str | None:
        dock, fleet = self._day.dock_named[visit.dock], self._day.fleet
        if not (dock.roster and (need := fleet[visit.side, visit.truck].crew)):
            return None
        steps = [step.start for step in dock.roster if visit.start < step.start]
        for time in (from_thousandths(dock.resumes(thousandths(time))) for time in (visit.start, *steps)):
            size = next((step.size for step in reversed(dock.roster) if step.start <= time), 0)
            busy = sum(fleet[one.side, one.truck].crew for one in self._at_work[visit.dock] if one.end > time)
            if time < min(visit.end, self._now) and busy + need > size:
                return f"the crew of {size:,} has too few to spare at {self._at(time)}"
        return None

    def _goods(self, visit: Visit) -> str | None:
        """A truck waits for goods that are late. It leaves without those that the day no longer has at all."""
        if visit.side == "inbound" or not (missing := self._missing(visit)):
            return None
        for product in missing:
            for delivery in self._deliveries[visit.dock, product]:
                is_slow = delivery.call in self._facts and stock_time(self._day, delivery) > thousandths(visit.start)
                if delivery.start <= visit.start and (delivery.call not in self.loads or is_slow):
                    return f"its {product} from {delivery.truck} was not there"
        if visit.call in self._firm_loads:
            return None
        if missing <= self._shortage and Counter(visit.load) - missing:
            self._shortage -= missing
            return None
        return f"there was too little {listed([*missing])}"

    def _without_room(self, past: Sequence[Visit], coming: Sequence[Visit]) -> Iterator[tuple[Call, str]]:
        """Inbound visits whose goods needed the floor that an outbound truck has not cleared."""
        for dock in (dock for dock in self._day.docks if dock.capacity is not None):
            overdue = [v for v in coming if (v.side, v.dock) == ("outbound", dock.name) and v.start < self._now]
            here = sorted((v for v in past if overdue and v.dock == dock.name), key=lambda v: stock_time(self._day, v))
            held = sum(dock.stock.values())
            for time, group in groupby(here, key=lambda visit: stock_time(self._day, visit)):
                units = {visit: self.loads[visit.call].total() for visit in group}
                held += sum(count if visit.side == "inbound" else -count for visit, count in units.items())
                taker = next((visit for visit in overdue if thousandths(visit.start) <= time), None)
                for visit, count in units.items() if taker and time < thousandths(self._now) else ():
                    is_assumed = visit.side == "inbound" and visit.call not in self._facts
                    if taker and is_assumed and count and held > (dock.capacity or 0):
                        held -= count
                        yield visit.call, f"the floor had no room, as {taker.truck} has not loaded"

    def _at(self, time: Time) -> str:
        return show_time(self._day, time)


def was_quicker(assumed: Visit, fact: Visit) -> bool:
    """Whether a truck that took the door in the second half of an assumed visit shows that this one ended early."""
    return (assumed.start + assumed.end) / 2 < fact.start < assumed.end


def stock_to_spare(day: Description, past: Sequence[Visit], visit: Visit, product: str) -> int:
    """How much more of the product an outbound visit could have taken without overdrawing any moment of the past."""
    moves = [(one, one.load[product]) for one in past if one.dock == visit.dock and product in one.load]
    stock = stock_profile(day, moves, day.dock_named[visit.dock].stock.get(product, 0))
    return max(0, min([stock.opening, *stock.levels][bisect_right(stock.times, thousandths(visit.start)) :]))


def _lots(visit: Visit, load: Mapping[str, int]) -> dict[Lot, int]:
    return {(visit.dock, product): units for product, units in load.items()}
