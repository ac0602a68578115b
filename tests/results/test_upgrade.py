"""Stores that releases wrote, and that are never to be written again."""

import json
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from distributed_solver import query, report
from distributed_solver.results.schema import SCHEMAS
from distributed_solver.results.store import Store
from tests.results.samples import add, plain_rows, run, stored
from tests.results.test_survival import states_during

STORES = Path(__file__).parent / "stores"
OLD_TABLES = ["runs", "chains", "trace", "visits", "instances"]


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(STORES / "format-1", tmp_path / "old")


def contents(folder):
    return {table: query(folder, f"FROM {table}").to_pylist() for table in SCHEMAS}


def test_reading_shows_costs_and_changes_no_file(old, tmp_path):
    before = {path: path.read_bytes() for path in old.rglob("*.*")}
    joined = """SELECT algorithm, makespan, cost, sum(visits.units)::INT AS moved, docks
                FROM runs JOIN visits USING (run_id) JOIN instances USING (instance_hash) GROUP BY ALL ORDER BY 1"""
    assert [tuple(row.values()) for row in query(old, joined).to_pylist()] == [
        ("sa", 12.5, 12.5, 10, 1),
        ("tabu", 10, 10, 10, 1),
    ]
    report(old, tmp_path / "old.html")
    assert {path: path.read_bytes() for path in old.rglob("*.*")} == before


@pytest.mark.parametrize("name", ["format-1", "format-1-batch", "format-2"])
def test_an_upgrade_keeps_every_value_and_gives_what_reading_showed(tmp_path, name):
    folder = shutil.copytree(STORES / name, tmp_path / name)
    stored_then, shown = {table: plain_rows(folder, table) for table in OLD_TABLES}, contents(folder)
    Store(folder)
    assert {table: plain_rows(folder, table) for table in SCHEMAS} == shown
    for table, rows in stored_then.items():
        assert [{column: now[column] for column in then} for then, now in zip(rows, shown[table], strict=True)] == rows


@pytest.mark.parametrize(("name", "origin"), [("format-1", 0), ("format-1-batch", 360)])
def test_the_cost_of_format_1_is_the_makespan(name, origin):
    shown = contents(STORES / name)
    assert {(row["cost_origin"], row["objective"]) for row in shown["runs"]} == {(origin, '{"makespan": 1}')}
    assert all(row["cost"] == row["makespan"] for row in shown["runs"] + shown["trace"])


def test_plain_readers_see_the_costs_of_old_and_new_runs(old):
    with Store(old) as store:
        assert [store.is_finished(key) for key in ("sa", "tabu", "auto")] == [True, True, False]
        add(store, run(makespan=13.25), "auto")
    for table, column in [("runs", "cost"), ("trace", "cost"), ("chains", "best_cost")]:
        files = f"{old}/{table}/*.parquet"
        readings = [
            [cost for (cost,) in duckdb.sql(f"SELECT {column} FROM '{files}'").fetchall()],
            pq.read_table(old / table)[column].to_pylist(),
            list(pd.read_parquet(old / table)[column]),
            list(pl.read_parquet(files)[column]),
        ]
        assert all(set(costs) >= {10, 12.5, 13.25} for costs in readings)
    assert (len(plain_rows(old, "runs")), len(plain_rows(old, "instances"))) == (4, 1)


def test_an_upgrade_that_is_killed_at_any_step_reads_whole_and_is_completed(old, tmp_path):
    whole, everything = contents(old), "FROM runs, trace, chains ORDER BY ALL"
    states = states_during(Store, old, tmp_path / "states")
    assert len(states) >= 5
    for state in states:
        assert query(state, everything) == query(old, everything)
        Store(state)
        assert {table: plain_rows(state, table) for table in SCHEMAS} == whole


def test_old_files_that_are_copied_into_a_new_store_are_upgraded_too(old, tmp_path):
    folder = stored(tmp_path / "new", [run(makespan=20)])
    for table in OLD_TABLES:
        shutil.copytree(old / table, folder / table, dirs_exist_ok=True)
    costs = "SELECT DISTINCT cost FROM runs WHERE cost > 0 ORDER BY cost"
    assert query(folder, costs)["cost"].to_pylist() == [10, 12.5, 20]
    Store(folder)
    assert sorted(pl.read_parquet(f"{folder}/runs/*.parquet")["cost"].drop_nulls()) == [10, 12.5, 20]


def test_format_2_is_summed_up_as_its_release_did():
    summary = query(STORES / "format-2").select(["instance", "algorithm", "failed", "best"]).to_pylist()
    assert [tuple(row.values()) for row in summary] == [
        ("broken", "mine.py:late", 1, None),
        ("broken", "sa", 1, None),
        ("monday", "mine.py:late", 0, 74),
        ("monday", "sa", 0, 52),
    ]


def test_two_copies_of_an_old_store_merge_after_each_was_upgraded(tmp_path):
    copies = [stored(shutil.copytree(STORES / "format-2", tmp_path / name), [run()]) for name in ("ours", "theirs")]
    shutil.copytree(*copies, dirs_exist_ok=True)
    assert len(plain_rows(copies[1], "runs")) == 4 + 2


def test_rows_that_a_killed_writer_of_format_2_left_are_cut_off(tmp_path):
    folder = shutil.copytree(STORES / "format-2", tmp_path / "old")
    (file,), before = (folder / "visits").iterdir(), plain_rows(folder, "visits")
    pq.write_table(pa.Table.from_pylist([*before, before[0] | {"run_id": "lost"}], pq.read_schema(file)), file)
    (folder / ".journal").write_text(json.dumps({f"visits/{file.name}": len(before)}))
    assert query(folder, "FROM visits").num_rows == len(before)
    Store(folder)
    assert plain_rows(folder, "visits") == before
