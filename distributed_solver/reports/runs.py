"""What the report needs from a store."""

import os
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ..problem.errors import InputError
from ..results.database import LAST_ATTEMPTS, Database, read_store

_MOMENTS = 72
_EARLIEST = 0.001  # seconds


class Run(NamedTuple):
    row: int  # in `Runs.progress`
    instance_id: str
    instance: str
    objective: str | None
    algorithm: str
    algorithm_digest: str | None
    settings: str
    parameters: str
    seed: int
    status: str
    cost: float | None
    cost_origin: float | None
    lower_bound: float | None
    makespan: float | None
    lateness: float | None
    late_trucks: float | None
    turnaround: float | None
    changes: float | None
    seconds: float
    evaluations: int
    time_limit: float | None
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


def read_runs(results: str | os.PathLike[str], where: str | None) -> Runs:
    runs = read_store(results, lambda database: _read(database, where))
    if runs is None:
        raise InputError("no run meets the condition" if where else "the store has no runs to report on")
    return runs


def _read(database: Database, where: str | None) -> Runs | None:
    chosen = database.sql(LAST_ATTEMPTS)
    (chosen.filter(where) if where else chosen).create_view("selection")
    database.execute("""
        CREATE TABLE chosen AS
        SELECT *, row_number() OVER (ORDER BY started_at, run_id) - 1 AS row, coalesce(helped, false) AS was_helped
        FROM selection LEFT JOIN (
            SELECT run_id, arg_min(island IS NULL, (cost, seconds)) AS helped, min(seconds) AS first_schedule
            FROM trace GROUP BY run_id
        ) USING (run_id)
    """)
    columns = ", ".join(Run._fields[1:-1])
    rows = [Run(*row) for row in database.sql(f"SELECT row, {columns}, was_helped FROM chosen ORDER BY row").fetchall()]
    if not rows:
        return None
    moments = _moments(database)
    return Runs(rows, moments, _progress(database, moments, len(rows)))


def _moments(database: Database) -> np.ndarray:
    ((first, last),) = database.sql(
        "SELECT min(coalesce(first_schedule, seconds)), max(seconds) FROM chosen WHERE finished AND cost IS NOT NULL"
    ).fetchall()
    first = max(first or 0, _EARLIEST)
    return np.geomspace(first, max(last or 0, first * 2), _MOMENTS)


def _progress(database: Database, moments: np.ndarray, runs: int) -> np.ndarray:
    """A trace can have millions of rows, so DuckDB keeps only each run's best between two moments."""
    first, step = float(moments[0]), float(np.log(moments[1] / moments[0]))
    points = database.sql(f"""
        SELECT row, least(ceil(ln(greatest(seconds / {first}, 1)) / {step} - 1e-9), {len(moments) - 1})::INT AS moment,
               min(cost) AS cost
        FROM (SELECT row, trace.seconds, trace.cost FROM trace JOIN chosen USING (run_id)
              UNION ALL SELECT row, seconds, cost FROM chosen WHERE cost IS NOT NULL)
        GROUP BY ALL
    """).fetchnumpy()
    progress = np.full((runs, len(moments)), np.inf)
    progress[np.asarray(points["row"]), np.asarray(points["moment"])] = points["cost"]
    return np.minimum.accumulate(progress, axis=1)
