"""What the report reads: the runs of a store, and a table of best known costs."""

import math
import os
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..formats.names import tidy
from ..formats.sheets.cells import Cell, cell_number, cell_text, decimal_mark
from ..formats.sheets.delimited import read_delimited
from ..formats.sheets.table import Column, Table, find_header, heading_test
from ..formats.sheets.workbooks import WORKBOOK_SUFFIXES, open_workbook
from ..formats.source import decode, faults_of, read_bytes, suffix_of
from ..problem.errors import Faults, InputError
from ..problem.values import TERMS
from ..results.database import LAST_ATTEMPTS, Database, read_store

# A schedule that comes this soon after the time limit still counts, since handing it over and checking it take time.
GRACE_SECONDS, GRACE_SHARE = 0.05, 0.02

_MOMENTS = 72
_EARLIEST = 0.001  # seconds
_BEST_KNOWN = {"instance": Column(True), "best_known": Column(True)}
_NO_COST = {"infeasible", "unknown", "none", "na", "n/a", "-", "\N{EN DASH}"}


class Run(NamedTuple):
    """Most fields are columns of `runs`. `status`, `cost` and the terms are as they stood at the time limit."""

    row: int  # in `Runs.progress`
    instance_id: str
    instance: str
    day_hash: str | None  # before `--vary` changed it
    source: str | None
    variant: str | None
    trucks: int | None
    objective: str | None
    contender_id: str
    algorithm: str
    label: str | None
    algorithm_source: str | None
    algorithm_digest: str | None
    settings: str
    parameters: str
    seed: int
    status: str
    cost: float | None
    final_cost: float | None  # however late it came
    cost_origin: float | None
    lower_bound: float | None
    makespan: float | None
    lateness: float | None
    late_trucks: float | None
    turnaround: float | None
    changes: float | None
    seconds: float
    cpu_seconds: float | None
    evaluations: int
    time_limit: float | None
    time_limit_per_truck: float | None
    iterations: int | None
    islands: int | None
    workers: int | None
    version: str
    host: str
    machine: str
    started_at: datetime
    error: str | None
    reason: str | None
    earlier_attempts: int
    helped: bool  # its best schedule came from the MILP or a given start


class Runs(NamedTuple):
    rows: list[Run]
    moments: np.ndarray  # seconds, evenly spaced on a logarithmic axis
    progress: np.ndarray  # by run and moment: the least cost so far, or infinity
    superseded: list[Run]  # of earlier versions of a file; they are not in `rows`


# Of each file and objective only the version that was run last is current, since versions are not independent days.
# Older stores lack `found_by`, and their traces name no island for polishing either, so there it takes a setting that
# allows help: a given start, or the MILP under a time limit and outside a batch.
_CHOSEN = f"""
    CREATE TABLE chosen AS
    WITH limited AS (SELECT *, time_limit * {1 + GRACE_SHARE} + {GRACE_SECONDS} AS deadline FROM selection),
    traced AS (
        SELECT run_id, min(trace.seconds) AS first_schedule,
               min(trace.cost) FILTER (trace.seconds <= deadline) AS cost_in_time,
               bool_or(trace.seconds > deadline) AS has_late_steps,
               arg_min(island IS NULL, (trace.cost, trace.seconds)) AS best_has_no_island
        FROM trace JOIN limited USING (run_id) GROUP BY run_id
    ),
    latest AS (SELECT arg_max(day_hash, started_at) AS day_hash FROM selection GROUP BY source, objective),
    sizes AS (SELECT instance_hash, max(inbound_trucks + outbound_trucks) AS trucks FROM instances GROUP BY ALL)
    SELECT * REPLACE (CASE WHEN has_late_steps THEN cost_in_time ELSE cost END AS cost),
           cost AS final_cost,
           row_number() OVER (ORDER BY started_at, run_id) - 1 AS row,
           source IS NULL OR day_hash IS NULL OR day_hash IN (SELECT day_hash FROM latest WHERE day_hash NOT NULL)
               AS is_current,
           coalesce(
               found_by != 'search',
               best_has_no_island AND (
                   initial NOT NULL OR ((settings ->> 'milp') = 'true' AND time_limit NOT NULL AND run_key IS NULL)
               ),
               false
           ) AS helped
    FROM limited LEFT JOIN traced USING (run_id) LEFT JOIN sizes USING (instance_hash)
"""


def read_runs(results: str | os.PathLike[str], where: str | None) -> Runs:
    runs = read_store(results, lambda database: _read(database, where))
    if runs is None:
        raise InputError("no run meets the condition" if where else "the store has no runs to report on")
    return runs


def _read(database: Database, where: str | None) -> Runs | None:
    chosen = database.sql(LAST_ATTEMPTS)
    (chosen.filter(where) if where else chosen).create_view("selection")
    database.execute(_CHOSEN)
    found = database.sql(f"SELECT is_current, {', '.join(Run._fields)} FROM chosen ORDER BY row").fetchall()
    if not found:
        return None
    rows: dict[bool, list[Run]] = {True: [], False: []}
    for is_current, *values in found:
        rows[is_current].append(_at_time_limit(Run(*values)))
    moments = _moments(database)
    return Runs(rows[True], moments, _progress(database, moments, len(found)), rows[False])


def _at_time_limit(run: Run) -> Run:
    """The store has the terms of only the final schedule."""
    if run.cost == run.final_cost or run.status in ("failed", "interrupted"):
        return run._replace(cost=run.final_cost)
    run = run._replace(**dict.fromkeys(TERMS))  # type: ignore[arg-type]
    if run.cost is None:
        return run._replace(status="unknown", reason="its first schedule came after the time limit")
    return run._replace(status="feasible")


def _moments(database: Database) -> np.ndarray:
    ((first, last),) = database.sql("""
        SELECT min(coalesce(first_schedule, seconds)), max(least(seconds, deadline)) FROM chosen
        WHERE is_current AND finished AND cost IS NOT NULL
    """).fetchall()
    first = max(first or 0, _EARLIEST)
    return np.geomspace(first, max(last or 0, first * 2), _MOMENTS)


def _progress(database: Database, moments: np.ndarray, runs: int) -> np.ndarray:
    """A trace can have millions of rows, so DuckDB keeps only each run's best between two moments."""
    first, step = float(moments[0]), float(np.log(moments[1] / moments[0]))
    points = database.sql(f"""
        SELECT row, least(ceil(ln(greatest(seconds / {first}, 1)) / {step} - 1e-9), {len(moments) - 1})::INT AS moment,
               min(cost) AS cost
        FROM (SELECT row, trace.seconds, trace.cost FROM trace JOIN chosen USING (run_id)
              WHERE coalesce(trace.seconds <= deadline, true)
              UNION ALL SELECT row, least(seconds, deadline), cost FROM chosen WHERE cost IS NOT NULL)
        GROUP BY ALL
    """).fetchnumpy()
    progress = np.full((runs, len(moments)), np.inf)
    progress[np.asarray(points["row"]), np.asarray(points["moment"])] = points["cost"]
    return np.minimum.accumulate(progress, axis=1)


def read_best_known(path: str | Path) -> dict[str, set[float]]:
    """The costs that a table gives for each name. A cost that is empty, or a word such as `infeasible`, is none."""
    with faults_of(path):
        content, faults = read_bytes(path), Faults()
        if (suffix := suffix_of(path, (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES), "read")) in WORKBOOK_SUFFIXES:
            book = open_workbook(content, suffix)
            sheet = max(map(book.sheet, book.names), key=lambda sheet: find_header(sheet, _BEST_KNOWN)[1])
        else:
            sheet = read_delimited(decode(content, path), heading_test(_BEST_KNOWN))
        table, known = Table(sheet, _BEST_KNOWN, faults), defaultdict(set)
        mark = decimal_mark(sheet, table.cells("best_known"))
        names = table.read("instance", lambda cell: tidy(cell_text(cell)))
        costs = table.read("best_known", lambda cell: _known_cost(cell, mark), required=False)
        for name, cost in zip(names, costs, strict=True):
            if name and cost is not None:
                known[name].add(cost)
        faults.raise_any()
    return dict(known)


def _known_cost(cell: Cell, mark: str | None) -> float | None:
    if isinstance(cell, str):
        if (cell := tidy(cell).casefold()) in _NO_COST:
            return None
        cell = cell.removesuffix("*")  # as papers mark an optimum
    if not 0 <= (cost := float(cell_number(cell, mark))) < math.inf:
        raise InputError(f"a cost must be 0 or more, not {cost:g}")
    return cost
