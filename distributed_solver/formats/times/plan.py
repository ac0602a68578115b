"""The times of a plan: the date and start that it keeps, what is typed into it, and the time at which to replan."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

from ...problem.clock import show_time
from ...problem.errors import InputError
from ...problem.instance import SIDES, Instance
from ...problem.schedule import Schedule
from ...problem.text import quoted
from ...problem.times import MINUTES_A_DAY, Time, from_thousandths, thousandths
from ...problem.values import as_time
from ..sheets.cells import Cell, is_blank
from ..source import remark
from .clock import HOUR, DayClock, Reading, days_later, time_of_day
from .spelling import Moment, cell_moment, date_order, moments_in

_FURTHEST_GUESS = 10 * HOUR  # beyond this, 1:15 may have been typed for 13:15
_NEAR_THE_PLAN = 3 * HOUR
_BARE_CLOCK = DayClock(clock=True, takes_minutes=True)


def _start(instance: Instance) -> Time:
    times = [*(truck.release for truck in instance.fleet.values()), *(visit.start for visit in instance.pinned)]
    return min(times if instance.day_starts is None else [*times, instance.day_starts])


def own_start(instance: Instance) -> dict[str, Any]:
    """What a plan for this day stores, so that it means the same beside a changed table."""
    if not instance.clock:
        return {}
    days = int((start := _start(instance)) // MINUTES_A_DAY)
    text, first_day = time_of_day(start) + f" +{days}d" * bool(days), instance.first_day and str(instance.first_day)
    kept = {"day_starts": text, "first_day": first_day, "utc_offset": instance.utc_offset}
    return {key: value for key, value in kept.items() if value is not None}


def stamped(instance: Instance, schedule: Schedule) -> Schedule:
    """The schedule, knowing the date and start of the day that it was made for."""
    return replace(schedule, first_day=instance.first_day, day_starts=_start(instance) if instance.clock else None)


def from_own_start(instance: Instance, schedule: Schedule, document: Mapping[str, Any]) -> Schedule:
    """The schedule of a JSON `document` on the instance's clock. Other programs may mean something else by its keys."""
    with suppress(InputError):
        schedule = replace(schedule, day_starts=_BARE_CLOCK.read(str(document.get("day_starts"))).time)
    with suppress(ValueError):
        schedule = replace(schedule, first_day=date.fromisoformat(str(document.get("first_day"))))
    offset = document.get("utc_offset")
    if instance.utc_offset is not None and isinstance(offset, int) and abs(offset) < MINUTES_A_DAY:
        schedule = _later(schedule, instance.utc_offset - offset)
    return _counted_from(instance.first_day, schedule)


class PlanClock:
    """Reads the times in a plan's table. `cells` are its starts and ends, and `day_starts` is the cell that it kept."""

    def __init__(self, instance: Instance, cells: Collection[Cell], mark: str | None = None, day_starts: Cell = ""):
        self._instance, self._mark, self._order = instance, mark, date_order(cells, instance.first_day)
        self._day = replace(DayClock.of(vars(instance)), takes_minutes=False)
        self._starts = None if is_blank(day_starts) else _BARE_CLOCK.read(day_starts).time
        last = max(truck.release for truck in instance.fleet.values())
        first = _start(instance) if self._starts is None else self._starts
        self._begins = replace(self._day, first=first, last=last).begins()
        if self._starts is None and not self._passes_midnight(cells):
            self._begins = 0

    def _passes_midnight(self, cells: Collection[Cell]) -> bool:
        """A plan that kept no start is taken as it is written, unless its times then lie much further apart."""
        readings = [Reading(m.time / timedelta(minutes=1), m.is_bare) for m in moments_in(set(cells)) if not m.day]
        written, placed = ([reading.not_before(begins) for reading in readings] for begins in (0, self._begins))
        is_dated = self._instance.first_day is not None
        return is_dated or bool(readings and max(placed) - min(placed) < max(written) - min(written) - 4 * HOUR)

    def time(self, cell: Cell) -> Time:
        """A planned time. It is below 0 if its date is before the instance's first."""
        return self._day.read(cell, self._order, self._mark).not_before(self._begins)

    def actual(self, cell: Cell, planned: Time) -> Time:
        """An actual time. A bare one is on the day that brings it nearest to the `planned` time."""
        typed, is_bare = self._day.read(cell, self._order, self._mark)
        nearest = days_later(typed, round((planned - typed) / MINUTES_A_DAY))
        if is_bare and ((nearest < 0 and not self._instance.first_day) or abs(nearest - planned) > _FURTHEST_GUESS):
            raise InputError(
                f"{time_of_day(typed)} is far from the planned {show_time(self._instance, planned)}; "
                f"use the 24-hour clock, or name the day, as in {time_of_day(typed)} +0d"
            )
        return nearest if is_bare else typed

    def stamp(self, schedule: Schedule) -> Schedule:
        """The schedule with the date that its times count from, and with its own start."""
        return replace(schedule, first_day=self._instance.first_day, day_starts=self._starts)


def beside(instance: Instance, plan: Schedule) -> tuple[Instance, Schedule]:
    """The day and the plan in force, ready for replanning: on one clock, and with a note if they seem a day apart."""
    instance, plan = on_one_clock(instance, plan)
    _remark_on_early_trucks(instance, plan)
    return instance, plan


def _remark_on_early_trucks(instance: Instance, plan: Schedule) -> None:
    """A day that was read without its plan, or whose dates were not kept up, may put a delay on the day before."""
    if not (instance.clock and plan.visits):
        return
    start = min(visit.start for visit in plan.visits) if plan.day_starts is None else plan.day_starts
    for visit in plan.visits:
        truck = instance.fleet.get((visit.side, visit.truck))
        if truck and 0 < truck.release < min(start - HOUR, visit.start - 12 * HOUR):
            times = f"{show_time(instance, truck.release)}, but was planned for {show_time(instance, visit.start)}"
            cure = "If it is delayed past midnight, name its day, or in Python give read_instance the plan."
            remark("the plan in force", f"truck {quoted(truck.name)} comes at {times}. {cure}")
            return


def on_one_clock(instance: Instance, plan: Schedule) -> tuple[Instance, Schedule]:
    """The day and the plan in force, both counted from the earlier of their first midnights."""
    if instance.first_day is None or not plan.visits:
        return instance, plan
    if plan.first_day is None:
        plan = _with_likely_date(instance, plan)
    plan = _counted_from(instance.first_day, plan)
    earliest = min(0, *(visit.start for visit in (*plan.visits, *plan.previous)))
    if not (days := -int(earliest // MINUTES_A_DAY)):
        return instance, plan
    minutes, first_day = days * MINUTES_A_DAY, instance.first_day - timedelta(days)
    docks = [
        replace(
            dock,
            closed=_moved(dock.closed, minutes, "start", "end"),
            breaks=_moved(dock.breaks, minutes, "start", "end"),
            crew=_moved(dock.crew, minutes, "start") if isinstance(dock.crew, Sequence) else dock.crew,
        )
        for dock in instance.docks
    ]
    moved: dict[str, Any] = {side: _moved(instance.trucks(side), minutes, "release", "due") for side in SIDES}
    moved |= {"pinned": _moved(instance.pinned, minutes, "start", "end"), "now": _plus(instance.now, minutes)}
    return replace(instance, docks=docks, first_day=first_day, **moved), _counted_from(first_day, plan)


def _with_likely_date(instance: Instance, plan: Schedule) -> Schedule:
    """Earlier releases saved no date. A plan in which nearly every truck waits a day counts from the day before."""
    known = [visit for visit in plan.visits if (visit.side, visit.truck) in instance.fleet]
    waits = sorted(visit.start - instance.fleet[visit.side, visit.truck].release for visit in known) or [0]
    days = int((waits[len(waits) // 4] + 4 * HOUR) // MINUTES_A_DAY)
    if days <= 0 or not instance.first_day or days > instance.first_day.toordinal() - 1:
        return plan
    first_day = instance.first_day - timedelta(days)
    remark("the plan in force", f"it has no date, and fits the day best if its times count from {first_day}.")
    return replace(plan, first_day=first_day)


def _counted_from(first_day: date | None, plan: Schedule) -> Schedule:
    if first_day is None or plan.first_day in (None, first_day):
        return plan
    return replace(_later(plan, ((plan.first_day or first_day) - first_day).days * MINUTES_A_DAY), first_day=first_day)


def _later(plan: Schedule, minutes: int) -> Schedule:
    """The figures that it stated were those of the old count."""
    if not minutes:
        return plan
    return replace(
        plan,
        visits=_moved(plan.visits, minutes, "start", "end"),
        previous=_moved(plan.previous, minutes, "start", "end"),
        marks=dict(zip(_moved(plan.marks, minutes, "start", "end"), plan.marks.values(), strict=True)),
        now=None if plan.now is None else max(_plus(plan.now, minutes), 0),
        day_starts=_plus(plan.day_starts, minutes),
        status="feasible" if plan.visits else plan.status,
        lower_bound=None,
        stated_makespan=None,
        stated_cost=None,
    )


def _moved(records: Iterable[Any], minutes: int, *keys: str) -> list[Any]:
    return [replace(record, **{key: _plus(getattr(record, key), minutes) for key in keys}) for record in records]


def _plus(moment: Time | None, minutes: int) -> Any:
    return None if moment is None else from_thousandths(thousandths(moment) + minutes * 1000)


def now_of(instance: Instance, plan: Schedule, given: object) -> Time:
    """From a number, or from text such as 10:30, which is on the day on which the plan has that time."""
    if not isinstance(given, str | datetime | timedelta | time):
        return as_time(given)
    cell = given.isoformat() if isinstance(given, time) else given
    day = replace(DayClock.of(vars(instance)), clock=True, takes_minutes=True)
    is_number = not isinstance(moment := cell_moment(cell, "day first", "."), Moment)
    now, is_bare = (as_time(moment), False) if is_number and not instance.clock else day.read(cell, None, ".")
    if instance.clock and is_number and not is_bare:
        remark("--now", f"{now} counts minutes, so it is {show_time(instance, now)}.")
    elif not (instance.clock or is_number):
        remark("--now", f"the day's times are plain numbers, so {given} is taken as {now}.")
    if not (instance.clock and is_bare and plan.visits):
        return as_time(now)
    first = max(min(visit.start for visit in plan.visits), plan.now or 0)
    last = max(first, plan.makespan or 0, *(truck.release for truck in instance.fleet.values()))
    after = days_later(now, -int((now - first) // MINUTES_A_DAY))
    before, later = days_later(after, -1), days_later(after, 1)
    is_just_before = first - before <= _NEAR_THE_PLAN and not plan.now
    if later <= last + HOUR or (is_just_before and before >= 0 and after <= last):
        either = " or ".join(show_time(instance, t) for t in (after, later if later <= last + HOUR else before))
        example = "its date" if instance.first_day else "+0d or +1d"
        raise InputError(f"the plan spans several days, so {quoted(given)} could be {either}; add {example}")
    if first - before < after - last and (before >= 0 or is_just_before):
        return max(before, 0)
    return after
