"""The tables. Columns are only ever added at the end, with a new `FORMAT_VERSION`. In older rows they are null."""

import pyarrow as pa

FORMAT_VERSION = 3
VERSION_KEY = b"distributed_solver.format"

_TEXT, _WHOLE, _REAL = pa.string(), pa.int64(), pa.float64()
_UTC = pa.timestamp("us")  # with a zone in the type, DuckDB would need pytz to hand it to Python


def _columns(**types: pa.DataType) -> dict[str, pa.DataType]:
    return types


_FORMAT_1 = {
    "runs": _columns(
        run_id=_TEXT,
        instance=_TEXT,
        instance_hash=_TEXT,
        algorithm=_TEXT,
        seed=_WHOLE,
        status=_TEXT,
        makespan=_REAL,
        lower_bound=_REAL,
        gap=_REAL,
        seconds=_REAL,
        evaluations=_WHOLE,
        islands=_WHOLE,
        parameters=_TEXT,
        version=_TEXT,
        started_at=_UTC,
        error=_TEXT,
        reason=_TEXT,
        time_limit=_REAL,
        iterations=_WHOLE,
        topology=_TEXT,
        workers=_WHOLE,
        source=_TEXT,
        host=_TEXT,
        machine=_TEXT,
        run_key=_TEXT,
    ),
    "chains": _columns(
        run_id=_TEXT,
        island=_WHOLE,
        algorithm=_TEXT,
        host=_TEXT,
        evaluations=_WHOLE,
        best_makespan=_REAL,
        migrants_received=_WHOLE,
        migrants_adopted=_WHOLE,
    ),
    "trace": _columns(run_id=_TEXT, island=_WHOLE, seconds=_REAL, evaluations=_WHOLE, makespan=_REAL),
    "visits": _columns(
        run_id=_TEXT,
        side=_TEXT,
        truck=_TEXT,
        dock=_TEXT,
        door=_WHOLE,
        start=_REAL,
        end=_REAL,
        product=_TEXT,
        units=_WHOLE,
    ),
    "instances": _columns(
        instance_hash=_TEXT,
        instance=_TEXT,
        inbound_trucks=_WHOLE,
        outbound_trucks=_WHOLE,
        docks=_WHOLE,
        doors=_WHOLE,
        products=_WHOLE,
        units=_WHOLE,
        json=_TEXT,
    ),
}
_ADDED_IN_FORMAT_2 = {
    "runs": _columns(
        cost=_REAL,
        cost_origin=_REAL,
        objective=_TEXT,
        lateness=_REAL,
        late_trucks=_REAL,
        turnaround=_REAL,
        changes=_REAL,
        settings=_TEXT,
        algorithm_digest=_TEXT,
        initial=_TEXT,
    ),
    "chains": _columns(best_cost=_REAL),
    "trace": _columns(cost=_REAL),
}
_ADDED_IN_FORMAT_3 = {
    "runs": _columns(
        label=_TEXT,
        algorithm_source=_TEXT,
        algorithm_code=_TEXT,
        variant=_TEXT,
        base_hash=_TEXT,
        time_limit_per_truck=_REAL,
        cpu_seconds=_REAL,
        found_by=_TEXT,
    ),
    "logs": _columns(run_id=_TEXT, island=_WHOLE, seconds=_REAL, name=_TEXT, value=_REAL),
    "labels": _columns(run_key=_TEXT, label=_TEXT, given_at=_UTC),
}
_FORMATS = (_FORMAT_1, _ADDED_IN_FORMAT_2, _ADDED_IN_FORMAT_3)

SCHEMAS = {
    table: pa.schema(
        [column for added in _FORMATS for column in added.get(table, {}).items()],
        metadata={VERSION_KEY: str(FORMAT_VERSION)},
    )
    for added in _FORMATS
    for table in added
}
# Those that a table had from the start, and so every file of it has.
FIRST_COLUMNS = {table: tuple(columns) for added in reversed(_FORMATS) for table, columns in added.items()}
