"""The `solve` command."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..problem.errors import InputError
from ..problem.text import printable, quoted
from .running import ALGORITHM_HELP, leave, parameter_values, run_options

if TYPE_CHECKING:
    from ..problem.encoding import Encoding
    from ..runner.run import Run
    from ..runner.verdict import Verdict

_EXIT_CODES = {"optimal": 0, "feasible": 0, "failed": 1, "infeasible": 3, "unknown": 4, "interrupted": 130}


@click.command()
@click.argument("instance")
@click.option("--output", "-o", multiple=True, metavar="FILE", help="As .json .csv .xlsx .html .png .svg; repeatable.")
@click.option("--initial", metavar="SCHEDULE", help="Start from this schedule, and never return a worse one.")
@click.option("--algorithm", default="auto", metavar="A", help=ALGORITHM_HELP)
@click.option("--set", "assignments", multiple=True, metavar="NAME=VALUE", help="A search parameter; repeatable.")
@click.option("--seed", type=int, default=0, metavar="N", help="Of the random numbers [0].")
@run_options
def command(
    instance: str,
    output: tuple[str, ...],
    initial: str | None,
    assignments: tuple[str, ...],
    workers: int | None,
    address: str | None,
    results: str,
    site: str | None,
    **options: Any,
) -> None:
    """Schedule one day on all cores.

    Exits with 3 if no schedule exists, 4 if none was found in time, and 130 after Ctrl-C, which saves the best so far.
    """
    from ..runner.clock import Clock

    clock = Clock()
    from ..formats.instances import read_instance
    from ..runner.interrupts import Interrupts
    from ..runner.outputs import Outputs
    from ..runner.session import Session
    from ..runner.settings import checked_settings
    from ..runner.solve import solve_in
    from .progress import ProgressLine

    settings = checked_settings(parameters=_single_values(assignments), **options)
    _refuse_overwriting(output, [instance, site] if site else [instance])
    day = read_instance(instance, site=site)
    with Interrupts() as interrupts:
        outputs = Outputs(output, results, source=instance)
        with ProgressLine() as line:

            def watch(run: "Run", encoding: "Encoding", verdict: "Verdict") -> None:
                if run.islands and (run.islands.best or run.islands.evaluations):
                    line.show(lambda: _progress(run, encoding, verdict, clock.now()))

            session = Session(interrupts.caught, line.notify, clock)
            result = solve_in(session, day, settings, outputs, watch, workers, address, initial)
        click.echo(result)
        for path in outputs.written:
            click.echo(f"written to   {printable(path)}")
        if outputs.stored:
            click.echo(f"stored in    {printable(results)} as run {result.run_id}")
        for error in outputs.errors:
            click.echo(f"Error: {error}", err=True)
    leave(2 if outputs.errors else _EXIT_CODES[result.status])


def _single_values(assignments: tuple[str, ...]) -> dict[str, float]:
    values = parameter_values(assignments)
    for name, numbers in values.items():
        if len(numbers) > 1:
            raise InputError(f"--set {quoted(name)}: solve takes one value, with a decimal point; batch sweeps lists")
    return {name: numbers[0] for name, numbers in values.items()}


def _refuse_overwriting(outputs: tuple[str, ...], inputs: list[str]) -> None:
    for output in filter(os.path.exists, outputs):
        if any(map(Path(output).samefile, filter(os.path.exists, inputs))):
            raise InputError(f"{printable(output)}: this is an input, and --output would overwrite it")


def _progress(run: "Run", encoding: "Encoding", verdict: "Verdict", now: float) -> tuple[float, str]:
    from ..formats.clock import show_time

    def shown(ticks: int) -> str:
        return show_time(encoding.instance, encoding.time(ticks))

    assert run.islands
    best, bound = run.islands.best, verdict.bound
    parts = [
        f"{now:5.1f} s",
        f"makespan {shown(best.makespan)}" if best else "no schedule yet",
        f"bound {shown(bound)}",
    ]
    if best and bound:
        parts.append(f"gap {best.makespan / bound - 1:.2%}")
    return run.islands.share(now), "  ".join([*parts, f"{run.islands.evaluations:,} moves"])
