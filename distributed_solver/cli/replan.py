"""The `replan` command."""

from functools import partial
from typing import Any

import click

from .solve import site_of, solve_and_exit, solve_options


@click.command(short_help="Plan the rest of a day that has changed.")
@click.argument("instance")
@click.argument("schedule")
@click.option("--now", required=True, metavar="TIME", help="As 10:30, or a number. What began before it is the past.")
@solve_options
def command(
    instance: str,
    schedule: str,
    now: str,
    site: str | None,
    doors: int | None,
    objective: dict[str, float] | None,
    **options: Any,
) -> None:
    """Plan the rest of the day: INSTANCE as it now stands, from SCHEDULE, the plan in force.

    In SCHEDULE, type when trucks really started and ended under 'actual start' and 'actual end', 'no' there for a start
    or an end that is overdue, what a truck really moved as its load, and x under 'pinned' for a coming visit that must
    not move. Other visits before --now are assumed to have gone as planned, unless they cannot have.

    Unless the objective weighs `changes`, a change of door costs as much as 10 minutes of turnaround and 1 of lateness.
    """
    from ..runner.clock import Clock

    clock = Clock()
    from ..formats.instances import read_day_beside
    from ..formats.plans.schedules import read_schedule
    from ..problem.instance import with_objective
    from ..runner.replan import day_left

    whole_day, plan = read_day_beside(instance, site_of(site, doors), partial(read_schedule, schedule), now)
    inputs = [path for path in (instance, site, schedule, options["initial"]) if path]
    day, options["initial"] = day_left(with_objective(whole_day, objective), plan, schedule, now, options["initial"])
    solve_and_exit(day, inputs, clock, **options)
