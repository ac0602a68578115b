"""`plot`: one schedule as a picture or a page."""

from collections.abc import Mapping

import click

from ..problem.text import printable
from .objective import objective_option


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
@objective_option
def command(
    instance_path: str,
    schedule_path: str,
    outputs: tuple[str, ...],
    site: str | None,
    objective: Mapping[str, float] | None,
) -> None:
    """Draw a schedule by dock and door, with stock, late trucks and what changed.

    The HTML page works offline, zooms, shows loads and follows a truck. A schedule that breaks a rule is refused.
    """
    from ..formats.atomic import require_inputs_kept, require_writable
    from ..formats.instances import read_instance
    from ..formats.plans.schedules import read_schedule
    from ..formats.source import faults_of
    from ..pictures.plot import picture_kind, plot, require_drawable
    from ..problem.instance import with_objective

    for output in outputs:
        picture_kind(output)
    require_inputs_kept(outputs, [instance_path, schedule_path, site])
    instance = with_objective(read_instance(instance_path, site=site), objective)
    schedule = read_schedule(schedule_path, instance)
    with faults_of(schedule_path):
        require_drawable(instance, schedule)
    for output in outputs:
        require_writable(output)
    for output in outputs:
        plot(instance, schedule, output)
        click.echo(f"Wrote {printable(output)}")
