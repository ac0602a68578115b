"""What the decisions so far imply about the time between any two events. Every decision is a lag."""

from ...jit import kernel
from .layout import FIRST_START
from .simplex import add_row, add_term, value
from .workspace import Workspace


@kernel
def start(visit: int) -> int:
    return FIRST_START + 2 * visit


@kernel
def end(visit: int) -> int:
    return FIRST_START + 2 * visit + 1


@kernel
def length(s: Workspace, visit: int) -> float:
    return value(s, end(visit)) - value(s, start(visit))


@kernel
def add_length(s: Workspace, visit: int, coefficient: float) -> None:
    add_term(s, end(visit), coefficient)
    add_term(s, start(visit), -coefficient)


@kernel
def least_lag(s: Workspace, earlier: int, later: int) -> int:
    return s.least_lags[(s.top.level * s.events + earlier) * s.events + later]


@kernel
def is_made(s: Workspace, visit: int) -> bool:
    return least_lag(s, start(visit), end(visit)) > 0


@kernel
def is_dropped(s: Workspace, visit: int) -> bool:
    return least_lag(s, end(visit), start(visit)) >= 0


@kernel
def inherit_lags(s: Workspace) -> None:
    size = s.events * s.events
    first = s.top.level * size
    for place in range(first, first + size):
        s.least_lags[place] = s.least_lags[place - size]


@kernel
def is_possible(s: Workspace, earlier: int, later: int, lag: int) -> bool:
    """A portion's bound is written as a lag from the origin, but only the LP knows of it."""
    return max(earlier, later) >= s.events or least_lag(s, later, earlier) + lag <= 0


@kernel
def impose(s: Workspace, earlier: int, later: int, lag: int) -> bool:
    """Require `later - earlier >= lag`, unless that contradicts what is known."""
    if not is_possible(s, earlier, later, lag):
        return False
    add_term(s, later, 1.0)
    add_term(s, earlier, -1.0)
    add_row(s, float(lag))
    if max(earlier, later) < s.events:
        first = s.top.level * s.events * s.events
        onward = first + later * s.events
        for event in range(s.events):
            line = first + event * s.events
            through = s.least_lags[line + earlier] + lag
            if through > s.least_lags[line + later]:
                for other in range(s.events):
                    s.least_lags[line + other] = max(s.least_lags[line + other], through + s.least_lags[onward + other])
    return True
