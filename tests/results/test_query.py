import csv
import io
import json
import os
import re
import signal
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

from distributed_solver import query
from distributed_solver.cli import main
from distributed_solver.results.record import record_of
from distributed_solver.results.schema import FIRST_COLUMNS, SCHEMAS
from distributed_solver.results.store import Store
from tests.results.samples import add, day, last_file, run, stored
from tests.runner import support

MANUAL = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("query") / "results"
    with Store(folder) as store:
        add(store, run(makespan=None, status="failed", error="mended"), "0")
        add(store, run(makespan=12), "0")
        add(store, run(makespan=16, seed=1, seconds=3), "1")
        add(store, run(makespan=40, seed=2, status="interrupted"), "2")
        add(store, run(makespan=10, parameters={"heat": 2.0}), "3")
        add(store, run(makespan=None, algorithm="tabu", status="failed", error="lasting"), "4")
    return folder


def command(*arguments):
    return CliRunner().invoke(main, ["query", *map(str, arguments)], catch_exceptions=False)


def values(table, *columns):
    return [tuple(row.values()) for row in table.select(columns or table.column_names).to_pylist()]


def test_the_summary_counts_last_attempts_and_tells_settings_apart(results):
    assert values(query(results), "algorithm", "settings", "runs", "failed", "interrupted", "best", "mean") == [
        ("sa", "heat=2", 1, 0, 0, 10, 10),
        ("sa", "defaults", 3, 0, 1, 12, 14),
        ("tabu", "", 1, 1, 0, None, None),
    ]


def test_two_instances_of_one_name_stay_two(tmp_path):
    names = query(stored(tmp_path, [run(day()), run(day(release=1)), run(day("other"))]))["instance"].to_pylist()
    assert len(set(names)) == 3
    assert [re.sub("#.*", "#", name) for name in names] == ["day (#", "day (#", "other"]


def test_the_summary_gives_costs_and_no_mean_gap_that_leaves_out_the_worse_runs(tmp_path):
    punctual = day(due=10, objective={"lateness": 2})
    ends = [("sa", 10), ("tabu", 10), ("tabu", 13)]
    stored(tmp_path, [run(punctual, end, bound=0, algorithm=name) for name, end in ends])
    assert values(query(tmp_path), "best", "mean", "lower_bound", "mean_gap") == [(0, 0, 0, 0), (0, 3, 0, None)]


def test_equal_costs_have_equal_gaps_whichever_run_had_the_better_bound(tmp_path):
    stored(tmp_path, [run(bound=6), run(bound=8, algorithm="tabu")])
    assert values(query(tmp_path), "lower_bound", "mean_gap") == [(8, 0.5)] * 2


def test_the_gap_counts_from_the_first_release_even_where_format_1_did_not(tmp_path):
    stored(tmp_path, [run(day(release=360), 372, bound=368)])
    assert values(query(tmp_path, "SELECT gap FROM runs")) == [(0.5,)]
    file = last_file(tmp_path, "runs")
    rows = pq.read_table(file).select(FIRST_COLUMNS["runs"])
    pq.write_table(rows.drop_columns("gap").append_column("gap", [[372 / 368 - 1]]), file.with_name("old.parquet"))
    file.unlink()
    assert values(query(tmp_path), "mean_gap") == [(0.5,)]


@pytest.mark.parametrize("edited", ["day", "algorithm"])
@pytest.mark.parametrize(("before", "counted"), [([None, None], 0), ([None, 12], 1)])
def test_a_file_that_only_ever_failed_gives_way_to_its_edited_self(tmp_path, edited, before, counted):
    def add_runs(edition, ends):
        which = {"instance": day(release=edition)} if edited == "day" else {"algorithm_digest": str(edition)}
        which["algorithm_source"] = "/lab/method.py:search"
        with Store(tmp_path) as store:
            for end in ends:
                result = run(makespan=end, status=None if end else "failed", **which)
                store.add(record_of(result, source="day.json"), result.instance)
        return sum(query(tmp_path)["failed"].to_pylist())

    assert [add_runs(0, before), add_runs(1, [14]), add_runs(2, [None])] == [before.count(None), counted, counted + 1]


def test_the_manuals_queries_agree_with_its_pandas_and_polars(results, monkeypatch):
    monkeypatch.chdir(results.parent)
    best, sweep, soon, failures = (query("results", sql) for sql in re.findall(r"```sql(.*?)```", MANUAL, re.S))
    python = {}
    for code in re.findall(r"```python(.*?)```", MANUAL, re.S):
        exec(code, python)
    assert best["cost"].to_pylist() == list(python["best"].cost) == [10]
    assert sweep["runs"].to_pylist() == [1, 4, 1]
    assert dict(values(soon)) == {"sa": 0.5}
    assert failures["error"].to_pylist() == ["lasting"]
    gaps = query("results", "SELECT algorithm, avg(gap) FROM runs GROUP BY ALL")
    assert dict(python["gaps"].rows()) == dict(values(gaps))


def test_the_manual_names_every_column():
    assert [name for schema in SCHEMAS.values() for name in schema.names if f"`{name}`" not in MANUAL] == []


def test_duckdb_is_told_to_download_nothing(results):
    assert values(query(results, "SELECT current_setting('autoinstall_known_extensions')")) == [(False,)]


@pytest.mark.parametrize("name", ["it's [a] *", "algorithm=x", "_hidden", "é ?%20"])
def test_any_folder_name_will_do(tmp_path, name):
    assert values(query(stored(tmp_path / name, [run()]), "SELECT algorithm FROM runs")) == [("sa",)]


def test_an_empty_store_prints_its_headings(tmp_path):
    stored(tmp_path, [])
    assert command(tmp_path).stdout.startswith("instance  algorithm")
    assert json.loads(command(tmp_path, "--format", "json").stdout) == []
    assert command(tmp_path, "SELECT seed FROM runs", "--format", "csv").stdout == "seed\n"


def test_json_is_strict_and_loses_no_column(results):
    sql = "SELECT sum(2) AS a, 1.5 AS a, 'nan'::DOUBLE AS b, [{'c': DATE '2020-01-02'}] AS d, NULL AS e"
    printed = json.loads(command(results, sql, "--format", "json").stdout)
    assert printed == [{"a": 2, "a_1": 1.5, "b": None, "d": [{"c": "2020-01-02"}], "e": None}]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("INTERVAL 90 MINUTE", "01:30:00"),
        ("[{'a b': INTERVAL 2 DAY, 'n': 1}]", '[{"a b": "2 days", "n": 1}]'),
        ("MAP {'x': INTERVAL 1 MONTH}", '[["x", "1 month"]]'),
        ("(1, INTERVAL 1 DAY)", "(1, 1 day)"),
        ("'ab'::BLOB", "ab"),
        ("'0101'::BIT", "0101"),
        ("'12:30:00+02'::TIMETZ", "12:30:00+02"),
        ("TIMESTAMPTZ '2026-03-31 08:00:00+02'", "2026-03-31T06:00:00+00"),
        ("'infinity'::TIMESTAMP", "infinity"),
        ("DATE '99999-01-01'", "99999-01-01"),
        ("(2::HUGEINT ** 60)::UHUGEINT", str(2**60)),
        ("'123'::BIGNUM", "123"),
        ("[1.5, 2]::DOUBLE[2]", "[1.5, 2.0]"),
    ],
)
def test_every_type_prints_plainly(results, value, text):
    assert command(results, f"SELECT {value} AS v").stdout.splitlines()[2].strip() == text


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "America/Los_Angeles"])
def test_the_last_hours_runs_are_found_in_any_time_zone(results, zone):
    sql = "SELECT count(*) FROM runs WHERE started_at BETWEEN now() - INTERVAL 1 HOUR AND now()"
    done = support.run("query", results, sql, "--format", "csv", cwd=None, env=os.environ | {"TZ": zone})
    assert done.stdout.split()[1:] == ["6"]


def test_names_stay_text_in_each_format(results):
    names = ["=1+1", "[red]x", 'a,"b"\rc', "\x1b[2J"]
    sql = f"SELECT unnest([{', '.join(f'$${name}$$' for name in names)}]) AS name, -1 AS number"
    assert [row["name"] for row in json.loads(command(results, sql, "--format", "json").stdout)] == names
    rows = list(csv.reader(io.StringIO(command(results, sql, "--format", "csv").stdout, newline="")))
    assert rows[1:] == [["'=1+1", "-1"], *([name, "-1"] for name in names[1:])]
    table = command(results, sql).stdout
    assert [line.split()[0] for line in table.splitlines()[2:6]] == ["=1+1", "[red]x", 'a,"b"\\rc', "\\x1b[2J"]


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("SELEKT 1", "syntax error"),
        ("FROM run", "The tables are runs, chains"),
        ("SELECT makespam FROM runs", "makespan"),
        ("SELECT status::INT FROM runs", "Conversion Error"),
        ("DELETE FROM runs", "the query failed"),
        (" ; ", "the query is empty"),
    ],
)
def test_bad_sql_exits_2_with_the_cause(results, sql, cause):
    outcome = command(results, sql)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert cause in outcome.stderr


def test_a_statement_without_rows_does_its_work(results, tmp_path):
    assert command(results, f"COPY (SELECT count(*) AS n FROM runs) TO '{tmp_path}/n.csv'").exit_code == 0
    assert (tmp_path / "n.csv").read_text().split() == ["n", "6"]


@pytest.mark.skipif(not hasattr(signal, "SIGVTALRM"), reason="Windows has no timer of CPU time")
def test_ctrl_c_ends_a_long_query_with_130(results):
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 1, 5)  # of CPU time, so that the query is under way
    try:
        assert command(results, "SELECT sum(hash(range)) FROM range(1e15::BIGINT)").exit_code == 130
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def test_a_missing_store_is_refused_and_not_made(tmp_path):
    outcome = command(tmp_path / "typo")
    assert outcome.exit_code == 2
    assert "typo: there are no results here" in outcome.stderr
    assert not list(tmp_path.iterdir())
