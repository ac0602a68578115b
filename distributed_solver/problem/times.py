"""Times with up to three decimals.

A time is an `int` when it is whole and otherwise the `float` that prints as its decimal. Below `LATEST` that
float identifies the decimal, so nothing is lost. Arithmetic is done on whole thousandths, never on the floats.
"""

Time = int | float

LATEST = 10**12
MINUTES_A_DAY = 24 * 60


def thousandths(time: Time) -> int:
    return round(time * 1000)


def from_thousandths(count: int) -> Time:
    whole, rest = divmod(count, 1000)
    return count / 1000 if rest else whole


def relative_gap(value: float, reference: float, origin: float) -> float | None:
    """By what share `value` exceeds `reference`, both counted from `origin`."""
    return (value - origin) / (reference - origin) - 1 if reference > origin else None
