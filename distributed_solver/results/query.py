"""Getting things out of a store: the answer to SQL, a summary, or a run's schedule."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa

from ..formats.instances import write_instance
from ..formats.json.instance import instance_from_json
from ..formats.plans.schedules import SCHEDULE_SUFFIXES, write_schedule
from ..pictures.plot import PICTURE_SUFFIXES, plot
from ..problem.errors import InputError
from ..problem.instance import Instance, Side
from ..problem.rules import check
from ..problem.schedule import Schedule, Visit
from ..problem.text import counted, printable, quoted
from .database import LAST_ATTEMPTS, Database, read_store
from .labels import ContenderFacts, DayFacts, contender_names, day_names
from .printing import plain_columns

StrPath = str | os.PathLike[str]

# Gaps are worked out again: all runs on an instance get its highest bound, and format 1 counted from time 0.
# A mean of only the runs that have a gap would flatter.
_SUMMARY = """
    SELECT
        instance_id,
        contender_id,
        count(*) AS runs,
        count(*) FILTER (status = 'optimal') AS optimal,
        count(*) FILTER (status = 'infeasible') AS infeasible,
        count(*) FILTER (status = 'unknown') AS unknown,
        count(*) FILTER (status = 'failed') AS failed,
        count(*) FILTER (status = 'interrupted') AS interrupted,
        min(cost) AS best,
        round(avg(cost) FILTER (finished), 3) AS mean,
        max(lower_bound) AS lower_bound,
        CASE WHEN count(run_gap) FILTER (finished) = count(cost + lower_bound) FILTER (finished)
             THEN round(avg(run_gap) FILTER (finished), 6) END AS mean_gap,
        round(avg(seconds) FILTER (finished), 3) AS mean_seconds
    FROM (
        SELECT *, CASE WHEN cost = lower_bound THEN 0
                       WHEN lower_bound > coalesce(cost_origin, 0)
                       THEN (cost - lower_bound) / (lower_bound - coalesce(cost_origin, 0)) END AS run_gap
        FROM (SELECT * REPLACE (max(lower_bound) OVER (PARTITION BY instance_id) AS lower_bound) FROM last_attempts)
    )
    GROUP BY instance_id, contender_id
    ORDER BY min(instance), min(objective), min(variant), instance_id, min(algorithm), min(settings), min(started_at)
"""


def query(results: StrPath, sql: str | None = None) -> pa.Table:
    """Run SQL over the tables of a store. Its times, and `now()`, are in UTC.

    Args:
        results: The store: a folder or an `s3://` address.
        sql: A query in DuckDB's SQL. Without it, the answer has a row for each day and contender.

    Returns:
        An Arrow table. Call `.to_pylist()` or `.to_pandas()` on it.

    Raises:
        InputError: For bad SQL, or a store that cannot be read.
    """
    return answer(results, sql, to_print=False)


def answer(results: StrPath, sql: str | None, *, to_print: bool) -> pa.Table:
    if sql is None:
        return read_store(results, _summary)
    if not isinstance(sql, str) or sql.encode(errors="replace").decode() != sql:
        raise InputError("the query must be text in UTF-8")

    def read(database: Database) -> pa.Table:
        if not database.extract_statements(sql):
            raise InputError("the query is empty. Leave it out for a summary.")
        if (rows := database.sql(sql)) is None:  # a statement such as COPY has no rows
            return pa.table({})
        return plain_columns(rows) if to_print else rows.to_arrow_table()

    return read_store(results, read)


def _summary(database: Database) -> pa.Table:
    database.execute(f"CREATE TABLE last_attempts AS {LAST_ATTEMPTS}")

    def facts(key: str, kind: Any) -> dict[str, Any]:
        first_runs = f"SELECT DISTINCT ON ({key}) {key}, {', '.join(kind._fields)} FROM last_attempts"
        return {key: kind(*row) for key, *row in database.sql(f"{first_runs} ORDER BY started_at").fetchall()}

    days, contenders = day_names(facts("instance_id", DayFacts)), contender_names(facts("contender_id", ContenderFacts))
    table = database.sql(_SUMMARY).to_arrow_table()
    names = [contenders[key] for key in table["contender_id"].to_pylist()]
    labels = {
        "instance": pa.array([str(days[key]) for key in table["instance_id"].to_pylist()], pa.string()),
        "algorithm": pa.array([name.title for name in names], pa.string()),
        "settings": pa.array([name.details for name in names], pa.string()),
    }
    return pa.table(labels | {name: table[name] for name in table.column_names[2:]})


def export(
    results: StrPath, run_id: str, output: StrPath | Sequence[StrPath] = (), *, instance: StrPath | None = None
) -> Schedule:
    """Give back the schedule of a stored run, once the checker has passed it again.

    Args:
        results: The store: a folder or an `s3://` address.
        run_id: The run's `run_id`, or a start of it that no other has.
        output: Files to write it to, in any format that `solve` writes.
        instance: A file to write the run's day to, as it was solved: with any `vary` and `objective` applied.

    Raises:
        InputError: If there is no such run, if it has no schedule, or if a file cannot be written.
    """
    files = [Path(file) for file in ([output] if isinstance(output, str | os.PathLike) else output)]
    suffixes = (*SCHEDULE_SUFFIXES, *PICTURE_SUFFIXES)
    for file in files:
        if file.suffix.lower() not in suffixes:
            raise InputError(f"{printable(file)}: the name of an output must end in one of {', '.join(suffixes)}")
        if instance is not None and file.resolve() == Path(instance).resolve():
            raise InputError(f"{printable(file)}: the day and its schedule need a file each")
    day, schedule = read_store(results, lambda database: _stored_schedule(database, printable(run_id)))
    if broken := check(day, schedule):
        raise InputError(f"the stored schedule of run {quoted(run_id)} breaks a rule: {broken[0]}")
    if instance is not None:
        write_instance(day, Path(instance))
    for file in files:
        if file.suffix.lower() in PICTURE_SUFFIXES:
            plot(day, schedule, file, trust_bound=True)
        else:
            write_schedule(day, schedule, file)
    return schedule


def _stored_schedule(database: Database, start_of_id: str) -> tuple[Instance, Schedule]:
    found = "SELECT run_id, status, cost, lower_bound, instance_hash FROM runs WHERE starts_with(run_id, ?)"
    runs = database.execute(found, [start_of_id]).fetchall()
    if len(runs) != 1:
        cause = f"{counted(len(runs), 'run')} have ids that start with" if runs else "the store has no run"
        raise InputError(f"{cause} {quoted(start_of_id)}. To list them, query: SELECT run_id, instance, cost FROM runs")
    ((run_id, status, cost, bound, instance_hash),) = runs
    lines = database.execute("SELECT * EXCLUDE (run_id) FROM visits WHERE run_id = ?", [run_id]).fetchall()
    days = database.execute("SELECT json FROM instances WHERE instance_hash = ?", [instance_hash]).fetchall()
    if not (lines and days):
        raise InputError(f"the store has no schedule of run {quoted(run_id)}, whose status is {printable(status)}")
    loads: dict[tuple[Side, str, str, int, float, float], dict[str, int]] = {}
    for *visit, product, units in lines:
        loads.setdefault(tuple(visit), {}).update({} if product is None else {product: units})
    day, visits = instance_from_json(days[0][0]), [Visit(*visit, load) for visit, load in loads.items()]
    return day, Schedule(visits, status="optimal" if cost == bound else "feasible", lower_bound=bound, now=day.now)
