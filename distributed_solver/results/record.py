"""A result as rows. Workers make these, so that the driver only passes bytes on."""

import hashlib
import json
import os
import platform
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from .. import __version__
from ..formats.instance_json import instance_to_json
from ..problem.instance import SIDES, Instance
from .result import Result
from .schema import SCHEMAS

# `parameters` holds these beside the algorithm's own, so that it alone tells two ways of running apart.
RUN_SETTINGS = ("time_limit", "iterations", "islands", "topology", "milp")


class Record(NamedTuple):
    """One run, ready for `Store.add`. `batches` holds its rows in `runs`, `chains`, `trace` and `visits`."""

    run_id: str
    key: str | None
    status: str
    instance_hash: str | None
    batches: Mapping[str, bytes]


def record_of(
    result: Result, *, key: str | None = None, source: str | None = None, instance_hash: str | None = None
) -> Record:
    """`key` names the work, so that it is stored as finished only once. `source` is the instance's file.

    Pass `instance_hash` where `hash_of(result.instance)` is already known.
    """
    if instance_hash is None and result.instance is not None:
        instance_hash = hash_of(result.instance)
    run = {**_run(result, source), "instance_hash": instance_hash, "run_key": key}
    rows: dict[str, Sequence[Sequence[Any]]] = {
        "runs": [[run[column] for column in SCHEMAS["runs"].names]],
        "chains": [(result.run_id, *chain) for chain in result.chains],
        "trace": [(result.run_id, *point) for point in result.trace],
        "visits": [
            (result.run_id, visit.side, visit.truck, visit.dock, visit.door, visit.start, visit.end, product, units)
            for visit in result.schedule.visits
            for product, units in visit.load.items()
        ],
    }
    batches = {table: _pack(table, rows[table]) for table in rows if rows[table]}
    return Record(result.run_id, key, result.status, instance_hash, batches)


def hash_of(instance: Instance) -> str:
    """The same for the same day, whichever file or format it came from."""
    return hashlib.sha256(instance_to_json(instance).encode()).hexdigest()[:32]


def instance_batch(instance: Instance, instance_hash: str) -> bytes:
    sizes = (
        len(instance.inbound),
        len(instance.outbound),
        len(instance.docks),
        sum(dock.door_count(side) for dock in instance.docks for side in SIDES),
        len({product for truck in instance.inbound for product in truck.load}),
        sum(sum(truck.load.values()) for truck in instance.inbound),
    )
    return _pack("instances", [(instance_hash, instance.name, *sizes, instance_to_json(instance))])


def unpack(table: str, batches: Iterable[bytes]) -> pa.Table:
    schema = SCHEMAS[table]
    return pa.Table.from_batches([pa.ipc.read_record_batch(batch, schema) for batch in batches], schema)


def _pack(table: str, rows: Sequence[Sequence[Any]]) -> bytes:
    schema = SCHEMAS[table]
    columns = [pa.array(values, field.type) for field, values in zip(schema, zip(*rows, strict=True), strict=True)]
    return pa.record_batch(columns, schema=schema).serialize().to_pybytes()


def _run(result: Result, source: str | None) -> dict[str, Any]:
    settings = result.settings
    asked = {name: settings[name] for name in RUN_SETTINGS if settings.get(name) is not None}
    row = {
        **{name: settings.get(name) for name in ("algorithm", "seed", "time_limit", "iterations", "topology")},
        **{name: getattr(result, name) for name in ("run_id", "status", "makespan", "lower_bound", "gap", "seconds")},
        "instance": result.instance.name if result.instance else Path(source or "unread").stem,
        "evaluations": result.evaluations,
        "islands": len(result.chains) or settings.get("islands"),
        "workers": settings.get("workers"),
        "parameters": json.dumps({**settings.get("parameters", {}), **asked}, sort_keys=True),
        "version": __version__,
        "started_at": result.started_at.astimezone(UTC).replace(tzinfo=None),
        "error": result.error,
        "reason": result.reason,
        "source": source,
        "host": platform.node(),
        "machine": _machine(),
    }
    # File names, and errors that quote them, may hold bytes that are not UTF-8.
    return {k: v.encode(errors="backslashreplace").decode() if isinstance(v, str) else v for k, v in row.items()}


@cache
def _machine() -> str:
    processor = platform.machine()
    with suppress(OSError, StopIteration), Path("/proc/cpuinfo").open() as lines:
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return f"{processor}, {os.cpu_count()} CPUs, {platform.system()}, Python {platform.python_version()}"
