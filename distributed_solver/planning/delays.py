"""Where a truck's time went, beyond the least that its load takes. Times are in thousandths.

Each moment of a wait is put down to what forbade a start then, with every other visit left as it is. A wait for
another truck is then followed to what held that one up.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache
from itertools import takewhile
from operator import attrgetter
from typing import Literal, NamedTuple

from ..problem.dock import merged
from ..problem.instance import Closure, Dock, Instance, Side
from ..problem.times import thousandths
from .timeline import Door, Profile, Route, Stop, crew_profiles, door_of, stock_profile, stock_time

Kind = Literal[
    "arrival", "earlier job", "goods", "floor", "break", "door", "closure", "crew", "route", "overrun",
    "past", "pin", "choice of door", "plan",
]  # fmt: skip
Span = tuple[int, int]

_QUEUES = ("door", "crew")
_STOPPAGES = ("closure", "break", "overrun", "past", "pin")  # a queue is followed only to these
_LONGEST_CHAIN = 30  # of trucks that waited for each other
_NEVER = 2**62


class Delay(NamedTuple):
    """`length` thousandths lost at `stop`. A wait began at `since`.

    `other` is the visit that was waited for: it brought the `product`, held the door or the crew, cleared the floor,
    or was the earlier job. `root` is what held that visit up in turn, at the end of the chain.
    """

    kind: Kind
    length: int
    stop: Stop
    since: int | None = None
    other: Stop | None = None
    product: str | None = None
    closure: Closure | None = None
    pause: Span | None = None
    root: "Delay | None" = None

    @property
    def cause(self) -> Hashable:
        """What a planner could act on. Delays that have the same are one cause."""
        kind, _, stop, _, other, _, closure, pause, _ = self.root or self
        match kind:
            case "arrival":
                return kind, stop.side, stop.truck
            case "goods" | "earlier job":
                return kind, other and other.truck
            case "door":
                return kind, stop.dock, stop.side, stop.door_type
            case "closure" | "break" | "floor" | "crew":
                return kind, stop.dock, closure, pause
        return kind

    def last(self, length: int) -> "Delay":
        """So much of its end."""
        return self._replace(length=length, since=None if self.since is None else self.since + self.length - length)


class _Obstacle(NamedTuple):
    """A door cannot be used from `start` to `end`: it is closed, or `other` has it, with its changeovers."""

    start: int
    end: int
    other: Stop | None = None
    closure: Closure | None = None


class Delays:
    """The delays of the trucks of one valid schedule."""

    def __init__(self, instance: Instance, routes: Sequence[Route]) -> None:
        self._instance, self._docks = instance, instance.dock_named
        self._routes = {(route.side, route.truck.name): route for route in routes}
        self._at_door: dict[Door, list[Stop]] = defaultdict(list)
        self._moves: dict[tuple[str, str | None], list[tuple[Stop, int]]] = defaultdict(list)  # None: all products
        self._crew_freed_by: dict[tuple[str, int], Stop] = {}
        for stop in (stop for route in routes for stop in route.stops):
            self._at_door[door_of(instance, stop)].append(stop)
            for product, units in (*stop.load.items(), (None, stop.units)):
                self._moves[stop.dock, product].append((stop, units))
            if stop.crew:
                self._crew_freed_by[stop.dock, stop.end] = stop
        self._stock, self._spare_crew = cache(self._stock_of), cache(self._spare_crew_of)
        self._obstacles, self._gaps = cache(self._obstacles_at), cache(self._gaps_at)
        self._known: dict[tuple[Side, str, str], list[Delay]] = {}

    def of(self, route: Route) -> list[Delay]:
        """In the order in which they happen."""
        return self._until(route.stops[-1], 0)

    def _until(self, last: Stop, depth: int) -> list[Delay]:
        """The delays of a truck up to the end of one of its visits."""
        route, delays = self._routes[last.side, last.truck], []
        for number, stop in enumerate(route.stops[: route.stops.index(last) + 1]):
            if stop[:3] not in self._known:
                self._known[stop[:3]] = own = [*self._at(route, number)]  # so that a circle of waits ends here
                self._known[stop[:3]] = self._followed(own, depth) if depth < _LONGEST_CHAIN else own
            delays += self._known[stop[:3]]
        return delays

    def _followed(self, delays: list[Delay], depth: int) -> list[Delay]:
        """With the end of each wait for another truck put down to the last delays of that truck."""
        own: Counter[Hashable] = Counter()
        for delay in delays:
            own[delay.cause] += delay.length
        roots: dict[str, list[Delay]] = {}
        followed = []
        for delay in reversed(delays):
            wait = "queue" if delay.kind in _QUEUES else delay.kind  # a queue is as late as the last truck ahead
            if delay.other and wait not in roots:
                earlier = [(one.root or one)._replace(length=one.length) for one in self._until(delay.other, depth + 1)]
                roots[wait] = [*_stoppages_beyond(earlier, own)] if wait == "queue" else earlier
            while delay.length and roots.get(wait):
                root = roots[wait].pop()
                length = min(root.length, delay.length)
                followed.append(delay.last(length)._replace(root=root))
                delay = delay._replace(length=delay.length - length)
                roots[wait] += [root._replace(length=root.length - length)] * (root.length > length)
            followed += [delay] * (delay.length > 0)
        return followed[::-1]

    def _at(self, route: Route, number: int) -> Iterator[Delay]:
        stop, dock = route.stops[number], self._docks[route.stops[number].dock]
        work = self._instance.visit_length(route.truck, stop.units)
        if number and (
            detour := stop.ready - route.stops[number - 1].end + self._instance.visit_length(route.truck, 0)
        ):
            yield Delay("route", detour, stop)
        if stop.waiting:
            yield from _first_to_forbid((stop.ready, stop.start), self._hindrances(route, stop, work))
        end = min(dock.finishes(stop.start, work), stop.end)
        for pause in dock.pauses:
            if (paused := min(pause[1], end) - max(pause[0], stop.start)) > 0:
                yield Delay("break", paused, stop, pause=pause)
        if stop.end > end:
            yield Delay("overrun", stop.end - end, stop)

    def _hindrances(self, route: Route, stop: Stop, work: int) -> Iterator[tuple[Span, Delay]]:
        """Times at which the visit could not start, each with why. Where several overlap, the first counts."""
        dock, waiting = self._docks[stop.dock], (stop.ready, stop.start)
        if stop is route.stops[0] and route.truck.after and (job := self._routes.get(route.truck.after)):
            last = job.stops[-1]
            arrives = last.end + thousandths(self._instance.travel(last.dock, stop.dock))
            if arrives <= stop.start:
                yield (stop.ready, arrives), Delay("earlier job", 0, stop, other=last)
        if stop.units and (wait := self._floor_wait(stop, work) if stop.side == "inbound" else self._goods_wait(stop)):
            yield (stop.ready, stop.ready + wait.length), wait
        yield from ((pause, Delay("break", 0, stop, pause=pause)) for pause in dock.pauses)
        # What the visit overlaps, as the past may, has not kept it from starting. A short gap is lost to what ends it.
        taken = [
            (
                (_latest_start(dock, start, work), end),
                Delay("door" if other else "closure", 0, stop, None, other, None, closure),
            )
            for start, end, other, closure in self._obstacles(stop.dock, stop.side, stop.door)
            if stop.ready < end <= stop.start and other is not stop
        ]
        free_elsewhere = self._free_elsewhere(stop, work) if taken else []
        yield from ((part, delay) for span, delay in taken for part in _without([span], free_elsewhere))
        yield from self._crew_waits(stop, work)
        yield (stop.ready, thousandths(self._instance.now or 0)), Delay("past", 0, stop)
        if stop.pinned:
            yield waiting, Delay("pin", 0, stop)
        yield from ((span, Delay("choice of door", 0, stop)) for span, _ in taken)
        yield waiting, Delay("plan", 0, stop)

    def _obstacles_at(self, name: str, side: Side, door: int) -> list[_Obstacle]:
        changeover, dock = thousandths(self._instance.changeover_time), self._docks[name]
        closures = (closure for closure in dock.closed if dock.closes(closure, side, door))
        others = self._at_door[name, dock.door_group(side, door), door]
        found = [
            *(_Obstacle(thousandths(c.start), thousandths(c.end), closure=c) for c in closures),
            *(_Obstacle(other.start - changeover, other.end + changeover, other) for other in others),
        ]
        return sorted(found, key=attrgetter("start"))

    def _gaps_at(self, name: str, side: Side, door_type: str | None) -> list[tuple[int, int, int]]:
        """When each door that a truck could use is free, as start, end and door. The longest come first."""
        gaps = []
        for door in self._docks[name].doors_for(side, door_type):
            taken = merged(obstacle[:2] for obstacle in self._obstacles(name, side, door))
            edges = [-_NEVER, *(time for span in taken for time in span), _NEVER]
            gaps += [(start, end, door) for start, end in zip(edges[::2], edges[1::2], strict=True)]
        return sorted(gaps, key=lambda gap: gap[0] - gap[1])

    def _free_elsewhere(self, stop: Stop, work: int) -> list[Span]:
        """When the visit could have started at another door of its dock."""
        gaps = takewhile(lambda gap: gap[1] - gap[0] > work, self._gaps(stop.dock, stop.side, stop.door_type))
        return merged(
            (start, latest)
            for start, end, door in gaps
            if start < stop.start and end > stop.ready and door != stop.door
            if (latest := _latest_start(self._docks[stop.dock], end, work)) > start
        )

    def _spare_crew_of(self, dock: str) -> Profile:
        return crew_profiles(self._docks[dock], (stop for stop, _ in self._moves[dock, None])).spare

    def _crew_waits(self, stop: Stop, work: int) -> Iterator[tuple[Span, Delay]]:
        dock = self._docks[stop.dock]
        if not (stop.crew and dock.roster):
            return
        spare = self._spare_crew(stop.dock)
        for index in range(bisect_right(spare.times, stop.ready), bisect_left(spare.times, stop.start) + 1):
            start, level = (spare.times[index - 1], spare.levels[index - 1]) if index else (0, spare.opening)
            end = min([stop.start, *spare.times[index : index + 1]])
            if level < stop.crew and (start := dock.resumes(start)) < end:
                other = self._crew_freed_by.get((stop.dock, end))
                yield (_latest_start(dock, start, work), end), Delay("crew", 0, stop, other=other)

    def _goods_wait(self, stop: Stop) -> Delay | None:
        """For the product that was complete last."""
        complete = {
            product: _holds_since(self._stock(stop.dock, product), units.__le__, stop.ready, stop.start)
            for product, units in stop.load.items()
        }
        product = max(complete, key=complete.__getitem__)
        if (time := complete[product]) == stop.ready:
            return None
        source = self._mover(stop, product, time)
        return Delay("goods", time - stop.ready, stop, stop.ready, source, product) if source else None

    def _floor_wait(self, stop: Stop, work: int) -> Delay | None:
        dock = self._docks[stop.dock]
        if dock.capacity is None:
            return None
        arrives, transfer = stock_time(self._instance, stop), thousandths(self._instance.transfer_time)
        earliest = dock.finishes(stop.ready, work) + transfer
        time = _holds_since(self._stock(stop.dock, None), (dock.capacity - stop.units).__ge__, earliest, arrives)
        taker = self._mover(stop, None, time) if time > earliest else None
        length = _latest_start(dock, time - transfer, work) - stop.ready
        return Delay("floor", length, stop, stop.ready, taker) if taker else None

    def _mover(self, stop: Stop, product: str | None, time: int) -> Stop | None:
        """The other side's largest move at that time. Only the past, which is not judged, can have done without."""
        moves = (move for move in self._moves[stop.dock, product] if move[0].side != stop.side)
        at_that_time = (move for move in moves if stock_time(self._instance, move[0]) == time)
        return max(at_that_time, key=lambda move: move[1], default=(None, 0))[0]

    def _stock_of(self, dock: str, product: str | None) -> Profile:
        stock = self._docks[dock].stock
        opening = sum(stock.values()) if product is None else stock.get(product, 0)
        return stock_profile(self._instance, self._moves[dock, product], opening)


def _first_to_forbid(wait: Span, hindrances: Iterable[tuple[Span, Delay]]) -> list[Delay]:
    """The wait in parts, in order of time."""
    unexplained, parts = [wait], []
    for (start, end), delay in hindrances:
        for since, until in unexplained:
            if (length := min(end, until) - max(start, since)) > 0:
                parts.append(delay._replace(length=length, since=max(start, since)))
        if start < end and not (unexplained := _without(unexplained, [(start, end)])):
            break
    return sorted(parts, key=attrgetter("since"))


def _without(spans: list[Span], holes: Iterable[Span]) -> list[Span]:
    for start, end in holes:
        pieces = (piece for since, until in spans for piece in ((since, min(until, start)), (max(since, end), until)))
        spans = [(since, until) for since, until in pieces if since < until]
    return spans


def _latest_start(dock: Dock, end: int, work: int) -> int:
    """From which so much work is done by `end`, with its breaks."""
    start = end - work
    for since, until in reversed(dock.pauses):
        if since < end and start < until:
            start -= min(until, end) - since
    return start


def _stoppages_beyond(delays: Iterable[Delay], own: Counter[Hashable]) -> Iterator[Delay]:
    """What stopped a truck ahead, less what the waiting truck has lost to the same cause itself."""
    for delay in (delay for delay in delays if delay.kind in _STOPPAGES):
        shared = min(own[delay.cause], delay.length)
        own[delay.cause] -= shared
        if delay.length > shared:
            yield delay._replace(length=delay.length - shared)


def _holds_since(profile: Profile, is_enough: Callable[[int], bool], earliest: int, until: int) -> int:
    """The first time, from `earliest` on, after which every level before `until` is enough."""
    time = until
    for index in reversed(range(bisect_left(profile.times, until))):
        if not is_enough(profile.levels[index]):
            return time
        if (time := profile.times[index]) <= earliest:
            return earliest
    return earliest if is_enough(profile.opening) else time
