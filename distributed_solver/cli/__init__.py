"""The command line. Each command is the `command` of the module of its name, which imports its work only when run."""

from importlib import import_module
from typing import Any

import click

from .. import __version__
from ..problem.errors import InputError
from .streams import forgiving_streams

COMMANDS = [
    "solve",
    "replan",
    "simulate",
    "batch",
    "bound",
    "check",
    "query",
    "export",
    "report",
    "plot",
    "generate",
    "convert",
]


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f".{cmd_name}", __name__).command if cmd_name in COMMANDS else None

    def main(self, *arguments: Any, **options: Any) -> Any:
        with forgiving_streams():
            return super().main(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120})
@click.version_option(__version__, prog_name="distributed-solver")
def main() -> None:
    """Schedule trucks across a network of multi-door cross-docks."""
