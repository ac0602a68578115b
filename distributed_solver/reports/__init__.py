"""One page that compares the algorithms of a batch.

The name is a plural because a package `report` would hide the function `distributed_solver.report` once imported.
"""

import math
import os
from numbers import Real
from pathlib import Path
from typing import Literal

from ..formats.atomic import require_inputs_kept, require_writable, write_atomically
from ..problem.errors import InputError

Reference = Literal["auto", "best", "bound"]
REFERENCES = ("auto", "best", "bound")
Grouping = Literal["auto", "family", "folder"]
GROUPINGS = ("auto", "family", "folder")


def report(
    results: str | os.PathLike[str],
    output: str | Path,
    *,
    reference: Reference = "auto",
    where: str | None = None,
    tables: str | Path | None = None,
    best_known: str | Path | None = None,
    group_by: Grouping = "auto",
    target: float = 1.0,
) -> None:
    """Compare the algorithms of a store on one page that works offline.

    Args:
        results: The store: a folder or an `s3://` address.
        output: The .html page to write.
        reference: What gaps are measured from where neither `best_known` nor a proof gives a cost: the `best` cost
            found, or the `bound`. `auto` takes the best found unless there is only one schedule.
        where: A SQL condition on `runs` that selects the runs.
        tables: A folder for each table as CSV and LaTeX, and each figure as PDF.
        best_known: A CSV file or workbook with the columns `instance` and `best_known`, to measure gaps from.
        group_by: Groups the main table by the `family` in each day's name, or by its `folder`. `auto` takes the
            folder if there are several.
        target: How near to the best cost, in percent, a run must come in the time-to-target plot.

    Raises:
        InputError: If an argument, the store or the table cannot be used. Nothing is written then.
    """
    for name, path in {"output": output, "tables": tables, "best_known": best_known}.items():
        if not (isinstance(path, str | os.PathLike) or (path is None and name != "output")):
            raise InputError(f"{name} must be a path, not a value of type {type(path).__name__}")
    if Path(output).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{output}: a report's name must end in .html")
    if reference not in REFERENCES:
        raise InputError(f"there is no reference {reference!r}: choose from {', '.join(REFERENCES)}")
    if group_by not in GROUPINGS:
        raise InputError(f"there is no grouping {group_by!r}: choose from {', '.join(GROUPINGS)}")
    if isinstance(target, bool) or not (isinstance(target, Real) and 0 <= target < math.inf):
        raise InputError(f"the target must be a percentage of 0 or more, not {target!r}")
    require_writable(output)
    if tables is not None:
        require_writable(Path(tables, "gaps.csv"))

    from .contents import tables_of
    from .experiment import experiment_of
    from .figures import figures
    from .page import page
    from .runs import read_runs
    from .significance import compare

    experiment = experiment_of(read_runs(results, where), reference, best_known)
    comparisons = compare(experiment)
    contents = tables_of(experiment, comparisons, group_by)
    drawn = figures(experiment, target / 100, with_pdf=tables is not None)
    files = {Path(output): page(experiment, comparisons, contents, drawn, where, target).encode()}
    if tables is not None:
        files |= {Path(tables, f"{name}.csv"): table.csv().encode() for name, table in contents.items()}
        files |= {Path(tables, f"{name}.tex"): table.latex().encode() for name, table in contents.items()}
        files |= {Path(tables, f"{name}.pdf"): content for name, content in drawn.pdf.items()}
    require_inputs_kept(files, [best_known])
    for file, content in files.items():
        write_atomically(file, content)
