"""Times as a planner reads them."""

from collections.abc import Sequence
from datetime import date, timedelta

from .description import Description
from .times import MINUTES_A_DAY, Time, from_thousandths, thousandths

MILLISECONDS_A_THOUSANDTH = 60  # of a minute


def show_time(instance: Description, time: Time) -> str:
    """`480.5`; on a day with clock times `08:00:30`, `01:15 +1d` or, if its date is known, `2026-03-31 08:00:30`."""
    if not instance.clock:
        return str(time)
    days, rest = divmod(thousandths(time), MINUTES_A_DAY * 1000)
    clock = _time_of_day(rest)
    if instance.first_day and 1 <= instance.first_day.toordinal() + days <= date.max.toordinal():
        return f"{instance.first_day + timedelta(days)} {clock}{show_zone(instance.utc_offset)}"
    return f"{clock} {days:+}d" if days else clock


def show_duration(instance: Description, duration: Time) -> str:
    return f"{duration} min" if instance.clock else str(duration)


class Times:
    """Writes thousandths for a plan that ends at `end`. One that ends on its first day leaves out the date."""

    def __init__(self, instance: Description, end: int) -> None:
        self._instance = instance
        self.has_dates = instance.first_day is not None and end >= MINUTES_A_DAY * 1000

    def at(self, time: int) -> str:
        words = show_time(self._instance, from_thousandths(time))
        if self.has_dates or self._instance.first_day is None:
            return words
        # Without its date, 06:25-03:30 would read as a span.
        return words.removeprefix(f"{self._instance.first_day} ").removesuffix(show_zone(self._instance.utc_offset))

    def length(self, length: int) -> str:
        return show_duration(self._instance, from_thousandths(length))

    def mean(self, lengths: Sequence[int]) -> str:
        mean = sum(lengths) // len(lengths)
        return self.length(round(mean, -2) if mean >= 1000 else mean)


def show_zone(offset: int | None) -> str:
    return "" if offset is None else f"{'-' if offset < 0 else '+'}{_time_of_day(abs(offset) * 1000)}"


def _time_of_day(count: int) -> str:
    minutes, rest = divmod(count, 1000)
    seconds, milliseconds = divmod(rest * MILLISECONDS_A_THOUSANDTH, 1000)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    if milliseconds:
        return f"{text}:{seconds:02}.{milliseconds:03}".rstrip("0")
    return f"{text}:{seconds:02}" if seconds else text
