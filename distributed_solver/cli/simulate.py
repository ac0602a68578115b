"""`simulate`: how a plan holds up when trucks come late."""

from collections.abc import Mapping
from functools import partial

import click

from ..problem.text import counted, printable
from .objective import objective_option
from .solve import doors_option, site_of

_MOST_TRUCKS_LISTED = 10


@click.command(short_help="Show how a plan holds up when trucks come late.")
@click.argument("instance", type=click.Path())
@click.argument("schedule", type=click.Path())
@click.option(
    "--delays",
    help="share=0.2,mean=30 makes a fifth of the trucks late, by 30 minutes on average; that is the default, and an "
    "assumption. Or a table whose column 'delay' holds observed minutes, with 0 for a truck that was on time.",
)
@click.option("--scenarios", type=int, default=1000, show_default=True, help="How many days to play through.")
@click.option("--seed", type=int, default=0, show_default=True, help="Plans with one seed meet the same scenarios.")
@click.option(
    "--output", "-o", type=click.Path(), multiple=True, help="A .json, .html, .xlsx, .png or .svg file; repeatable."
)
@click.option("--site", type=click.Path(), help="Docks and times, for an INSTANCE that lists only trucks.")
@doors_option
@objective_option
def command(
    instance: str,
    schedule: str,
    delays: str | None,
    scenarios: int,
    seed: int,
    output: tuple[str, ...],
    site: str | None,
    doors: int | None,
    objective: Mapping[str, float] | None,
) -> None:
    """Keep SCHEDULE while trucks come late at random, and print its mean cost and the trucks most at risk.

    Each visit keeps its door, its load and its turn. It starts as soon as the rules allow, but never early.
    """
    from ..formats.atomic import require_inputs_kept
    from ..formats.instances import read_day_beside
    from ..formats.plans.schedules import read_schedule
    from ..formats.source import faults_of
    from ..problem.instance import with_objective
    from ..problem.rules import require_valid
    from ..simulation.simulate import outlook, simulate

    require_inputs_kept(output, [instance, schedule, site, delays])
    day, plan = read_day_beside(instance, site_of(site, doors), partial(read_schedule, schedule))
    day = with_objective(day, objective)
    with faults_of(schedule):
        require_valid(day, plan, "simulated")
    result = simulate(day, plan, delays=delays, scenarios=scenarios, seed=seed, output=output)
    shown = outlook(result)
    click.echo(shown.basis)
    for figure in shown.figures:
        click.echo(f"{figure.title}: {figure.value} ({figure.note})")
    if shown.risks:
        click.echo(f"Most at risk, of {counted(len(shown.risks), 'truck')} that delays can make late:")
    for (side, name), risk in shown.ranked()[:_MOST_TRUCKS_LISTED]:
        click.echo(printable(f"  {side} {name}: {risk.in_words}"))
    for path in output:
        click.echo(f"Wrote {printable(path)}")
