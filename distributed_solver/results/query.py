"""SQL over a store."""

import os

import pyarrow as pa

from ..problem.errors import InputError
from .database import LAST_ATTEMPTS, Database, read_store
from .labels import differences, instance_labels

# Gaps are worked out again: all runs on an instance get its highest bound, and format 1 counted from time 0.
# A mean of only the runs that have a gap would flatter.
_SUMMARY = f"""
    SELECT
        instance_id,
        min(instance) AS instance,
        min(objective) AS objective,
        algorithm,
        settings,
        algorithm_digest,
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
        FROM (SELECT * REPLACE (max(lower_bound) OVER (PARTITION BY instance_id) AS lower_bound) FROM ({LAST_ATTEMPTS}))
    )
    GROUP BY instance_id, algorithm, settings, algorithm_digest
    ORDER BY instance, objective, instance_id, algorithm, settings, min(started_at)
"""
_KEY_COLUMNS = 6


def query(results: str | os.PathLike[str], sql: str | None = None) -> pa.Table:
    """Run DuckDB SQL over `runs`, `chains`, `trace`, `visits` and `instances`, in a folder or at an `s3://` address.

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
    table = database.sql(_SUMMARY).to_arrow_table()
    hashes, names, objectives, *columns = (column.to_pylist() for column in table.columns[:_KEY_COLUMNS])
    instances = instance_labels(dict(zip(hashes, zip(names, objectives, strict=True), strict=True)))
    configurations = list(zip(*columns, strict=True))
    settings = differences(set(configurations))
    labels = {
        "instance": pa.array([instances[digest] for digest in hashes], pa.string()),
        "algorithm": table["algorithm"],
        "settings": pa.array([settings[configuration] for configuration in configurations], pa.string()),
    }
    return pa.table(labels | {name: table[name] for name in table.column_names[_KEY_COLUMNS:]})
