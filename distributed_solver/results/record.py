"""A result as rows. Workers make these, so that the driver only passes bytes on."""

import hashlib
import json
import os
import platform
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from .. import __version__
from ..formats.json.instance import instance_to_json
from ..problem.instance import SIDES, Instance
from ..problem.schedule import Schedule
from ..problem.values import TERMS
from ..search.algorithms import ALGORITHMS, parameters_of
from .result import Result, cost_origin
from .schema import SCHEMAS

# `settings` and `parameters` hold these beside the algorithm's own.
RUN_SETTINGS = ("time_limit", "iterations", "islands", "topology", "milp", "initial")

_COLUMNS_OF_SETTINGS = (
    *("algorithm", "label", "algorithm_source", "algorithm_digest", "seed"),
    *("time_limit", "time_limit_per_truck", "iterations", "topology", "workers"),
)
_COLUMNS_OF_RESULT = (
    *("run_id", "status", "cost", "makespan", "lower_bound", "gap", "found_by", "reason", "error"),
    *("seconds", "cpu_seconds", "evaluations"),
)


class Record(NamedTuple):
    """One run, ready for `Store.add`. `batches` holds its rows by table."""

    run_id: str
    key: str | None
    status: str
    instance_hash: str | None
    batches: Mapping[str, bytes]


def record_of(result: Result, *, key: str | None = None, source: str | None = None, **columns: str | None) -> Record:
    """`key` names the work, so that it is stored as finished only once. `source` is the instance's file.

    `columns` are further ones of `runs`: `variant`, `base_hash`, and `instance_hash` where that is already known.
    """
    instance_hash = columns.get("instance_hash") or (hash_of(result.instance) if result.instance else None)
    run = {**_run(result, source), **columns, "instance_hash": instance_hash, "run_key": key}
    rows: dict[str, Sequence[Sequence[Any]]] = {
        "runs": [[run.get(column) for column in SCHEMAS["runs"].names]],
        "chains": [(result.run_id, *chain, chain.best_cost) for chain in result.chains],
        "trace": [(result.run_id, *point, point.cost) for point in result.trace],
        "logs": [(result.run_id, *number) for number in result.logs],
        "visits": [
            (result.run_id, visit.side, visit.truck, visit.dock, visit.door, visit.start, visit.end, product, units)
            for visit in result.schedule.visits
            for product, units in visit.load.items() or [(None, 0)]  # a booking
        ],
    }
    batches = {table: pack(table, rows[table]) for table in rows if rows[table]}
    return Record(result.run_id, key, result.status, instance_hash, batches)


def hash_of(instance: Instance) -> str:
    """The same for the same day of the same name, whichever format it came from."""
    return _hash(instance_to_json(instance))


def hash_without_name(instance_json: str) -> str:
    return _hash(re.sub(r'^ "name": .*\n', "", instance_json, count=1, flags=re.MULTILINE))


def as_utf8(text: str) -> str:
    """File names, and errors that quote them, may hold bytes that are not UTF-8."""
    return text.encode(errors="backslashreplace").decode()


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def instance_batch(instance: Instance, instance_hash: str) -> bytes:
    sizes = (
        len(instance.inbound),
        len(instance.outbound),
        len(instance.docks),
        sum(sum(map(dock.door_count, SIDES)) - (dock.shared_doors or 0) for dock in instance.docks),
        len(instance.supply() + instance.demand()),
        instance.supply().total(),
    )
    return pack("instances", [(instance_hash, instance.name, *sizes, instance_to_json(instance))])


def unpack(table: str, batches: Iterable[bytes]) -> pa.Table:
    schema = SCHEMAS[table]
    return pa.Table.from_batches([pa.ipc.read_record_batch(batch, schema) for batch in batches], schema)


def pack(table: str, rows: Sequence[Sequence[Any]]) -> bytes:
    schema = SCHEMAS[table]
    columns = [_column(values, field.type) for field, values in zip(schema, zip(*rows, strict=True), strict=True)]
    return pa.record_batch(columns, schema=schema).serialize().to_pybytes()


def _column(values: Sequence[Any], kind: pa.DataType) -> pa.Array:
    try:
        return pa.array(values, kind)
    except (pa.ArrowInvalid, OverflowError):  # Arrow will not round a whole cost beyond 2**53
        if not pa.types.is_floating(kind):
            raise
        return pa.array([None if value is None else float(value) for value in values], kind)


def _run(result: Result, source: str | None) -> dict[str, Any]:
    settings = result.settings
    chosen = _chosen(result)
    row = {
        **{name: settings.get(name) for name in _COLUMNS_OF_SETTINGS},
        **{name: getattr(result, name) for name in _COLUMNS_OF_RESULT},
        "instance": result.instance.name if result.instance else Path(source or "unread").stem,
        "islands": len(result.chains) or settings.get("islands"),
        "settings": json.dumps(chosen, sort_keys=True),
        "parameters": json.dumps(_defaults(settings.get("algorithm")) | chosen, sort_keys=True),
        "algorithm_code": json.dumps(code, sort_keys=True) if (code := settings.get("algorithm_code")) else None,
        "initial": result.initial and _visits_as_json(result.initial),
        "cost_origin": result.instance and cost_origin(result.instance),
        "objective": result.instance and json.dumps(dict(result.instance.weights), sort_keys=True),
        **{term: result.terms.get(term) for term in TERMS if term != "makespan"},
        "version": __version__,
        "started_at": result.started_at.astimezone(UTC).replace(tzinfo=None),
        "source": source and os.path.abspath(source),  # noqa: PTH100 (`resolve` would follow links)
        "host": platform.node(),
        "machine": _machine(),
    }
    return {name: as_utf8(value) if isinstance(value, str) else value for name, value in row.items()}


def _chosen(result: Result) -> dict[str, Any]:
    settings = {**result.settings, "initial": True if result.initial else None}
    if per_truck := settings.get("time_limit_per_truck"):  # one budget, whatever it comes to on each day
        settings["time_limit"] = f"{per_truck!r}/truck"
    # A user's algorithm may have a parameter of any name.
    own = {f"--set {name}" if name in RUN_SETTINGS else name: v for name, v in settings.get("parameters", {}).items()}
    return own | {name: settings[name] for name in RUN_SETTINGS if settings.get(name) is not None}


def _defaults(algorithm: str | None) -> dict[str, float]:
    known = parameters_of(algorithm) if algorithm in ALGORITHMS else {}
    return {name: float(parameter.default) for name, parameter in known.items()}


def _visits_as_json(schedule: Schedule) -> str:
    return json.dumps({"visits": [vars(visit) for visit in schedule.visits]}, ensure_ascii=False, default=dict)


@cache
def _machine() -> str:
    processor = platform.machine() if sys.platform == "linux" else platform.processor() or platform.machine()
    with suppress(OSError, StopIteration), Path("/proc/cpuinfo").open(encoding="utf-8", errors="replace") as lines:
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return f"{processor}, {os.cpu_count()} CPUs, {platform.system()}, Python {platform.python_version()}"
