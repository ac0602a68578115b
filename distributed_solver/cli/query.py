"""`query`: SQL over stored results."""

import sys

import click

from .streams import write_as_data


@click.command("query")
@click.argument("results")
@click.argument("sql", required=False)
@click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), default="table", show_default=True)
def command(results: str, sql: str | None, form: str) -> None:
    """Run SQL over stored results, or summarise them.

    RESULTS is a folder or an s3:// address. SQL is DuckDB's, over the tables runs, chains, trace, visits, logs and
    instances, with times in UTC. Without it, you get a row for each instance and algorithm.
    """
    from ..problem.text import printable
    from ..results.printing import PRINTERS, without_blank_columns
    from ..results.query import answer

    table = answer(results, sql, to_print=True)
    if sql is None and form == "table":
        table = without_blank_columns(table)
    write_as_data(form)
    for text in PRINTERS[form](table):
        sys.stdout.write("\n".join(map(printable, text.split("\n"))) if sys.stdout.isatty() else text)
    sys.stdout.flush()
