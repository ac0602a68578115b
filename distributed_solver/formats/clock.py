"""Between an instance's times and the clock times of tables."""

from datetime import date, datetime, timedelta, timezone

from ..problem.clock import MILLISECONDS_A_THOUSANDTH, show_time
from ..problem.instance import Instance
from ..problem.times import Time, from_thousandths, thousandths
from ..problem.values import as_signed_time

__all__ = ["minutes_of", "show_time", "time_cell", "time_field"]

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
