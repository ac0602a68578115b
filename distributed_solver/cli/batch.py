"""The `batch` command."""

from collections.abc import Mapping
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import click

from .objective import objective_option
from .running import ALGORITHM_HELP, leave, parameter_values, run_options
from .solve import doors_option, site_of

if TYPE_CHECKING:
    from ..runner.batch.tally import Tally


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--algorithm", "algorithms", multiple=True, metavar="[LABEL=]A", help=f"{ALGORITHM_HELP} Repeatable.")
@click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="NAME=A,B",
    help="Sweep a parameter, or as ALGORITHM.NAME that of one algorithm; repeatable.",
)
@click.option(
    "--vary",
    multiple=True,
    metavar="FIELD=A,B",
    help="Run each day with each value of a field of the day, of all docks, or as DOCK.FIELD of one; repeatable.",
)
@click.option("--seeds", default="1", metavar="N", help="Run seeds 0 to N-1, or a range such as 10-19 [1].")
@objective_option
@run_options
@doors_option
def command(
    paths: tuple[str, ...],
    algorithms: tuple[str, ...],
    assignments: tuple[str, ...],
    vary: tuple[str, ...],
    seeds: str,
    objective: Mapping[str, float] | None,
    workers: int | None,
    address: str | None,
    results: str,
    site: str | None,
    doors: int | None,
    **options: Any,
) -> None:
    """Run instances x algorithms x seeds; the same command again resumes.

    Each PATH is a file, a folder or a glob. Exits with 1 if some runs failed.
    """
    from ..runner.batch import batch_in
    from ..runner.batch.loading import reader_of
    from ..runner.batch.plan import grid_of
    from ..runner.interrupts import Interrupts
    from ..runner.session import Session
    from .progress import ProgressLine

    reader = reader_of(site_of(site, doors), objective, parameter_values(vary, "--vary"))
    grid = grid_of(algorithms or "auto", seeds, parameter_values(assignments), **options)
    with Interrupts() as interrupts, ProgressLine() as line:

        def watch(tally: "Tally") -> None:
            line.show(lambda: _progress(tally))

        tally = batch_in(Session(interrupts.caught, line.notify), paths, reader, grid, results, workers, address, watch)
    click.echo(tally)
    leave(130 if tally.interrupted else 1 if tally.failed else 0)


def _progress(tally: "Tally") -> tuple[float, str]:
    done = tally.total - tally.left
    parts = [f"{done:,} of {tally.total:,} runs", *([f"{tally.failed:,} failed"] if tally.failed else [])]
    if tally.seconds_left is not None:
        parts.append(f"{timedelta(seconds=round(tally.seconds_left))} left")
    return done / tally.total, "  ".join(parts)
