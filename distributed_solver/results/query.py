"""SQL over a store."""

import os
from typing import Any

import pyarrow as pa

from ..problem.errors import InputError
from .database import LAST_ATTEMPTS, Database, read_store
from .labels import ContenderFacts, DayFacts, contender_names, day_names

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


def query(results: str | os.PathLike[str], sql: str | None = None) -> pa.Table:
    """Run DuckDB SQL over the tables of a store, in a folder or at an `s3://` address.

    Without `sql`, summarise by instance, algorithm and settings. The answer is an Arrow table: call `.to_pylist()`
    or `.to_pandas()` on it. Raises `InputError` for bad SQL or a store that cannot be read.
    """
    if sql is None:
        return read_store(results, _summary)
    if not isinstance(sql, str) or sql.encode(errors="replace").decode() != sql:
        raise InputError("the query must be text in UTF-8")
    return read_store(results, lambda database: _answer(database, sql))


def _answer(database: Database, sql: str) -> pa.Table:
    if not database.extract_statements(sql):
        raise InputError("the query is empty. Leave it out for a summary.")
    rows = database.sql(sql)
    return pa.table({}) if rows is None else rows.to_arrow_table()  # a statement such as COPY has no rows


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
