"""The `check` command."""

from collections.abc import Mapping
from functools import partial

import click

from .objective import objective_option
from .solve import doors_option, site_of


@click.command(short_help="Name each rule that a schedule breaks.")
@click.argument("instance", type=click.Path())
@click.argument("schedule", type=click.Path())
@click.option("--site", type=click.Path(), help="Docks and times, for inputs that list only trucks.")
@doors_option
@objective_option
def command(
    instance: str, schedule: str, site: str | None, doors: int | None, objective: Mapping[str, float] | None
) -> None:
    """Name each rule that SCHEDULE (.json, .csv or .xlsx) breaks on INSTANCE, and exit 1 if there is one."""
    from ..formats.instances import read_day_beside
    from ..formats.plans.schedules import read_schedule
    from ..planning.review import goods_in_words
    from ..problem.clock import show_time
    from ..problem.cost import cost, terms
    from ..problem.description import shortage_notes
    from ..problem.instance import with_objective
    from ..problem.past import as_of, described_as_of
    from ..problem.rules import check
    from ..problem.text import counted, printable

    day, plan = read_day_beside(instance, site_of(site, doors), partial(read_schedule, schedule))
    day = with_objective(day, objective)
    for note in shortage_notes(described_as_of(day, plan)):
        click.echo(note, err=True)
    for name, goods in plan.left_without.items():
        click.echo(printable(f"Shortage: outbound truck {name} has left without {goods_in_words(goods)}."), err=True)
    if plan.makespan is None:
        click.echo("rule 1: the schedule has no visits, so no truck is served")
        raise SystemExit(1)
    if broken := check(day, plan):
        click.echo("\n".join(map(str, broken)))
        click.echo(f"The schedule is not valid: {counted(len(broken), 'fault')}.")
        raise SystemExit(1)
    day = as_of(day, plan)
    clock = f" (the last truck leaves at {show_time(day, plan.makespan)})" if day.clock else ""
    click.echo(f"The schedule is valid: makespan {plan.makespan}{clock}.")
    if past := sum(map(day.is_past, plan.visits)):
        click.echo(f"The past is not judged: {counted(past, 'visit')} before {show_time(day, day.now or 0)}.")
    if day.weights != {"makespan": 1}:
        values = terms(day, plan.visits)
        parts = " + ".join(f"{weight} x {values[term]} {term}" for term, weight in day.weights.items())
        click.echo(f"It has cost {cost(day, plan.visits)} = {parts}.")
    if plan.stated_cost is not None and plan.stated_objective not in (None, day.weights):
        made_for = " ".join(f"{term}={weight}" for term, weight in (plan.stated_objective or {}).items())
        click.echo(f"It was made for another objective, {made_for}, by which it costs {plan.stated_cost}.")
