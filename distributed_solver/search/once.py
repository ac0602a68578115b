"""Work that depends only on the day, and that every epoch would otherwise repeat."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from ..problem.day import Day

Answer = TypeVar("Answer")


def once_a_day(function: Callable[[Day], Answer]) -> Callable[[Day], Answer]:
    """Keeps the answer for the last day asked about. A day holds arrays, so `functools.cache` cannot take it."""
    last: tuple[Day, Answer] | None = None

    @wraps(function)
    def answer(day: Day) -> Answer:
        nonlocal last
        known = last  # another thread may replace it meanwhile
        if known is None or known[0] is not day:
            known = last = day, function(day)
        return known[1]

    return answer
