"""`report`: one page that compares the algorithms of a batch."""

import click

from ..problem.text import printable
from ..reports import REFERENCES, Reference, report


@click.command("report")
@click.argument("results")
@click.option("--output", "-o", default="report.html", show_default=True, metavar="X.html", help="The page to write.")
@click.option(
    "--reference",
    type=click.Choice(REFERENCES),
    default="auto",
    show_default=True,
    help="What gaps are measured from where no optimum is proven: the least cost found, or the bound.",
)
@click.option("--where", metavar="SQL", help="Report only on the runs that meet this condition, as in 'seed < 5'.")
@click.option("--tables", metavar="DIR", help="Also write each table to this folder, as CSV and LaTeX.")
def command(results: str, output: str, reference: Reference, where: str | None, tables: str | None) -> None:
    """Compare the algorithms of a batch on one page.

    RESULTS is a folder or an s3:// address. The page works offline.
    """
    report(results, output, reference=reference, where=where, tables=tables)
    click.echo(f"Wrote {printable(output)}" + (f", and its tables to {printable(tables)}" if tables else ""))
