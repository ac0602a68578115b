"""The one definition of a visit's length, of the earliest start at a door and of the cost.

Each takes a `Day`, or any struct that has its times. Real days add to them in real/solution/visits.py.
"""

from typing import Any

from ..jit import kernel

INBOUND, OUTBOUND = 0, 1
NEVER = 2**61


def visit_lengths(day: Any, units: Any) -> Any:
    return day.handling * units


def earliest_starts_after(day: Any, end: Any) -> Any:
    """At a door whose last visit ends at `end`."""
    return end + day.changeover


visit_length, earliest_start_after = kernel(visit_lengths), kernel(earliest_starts_after)  # for compiled callers


@kernel
def cost_with(cost: int, end: int) -> int:
    """The cost of a schedule that gains a visit which ends at `end`."""
    return max(cost, end)
