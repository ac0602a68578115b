"""`report`: one page that compares the algorithms of a batch."""

from typing import Any

import click

from ..problem.text import printable
from ..reports import GROUPINGS, REFERENCES, report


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
@click.option("--tables", metavar="DIR", help="Also write each table as CSV and LaTeX, and each figure as PDF.")
@click.option("--best-known", metavar="FILE", help="Measure gaps from this table's columns instance and best_known.")
@click.option(
    "--group-by",
    type=click.Choice(GROUPINGS),
    default="auto",
    show_default=True,
    help="Group the main table by the family in each day's name, or by its folder; auto takes folders if they differ.",
)
@click.option(
    "--target",
    type=float,
    default=1.0,
    show_default=True,
    metavar="PERCENT",
    help="How near to the best cost a run must come in the time-to-target plot.",
)
def command(results: str, output: str, tables: str | None, **options: Any) -> None:
    """Compare the algorithms of a batch on one page.

    RESULTS is a folder or an s3:// address. The page works offline.
    """
    report(results, output, tables=tables, **options)
    click.echo(
        f"Wrote {printable(output)}" + (f", and its tables and figures to {printable(tables)}" if tables else "")
    )
