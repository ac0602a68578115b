import json
import shutil
import signal
from collections import Counter
from dataclasses import replace

import pytest

from distributed_solver import InputError, batch, solve
from distributed_solver.problem.encoding import encode
from distributed_solver.results.folder import Disk
from distributed_solver.results.store import Store
from distributed_solver.runner import batch as batch_module
from distributed_solver.runner import run as run_module
from distributed_solver.runner.batch import queue, slices
from distributed_solver.runner.batch.loading import origins_of
from distributed_solver.runner.pool.workers import Workers
from distributed_solver.runner.verdict import Verdict
from tests.runner.support import PATIENCE, easy_day, hard_day, rows, saved, visits_by_seed


def test_the_same_batch_again_does_only_what_is_missing(tmp_path):
    days, options = [hard_day(), easy_day()], {"iterations": 500, "algorithms": ["sa", "tabu"], "results": tmp_path}
    first, again, more = (batch(days, seeds=seeds, **options) for seeds in (2, 2, 3))
    assert [(tally.stored_before, tally.statuses.total()) for tally in (first, again, more)] == [(0, 8), (8, 0), (8, 4)]
    assert (
        len({(row["instance"], row["algorithm"], row["seed"]) for row in rows(tmp_path)}) == len(rows(tmp_path)) == 12
    )


def test_a_changed_instance_or_setting_is_a_new_run_and_other_workers_are_not(tmp_path):
    def ran(day=None, **options):
        path = saved(day or hard_day(), tmp_path / "day.json")
        return batch(path, **{"iterations": 100, **options}, results=tmp_path / "store").statuses.total()

    assert [ran(), ran(workers=1), ran(hard_day(1)), ran(iterations=101), ran(topology="none")] == [1, 0, 1, 1, 1]


def test_a_run_of_a_batch_is_the_run_that_solve_makes_however_it_is_sliced(tmp_path, monkeypatch):
    batch(hard_day(), iterations=8000, seeds=3, results=tmp_path / "whole", workers=1)
    monkeypatch.setattr(queue, "SLICE_SECONDS", 0)  # every run pauses, and the last is spread over both workers
    batch(hard_day(), iterations=8000, seeds=3, results=tmp_path / "sliced", workers=2)
    for seed in range(3):
        solve(hard_day(), iterations=8000, seed=seed, results=tmp_path / "solved")
    whole, sliced, solved = (visits_by_seed(tmp_path / name) for name in ("whole", "sliced", "solved"))
    assert whole == sliced == solved != []


@pytest.mark.parametrize("islands", [None, 2])
def test_timed_runs_get_the_same_means_whatever_else_is_in_the_batch(tmp_path, islands):
    for seeds in (1, 3):
        batch(hard_day(), time_limit=0.05, seeds=seeds, islands=islands, workers=2, results=tmp_path)
    assert [(row["workers"], row["islands"]) for row in rows(tmp_path)] == [(1, islands or 1)] * 3


def test_a_run_that_waits_for_a_worker_loses_none_of_its_time(tmp_path, monkeypatch):
    def one_of_eight_ready(self, *arguments):
        start(self, *arguments)
        self.count, self.threads = 8, 1

    start, epochs, sound = Workers.__init__, [], run_module.run_epoch
    monkeypatch.setattr(Workers, "__init__", one_of_eight_ready)
    monkeypatch.setattr(Workers, "start_ray", lambda *_: None)
    monkeypatch.setattr(batch_module, "usable_cpus", lambda: 8)
    monkeypatch.setattr(run_module, "run_epoch", lambda *turn: epochs.append(turn[1].seed) or sound(*turn))
    batch(hard_day(), time_limit=0.3, seeds=4, results=tmp_path)
    assert epochs == sorted(epochs)
    assert [(row["workers"], row["evaluations"] > 0) for row in rows(tmp_path)] == [(1, True)] * 4


def test_timed_runs_do_not_share_a_cpu(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(batch_module, "usable_cpus", lambda: 1)
    batch(easy_day(), time_limit=0.05, workers=2, results=tmp_path)
    assert "Using 1 worker, so that each timed run has a CPU" in caplog.text


def test_no_timed_run_is_under_way_while_ray_starts(tmp_path, monkeypatch):
    def fail_to_start(self, actors):
        at_start.append((self.busy, self.threads))
        self.threads = self.count

    at_start = []
    monkeypatch.setattr(Workers, "start_ray", fail_to_start)
    monkeypatch.setattr(batch_module, "usable_cpus", lambda: 2)
    monkeypatch.setattr(batch_module, "_SECONDS_TO_JUDGE_PACE", 0.1)
    monkeypatch.setattr(batch_module, "RAY_PAYS_OFF", 0)
    assert batch(hard_day(), time_limit=0.2, seeds=6, workers=2, results=tmp_path).statuses == {"feasible": 6}
    assert at_start == [(0, 0)]


def test_a_counted_run_is_the_same_however_far_the_milp_got(tmp_path, monkeypatch):
    def stored(name):
        batch(hard_day(), iterations=8000, workers=1, results=tmp_path / name)
        (run,) = rows(tmp_path / name)
        return run, [list(row.values())[1:] for row in rows(tmp_path / name, "visits")]

    def lucky(encoding, counted, *_):
        return counted._replace(bound=encoding.ticks(without["makespan"]))

    without, visits = stored("without")
    monkeypatch.setattr(slices, "bounding_pass", lucky)
    proven, same_visits = stored("proven")
    assert (proven["status"], proven["evaluations"], same_visits) == ("optimal", without["evaluations"], visits)


def test_a_timed_run_stops_at_the_milps_bound_and_is_not_steered_by_it(tmp_path, monkeypatch):
    told, sound, counted = set(), run_module.run_epoch, Verdict.by_counting(encode(easy_day()))
    monkeypatch.setattr(Verdict, "by_counting", lambda _: counted._replace(bound=1))
    monkeypatch.setattr(slices, "bounding_pass", lambda *_: counted)
    monkeypatch.setattr(run_module, "run_epoch", lambda *turn: told.add(turn[2].bound) or sound(*turn))
    batch(easy_day(), time_limit=PATIENCE, workers=1, results=tmp_path)
    assert (told, [(row["status"], row["seconds"] < PATIENCE / 2) for row in rows(tmp_path)]) == (
        {1},
        [("optimal", True)],
    )


@pytest.mark.parametrize(("budget", "each"), [({"time_limit": 0.01}, 1), ({"iterations": 10, "islands": 3}, 3)])
def test_a_batch_asks_for_no_more_workers_than_its_last_runs_can_use(tmp_path, monkeypatch, budget, each):
    asked = []
    monkeypatch.setattr(Workers, "employ", lambda _, most: asked.append(most))
    monkeypatch.setattr(queue, "_MOST_RUNS_A_SLICE", 1)
    batch(easy_day(), seeds=3, workers=1, results=tmp_path, **budget)
    assert list(dict.fromkeys(asked)) == [3 * each, 2 * each, each]


def test_a_sweep_applies_to_the_algorithms_that_have_the_parameter(tmp_path):
    batch(easy_day(), algorithms=["sa", "paper-tabu"], parameters={"heat": [1, 2]}, iterations=10, results=tmp_path)
    settings = {(row["algorithm"], json.loads(row["parameters"]).get("heat")) for row in rows(tmp_path)}
    assert settings == {("sa", 1), ("sa", 2), ("paper-tabu", None)}


def test_an_algorithm_that_cannot_take_a_day_fails_its_runs_and_names_the_field(tmp_path):
    day = replace(easy_day(), visit_time=2)
    assert batch([day, easy_day()], algorithms="paper-tabu", iterations=10, seeds=2, results=tmp_path).failed == 2
    errors = {row["error"] for row in rows(tmp_path)}
    assert errors == {None, "'easy': the algorithm paper-tabu cannot take a day with visit_time"}


def test_two_files_of_one_name_stay_two_instances(tmp_path):
    for seed in range(2):
        saved(hard_day(seed), tmp_path / str(seed) / "day.json")
    batch([tmp_path / "*" / "day.json", tmp_path / "0"], iterations=10, results=tmp_path / "store")
    assert sorted(Counter(row["instance_hash"] for row in rows(tmp_path / "store")).values()) == [1, 1]


def test_a_folder_gives_its_days_and_a_note_names_all_that_it_leaves_out(tmp_path):
    others = ["site.json", ".hidden.json", "~$lock.xlsx", "notes.md"]
    for name in ("a.json", "deep/format.json", *others):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "circle").symlink_to(tmp_path)
    Store(tmp_path)
    notes = []
    assert [file.name for file in origins_of(tmp_path, None, notes.append)] == ["a.json", "format.json"]
    assert [name for name in [*others, "circle", "5 paths"] if name not in notes[0]] == []


def test_a_glob_that_covers_the_store_finds_its_runs_already_stored(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(easy_day(), tmp_path / "days" / "easy.json")
    batch("**/*.json", iterations=10, workers=1)
    for paths in ("**/*.json", list(tmp_path.glob("**/*.json"))):
        tally = batch(paths, iterations=10, workers=1)
        assert (tally.total, tally.stored_before) == (1, 1)


def test_a_bad_run_fails_alone_and_is_tried_again(tmp_path, monkeypatch):
    def fragile(day, chain, epoch):
        return 1 / 0 if chain.seed == 1 else sound(day, chain, epoch)

    sound = run_module.run_epoch
    with monkeypatch.context() as patch:
        patch.setattr(run_module, "run_epoch", fragile)
        assert batch(hard_day(), iterations=10, seeds=3, workers=1, results=tmp_path).failed == 1
    assert batch(hard_day(), iterations=10, seeds=3, results=tmp_path).statuses == {"feasible": 1}
    errors = [(row["seed"], row["status"], row["error"]) for row in rows(tmp_path) if row["error"]]
    assert errors == [(1, "failed", "ZeroDivisionError: division by zero")]


def test_each_instance_is_bounded_once(tmp_path, monkeypatch):
    passes, sound = [], slices.bounding_pass
    monkeypatch.setattr(slices, "bounding_pass", lambda *arguments: passes.append(1) or sound(*arguments))
    batch([easy_day(), hard_day()], iterations=10, seeds=5, workers=1, results=tmp_path)
    assert len(passes) == 2


def test_ctrl_c_stores_the_run_that_it_cuts_short(tmp_path, monkeypatch):
    sound = run_module.run_epoch
    monkeypatch.setattr(run_module, "run_epoch", lambda *turn: signal.raise_signal(signal.SIGINT) or sound(*turn))
    monkeypatch.setattr("distributed_solver.runner.batch._DRAIN_SECONDS", PATIENCE)
    tally = batch(hard_day(), iterations=10**9, seeds=3, milp=False, workers=1, results=tmp_path)
    assert (tally.interrupted, tally.left) == (True, 3)
    assert [(row["status"], row["makespan"] > 0) for row in rows(tmp_path)] == [("interrupted", True)]


def test_a_full_disk_is_a_clear_error_and_the_batch_resumes(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="No space left"):
        batch(easy_day(), iterations=10, results=tmp_path, on_progress=lambda _: patch.setattr(Disk, "replace", full))
    assert batch(easy_day(), iterations=10, results=tmp_path).statuses == {"optimal": 1}


def test_a_batch_outlives_its_working_folder_being_replaced(tmp_path, monkeypatch):
    """Ray does this to a job's folder when a second node on the same machine unpacks it."""

    def unpack():
        shutil.rmtree(job, ignore_errors=True)
        for seed in range(2):
            saved(hard_day(seed), job / f"{seed}.json")

    job = tmp_path / "job"
    unpack()
    monkeypatch.chdir(job)
    tally = batch(".", iterations=10, workers=1, results=tmp_path / "store", on_progress=lambda _: unpack())
    assert tally.statuses == {"feasible": 2}
