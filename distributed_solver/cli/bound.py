from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .objective import objective_option

if TYPE_CHECKING:
    from ..bounds.bound import BoundResult, Method
    from ..problem.instance import Instance
    from ..problem.schedule import Cost

EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}


@click.command(short_help="Prove how little a day can cost, without the search.")
@click.argument("instance", type=click.Path(path_type=Path))
@click.option(
    "--formulation",
    type=click.Choice(["compact", "paper", "tree", "relaxed", "counting"]),
    default="compact",
    show_default=True,
    help="compact: a MILP for small days. paper: the published MILP. tree: branch and bound, stronger on small paper "
    "days. relaxed: prices on doors, crews and goods, for larger days. counting: no solver, for any size.",
)
@click.option("--solver", default="HIGHS", show_default=True, help="Any installed MILP solver that CVXPY knows.")
@click.option("--time-limit", type=float, default=60, show_default=True, help="Seconds, building the model included.")
@click.option("--workers", type=int, help="Cores for the tree [all].")
@click.option("--output", type=click.Path(path_type=Path), help="Write the schedule, status and bound to this .json.")
@click.option("--site", type=click.Path(path_type=Path), help="Docks and times, for inputs that list only trucks.")
@objective_option
def command(
    instance: Path,
    formulation: Method,
    solver: str,
    time_limit: float,
    workers: int | None,
    output: Path | None,
    site: Path | None,
    objective: Mapping[str, float] | None,
) -> None:
    """Prove a lower bound on the cost of INSTANCE, without the search.

    Exits 3 if the day is proven infeasible, and 4 if the MILP found no schedule in time; the bound holds all the same.
    """
    from ..bounds.bound import BoundInterrupted, bound
    from ..formats.atomic import require_inputs_kept, require_writable
    from ..formats.instances import read_instance
    from ..formats.plans.schedules import write_schedule
    from ..problem.errors import InputError
    from ..problem.instance import with_objective
    from ..problem.text import printable
    from .overview import overview

    day = with_objective(read_instance(instance, site=site), objective)
    if output:
        if output.suffix.lower() != ".json":
            raise InputError(f"{printable(output)}: must end in .json, the only format that holds a status and a bound")
        require_inputs_kept([output], [instance, site])
        require_writable(output)
    click.echo(overview(day), err=True)
    try:
        result = bound(day, formulation=formulation, solver=solver, time_limit=time_limit, workers=workers)
        code = (
            0 if formulation not in ("compact", "paper") and result.status == "unknown" else EXIT_CODES[result.status]
        )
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
    from ..planning.review import is_gap_wide
    from ..problem.times import relative_gap
    from ..results.result import cost_origin

    yield "status", result.status
    if result.cause:
        yield "cause", result.cause
    if result.lower_bound is not None and result.counting_bound is not None:
        yield "lower bound", _cost(day, result.lower_bound)
        label = "makespan" if day.weights == {"makespan": 1} else "cost"
        yield label, "no schedule found" if result.cost is None else _cost(day, result.cost)
        if result.cost is not None:
            gap = 0 if result.status == "optimal" else relative_gap(result.cost, result.lower_bound, cost_origin(day))
            yield "gap", "none above a bound of 0" if gap is None else f"{gap:.2%}"
            if is_gap_wide(day, result.cost, result.lower_bound):
                yield "wide gap", "`solve` may well find a better plan, and the bound may be weak too"
        if result.relaxed_bound is None:
            yield "by counting", f"{_cost(day, result.counting_bound)}: {result.bottleneck}"
        else:
            yield "by counting", _cost(day, result.counting_bound)
            yield "by prices", f"{_cost(day, result.relaxed_bound)}: {result.bottleneck}"
    if size := result.size:
        variables = f"{size.variables:,} variables ({size.integers:,} integer)"
        yield "model", f"{formulation}, {variables}, {size.constraints:,} constraints"
    elif formulation != "relaxed":
        yield "model", "none was solved"
    yield "seconds", f"{result.seconds:.1f}"


def _cost(day: Instance, cost: Cost) -> str:
    from ..problem.clock import show_time

    return f"{cost} ({show_time(day, cost)})" if day.clock and day.weights == {"makespan": 1} else str(cost)
