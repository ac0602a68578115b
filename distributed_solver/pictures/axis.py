"""Where the marks on the time axis go."""

_MINUTE, _HOUR, _DAY = 1000, 60_000, 1_440_000
_ROUND_STEPS = [digit * 10**power for power in range(16) for digit in (1, 2, 5)]
_CLOCK_STEPS = [
    *(50, 250, 500),  # 3, 15 and 30 seconds
    *(minutes * _MINUTE for minutes in (1, 2, 5, 10, 15, 30)),
    *(hours * _HOUR for hours in (1, 2, 3, 6, 12)),
    *(days * _DAY for days in _ROUND_STEPS[:30]),
]


def time_steps(*, clock: bool) -> list[int]:
    """The distances between marks that read well, in thousandths, from the smallest."""
    return _CLOCK_STEPS if clock else _ROUND_STEPS


def time_marks(begin: int, end: int, most: int, *, clock: bool) -> range:
    step = next(step for step in time_steps(clock=clock) if step * most >= end - begin)
    return range(-(-begin // step) * step, end + 1, step)
