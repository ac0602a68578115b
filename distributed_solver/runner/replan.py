"""The rest of a day that has changed, from the plan in force."""

import os
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any

from ..formats.atomic import require_inputs_kept
from ..formats.plans.schedules import read_schedule
from ..formats.source import faults_of, remark
from ..formats.times.plan import beside, now_of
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

_MOST_NOTES = 20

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
    """Plan the rest of a day that has changed.

    What the plan marks as actual is fact. Its other visits before `now` are assumed to have gone as planned, unless
    they cannot have. The search starts from the remaining visits, and each change of door has a cost.

    Args:
        instance: The day as it now stands.
        schedule: The plan in force, or its file.
        now: A number, or a time such as "10:30".
        objective: Weights in place of the day's.
        initial: A valid schedule for the rest of the day, to start from if it is cheaper than the plan in force.
        **options: The other keywords of `solve`.

    Returns:
        A result whose `schedule` records `now` and its `assumptions`, so that `check`, `plot` and the next `replan`
        take it with the same `instance`. Its `instance` is the day that was solved, with the past pinned.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"replan takes an Instance, such as read_instance gives, not {type(instance).__name__}")
    if not isinstance(schedule, Schedule | str | os.PathLike):
        raise InputError(f"replan takes a Schedule or its file, not {type(schedule).__name__}")
    with faults_of("objective"):
        weights = as_objective(objective)
    output = options.get("output", ())
    require_inputs_kept([output] if isinstance(output, str | os.PathLike) else output, [schedule])
    if isinstance(schedule, Schedule):
        source, plan = "the plan in force", schedule
    else:
        source, plan = os.fspath(schedule), read_schedule(os.fspath(schedule), instance)
    day, start = day_left(with_objective(instance, weights), plan, source, now, initial)
    return solve(day, initial=start, **options)


def day_left(
    instance: Instance, plan: Schedule, source: str, now: Moment, rival: Schedule | StrPath | None
) -> tuple[Instance, PlanInForce]:
    """What `solve` needs to replan. Faults, and notes on what had to be assumed, name the plan as `source`."""
    instance, plan = beside(instance, plan)
    with faults_of("--now"):
        moment = now_of(instance, plan, now)
    with faults_of(source):
        day, settled, movable, notes = situation(instance, plan, moment)
    for note in notes[:_MOST_NOTES]:
        remark(source, note)
    if notes[_MOST_NOTES:]:
        remark(source, f"and {len(notes) - _MOST_NOTES:,} more such notes, which the new plan lists.")
    visits = sorted([*day.pinned, *movable], key=lambda visit: visit.start)
    return day, replace(PlanInForce(**vars(settled), rival=rival), visits=visits)
