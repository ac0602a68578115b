import json
import os
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from distributed_solver import InputError, Result, query, report
from distributed_solver.formats.json.instance import instance_from_json
from distributed_solver.results import folder, tables
from distributed_solver.results.database import read_store
from distributed_solver.results.known import Keys
from distributed_solver.results.record import RUN_SETTINGS, record_of
from distributed_solver.results.schema import SCHEMAS, VERSION_KEY
from distributed_solver.results.store import Store
from distributed_solver.search.algorithms import ALGORITHMS, parameters_of
from tests.results.samples import add, assert_exactly_once, day, last_file, plain_rows, run, stored


@pytest.mark.parametrize("results", [[], [run(makespan=None)], [run(makespan=None), run(makespan=12.5)]])
def test_every_reader_opens_every_table_even_an_empty_one(tmp_path, results):
    stored(tmp_path, results)
    for table, schema in SCHEMAS.items():
        rows = len(plain_rows(tmp_path, table))
        assert pq.read_table(tmp_path / table).schema == schema
        assert pd.read_parquet(tmp_path / table).shape == (rows, len(schema))
        assert pl.read_parquet(tmp_path / table).shape == (rows, len(schema))
        assert pl.read_parquet(f"{tmp_path}/{table}/*.parquet").shape == (rows, len(schema))


def test_a_run_comes_back_as_it_went_in(tmp_path):
    result = run(day(truck="=1+1", release=0.125), 12.625, seed=-(2**63), parameters={"heat": 2.0})
    stored(tmp_path, [result])
    (row,) = plain_rows(tmp_path, "runs")
    assert (row["run_id"], row["makespan"], row["seed"], row["islands"]) == (result.run_id, 12.625, -(2**63), 2)
    assert json.loads(row["settings"]) == {"heat": 2, "time_limit": 1, "topology": "ring"}
    first_visit = list(plain_rows(tmp_path, "visits")[0].values())
    assert first_visit == [result.run_id, "inbound", "=1+1", "D1", 1, 0.125, 5.125, "A", 3]
    second_chain = list(plain_rows(tmp_path, "chains")[1].values())
    assert second_chain == [result.run_id, 1, "sa", "node", 100, 12.625, 2, 1, 12.625]
    assert list(plain_rows(tmp_path, "trace")[1].values()) == [result.run_id, 1, 0.5, 50, 12.625, 12.625]
    (instance,) = plain_rows(tmp_path, "instances")
    assert instance_from_json(instance["json"]) == result.instance
    assert (instance["instance_hash"], instance["doors"], instance["units"]) == (row["instance_hash"], 2, 5)


def test_no_search_parameter_is_hidden_by_a_setting_of_the_same_name():
    assert not {name for algorithm in ALGORITHMS for name in parameters_of(algorithm)} & set(RUN_SETTINGS)


def test_a_file_that_could_not_be_read_is_a_row_whatever_its_name(tmp_path):
    name = os.fsdecode(b"days/caf\xe9.json")
    with Store(tmp_path) as store:
        store.add(record_of(Result(instance=None, status="failed", error=f"{name}: empty"), source=name))
    (row,) = plain_rows(tmp_path, "runs")
    assert (row["instance"], row["instance_hash"], row["status"]) == ("caf\\udce9", None, "failed")


def test_only_failed_and_interrupted_runs_are_left_to_do(tmp_path):
    statuses = ["optimal", "feasible", "infeasible", "unknown", "failed", "interrupted"]
    with Store(tmp_path) as store:
        for status in statuses:
            add(store, run(status=status), key=status)
    with Store(tmp_path) as store:
        assert [key for key in [*statuses, "new"] if not store.is_finished(key)] == ["failed", "interrupted", "new"]
        add(store, run(), key="failed")
    assert Store(tmp_path).is_finished("failed")


def test_runs_without_a_key_are_all_kept_and_share_their_instance(tmp_path):
    for _ in range(3):
        stored(tmp_path, [run(), run(day(release=1))])
    assert (len(plain_rows(tmp_path, "runs")), len(plain_rows(tmp_path, "instances"))) == (6, 2)


def test_files_follow_the_rows_and_not_the_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "FULL_ROWS", 16)
    monkeypatch.setattr(tables, "MOST_SMALL_FILES", 3)
    with Store(tmp_path) as store:
        for key in range(12):
            add(store, run(), str(key))
            store.flush()
    files = {table: len(list((tmp_path / table).iterdir())) for table in SCHEMAS}
    assert files == {"runs": 4, "chains": 4, "trace": 4, "visits": 4, "instances": 2, "logs": 1, "labels": 1}
    assert_exactly_once(tmp_path, map(str, range(12)))


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("*/*.parquet")}


def test_two_copies_that_both_went_on_merge_without_loss_or_repeats_for_any_reader(tmp_path):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    for place, key in [(ours, "shared"), (ours, "our"), (theirs, "their")]:
        with Store(place) as store:
            add(store, run(day(key)), key)
        if key == "shared":
            shutil.copytree(ours, theirs)
    shutil.copytree(theirs, ours, dirs_exist_ok=True)
    assert_exactly_once(ours, ["shared", "our", "their"])


def test_a_copy_made_in_mid_batch_shares_no_name_with_other_rows_and_counts_nothing_twice(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MOST_SMALL_FILES", 1)
    with Store(tmp_path / "ours") as store:
        for key in "abc":
            add(store, run(), key)
            store.flush()
            shutil.copytree(tmp_path / "ours", tmp_path / key)
    files = [file for copy in "abc" for file in files_in(tmp_path / copy).items()]
    assert len(dict(files)) == len(set(files))
    for copy in "ba":
        shutil.copytree(tmp_path / copy, tmp_path / "ours", dirs_exist_ok=True)
    counts = [query(tmp_path / "ours", f"FROM {table}").num_rows for table in ("runs", "visits", "instances")]
    assert counts == [3, 12, 1]


def test_a_day_that_both_stores_hold_joins_once_and_a_run_that_both_made_is_summed_up_once(tmp_path):
    for name, days in [("ours", [day()]), ("theirs", [day(), day("other")])]:
        with Store(tmp_path / name) as store:
            for one in days:
                add(store, run(one), one.name)
    shutil.copytree(tmp_path / "theirs", tmp_path / "ours", dirs_exist_ok=True)
    assert query(tmp_path / "ours", "FROM runs JOIN instances USING (instance_hash)").num_rows == 3
    assert query(tmp_path / "ours")["runs"].to_pylist() == [1, 1]


def test_a_query_outlasts_the_writes_that_come_while_it_runs(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MOST_SMALL_FILES", 1)

    def slowly(database):
        add(store, run())
        store.flush()
        return database.sql("SELECT count(*) FROM visits").fetchall()

    with Store(tmp_path) as store:
        add(store, run())
        store.flush()
        assert read_store(tmp_path, slowly) == [(4,)]


def test_a_key_whose_digest_ends_in_a_zero_byte_is_found():
    keys = Keys()  # NumPy strips such bytes, and about 12 of these digests have one
    keys.update(map(str, range(0, 3000, 2)))
    keys.update(map(str, range(1, 3000, 2)))
    assert [number for number in range(6000) if str(number) in keys] == list(range(3000))


@pytest.mark.parametrize("use", [Store, query])
@pytest.mark.parametrize("marked", ["store", "file"])
def test_a_newer_format_is_refused(tmp_path, use, marked):
    path = last_file(stored(tmp_path, [run()]), "runs")
    if marked == "store":
        (tmp_path / "format.json").write_text('{"format_version": 4}')
    else:
        pq.write_table(pq.read_table(path).replace_schema_metadata({VERSION_KEY: "4"}), path.with_name("new.parquet"))
    with pytest.raises(InputError, match=r"format 4.*Upgrade"):
        use(tmp_path)


@pytest.mark.parametrize(
    ("location", "cause"),
    [
        ("file", "is a file, not a folder"),
        ("file/below", "Not a directory"),
        ("gs://bucket", "a folder or to an s3://"),
        ("", "a folder or to an s3://"),
        ("x" * 300, "too long"),
    ],
)
def test_an_unusable_place_is_refused_on_opening(tmp_path, monkeypatch, location, cause):
    monkeypatch.chdir(tmp_path)
    Path("file").write_text("mine")
    with pytest.raises(InputError, match=cause):
        Store(location)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("file", "mine")]


@pytest.mark.parametrize("use", [lambda folder: Store(folder).is_finished("key"), query])
def test_a_broken_file_is_named(tmp_path, use):
    stored(tmp_path, [run()])
    (tmp_path / "runs" / "0-copy.parquet").write_bytes(b"PAR1 cut short")
    with pytest.raises(InputError, match=r"runs/0-copy\.parquet is not a whole Parquet file"):
        use(tmp_path)


@pytest.mark.parametrize("table", SCHEMAS)
def test_a_foreign_file_is_named_and_left_out_by_every_reader(tmp_path, caplog, table):
    stored(tmp_path, [run(makespan=None)])
    other = last_file(tmp_path, "visits" if table == "runs" else "runs")
    foreign = {
        "0-prices.parquet": pa.table({"price": [1.5]}),
        "zz-extract.parquet": pa.table({"run_id": ["x"], "instance_hash": ["y"], "status": ["feasible"]}),
        "000007-0123abcd.parquet": pq.read_table(other),
        "lists.parquet": pa.table({name: [[1]] for name in SCHEMAS[table].names}),
    }
    before = query(tmp_path, f"FROM {table}")
    for name, rows in foreign.items():
        pq.write_table(rows, tmp_path / table / name)
    assert query(tmp_path, f"FROM {table}") == before
    assert [caplog.text.count(f"{table}/{name} is left out") for name in foreign] == [1] * 4
    report(tmp_path, tmp_path / "page.html")
    with Store(tmp_path) as store:
        assert (store.is_finished("key"), store.name_of_instance("unknown")) == (False, None)
        add(store, run(), "key")
    assert query(tmp_path)["runs"].to_pylist() == [2]
    assert all(pq.read_table(tmp_path / table / name).to_pylist() == rows.to_pylist() for name, rows in foreign.items())


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [("runs", "instance", None), ("runs", "settings", "fast"), ("trace", "island", 0.5), ("instances", "json", "[]")],
)
def test_a_foreign_file_with_our_columns_but_other_values_is_left_out(tmp_path, caplog, table, column, value):
    before = query(stored(tmp_path, [run()]), f"FROM {table}")
    pq.write_table(pa.Table.from_pylist([before.to_pylist()[0] | {column: value}]), tmp_path / table / "x.parquet")
    assert query(tmp_path, f"FROM {table}") == before
    assert f"{table}/x.parquet is left out: its column {column}" in caplog.text


@pytest.mark.parametrize("tool", ["pandas", "duckdb"])
def test_a_file_that_a_user_rewrote_still_belongs(tmp_path, caplog, tool):
    with Store(tmp_path) as store:
        add(store, run(), "key")
    ours, theirs = last_file(tmp_path, "runs"), tmp_path / "runs" / "all.parquet"
    if tool == "pandas":
        pd.read_parquet(ours).to_parquet(theirs)
    else:
        duckdb.read_parquet(str(ours)).write_parquet(str(theirs))
    ours.unlink()
    assert (Store(tmp_path).is_finished("key"), query(tmp_path)["best"].to_pylist(), caplog.text) == (True, [12], "")


@pytest.mark.parametrize("step", ["replace", "unlink"])
def test_a_write_waits_for_a_reader_that_windows_will_not_let_it_pass(tmp_path, monkeypatch, step):
    def held_open_twice(path, *arguments, **options):
        if (step == "replace" or path.suffix != ".tmp") and next(refusals, False):
            raise PermissionError(13, "The file is being used by another process")
        return sound(path, *arguments, **options)

    sound, refusals = getattr(Path, step), iter([True, True])
    with Store(tmp_path) as store:
        monkeypatch.setattr(folder, "SHARING_PATIENCE", 60)
        monkeypatch.setattr(Path, step, held_open_twice)
        add(store, run(), "key")
    assert not list(refusals)
    assert_exactly_once(tmp_path, ["key"])
