from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from ..problem.instance import Instance


@click.command(short_help="Turn an instance into another format.")
@click.argument("source", metavar="IN", type=click.Path(path_type=Path))
@click.argument("target", metavar="OUT", type=click.Path(path_type=Path))
@click.option("--site", type=click.Path(path_type=Path), help="Docks and times, for inputs that list only trucks.")
@click.option("--doors", type=click.IntRange(min=1), help="In place of --site: one dock with so many doors.")
def command(source: Path, target: Path, site: Path | None, doors: int | None) -> None:
    """Write the instance IN as OUT, a .json, .xlsx, .csv or .tsv file.

    A .csv or .tsv table holds only the trucks, so the docks and times go beside it, in NAME.site.json.
    """
    from ..formats.instances import read_instance
    from .overview import overview

    if site and doors:
        raise click.UsageError("give --site or --doors, not both")
    instance = read_instance(source, site=doors or site)
    click.echo(overview(instance), err=True)
    write_and_tell(instance, target, source, site)


def write_and_tell(instance: Instance, target: Path, *inputs: Path | None) -> None:
    from ..formats.instances import write_keeping
    from ..problem.text import counted, printable

    written = write_keeping(instance, target, inputs)
    trucks = f"{len(instance.inbound):,} inbound and {counted(len(instance.outbound), 'outbound truck')}"
    click.echo(f"Wrote {printable(target)}: {trucks}, {counted(len(instance.docks), 'dock')}.")
    for site in written[1:]:
        click.echo(f"A table cannot hold docks and times. They are in {printable(site)}: give that file as --site.")
