from pathlib import Path

import click


@click.command(short_help="Name each rule that a schedule breaks.")
@click.argument("instance", type=click.Path(path_type=Path))
@click.argument("schedule", type=click.Path(path_type=Path))
@click.option("--site", type=click.Path(path_type=Path), help="Docks and times, for inputs that list only trucks.")
def command(instance: Path, schedule: Path, site: Path | None) -> None:
    """Name each rule that SCHEDULE (.json, .csv or .xlsx) breaks on INSTANCE, and exit 1 if there is one."""
    from ..formats.instances import read_instance
    from ..formats.schedules import read_schedule
    from ..problem.clock import show_time
    from ..problem.rules import check
    from ..problem.text import counted

    day = read_instance(instance, site=site)
    plan = read_schedule(schedule, day)
    if plan.makespan is None:
        click.echo("rule 1: the schedule has no visits, so no truck is served")
        raise SystemExit(1)
    if broken := check(day, plan):
        click.echo("\n".join(map(str, broken)))
        click.echo(f"The schedule is not valid: {counted(len(broken), 'fault')}.")
        raise SystemExit(1)
    clock = f" (the last truck leaves at {show_time(day, plan.makespan)})" if day.clock else ""
    click.echo(f"The schedule is valid: makespan {plan.makespan}{clock}.")
