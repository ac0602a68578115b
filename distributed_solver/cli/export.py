"""`export`: a stored run's schedule."""

import click

from ..problem.text import printable


@click.command("export")
@click.argument("results")
@click.argument("run_id")
@click.option(
    "--output", "-o", multiple=True, required=True, metavar="FILE", help=".json .csv .xlsx .html .png .svg; repeatable."
)
@click.option("--instance", metavar="FILE", help="Also write the day as it was solved, with --vary and --objective.")
def command(results: str, run_id: str, output: tuple[str, ...], instance: str | None) -> None:
    """Write the schedule of a stored run.

    RESULTS is a folder or an s3:// address. RUN_ID is as `solve` or `query` shows it; its first characters will do.
    """
    from ..results.query import export

    export(results, run_id, output, instance=instance)
    for path in [*output, *([instance] if instance else [])]:
        click.echo(f"written to   {printable(path)}")
