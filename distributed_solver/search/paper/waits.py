"""Keeps every visit at the earliest time that its waits allow.

A visit's event time is the instant at which it changes the stock. A wait says that one visit's event time is at least
another's plus a lag. Most waits delay the newest visit; one that delays an older visit has to be passed on.
"""

from ...jit import kernel
from ..timing import NEVER
from .yard import Yard

_MOST_ROUNDS = 16


@kernel
def start_of(y: Yard, visit: int) -> int:
    return y.visits[visit].event_time - y.visits[visit].lead


@kernel
def end_of(y: Yard, visit: int) -> int:
    return start_of(y, visit) + y.visits[visit].length


@kernel
def follow(y: Yard, before: int, after: int, pause: int) -> None:
    """`after` starts at least `pause` after `before` ends."""
    wait(y, before, after, y.visits[before].length - y.visits[before].lead + pause + y.visits[after].lead)


@kernel
def wait(y: Yard, before: int, after: int, lag: int) -> None:
    new = y.waits[y.used.waits]
    new.before, new.after, new.lag = before, after, lag
    y.used.waits += 1
    _enforce(y, y.used.waits - 1)


@kernel
def settle(y: Yard) -> bool:
    """Pass delays on. False if they do not die out, as when visits wait for each other in a circle: a deadlock."""
    for _ in range(_MOST_ROUNDS):
        first, y.used.unsettled = y.used.unsettled, NEVER
        for index in range(first, y.used.waits):
            _enforce(y, index)
    return y.used.unsettled == NEVER


@kernel
def _enforce(y: Yard, index: int) -> None:
    it = y.waits[index]
    event_time, after = y.visits[it.before].event_time + it.lag, y.visits[it.after]
    y.visits[it.before].first_wait = min(y.visits[it.before].first_wait, index)
    if event_time > after.event_time:
        after.event_time = event_time
        if after.first_wait < index:
            y.used.unsettled = min(y.used.unsettled, after.first_wait)
