"""The rest of a day that has changed, from the plan in force."""

import os
from collections.abc import Mapping
from datetime import datetime, time, timedelta
from typing import Any

from ..formats.atomic import require_inputs_kept
from ..formats.plans.schedules import read_schedule
from ..formats.source import faults_of, remark
from ..formats.times.plan import now_of
from ..planning.replanning import situation
from ..problem.errors import InputError
from ..problem.instance import Instance, with_objective
from ..problem.schedule import Schedule
from ..problem.times import Time
from ..problem.values import as_objective
from ..results.result import Result
from .outputs import StrPath
from .solve import solve
from .start import PlanInForce

Moment = Time | str | time | datetime | timedelta


def replan(
    instance: Instance,
    schedule: Schedule | StrPath,
    now: Moment,
    *,
    objective: Mapping[str, float] | None = None,
    initial: Schedule | StrPath | None = None,
    **options: Any,
) -> Result:
    """Plan the rest of the day: `instance` is the day as it now stands, and `schedule` the plan in force.

    Visits that began before `now`, a number or a time such as "10:30", are the past. The search starts from the
    others, and each change of door has a cost. All other keywords are those of `solve`.

    `result.schedule` records `now`, so `check`, `plot` and the next `replan` take it with the same `instance`.
    `result.instance` is the day that was solved, with its past pinned and the old doors announced.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"replan takes an Instance, such as read_instance gives, not {type(instance).__name__}")
    if not isinstance(schedule, Schedule | str | os.PathLike):
        raise InputError(f"replan takes a Schedule or its file, not {type(schedule).__name__}")
    with faults_of("objective"):
        weights = as_objective(objective)
    output = options.get("output", ())
    require_inputs_kept([output] if isinstance(output, str | os.PathLike) else output, [schedule])
    day, start = day_left(with_objective(instance, weights), schedule, now, initial)
    return solve(day, initial=start, **options)


def day_left(
    instance: Instance, schedule: Schedule | StrPath, now: Moment, rival: Schedule | StrPath | None
) -> tuple[Instance, PlanInForce]:
    """What `solve` needs to replan. Whatever had to be assumed is told in notes."""
    source = "the plan in force" if isinstance(schedule, Schedule) else os.fspath(schedule)
    plan = schedule if isinstance(schedule, Schedule) else read_schedule(source, instance)
    with faults_of("--now"):
        moment = now_of(instance, plan, now)
    with faults_of(source):
        day, settled, movable, notes = situation(instance, plan, moment)
    for note in notes:
        remark(source, note)
    visits = sorted([*day.pinned, *movable], key=lambda visit: visit.start)
    return day, PlanInForce(visits, rival, now=settled.now, previous=settled.previous, marks=settled.marks)
