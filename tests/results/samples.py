"""Made-up runs of a day whose schedules can be written down by hand."""

from collections import Counter
from pathlib import Path

import duckdb
import pyarrow.parquet as pq

from distributed_solver import Dock, Instance, Result, Schedule, Truck, Visit
from distributed_solver.problem.cost import cost
from distributed_solver.results.record import record_of
from distributed_solver.results.result import ChainSummary, TracePoint
from distributed_solver.results.schema import SCHEMAS
from distributed_solver.results.store import Store

ROWS_OF_A_RUN = {"chains": 2, "trace": 2, "visits": 4}
_DATABASE = duckdb.connect(config={"enable_external_file_cache": False})  # connecting takes longer than reading


def day(name="day", truck="R1", release=0, due=None, objective=None):
    """Its optimum is `release` + 10: five units in, five units out."""
    load = {"A": 3, "B": 2}
    return Instance(
        [Dock("D1")],
        [Truck(truck, load, release)],
        [Truck("S1", load, release, due=due)],
        name=name,
        objective=objective,
    )


def run(instance=None, makespan=12, *, bound=8, status=None, seconds=1.0, error=None, **settings):
    instance = instance or day()
    settings = {"algorithm": "sa", "seed": 0, "time_limit": 1.0, "topology": "ring", "workers": 1, **settings}
    common = {"instance": instance, "settings": settings, "seconds": seconds, "error": error}
    if makespan is None:
        return Result(status=status or "unknown", schedule=Schedule((), status="unknown", lower_bound=bound), **common)
    truck = instance.inbound[0]
    visits = [
        Visit("inbound", truck.name, "D1", 1, truck.release, truck.release + 5, truck.load),
        Visit("outbound", "S1", "D1", 1, makespan - 5, makespan, truck.load),
    ]
    total = cost(instance, visits)
    proven = "optimal" if total == bound else "feasible"
    return Result(
        status=status or proven,
        schedule=Schedule(visits, status=proven, lower_bound=bound),
        evaluations=200,
        chains=[
            ChainSummary(island, settings["algorithm"], "node", 100, makespan, 2, 1, best_cost=total)
            for island in range(2)
        ],
        trace=[
            TracePoint(0, seconds / 100, 1, makespan * 2, cost=total * 2),
            TracePoint(1, seconds / 2, 50, makespan, cost=total),
        ],
        **common,
    )


def add(store, result, key=None):
    store.add(record_of(result, key=key), result.instance)


def stored(location, results):
    with Store(location) as store:
        for result in results:
            add(store, result)
    return location


def plain_rows(folder, table):
    """A table as DuckDB and pyarrow see it, with none of our code between."""
    rows = pq.read_table(Path(folder, table)).to_pylist()
    assert _DATABASE.execute(f"SELECT count(*) FROM '{folder}/{table}/*.parquet'").fetchone() == (len(rows),)
    return rows


def assert_exactly_once(folder, keys):
    tables = {table: plain_rows(folder, table) for table in SCHEMAS}
    assert sorted(row["run_key"] for row in tables["runs"]) == sorted(keys)
    for table, count in ROWS_OF_A_RUN.items():
        assert Counter(row["run_id"] for row in tables[table]) == {row["run_id"]: count for row in tables["runs"]}
    hashes = sorted({row["instance_hash"] for row in tables["runs"]})
    assert sorted(row["instance_hash"] for row in tables["instances"]) == hashes


def last_file(folder, table):
    return max(Path(folder, table).iterdir())
