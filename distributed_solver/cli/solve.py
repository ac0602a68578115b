"""The `solve` command."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

import click

from ..problem.errors import InputError
from ..problem.text import printable, quoted
from .objective import objective_option
from .running import ALGORITHM_HELP, leave, parameter_values, run_options

if TYPE_CHECKING:
    from ..problem.instance import Instance
    from ..runner.clock import Clock
    from ..runner.driver import Driver

_EXIT_CODES = {"optimal": 0, "feasible": 0, "failed": 1, "infeasible": 3, "unknown": 4, "interrupted": 130}

doors_option = click.option(
    "--doors", type=click.IntRange(min=1), metavar="N", help="In place of --site: one dock with so many doors."
)

_OPTIONS: list[Callable[..., Any]] = [
    click.option("--output", "-o", multiple=True, metavar="FILE", help=".json .csv .xlsx .html .png .svg; repeatable."),
    click.option("--initial", metavar="SCHEDULE", help="Start from this schedule, and never return a worse one."),
    click.option("--algorithm", default="auto", metavar="A", help=ALGORITHM_HELP),
    click.option("--set", "assignments", multiple=True, metavar="NAME=VALUE", help="A search parameter; repeatable."),
    click.option("--seed", type=int, default=0, metavar="N", help="Of the random numbers [0]."),
    objective_option,
    run_options,
    doors_option,
]


def solve_options(function: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_OPTIONS):
        function = option(function)
    return function


def site_of(site: str | None, doors: int | None) -> str | int | None:
    if site and doors:
        raise InputError("--doors stands in for --site, which gives the doors itself; leave out one of the two")
    return doors or site


@click.command()
@click.argument("instance")
@solve_options
def command(
    instance: str, site: str | None, doors: int | None, objective: dict[str, float] | None, **options: Any
) -> None:
    """Schedule one day on all cores.

    Exits with 3 if no schedule exists, 4 if none was found in time, and 130 after Ctrl-C, which saves the best so far.
    """
    from ..runner.clock import Clock

    clock = Clock()
    from ..formats.instances import read_instance
    from ..problem.instance import with_objective

    day = with_objective(read_instance(instance, site=site_of(site, doors)), objective)
    solve_and_exit(day, [instance, site] if site else [instance], clock, **options)


def solve_and_exit(
    day: "Instance",
    inputs: Sequence[str],
    clock: "Clock",
    *,
    output: tuple[str, ...],
    initial: Any,
    assignments: tuple[str, ...],
    workers: int | None,
    address: str | None,
    results: str,
    **options: Any,
) -> NoReturn:
    """`inputs` are the files that were read, the day's own first. `clock` has run since before that."""
    from ..formats.atomic import require_inputs_kept
    from ..planning.briefing import briefing
    from ..runner.interrupts import Interrupts
    from ..runner.outputs import Outputs
    from ..runner.session import Session
    from ..runner.settings import checked_settings
    from ..runner.solve import Request, solve_in
    from .overview import overview
    from .progress import ProgressLine

    with clock.stopped():  # loading a user's algorithm is like compiling ours
        settings = checked_settings(parameters=_single_values(assignments), **options)
    require_inputs_kept(output, inputs)  # `initial` may be improved in place, since the result is never worse
    with Interrupts() as interrupts:
        outputs = Outputs(output, results, source=inputs[0])
        click.echo(overview(day), err=True)
        with ProgressLine() as line:

            def watch(driver: "Driver") -> None:
                if driver.islands.best or driver.islands.evaluations:
                    line.show(lambda: _progress(driver))

            request = Request(day, settings, outputs, initial, workers, address)
            result = solve_in(
                Session(interrupts.caught, line.notify, clock, interrupts.expect_slow_end), request, watch
            )
        click.echo("\n".join([str(result), *briefing(result.instance or day, result.schedule)]))
        for path in outputs.written:
            click.echo(f"written to   {printable(path)}")
        for path in outputs.left_alone:
            click.echo(f"not changed  {printable(path)}, since there is no new plan")
        if outputs.stored:
            click.echo(f"stored in    {printable(results)} as run {result.run_id}")
        for error in outputs.errors:
            click.echo(f"Error: {error}", err=True)
    leave(2 if outputs.errors else _EXIT_CODES[result.status])


def _single_values(assignments: tuple[str, ...]) -> dict[str, Any]:
    values = parameter_values(assignments)
    for name, numbers in values.items():
        if len(numbers) > 1:
            raise InputError(f"--set {quoted(name)}: solve takes one value, with a decimal point; batch sweeps lists")
    return {name: numbers[0] for name, numbers in values.items()}


def _progress(driver: "Driver") -> tuple[float, str]:
    from ..problem.clock import show_time
    from ..problem.times import relative_gap
    from ..results.result import cost_origin

    encoding, islands, now = driver.encoding, driver.islands, driver.now
    day, bound = encoding.instance, encoding.cost(driver.verdict.bound)
    is_makespan = dict(day.weights) == {"makespan": 1}

    def shown(cost: float) -> str:
        return show_time(day, cost) if is_makespan else str(cost)

    parts = ["no schedule yet", f"bound {shown(bound)}"]
    if islands.best:
        cost = encoding.cost(islands.best.cost)
        parts[0] = f"{'makespan' if is_makespan else 'cost'} {shown(cost)}"
        if (gap := relative_gap(cost, bound, cost_origin(day))) is not None:
            parts.append(f"gap {gap:.2%}")
    return islands.share(now), "  ".join([f"{now:5.1f} s", *parts, f"{islands.evaluations:,} moves"])
