"""SQL over a store."""

import os

import pyarrow as pa

from ..problem.errors import InputError
from .database import LAST_ATTEMPTS, Database, read_store
from .labels import differences, instance_labels

_SUMMARY = f"""
    SELECT
        instance_id,
        min(instance) AS instance,
        algorithm,
        settings,
        count(*) AS runs,
        count(*) FILTER (status = 'optimal') AS optimal,
        count(*) FILTER (status = 'infeasible') AS infeasible,
        count(*) FILTER (status = 'unknown') AS unknown,
        count(*) FILTER (status = 'failed') AS failed,
        count(*) FILTER (status = 'interrupted') AS interrupted,
        min(makespan) AS best,
        round(avg(makespan) FILTER (finished), 3) AS mean,
        max(lower_bound) AS lower_bound,
        round(avg(gap) FILTER (finished), 6) AS mean_gap,
        round(avg(seconds) FILTER (finished), 3) AS mean_seconds
    FROM ({LAST_ATTEMPTS})
    GROUP BY ALL
    ORDER BY instance, instance_id, algorithm, settings
"""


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
    hashes, names, algorithms, parameters = (column.to_pylist() for column in table.columns[:4])
    instances = instance_labels(dict(zip(hashes, names, strict=True)))
    contenders = list(zip(algorithms, parameters, strict=True))
    settings = differences(set(contenders))
    labels = {
        "instance": pa.array([instances[digest] for digest in hashes], pa.string()),
        "algorithm": table["algorithm"],
        "settings": pa.array([settings[contender] for contender in contenders], pa.string()),
    }
    return pa.table(labels | {name: table[name] for name in table.column_names[4:]})
