"""The clock of a day, by which every time that is typed for it is read, and by which its times are written."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from math import ceil
from typing import Any, NamedTuple

from ...problem.clock import MILLISECONDS_A_THOUSANDTH, show_time, show_zone
from ...problem.errors import InputError
from ...problem.instance import Instance
from ...problem.text import quoted
from ...problem.times import MINUTES_A_DAY, Time, from_thousandths, thousandths
from ...problem.values import as_signed_time
from ..sheets.cells import Cell
from .spelling import DateOrder, Moment, cell_moment, date_order, with_colons

HOUR = 60

_MINUTE, _THOUSANDTH = timedelta(minutes=1), timedelta(milliseconds=MILLISECONDS_A_THOUSANDTH)
_LONGEST_TIME_CELL = 300 * MINUTES_A_DAY  # a spreadsheet could take more for a date
_DATE_CELLS = date(1950, 1, 1), date(9000, 1, 1)


class Reading(NamedTuple):
    """A time from the first midnight. A bare one is a time of day that has yet to be put on its day."""

    time: Time
    is_bare: bool = False

    def not_before(self, earliest: Time) -> Time:
        """The first time that it could mean from `earliest` on."""
        days = max(0, ceil((earliest - self.time) / MINUTES_A_DAY)) if self.is_bare else 0
        return days_later(self.time, days)


@dataclass(frozen=True)
class DayClock:
    """What the releases and the settings say of how a day counts time."""

    clock: bool = False  # whether times are minutes from the first midnight
    first_day: date | None = None
    zone: timedelta | None = None  # how far the clock is ahead of UTC, if that is known
    shows_zone: bool = False  # because the releases name several, as when summer time begins
    needs_zone: bool = False  # whether a time without one could be by another clock
    takes_minutes: bool = False  # whether the setting `clock` says what plain numbers are
    day_starts: Time | None = None  # the setting
    first: Time = 0  # the earliest release, or the start of the plan in force
    last: Time = 0  # the latest release

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "DayClock":
        """From keyword arguments of `Instance`."""
        clock, first_day, shown = bool(settings.get("clock")), settings.get("first_day"), settings.get("utc_offset")
        offset = settings.get("clock_zone") if shown is None else shown
        zone, shows = None if offset is None else offset * _MINUTE, shown is not None
        return cls(clock, first_day, zone, shows, shows and bool(first_day), clock, settings.get("day_starts"))

    def settings(self) -> dict[str, Any]:
        """Those of an `Instance`. A zone is shown only where times without it would mislead."""
        offset = None if self.zone is None else self.zone // _MINUTE
        zone = {"utc_offset" if self.shows_zone else "clock_zone": offset}
        return {"clock": self.clock, "first_day": self.first_day, **zone}

    def set_by(self, moments: Collection[Moment]) -> "DayClock":
        """With the date and zone of the earliest of these, which then serve all day."""
        first = min(moments, key=lambda m: (m.day or date.max, m.time - (m.zone or timedelta(0))), default=None)
        day = replace(self, clock=True, first_day=self.first_day or (first.day if first else None))
        if self.zone is not None or first is None or first.zone is None:
            return day
        several = bool(first.day) and len({moment.zone for moment in moments}) > 1
        return replace(day, zone=first.zone, shows_zone=several, needs_zone=several or not first.zone)

    def read(self, cell: Cell, order: DateOrder | None = None, mark: str | None = None) -> Reading:
        """A date before the first day gives a time below 0."""
        typed = with_colons([cell], "").get(cell, cell) if self.clock else cell
        moment = cell_moment(typed, order or date_order([cell], self.first_day), mark)
        if not isinstance(moment, Moment):
            if self.clock and not self.takes_minutes:
                raise InputError(f"{quoted(cell)} is a plain number, but this day has clock times; write it as 12:30")
            return Reading(as_signed_time(moment))
        if moment.lacks_time and isinstance(cell, str):
            raise InputError(f"{quoted(cell)} is a date without a time; write it as 2026-03-31 12:30")
        try:
            return self.reading(moment)
        except InputError as error:
            raise InputError(f"{quoted(cell)} {error}") from None

    def reading(self, moment: Moment) -> Reading:
        """A third of a minute has no three decimals, so it goes up by 0.04 s."""
        if not self.clock:
            advice = "write both alike, or set clock to true if they are minutes from midnight"
            raise InputError(f"is a clock time, but the releases are plain numbers; {advice}")
        time = moment.time
        if moment.zone is not None:
            if self.zone is None:
                raise InputError("has a time zone, but the day's other times have none; write it by their clock")
            time += self.zone - moment.zone
        elif self.needs_zone:
            example = f"12:00Z or 12:00 UTC{show_zone((self.zone or 120 * _MINUTE) // _MINUTE)}"
            raise InputError(f"has no time zone, but the day's other times have one; add it, as in {example}")
        if moment.day:
            if self.first_day is None:
                raise InputError("has a date, but this day has none; write 06:30 +1d, or give the releases dates too")
            time += moment.day - self.first_day
        time = time % timedelta(days=1) if moment.is_bare else time
        return Reading(as_signed_time(from_thousandths(-(-time // _THOUSANDTH))), moment.is_bare)

    def begins(self, most_ahead: Time = MINUTES_A_DAY) -> Time:
        """By the setting, or else in the middle of the quiet hours, but at most so long before the first release."""
        if self.day_starts is not None and self.day_starts <= self.first < self.day_starts + MINUTES_A_DAY:
            return self.day_starts
        return self.first - min(max((MINUTES_A_DAY - self.last + self.first) / 2, HOUR), most_ahead)

    def due(self, reading: Reading, release: Time) -> Time:
        """A bare due time follows the release, unless it has passed only hours before, and since the day began."""
        coming = reading.not_before(release)
        passed = days_later(coming, -1)
        on_another_date = self.first_day and passed // MINUTES_A_DAY < release // MINUTES_A_DAY
        is_recent = release - passed < (4 if on_another_date else 12) * HOUR
        return passed if reading.is_bare and is_recent and passed >= max(0, self.begins(6 * HOUR)) else coming


def days_later(time: Time, days: int) -> Time:
    return from_thousandths(thousandths(time) + days * MINUTES_A_DAY * 1000)


def time_of_day(time: Time) -> str:
    return "{:02}:{:02}".format(*divmod(int(time % MINUTES_A_DAY), HOUR))


def time_field(instance: Instance, time: Time) -> Time | str:
    """A time for a CSV file."""
    return show_time(instance, time) if instance.clock else time


def time_cell(instance: Instance, time: Time) -> Time | str | timedelta | datetime:
    """A time for a workbook: a real time cell, wherever a spreadsheet has one for it."""
    first_day = instance.first_day
    if instance.clock and instance.utc_offset is None and 0 <= time < _LONGEST_TIME_CELL:
        if first_day is None:
            return thousandths(time) * _THOUSANDTH
        if _DATE_CELLS[0] <= first_day < _DATE_CELLS[1]:
            return datetime.combine(first_day, datetime.min.time()) + thousandths(time) * _THOUSANDTH
    return time_field(instance, time)


def time_with_its_day(instance: Instance, time: Time) -> Time | str:
    """A time that no reading can put on another day, or on every day."""
    is_bare = instance.clock and not instance.first_day and time < MINUTES_A_DAY
    return f"{show_time(instance, time)} +0d" if is_bare else time_field(instance, time)
