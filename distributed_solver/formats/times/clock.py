"""The clock that a table's releases set, by which the day's other times are read: due times, closures and now."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from typing import Any, NamedTuple

from ...problem.clock import MILLISECONDS_A_THOUSANDTH, show_time
from ...problem.errors import InputError
from ...problem.instance import Instance
from ...problem.text import quoted
from ...problem.times import MINUTES_A_DAY, Time, from_thousandths, thousandths
from ...problem.values import as_signed_time, as_time
from ..sheets.cells import Cell
from ..sheets.units import Duration
from .spelling import DateOrder, cell_moment, date_order, is_bare_date, names_its_day, with_colons, zone_of

HALF_A_DAY = MINUTES_A_DAY // 2


class Reading(NamedTuple):
    time: Any  # a Time, or a Duration on a day without clock times
    any_day: bool = False  # a time of day that does not say which day


@dataclass(frozen=True)
class DayClock:
    clock: bool = False
    first_day: date | None = None
    zone: timedelta | None = None  # how far this clock is ahead of UTC, if the releases say so
    zone_changes: bool = False  # whether they name several zones
    takes_minutes: bool = False  # whether the setting `clock` says what plain numbers are

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "DayClock":
        offset, clock = settings.get("utc_offset"), bool(settings.get("clock"))
        zone = None if offset is None else timedelta(minutes=offset)
        return cls(clock, settings.get("first_day"), zone, zone is not None, clock)

    def settings(self) -> dict[str, Any]:
        """Those of an `Instance`. A zone is kept only where times shown without it would mislead."""
        offset = self.zone // timedelta(minutes=1) if self.zone_changes and self.zone is not None else None
        return {"clock": self.clock, "first_day": self.first_day, "utc_offset": offset}

    def read(self, cell: Cell | Duration, order: DateOrder | None = None, mark: str | None = None) -> Reading:
        """A date before the first day gives a time below 0."""
        if isinstance(cell, Duration):
            if self.clock:
                raise InputError(f"counts {cell.unit}, but this day has clock times; write it as 12:30")
            return Reading(cell)
        typed = with_colons([cell], "").get(cell, cell) if self.clock else cell
        moment = cell_moment(typed, order or date_order([cell], self.first_day), mark)
        if not isinstance(moment, datetime | timedelta):
            if self.clock and not self.takes_minutes:
                raise InputError(f"{quoted(cell)} is a plain number, but this day has clock times; write it as 12:30")
            return Reading(as_time(moment))
        if not self.clock:
            advice = "write both alike, or set clock to true if they are minutes from midnight"
            raise InputError(f"{quoted(cell)} is a clock time, but the releases are plain numbers; {advice}")
        self.require_zone_alike(cell, moment)
        if isinstance(moment, datetime):
            return Reading(self._dated(cell, moment))
        moment = self.local(cell, moment)
        return Reading(minutes_of(moment, None), timedelta(0) <= moment < timedelta(1) and not names_its_day(cell))

    def local(self, cell: Cell, time: timedelta) -> timedelta:
        """Only UTC can be named without a date."""
        return (time + self.zone) % timedelta(1) if self.zone and zone_of(cell) is not None else time

    def require_zone_alike(self, cell: Cell, moment: datetime | timedelta) -> None:
        """A time of day without a zone is local, as are releases in one zone other than UTC."""
        if zone_of(cell) is not None and self.zone is None:
            raise InputError(f"{quoted(cell)} has a time zone, but the day's other times have none; leave it out")
        is_local = isinstance(moment, timedelta) and self.zone and not self.zone_changes
        if zone_of(cell) is None and self.zone is not None and not is_local:
            raise InputError(f"{quoted(cell)} has no time zone, but the day's other times have one; add it")

    def _dated(self, cell: Cell, moment: datetime) -> Time:
        if isinstance(cell, str) and is_bare_date(cell):
            raise InputError(f"{quoted(cell)} is a date without a time; write it as 2026-03-31 12:30")
        if self.first_day is None:
            advice = "give them dates too, or give the setting first_day"
            raise InputError(f"{quoted(cell)} has a date, but the releases have none; {advice}")
        return minutes_of(moment, self.first_day, self.zone)

    def near(self, reading: Reading, anchor: Time) -> Time:
        """A time of day that would lie half a day or more before `anchor` is on the next day."""
        if not reading.any_day:
            return reading.time
        time = days_later(reading.time, int(anchor // MINUTES_A_DAY) if self.first_day else 0)
        return days_later(time, max(int((anchor - time + HALF_A_DAY) // MINUTES_A_DAY), 0))


def days_later(time: Time, days: int) -> Time:
    return from_thousandths(thousandths(time) + days * MINUTES_A_DAY * 1000)


_THOUSANDTH = timedelta(milliseconds=MILLISECONDS_A_THOUSANDTH)
_LONGEST_TIME_CELL = 300 * 24 * 60  # minutes; a spreadsheet could take more for a date
_DATE_CELLS = date(1950, 1, 1), date(9000, 1, 1)


def minutes_of(moment: timedelta | datetime, first_day: date | None, zone: timedelta | None = None) -> Time:
    """Minutes from the first midnight in `zone`. A third of a minute has no three decimals, so it goes up by 0.04 s."""
    if isinstance(moment, datetime):
        midnight = datetime.combine(first_day or moment.date(), datetime.min.time(), moment.tzinfo)
        moment -= midnight.replace(tzinfo=timezone(zone)) if moment.tzinfo and zone is not None else midnight
    return as_signed_time(from_thousandths(-(-moment // _THOUSANDTH)))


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
