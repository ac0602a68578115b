"""Where a truck's time went, beyond the least that its load takes.

A wait is put down to what forbade an earlier start of that visit, with every other visit left as it is.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Literal, NamedTuple

from ..problem.instance import Closure, Instance
from ..problem.times import thousandths
from .timeline import Profile, Route, Stop, stock_profile, stock_time

Kind = Literal["arrival", "goods", "door", "closure", "floor", "route", "overrun", "past", "pin", "plan"]


class Delay(NamedTuple):
    """`length` thousandths lost at `stop`. A wait began at `since`.

    `other` is the visit that was waited for: it brought the `product`, held the door or cleared the floor.
    """

    kind: Kind
    length: int
    stop: Stop
    since: int | None = None
    other: Stop | None = None
    product: str | None = None
    closure: Closure | None = None


class _Obstacle(NamedTuple):
    """The door cannot be used from `start` to `end`: it is closed, or `other` has it, with its changeovers."""

    start: int
    end: int
    other: Stop | None = None
    closure: Closure | None = None


class Delays:
    def __init__(self, instance: Instance, routes: Sequence[Route]) -> None:
        self._instance, self._docks = instance, {dock.name: dock for dock in instance.docks}
        self._at_door: dict[tuple[str, str, int], list[Stop]] = defaultdict(list)
        self._moves: dict[tuple[str, str | None], list[tuple[Stop, int]]] = defaultdict(list)  # None: all products
        for stop in (stop for route in routes for stop in route.stops):
            self._at_door[self._door(stop)].append(stop)
            for product, units in (*stop.load.items(), (None, stop.units)):
                self._moves[stop.dock, product].append((stop, units))
        self._stock = cache(self._stock_of)

    def of(self, route: Route) -> Iterator[Delay]:
        """In the order in which they happen."""
        length = partial(self._instance.visit_length, route.truck)
        for number, stop in enumerate(route.stops):
            if number and (detour := stop.ready - route.stops[number - 1].end + length(0)):
                yield Delay("route", detour, stop)
            if stop.waiting:
                yield from self._waits(stop)
            if (overrun := stop.end - stop.start - length(stop.units)) > 0:
                yield Delay("overrun", overrun, stop)

    def _waits(self, stop: Stop) -> Iterator[Delay]:
        time = stop.ready
        if first := (self._floor_wait(stop) if stop.side == "inbound" else self._goods_wait(stop)):
            yield first
            time += first.length
        length = stop.end - stop.start
        for start, end, other, closure in self._obstacles(stop):
            if end <= time or time >= stop.start or start >= stop.end:
                continue
            # A gap too short for the visit is lost to what ends it.
            if (last_fit := min(start - length, stop.start)) > time:
                yield from self._unforced(stop, time, last_fit)
                time = last_fit
            if (until := min(end, stop.start)) > time:
                kind: Kind = "door" if other else "closure"
                yield Delay(kind, until - time, stop, time, other, closure=closure)
                time = until
        yield from self._unforced(stop, time, stop.start)

    def _unforced(self, stop: Stop, since: int, until: int) -> Iterator[Delay]:
        now = min(max(thousandths(self._instance.now or 0), since), until)
        if now > since:
            yield Delay("past", now - since, stop, since)
        if until > now:
            yield Delay("pin" if stop.pinned else "plan", until - now, stop, now)

    def _obstacles(self, stop: Stop) -> list[_Obstacle]:
        changeover = thousandths(self._instance.changeover_time)
        others = (other for other in self._at_door[self._door(stop)] if other is not stop)
        dock = self._docks[stop.dock]
        closures = (closure for closure in dock.closed if dock.closes(closure, stop.side, stop.door))
        found = [
            *(_Obstacle(thousandths(c.start), thousandths(c.end), closure=c) for c in closures),
            *(_Obstacle(other.start - changeover, other.end + changeover, other) for other in others),
        ]
        return sorted(found, key=lambda obstacle: obstacle.start)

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

    def _floor_wait(self, stop: Stop) -> Delay | None:
        if (capacity := self._docks[stop.dock].capacity) is None:
            return None
        arrives = stock_time(self._instance, stop)
        earliest = arrives - stop.waiting
        time = _holds_since(self._stock(stop.dock, None), (capacity - stop.units).__ge__, earliest, arrives)
        taker = self._mover(stop, None, time) if time > earliest else None
        return Delay("floor", time - earliest, stop, stop.ready, taker) if taker else None

    def _mover(self, stop: Stop, product: str | None, time: int) -> Stop | None:
        """The other side's largest move at that time. Only the past, which is not judged, can have done without."""
        moves = (move for move in self._moves[stop.dock, product] if move[0].side != stop.side)
        at_that_time = (move for move in moves if stock_time(self._instance, move[0]) == time)
        return max(at_that_time, key=lambda move: move[1], default=(None, 0))[0]

    def _stock_of(self, dock: str, product: str | None) -> Profile:
        stock = self._docks[dock].stock
        opening = sum(stock.values()) if product is None else stock.get(product, 0)
        return stock_profile(self._instance, self._moves[dock, product], opening)

    def _door(self, stop: Stop) -> tuple[str, str, int]:
        return stop.dock, self._docks[stop.dock].door_group(stop.side, stop.door), stop.door


def _holds_since(profile: Profile, is_enough: Callable[[int], bool], earliest: int, until: int) -> int:
    """The first time, from `earliest` on, after which every level before `until` is enough."""
    time = until
    for index in reversed(range(bisect_left(profile.times, until))):
        if not is_enough(profile.levels[index]):
            return time
        if (time := profile.times[index]) <= earliest:
            return earliest
    return earliest if is_enough(profile.opening) else time
