"""Users' algorithms, in real child processes."""

import json
import signal
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner

from distributed_solver import InputError, batch, check, solve
from distributed_solver.cli import main
from distributed_solver.runner.plugins import forms
from distributed_solver.runner.plugins.code import code_of
from tests.runner import algorithms
from tests.runner.support import PATIENCE, alive, command_line, easy_day, rows, saved, wait_until

FILE = algorithms.__file__
SOON = 20  # seconds, for code that would never end by itself, on a busy machine
PATIENT = {"time_limit": PATIENCE, "milp": False, "workers": 1}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    templates = [child for child in psutil.Process().children() if "plugins.child" in command_line(child)]
    assert not [fork for template in templates for fork in forks_of(template)], "no user's code is left running"


def forks_of(template):
    with suppress(psutil.NoSuchProcess):
        return template.children()
    return []


def test_the_command_runs_a_function_from_a_file_and_stores_its_trace(tmp_path):
    saved(easy_day(), tmp_path / "day.json")
    options = ["--set", "delay=2.5", "--set", "note=fast", "--seed", "3", "--no-milp", "--time-limit", "300"]
    done = CliRunner().invoke(main, ["solve", "day.json", "--algorithm", f"{FILE}:delayed", *options])
    assert (done.exit_code, "makespan     13.5" in done.stdout, "chatter" in done.stdout) == (0, True, False)
    (row,) = rows(tmp_path / "results")
    assert (row["algorithm"], row["status"], row["evaluations"]) == ("algorithms.py:delayed", "feasible", 4)
    assert json.loads(row["parameters"]).items() >= {"delay": 2.5, "note": "fast"}.items()
    assert [point["cost"] for point in rows(tmp_path / "results", "trace")] == [98, 78, 13.5], "kept between ticks"


def test_a_closure_gets_the_settings_and_the_initial_schedule():
    def closure(day, run):
        assert (run.seed, run.parameters, run.workers, run.best.makespan) == (-4, {"size": 3}, 1, 17)
        assert 0 < run.seconds_left <= run.time_limit <= PATIENCE
        return algorithms.in_turn(day, delay)

    delay, initial = 0, algorithms.in_turn(easy_day(), 9)
    result = solve(easy_day(), algorithm=closure, seed=-4, parameters={"size": 3}, initial=initial, **PATIENT)
    assert (result.status, result.makespan, result.settings["algorithm"]) == ("optimal", 8, "closure")


def test_each_kind_of_fault_fails_its_own_run_alone(tmp_path):
    causes = {
        "invalid": "invalid schedule",
        "excused": "invalid schedule",
        "type": "gave a list",
        "exception": "ZeroDivisionError: division by zero (algorithms.py, line",
        "exit": "SystemExit: 3",
        "death": "exit code 7",
        "segfault": f"signal {int(signal.SIGSEGV)}",
        "none": "",
    }
    tally = batch(easy_day(), algorithms=[f"{FILE}:faulty", "auto"], parameters={"fault": list(causes)}, **PATIENT)
    assert tally.statuses == {"failed": 7, "feasible": 1, "optimal": 1}
    for row in rows(tmp_path / "results"):
        if fault := json.loads(row["parameters"]).get("fault"):
            assert causes[fault] in (row["error"] or "")
            assert row["makespan"] == 13, "what it reported before is kept"


def test_an_overrun_is_stopped_with_all_that_it_started_and_keeps_its_best(tmp_path, caplog):
    result = solve(easy_day(), algorithm=algorithms.endless, parameters={"pids": "pids"}, time_limit=0.5, milp=False)
    assert (result.status, result.makespan) == ("feasible", 13)
    assert result.seconds < SOON
    assert "endless ran past the time limit" in caplog.text
    pids = set(map(int, Path("pids").read_text().split()))
    wait_until(lambda: not alive(process for process in psutil.process_iter() if process.pid in pids))


def test_ctrl_c_keeps_what_a_function_has_reported(tmp_path):
    options = {"parameters": {"pids": "pids"}, "results": "results", **PATIENT}
    stop = partial(signal.raise_signal, signal.SIGINT)
    solve(easy_day(), algorithm=algorithms.endless, on_improvement=lambda _: stop(), **options)
    Path("pids").unlink()

    def stop_once_reported(_):
        if Path("pids").exists():
            time.sleep(0.5)
            stop()

    batch(easy_day(), algorithms=algorithms.endless, on_progress=stop_once_reported, **options)
    assert [(row["status"], row["makespan"]) for row in rows(tmp_path / "results")] == [("interrupted", 13)] * 2


def test_a_batch_resumes_until_the_code_or_what_it_imports_is_edited(tmp_path):
    Path("lab").mkdir()
    Path("lab/tuning.py").write_text("DELAY = 1")
    search = "from .tuning import DELAY\nfrom tests.runner.algorithms import in_turn\n"
    Path("lab/search.py").write_text(f"{search}def search(day, run): return in_turn(day, DELAY)")
    again = partial(batch, easy_day(), algorithms="lab.search:search", seeds=2, **PATIENT)
    assert [again().stored_before, again().stored_before] == [0, 2]
    Path("lab/tuning.py").write_text("DELAY = 2")
    assert again().stored_before == 0
    runs = rows(tmp_path / "results")
    assert sorted(row["makespan"] for row in runs) == [9, 9, 10, 10]
    assert len({row["algorithm_digest"] for row in runs}) == 2


def test_code_runs_as_it_was_read_even_if_its_files_are_gone():
    Path("helper.py").write_text("from tests.runner.algorithms import in_turn")
    Path("random.py").write_text("def search(day, run):\n    import helper\n    return helper.in_turn(day, 1)")
    plugin = forms.load("random.py:search")
    Path("helper.py").unlink()
    Path("random.py").unlink()
    assert solve(easy_day(), algorithm=plugin, **PATIENT).makespan == 9


def test_the_digest_of_a_function_follows_what_it_does_and_not_where_it_stands():
    def digest(text):
        exec(text, names := {"__name__": "__main__"})
        return code_of(names["search"]).behaviour_digest

    text = (
        "class Rule:\n  size = 3\nWORDS = {'a', 'b'}\ndef search(day, run, k=1): return Rule().size + k, WORDS, search"
    )
    assert digest(text) == digest(f"# a comment\n\nUNUSED = 1\n{text}")
    edits = [("3", "4"), ("'b'", "'c'"), ("k=1", "k=2"), ("+", "-")]
    assert len({digest(text), *(digest(text.replace(*edit)) for edit in edits)}) == 5


def test_epochs_get_islands_and_migration_and_repeat_on_any_number_of_workers():
    counted = partial(solve, easy_day(), algorithm=algorithms.Descent, iterations=10_000, islands=3, milp=False)
    one, two = counted(workers=1), counted(workers=2)
    assert (one.schedule, one.chains, one.evaluations) == (two.schedule, two.chains, 30_000)
    assert check(easy_day(), one.schedule) == []
    assert max(chain.best_makespan for chain in one.chains) < 500, "the others have taken over island 0's lead"
    assert one.settings["parameters"] == {"chance": 0.01, "fault": "none"}


def test_an_algorithm_may_decide_on_migrants_itself():
    result = solve(easy_day(), algorithm=f"{FILE}:Loner", iterations=10_000, islands=3, milp=False, workers=1)
    assert [(chain.migrants_adopted > 0, chain.best_makespan < 500) for chain in result.chains[1:]] == [
        (True, True),
        (False, False),
    ]
    assert result.chains[2].migrants_received > 0


def test_an_epoch_that_hangs_or_dies_costs_its_own_run_alone(tmp_path):
    faults = {"fault": ["hang", "death", "none"]}
    batch(easy_day(), algorithms=algorithms.Descent, parameters=faults, time_limit=0.3, islands=3, milp=False)
    runs = {json.loads(row["parameters"])["fault"]: row for row in rows(tmp_path / "results")}
    assert [runs[fault]["status"] for fault in faults["fault"]] == ["feasible", "failed", "feasible"]
    assert runs["hang"]["seconds"] < SOON


@pytest.mark.parametrize(
    ("algorithm", "text", "options", "message"),
    [
        ("missing.py:f", "", {}, r"missing\.py: cannot be read"),
        ("mine.py", "", {}, "FILE.py:NAME"),
        ("mine.py:", "", {}, "FILE.py:NAME"),
        ("mine.py:f", "\ndef f(:", {}, r"mine\.py, line 2"),
        ("mine.py:serch", "search = 1", {}, "did you mean 'search'"),
        ("mine:f", "\nimport lacking", {}, r"No module named 'lacking' \(mine\.py, line 2\)"),
        ("mine:f", "def f(day): ...", {}, r"function of \(instance, run\)"),
        ("mine:f", "def f(day, run): ...", {"iterations": 5}, "works in epochs"),
        ("mine:f", "def f(day, run): ...\nf.parameters = {'size': 1}", {"parameters": {"sise": 2}}, "mean 'size'"),
        ("mine:f", "import distributed_solver as d\nd.batch([], algorithms='mine:f')", {}, "__main__"),
    ],
)
def test_an_algorithm_that_cannot_run_is_refused_with_place_and_cause(algorithm, text, options, message):
    Path("mine.py").write_text(text)
    with pytest.raises(InputError, match=message):
        solve(easy_day(), algorithm=algorithm, **options)
