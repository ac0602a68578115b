"""The times of a plan as people type them: in its cells, and as the time at which to replan."""

from datetime import datetime, timedelta
from datetime import time as time_of_day

from ...problem.clock import show_time
from ...problem.errors import InputError
from ...problem.instance import Instance
from ...problem.schedule import Schedule
from ...problem.text import quoted
from ...problem.times import MINUTES_A_DAY, Time
from ...problem.values import as_signed_time, as_time
from ..sheets.cells import Cell
from ..source import remark
from .clock import DayClock, days_later, minutes_of
from .spelling import DateOrder, cell_moment, date_order, names_its_day

_FURTHEST_GUESS = 10 * 60  # minutes; beyond this, 1:15 may have been typed for 13:15


def plan_time(instance: Instance, order: DateOrder | None, mark: str | None, cell: Cell) -> Time:
    moment = cell_moment(cell, order, mark)
    if not isinstance(moment, datetime | timedelta):
        if instance.clock:
            raise InputError(f"{quoted(cell)} is a plain number, but this day has clock times; write it as 06:30")
        return as_signed_time(moment)
    if not instance.clock:
        raise InputError(f"{quoted(cell)} is a clock time, but this day's times are plain numbers")
    if isinstance(moment, datetime) and not instance.first_day:
        raise InputError(
            f"{quoted(cell)} has a date, but this day has none; write 06:30, or 06:30 +1d for the next day"
        )
    day = DayClock.of(vars(instance))
    day.require_zone_alike(cell, moment)
    return minutes_of(moment if isinstance(moment, datetime) else day.local(cell, moment), day.first_day, day.zone)


def actual_time(instance: Instance, cell: Cell, time: Time, planned: Time) -> Time:
    """`time` is what the cell says. A bare time of day is on the day that brings it nearest to the planned time."""
    if not _is_time_of_day(cell):
        return time
    nearest = days_later(time, round((planned - time) / MINUTES_A_DAY))
    if nearest < 0 or abs(nearest - planned) > _FURTHEST_GUESS:
        raise InputError(
            f"{_clock(time)} is far from the planned {show_time(instance, planned)}; "
            f"use the 24-hour clock, or name the day, as in {_clock(time)} +0d"
        )
    return nearest


def now_of(instance: Instance, plan: Schedule, given: object) -> Time:
    """From a number, or from text such as 10:30, which is on the day on which the plan has that time."""
    if not isinstance(given, str | datetime | timedelta | time_of_day):
        return as_time(given)
    cell = given.isoformat() if isinstance(given, time_of_day) else given
    order = date_order([cell], instance.first_day)
    moment = cell_moment(cell, order, ".")
    if not isinstance(moment, datetime | timedelta):
        if instance.clock:
            remark("--now", f"{as_time(moment)} counts minutes, so it is {show_time(instance, as_time(moment))}.")
        return as_time(moment)
    if not instance.clock and isinstance(moment, timedelta):
        remark("--now", f"the day's times are plain numbers, so {given} is taken as {minutes_of(moment, None)}.")
        return as_time(minutes_of(moment, None))
    time = as_time(plan_time(instance, order, ".", cell))
    return _within(instance, plan, time) if _is_time_of_day(cell) and plan.visits else time


def _within(instance: Instance, plan: Schedule, time: Time) -> Time:
    first = max(min(visit.start for visit in plan.visits), plan.now or 0)
    last = max(first, plan.makespan or 0)
    after = days_later(time, max(0, -int((time - first) // MINUTES_A_DAY)))
    if after + MINUTES_A_DAY <= last:
        either = f"{show_time(instance, after)} or {show_time(instance, days_later(after, 1))}"
        example = "its date" if instance.first_day else "+0d or +1d"
        raise InputError(f"the plan spans several days, so this could be {either}; add {example}")
    before = days_later(after, -1)
    return before if before >= 0 and first - before < after - last else after


def _is_time_of_day(cell: Cell) -> bool:
    moment = cell_moment(cell, "day first", ".")
    return isinstance(moment, timedelta) and moment.days == 0 and not names_its_day(cell)


def _clock(time: Time) -> str:
    return "{:02}:{:02}".format(*divmod(int(time), 60))
