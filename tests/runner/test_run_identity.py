"""What makes a run the same run. The hashes here are in users' stores, and may never change."""

import json
import shutil
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from distributed_solver import Dock, InputError, Instance, Truck, __version__, batch, query, solve
from distributed_solver.results.record import hash_of
from tests.runner.support import easy_day, rows, saved

QUICK = {"iterations": 10, "seeds": 2, "workers": 1}
# Written by the first release, which ran QUICK on NAMELESS as monday.json.
RELEASED_BATCH = Path(__file__).parents[1] / "results" / "stores" / "format-1-batch"
NAMELESS = json.dumps(
    {
        "docks": [{"name": "D"}],
        "inbound": [{"name": "in", "release": 360, "load": {"A": 4}}],
        "outbound": [{"name": "out", "release": 360, "load": {"A": 4}}],
    }
)


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def summary(*columns):
    return [tuple(row.values()) for row in query("results").select(columns).to_pylist()]


def test_a_paper_day_keeps_its_hash():
    every_field = Instance(
        [Dock("Süd", 2, 30, ["B", "A"]), Dock("D2", capacity=0, inbound_doors=1, outbound_doors=3)],
        [Truck("R1", {"B": 4, "A": 10}, 360.5)],
        [Truck("S1", {"A": 10}, 400), Truck("S2", {"B": 4})],
        name='a "full" day',
        handling_time=0.25,
        travel_time={"Süd": {"D2": 4}, "D2": {"Süd": 6.125}},
        changeover_time=1,
        transfer_time=2,
        clock=True,
        first_day=date(2026, 3, 31),
    )
    assert hash_of(easy_day()) == "97bb77ecfe8be65ae29d9585b73ddc1c"
    assert hash_of(every_field) == "532515f51c589dd99a870ca6d591e968"


@pytest.mark.parametrize("name", ["monday.json", "renamed.json"])
def test_the_runs_of_another_version_are_other_runs_on_the_same_day(name, caplog):
    shutil.copytree(RELEASED_BATCH, "results")
    Path(name).write_text(NAMELESS)
    assert [batch(name, **QUICK).stored_before for _ in range(2)] == [0, 2]
    assert summary("instance", "settings", "runs") == [
        ("monday", "version 0.1.0", 2),
        ("monday", f"version {__version__}", 2),
    ]
    assert caplog.text.count(f"this is version {__version__}, and the store holds runs of 0.1.0") == 1
    assert ("the same day as 'monday'" in caplog.text) == (name != "monday.json")


def test_a_copy_is_run_once_and_a_day_that_states_another_name_is_another_day(caplog):
    for name in ("a.json", "b.json"):
        Path(name).write_text(NAMELESS)
    for name in ("c", "d"):
        saved(replace(easy_day(), name=name), Path(f"{name}.json"))
    assert [batch("*.json", **QUICK).statuses.total() for _ in range(2)] == [6, 0]
    assert summary("instance") == [("a",), ("c",), ("d",)]
    assert "version" not in caplog.text


def test_a_files_notes_are_given_once(caplog):
    Path("day.json").write_text(NAMELESS)
    Path("site.json").write_text('{"docks": [{"name": "other"}]}')
    batch("day.json", site="site.json", **QUICK)
    assert caplog.text.count("site is not used") == 1


def test_a_batch_names_the_trucks_that_go_short(caplog):
    day = replace(easy_day(), outbound=[Truck("greedy", {"A": 5})], allow_shortage=True)
    batch(day, algorithms="paper-tabu", **QUICK)
    assert caplog.text.count("greedy") == 1


@pytest.mark.parametrize("contents", [["{", NAMELESS], [NAMELESS, "{", NAMELESS], ["{", NAMELESS, "{", NAMELESS]])
def test_a_files_failures_count_until_it_is_mended(contents):
    for content in contents:
        Path("day.json").write_text(content)
        batch("day.json", **QUICK)
        assert sum(failed for (failed,) in summary("failed")) == (2 if content == "{" else 0)
    Path("results/mended.json").unlink()  # as in a store of the first release
    assert summary("failed") == [(0,)] or contents[-3:] == [NAMELESS, "{", NAMELESS]


def test_defaults_and_the_initial_schedule_are_stored(tmp_path):
    options = {"iterations": 10, "workers": 1, "algorithm": "tabu", "parameters": {"heat": 2}, "results": "results"}
    first = solve(easy_day(), **options)
    solve(easy_day(), initial=first.schedule, **options)
    cold, warm = rows(tmp_path / "results")
    assert json.loads(cold["parameters"]).items() >= {"heat": 2, "tenure": 5, "iterations": 10}.items()
    assert "tenure" not in cold["settings"]
    Path("start.json").write_text(warm["initial"])
    assert solve(easy_day(), iterations=0, workers=1, initial="start.json").schedule.visits == first.schedule.visits
    assert (cold["initial"], sorted(summary("settings"))) == (None, [("defaults",), ("initial=true",)])


def test_another_objective_makes_new_runs_and_the_days_own_does_not(tmp_path):
    objectives = [None, {"makespan": 1}, {"makespan": 3}, {"makespan": 3.0, "lateness": 0}]
    assert [batch(easy_day(), objective=one, **QUICK).stored_before for one in objectives] == [0, 2, 0, 2]
    assert [row["cost"] for row in rows(tmp_path / "results")] == [8, 8, 24, 24]
    with pytest.raises(InputError, match=r"objective: .*speed"):
        batch(easy_day(), objective={"speed": 1})
