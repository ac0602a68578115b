"""A run of a user's algorithm depends on its code and its seed alone, and the store knows that code again."""

import importlib
import os
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from distributed_solver import Break, Dock, InputError, batch, query, solve
from distributed_solver.runner import driver
from distributed_solver.runner.plugins import sandbox
from tests.runner.support import PATIENCE, easy_day, rows

PATIENT = {"time_limit": PATIENCE, "milp": False, "workers": 1}
HEAD = "from tests.runner.algorithms import in_turn\n"
again = partial(batch, easy_day(), **PATIENT)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(autouse=True)
def in_an_empty_lab(lab, monkeypatch):
    """All tests work in one folder, so that they share a warm process as the calls of a tuner do."""
    monkeypatch.chdir(lab)
    monkeypatch.syspath_prepend(lab)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield
    for path in sorted(lab.rglob("*"), reverse=True):
        path.rmdir() if path.is_dir() else path.unlink()


def written(text, file="mine.py"):
    Path(file).parent.mkdir(exist_ok=True)
    Path(file).write_text(HEAD + text)
    return f"{file}:search"


def imported(text):
    written(text)
    importlib.invalidate_caches()
    sys.modules.pop("mine", None)
    return importlib.import_module("mine").search


def logged(results="results"):
    sql = "SELECT seed, name, value FROM logs JOIN runs USING (run_id) ORDER BY ALL"
    return [tuple(row.values()) for row in query(results, sql).to_pylist()]


REMEMBERS = """
import json
SEEN = {}
def remember(run):
    SEEN[run.seed] = json.leak = getattr(json, "leak", {}) | {run.seed: 1}
    run.log(in_module=len(SEEN), in_library=len(json.leak))
"""
AS_FUNCTION = "def search(day, run): remember(run)"
AS_CLASS = """
class search:
    def __init__(self, day): ...
    def start(self, run): remember(run)
    def epoch(self, state, run): ...
"""


@pytest.mark.parametrize("give", [written, imported])
@pytest.mark.parametrize(("form", "budget"), [(AS_FUNCTION, {}), (AS_CLASS, {"time_limit": None, "iterations": 1})])
def test_nothing_that_a_run_leaves_in_memory_reaches_the_next(give, form, budget):
    again(algorithms=give(REMEMBERS + form), seeds=3, islands=1, **budget)
    assert [value for _, _, value in logged()] == [1] * 6


def test_where_there_is_no_fork_each_run_gets_a_new_process(monkeypatch):
    Path("sitecustomize.py").write_text("import threading\nthreading.active_count = lambda: 2")
    monkeypatch.setenv("WITHOUT_FORK", "so that no warm process is taken")
    again(algorithms=written(f"{REMEMBERS}import os\n{AS_FUNCTION}; run.log(parent=os.getppid())"), seeds=2)
    assert {(name, value) for _, name, value in logged()} == {
        ("in_module", 1),
        ("in_library", 1),
        ("parent", os.getpid()),
    }


@pytest.mark.parametrize(
    ("give", "loading"),
    [
        (written, "__import__('importlib').import_module('hel' + 'per').DELAY"),
        (written, "__import__('runpy').run_path('helper.py')['DELAY']"),
        (written, "exec(open('helper.py').read(), names := {}) or names['DELAY']"),
        (imported, "__import__('hel' + 'per').DELAY"),
    ],
)
def test_a_change_in_any_code_that_a_run_loaded_makes_new_runs(give, loading, monkeypatch):
    monkeypatch.setattr(sandbox, "needs_decoder", lambda _: False)  # which only takes time
    algorithm, ran = give(f"def search(day, run): return in_turn(day, {loading})"), []
    for file, delay in [("helper", 1), ("unrelated", 5), ("helper", 2), ("helper", 2), ("helper", 1)]:
        Path(f"{file}.py").write_text(f"DELAY = {delay}")
        tally = again(algorithms=algorithm)
        ran.append((tally.stored_before, tally.mean_cost))
    assert ran == [(0, 9), (1, 9), (0, 10), (1, 10), (1, 9)]
    assert query("results")["runs"].to_pylist() == [1, 1], "two contenders"


DRAWS = """
from functools import cache
from random import random, shuffle
from numpy.random import rand
import numba, numpy
@numba.njit
def compiled(): return numpy.random.random()
@cache
def once(depth): return once(depth - 1) if depth else random()
def search(day, run):
    shuffle(order := list(range(1000)))
    run.log(shuffle=order[0], random=once(2), numpy=rand(), numba=compiled())
"""


def test_seeds_govern_the_global_generators_and_their_state_is_no_part_of_the_code():
    search = imported(DRAWS)
    again(algorithms=search, seeds=2)
    sys.modules["mine"].random(), sys.modules["mine"].rand()
    assert again(algorithms=search, seeds=2).stored_before == 2
    again(algorithms="mine.py:search", seeds=[1], results="alone")
    assert logged()[4:] == logged("alone")
    assert len({value for _, _, value in logged()}) == 8


def test_a_generator_without_a_seed_gets_a_note(caplog):
    again(algorithms=written("import random\nOWN = random.Random()\ndef search(day, run): ..."))
    assert "mine.py, line 3: Random() is given no seed" in caplog.text


@pytest.mark.parametrize("order", [1, -1])
def test_a_method_is_the_same_by_file_by_module_and_as_a_function_until_its_globals_differ(order):
    Path("helper.py").write_text("def twice(x): return 2 * x")
    search = imported("from helper import twice\nDELAY = 1\ndef search(day, run): return in_turn(day, twice(DELAY))")
    forms = ["mine.py:search", "mine:search", search][::order]
    assert [again(algorithms=form).stored_before for form in forms] == [0, 1, 1]
    assert again(algorithms=forms, results="together").total == 1
    sys.modules["mine"].DELAY = 3
    assert again(algorithms=search).mean_cost == 14
    assert again(algorithms="mine.py:search").mean_cost == 10


def test_two_files_of_one_name_are_two_contenders_and_a_mended_one_is_one():
    def summary():
        return query("results").select(["algorithm", "failed"]).sort_by("algorithm").to_pydict()

    again(algorithms=written("def search(day, run): 1 / 0", "theirs/method.py"))
    again(algorithms=written("def search(day, run): return in_turn(day)", "ours/method.py"))
    assert summary() == {"algorithm": ["ours/method.py:search", "theirs/method.py:search"], "failed": [0, 1]}
    again(algorithms=written("def search(day, run): return in_turn(day, 1)", "theirs/method.py"))
    assert summary()["failed"] == [0, 0]


def test_a_method_gets_the_same_time_in_solve_and_in_batch_however_long_setting_up_takes(monkeypatch):
    load = driver.load_kernels
    monkeypatch.setattr(driver, "load_kernels", lambda *arguments: (time.sleep(0.8), load(*arguments)))
    algorithm = written("def search(day, run): run.log(limit=run.time_limit, left=run.seconds_left)")
    solve(easy_day(), algorithm=algorithm, results="results", **PATIENT | {"time_limit": "0.5/truck"})
    again(algorithms=algorithm, time_limit=1)
    assert [value for *_, value in logged()] == [pytest.approx(1, abs=0.2)] * 2 + [1, 1]
    assert all(run["seconds"] < 0.8 for run in rows(Path("results")))


def test_a_run_stores_its_processor_time_its_decoder_calls_and_when_it_found_and_logged_what():
    text = """
import time
from distributed_solver import Decoder
def search(day, run):
    decoder = Decoder(day)
    run.report(in_turn(day, 5))
    time.sleep(0.4)
    began = time.process_time()
    while time.process_time() < began + 0.2: ...
    for _ in range(70): decoder.cost([0, 1])
    run.log(tries=70)
    return in_turn(day, 1)
"""
    (run,) = again(algorithms=written(text)).runs.to_pylist()
    assert (run["evaluations"], run["found_by"]) == (70, "search")
    assert 0.18 <= run["cpu_seconds"] <= run["seconds"] - 0.35
    (first, last), (number,) = rows(Path("results"), "trace"), rows(Path("results"), "logs")
    assert first["seconds"] + 0.59 <= number["seconds"] <= last["seconds"] <= run["seconds"]


def test_what_was_logged_before_a_crash_is_kept_and_text_is_refused():
    tally = again(algorithms=written("def search(day, run): run.log(a=1); run.log(b='x')"))
    assert (logged(), "logged 'x' as 'b', where a number belongs" in tally.errors[0]) == ([(0, "a", 1)], True)


def test_a_method_takes_a_day_with_a_newer_rule_only_if_it_says_that_it_knows_it():
    text, day = (
        "def search(day, run): return in_turn(day)\n",
        replace(easy_day(), docks=[Dock("D", breaks=[Break(50, 60)])]),
    )
    algorithms = [written(text, "old/m.py"), written(f"{text}search.known_rules = ['breaks']", "new/m.py")]
    tally = batch(day, algorithms=algorithms, **PATIENT)
    assert tally.runs["cost"].to_pylist() == [None, 8]
    assert "list them in its known_rules: ['breaks']" in tally.errors[0]
    with pytest.raises(InputError, match="known_rules"):
        solve(day, algorithm=algorithms[0])
    with pytest.raises(InputError, match="knows 'brakes', which is no rule: choose from crew, breaks"):
        again(algorithms=written(f"{text}search.known_rules = ['brakes']"))
