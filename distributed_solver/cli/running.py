"""The options that `solve` and `batch` share, and the way that they end."""

import atexit
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NoReturn

import click

from ..problem.errors import InputError
from ..problem.text import quoted

# Spelt out because importing them would slow `--help`. A test holds them to the runner's own.
ALGORITHM_HELP = (
    "auto (the default), sa, tabu, paper-tabu, paper-sa-sigmoid, paper-sa-metropolis, "
    "or your own as FILE.py:NAME or MODULE:NAME."
)

_OPTIONS = [
    click.option("--time-limit", metavar="S", help="Wall-clock seconds a run, or such as 0.05/truck [10]."),
    click.option("--iterations", type=int, metavar="N", help="Moves an island instead; makes a run repeatable."),
    click.option("--islands", type=int, metavar="N", help="Chains in a run [its workers; 4 with --iterations]."),
    click.option("--topology", metavar="ring|full|none", help="Who sends solutions to whom [ring]."),
    click.option("--milp/--no-milp", default=True, help="Also prove a better bound than counting gives [on]."),
    click.option("--workers", type=int, metavar="N", help="Processes; 1 runs without Ray [all CPUs]."),
    click.option("--address", metavar="HOST:PORT", help="Join this Ray cluster [RAY_ADDRESS, else start one here]."),
    click.option("--results", default="results", metavar="DIR", help="The store: a folder or s3:// URI [results]."),
    click.option("--site", metavar="FILE", help="Docks and times, for inputs that list only trucks."),
]


def run_options(function: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_OPTIONS):
        function = option(function)
    return function


def parameter_values(assignments: Sequence[str], option: str = "--set") -> dict[str, list[Any]]:
    """From `NAME=VALUE` and `NAME=VALUE,VALUE`."""
    values: dict[str, list[Any]] = {}
    for assignment in assignments:
        name, _, listed = (part.strip() for part in assignment.partition("="))
        texts = [text.strip() for text in listed.split(",")]
        if name in values:
            raise InputError(f"{option}: {quoted(name)} is given twice")
        if not (name and all(texts)):
            form = "NAME=NUMBER, or NAME=TEXT for your own algorithm" if option == "--set" else "FIELD=A,B,C"
            raise InputError(f"{option} {quoted(assignment)}: write {form}")
        values[name] = [_value(text) for text in texts]
    return values


def _value(text: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def leave(code: int) -> NoReturn:
    """A thread that is still in compiled code could crash the interpreter's orderly exit, and change the code."""
    from ..runner.pool.workers import threads_are_running

    def leave_at_once() -> None:
        if threads_are_running():
            os._exit(code)

    if threads_are_running():
        atexit.register(leave_at_once)
    sys.exit(code)
