"""`plot`: one schedule as a picture or a page."""

from collections.abc import Mapping
from functools import partial

import click

from ..problem.text import printable
from .objective import objective_option
from .solve import doors_option, site_of


@click.command("plot")
@click.argument("instance_path", metavar="INSTANCE", type=click.Path())
@click.argument("schedule_path", metavar="SCHEDULE", type=click.Path())
@click.option(
    "--output",
    "-o",
    "outputs",
    type=click.Path(),
    multiple=True,
    required=True,
    help="A .html, .png or .svg file; repeatable.",
)
@click.option("--site", type=click.Path(), help="Docks and times, for an INSTANCE that lists only trucks.")
@doors_option
@objective_option
def command(
    instance_path: str,
    schedule_path: str,
    outputs: tuple[str, ...],
    site: str | None,
    doors: int | None,
    objective: Mapping[str, float] | None,
) -> None:
    """Draw a schedule by dock and door, with stock, crew, late trucks and what changed.

    The HTML page works offline, zooms, shows loads and follows a truck. A schedule that breaks a rule is refused.
    """
    from ..formats.atomic import require_inputs_kept, require_writable
    from ..formats.instances import read_day_beside
    from ..formats.plans.schedules import read_schedule
    from ..formats.source import faults_of
    from ..pictures.plot import picture_kind, plot
    from ..problem.instance import with_objective
    from ..problem.rules import require_valid

    for output in outputs:
        picture_kind(output)
    require_inputs_kept(outputs, [instance_path, schedule_path, site])
    instance, schedule = read_day_beside(instance_path, site_of(site, doors), partial(read_schedule, schedule_path))
    instance = with_objective(instance, objective)
    with faults_of(schedule_path):
        require_valid(instance, schedule, "drawn")
    for output in outputs:
        require_writable(output)
    for output in outputs:
        plot(instance, schedule, output)
        click.echo(f"Wrote {printable(output)}")
