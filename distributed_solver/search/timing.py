"""What all methods know of time, without Numba. The functions of a visit serve shops and the published algorithms.

Each takes a `Day`, or any struct that has its times. The engine's own, for every rule, are in solution/visits.py.
"""

from typing import Any

from ..problem.day import Day, as_real

INBOUND, OUTBOUND = 0, 1
NEVER = 2**61


def visit_lengths(day: Any, units: Any) -> Any:
    return day.handling * units


def earliest_starts_after(day: Any, end: Any) -> Any:
    """At a door whose last visit ends at `end`."""
    return end + day.changeover


def is_makespan_only(day: Day) -> bool:
    rates = as_real(day).rates
    others = rates.turnaround.any() or rates.lateness.any() or rates.late_fee.any() or rates.change_fee
    return bool(rates.makespan and not others)


def first_interruption(day: Day) -> int:
    """When the first closure or break begins. A schedule that has ended by then keeps them all."""
    real = as_real(day)
    return int(min(real.closed[:, 3].min(initial=NEVER), real.breaks[:, 1].min(initial=NEVER)))
