"""One page that compares the algorithms of a batch.

The name is a plural because a package `report` would hide the function `distributed_solver.report` once imported.
"""

import os
from pathlib import Path
from typing import Literal

from ..formats.atomic import require_writable, write_atomically
from ..problem.errors import InputError

Reference = Literal["auto", "best", "bound"]
REFERENCES = ("auto", "best", "bound")


def report(
    results: str | os.PathLike[str],
    output: str | Path,
    *,
    reference: Reference = "auto",
    where: str | None = None,
    tables: str | Path | None = None,
) -> None:
    """Compare the algorithms in the store `results` on one .html page that works offline.

    Gaps are measured from the optimum where that is proven. Elsewhere `reference` chooses the `best` cost found
    or the `bound`; `auto` takes the best found unless there is only one schedule to choose from. `where` is a SQL
    condition on `runs` that selects the runs. The page holds its tables as CSV and LaTeX, and with `tables` they are
    also written to that folder.
    """
    if Path(output).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{output}: a report's name must end in .html")
    if reference not in REFERENCES:
        raise InputError(f"there is no reference {reference!r}: choose from {', '.join(REFERENCES)}")
    require_writable(output)
    if tables is not None:
        require_writable(Path(tables, "gaps.csv"))

    from .contents import tables_of
    from .experiment import experiment_of
    from .page import page
    from .runs import read_runs
    from .significance import compare

    experiment = experiment_of(read_runs(results, where), reference)
    comparisons = compare(experiment)
    contents = tables_of(experiment, comparisons)
    write_atomically(output, page(experiment, comparisons, contents, where).encode())
    if tables is not None:
        for name, table in contents.items():
            write_atomically(Path(tables, f"{name}.csv"), table.csv().encode())
            write_atomically(Path(tables, f"{name}.tex"), table.latex().encode())
