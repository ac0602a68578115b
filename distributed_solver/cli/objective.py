"""The option that replaces a day's objective."""

from collections.abc import Mapping
from decimal import Decimal, InvalidOperation

import click

from ..problem.errors import Faults
from ..problem.text import quoted
from ..problem.values import TERMS, as_objective


def _weights(_context: click.Context, _option: click.Parameter, texts: tuple[str, ...]) -> Mapping[str, float] | None:
    faults, given = Faults(), {}
    for text in texts:
        term, _, weight = (part.strip() for part in text.partition("="))
        if term in given:
            faults.add("--objective", f"{quoted(term)} is given twice")
        try:
            given[term] = Decimal(weight)
        except InvalidOperation:
            faults.add("--objective", f"{quoted(text)} must be a term and a number, such as lateness=20")
    weights = faults.attempt("--objective", as_objective, given)
    faults.raise_any()
    return weights


objective_option = click.option(
    "--objective",
    metavar="TERM=WEIGHT",
    multiple=True,
    callback=_weights,
    help=f"Replaces the instance's objective; repeatable. The terms are {', '.join(TERMS)}.",
)
