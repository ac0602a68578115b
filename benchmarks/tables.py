"""Markdown for the benchmarks."""

import math
from statistics import fmean, stdev


def markdown(header, rows, *, labels=1):
    """The first `labels` columns are text, and the rest are aligned as numbers."""
    rule = ["---"] * labels + ["---:"] * (len(header) - labels)
    lines = ([str(cell).replace("|", "\\|") for cell in row] for row in (header, rule, *rows))
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def number(value):
    return "" if value is None else f"{round(value, 2):.12g}"


def percent(share):
    return "" if share is None else f"{share:+.2%}"


def mean_with_error(shares):
    """The mean and its standard error."""
    if len(shares) < 2:
        return percent(shares[0] if shares else None)
    return f"{percent(fmean(shares))} ± {stdev(shares) / math.sqrt(len(shares)):.2%}"
