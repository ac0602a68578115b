from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from ..bounds.bound import BoundResult, Method
    from ..problem.instance import Instance
    from ..problem.times import Time

EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}


@click.command(short_help="Prove how short a day can be at best, with a MILP.")
@click.argument("instance", type=click.Path(path_type=Path))
@click.option(
    "--formulation",
    type=click.Choice(["compact", "paper", "counting"]),
    default="compact",
    show_default=True,
    help="compact: continuous time. paper: the published time-indexed model. counting: no MILP, for any size.",
)
@click.option("--solver", default="HIGHS", show_default=True, help="Any installed MILP solver that CVXPY knows.")
@click.option("--time-limit", type=float, default=60, show_default=True, help="Seconds, building the model included.")
@click.option("--output", type=click.Path(path_type=Path), help="Write the schedule, status and bound to this .json.")
@click.option("--site", type=click.Path(path_type=Path), help="Docks and times, for inputs that list only trucks.")
def command(
    instance: Path, formulation: Method, solver: str, time_limit: float, output: Path | None, site: Path | None
) -> None:
    """Prove a lower bound on the makespan of INSTANCE, without the search.

    Exits 3 if the day is proven infeasible, and 4 if the MILP found no schedule in time; the bound holds all the same.
    """
    from ..bounds.bound import BoundInterrupted, bound
    from ..formats.atomic import require_inputs_kept, require_writable
    from ..formats.instances import read_instance
    from ..formats.overview import overview
    from ..formats.schedules import write_schedule
    from ..problem.errors import InputError
    from ..problem.text import printable

    day = read_instance(instance, site=site)
    if output:
        if output.suffix.lower() != ".json":
            raise InputError(f"{printable(output)}: must end in .json, the only format that holds a status and a bound")
        require_inputs_kept([output], [instance, site])
        require_writable(output)
    click.echo(overview(day), err=True)
    try:
        result = bound(day, formulation=formulation, solver=solver, time_limit=time_limit)
        code = 0 if formulation == "counting" and result.status == "unknown" else EXIT_CODES[result.status]
    except BoundInterrupted as interruption:
        result, code = interruption.result, 130
        click.echo("Interrupted.", err=True)
    if result.error and result.makespan is not None and result.lower_bound is None:
        click.echo(f"No bound is given: {printable(result.error)}", err=True)
        code = 1
    elif result.error:
        click.echo(f"The solver gave up early: {printable(result.error)}", err=True)
    for label, value in _facts(day, result, formulation):
        click.echo(f"{label:<12} {value}")
    if output:
        write_schedule(day, result.schedule, output)
        click.echo(f"{'written':<12} {printable(output)}")
    if code == EXIT_CODES["unknown"]:
        click.echo("The MILP found no schedule in time. Try a longer --time-limit, or `solve`.", err=True)
    raise SystemExit(code)


def _facts(day: Instance, result: BoundResult, formulation: str) -> Iterator[tuple[str, str]]:
    from ..problem.times import relative_gap

    yield "status", result.status
    if result.cause:
        yield "cause", result.cause
    if result.lower_bound is not None and result.counting_bound is not None:
        yield "lower bound", _time(day, result.lower_bound)
        yield "makespan", "no schedule found" if result.makespan is None else _time(day, result.makespan)
        if result.makespan is not None:
            yield "gap", f"{relative_gap(result.makespan, result.lower_bound, day.first_release) or 0:.2%}"
        yield "by counting", f"{_time(day, result.counting_bound)}: {result.bottleneck}"
    if size := result.size:
        variables = f"{size.variables:,} variables ({size.integers:,} integer)"
        yield "model", f"{formulation}, {variables}, {size.constraints:,} constraints"
    else:
        yield "model", "none was solved"
    yield "seconds", f"{result.seconds:.1f}"


def _time(day: Instance, time: Time) -> str:
    from ..problem.clock import show_time

    return f"{time} ({show_time(day, time)})" if day.clock else str(time)
