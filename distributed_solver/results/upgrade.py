"""Rows of format 1 as rows of today. Every day was then a paper day, whose cost is its makespan."""

import json
from collections.abc import Mapping

import pyarrow as pa

from .folder import Folder
from .parts import open_file, parts_of
from .schema import SCHEMAS

# By table: each new column that repeats an old one.
COPIES = {
    "runs": {"cost": "makespan", "settings": "parameters"},
    "chains": {"best_cost": "best_makespan"},
    "trace": {"cost": "makespan"},
}


def upgraded(table: str, rows: pa.Table, first_releases: Mapping[str, float]) -> pa.Table:
    """No stored value changes. Columns that a user added go to the end."""
    columns = {name: rows[old] for name, old in COPIES[table].items()}
    if table == "runs":
        hashes = rows["instance_hash"].to_pylist()
        columns["cost_origin"] = pa.array([first_releases.get(digest) for digest in hashes], pa.float64())
        columns["objective"] = pa.array([digest and '{"makespan": 1}' for digest in hashes], pa.string())
    columns |= dict(zip(rows.column_names, rows.columns, strict=True))
    schema = SCHEMAS[table]
    ours = [columns.get(field.name, pa.nulls(len(rows))).cast(field.type) for field in schema]
    result = pa.Table.from_arrays(ours, schema=schema)
    for field in rows.schema:
        if field.name not in schema.names:
            result = result.append_column(field, rows[field.name])
    return result


def first_releases(folder: Folder) -> dict[str, float]:
    """By the instance's hash."""
    releases = {}
    for name in parts_of(folder, "instances"):
        for row in open_file(folder, name).read(["instance_hash", "json"], use_threads=False).to_pylist():
            day = json.loads(row["json"])
            trucks = (truck for side in ("inbound", "outbound") for truck in day.get(side, ()))
            releases[row["instance_hash"]] = min((truck.get("release", 0) for truck in trucks), default=0)
    return releases
