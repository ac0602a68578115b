import json
import signal
from dataclasses import replace

import pytest
from click.testing import CliRunner

from distributed_solver import Dock, check, read_schedule
from distributed_solver.cli import main
from distributed_solver.cli.running import ALGORITHM_HELP
from distributed_solver.runner.verdict import Verdict
from distributed_solver.search.algorithms import ALGORITHMS
from tests.runner.support import (
    PATIENCE,
    actors_under,
    alive,
    command_line,
    easy_day,
    hard_day,
    rows,
    saved,
    started,
    wait_until,
)


@pytest.fixture
def invoke(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(easy_day(), tmp_path / "easy.json")
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


def test_solve_prints_the_result_and_writes_every_output(invoke, tmp_path):
    names = ["plan.json", "plan.csv", "plan.xlsx", "plan.html", "plan.svg"]
    done = invoke("solve easy.json --iterations 100 --set heat=2 " + " ".join(f"--output {name}" for name in names))
    assert done.exit_code == 0
    for line in ("optimal", "makespan     8", "lower bound  8", "gap          0.00%", "bottleneck", "results", *names):
        assert line in done.stdout
    assert [read_schedule(name, easy_day()).makespan for name in names[:3]] == [8, 8, 8]
    assert "<svg" in (tmp_path / "plan.svg").read_text()
    assert [json.loads(row["parameters"])["heat"] for row in rows(tmp_path / "results")] == [2]


@pytest.mark.parametrize(
    ("objective", "progress"), [("turnaround=2", "cost 24  bound"), ("changes=1", "cost 0  bound 0")]
)
def test_progress_and_summary_show_the_cost_under_the_objective_given(invoke, objective, progress):
    done = invoke(f"solve easy.json --iterations 100 --no-milp --objective {objective}")
    assert (done.exit_code, progress in done.stderr) == (0, True)
    assert f"cost         {progress.split()[1]} (" in done.stdout


def test_an_infeasible_day_exits_3_with_its_cause(invoke, tmp_path):
    saved(replace(easy_day(), docks=[Dock("D", products=["B"])]), tmp_path / "day.json")
    done = invoke("solve day.json --output plan.json --output plan.html")
    assert done.exit_code == 3
    assert "'A'" in done.stdout
    assert json.loads((tmp_path / "plan.json").read_text())["status"] == "infeasible"
    assert [row["status"] for row in rows(tmp_path / "results")] == ["infeasible"]


def test_finding_nothing_exits_4_with_advice(invoke, tmp_path, monkeypatch):
    monkeypatch.setattr(Verdict, "by_counting", lambda _: Verdict(1, "nothing"))
    halves = [replace(easy_day().outbound[0], name=name, load={"A": 2}) for name in "xy"]
    saved(replace(easy_day(), docks=[Dock("D", capacity=0)], outbound=halves), tmp_path / "day.json")
    done = invoke("solve day.json --iterations 100 --no-milp")
    assert done.exit_code == 4
    assert "Try more iterations" in done.stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve hard.json --output easy.json/plan.json", "cannot be written"),
        ("solve hard.json --results easy.json", "cannot be written"),
        ("solve hard.json --output hard.json", "would overwrite"),
        ("solve hard.json --initial missing.json", "missing.json"),
        ("solve hard.json --set heat", "NAME=NUMBER"),
        ("solve hard.json --set heat=1,2", "one value"),
        ("solve hard.json --address 127.0.0.1", "HOST:PORT"),
        ("batch hard.json --results easy.json", "cannot be written"),
        ("batch hard.json missing.json", "missing.json"),
        ("batch hard.json --site missing.json", "missing.json"),
        ("batch hard.json --seeds 0", "seeds must be"),
        ("batch hard.json --set haet=1,2", "Did you mean 'heat'"),
    ],
)
def test_bad_input_exits_2_before_any_search(invoke, tmp_path, line, message):
    saved(hard_day(), tmp_path / "hard.json")
    done = invoke(f"{line} --iterations {10**12}")
    assert done.exit_code == 2
    assert message in done.stderr


def test_a_batch_with_a_bad_file_exits_1_and_names_it(invoke, tmp_path):
    (tmp_path / "broken.json").write_text("{")
    done = invoke("batch . --iterations 100 --seeds 2")
    assert done.exit_code == 1
    assert "2 failed, 2 optimal" in done.stdout
    assert "broken.json" in done.stdout
    assert " of 4 runs" in done.stderr


def test_the_help_names_every_algorithm():
    assert all(algorithm in ALGORITHM_HELP for algorithm in ALGORITHMS)


@pytest.mark.parametrize(("number", "is_ready"), [(signal.SIGINT, actors_under), (signal.SIGTERM, lambda _: True)])
def test_a_signal_saves_the_best_and_leaves_no_process_whether_or_not_ray_is_up(tmp_path, number, is_ready):
    day = saved(hard_day(), tmp_path / "day.json")
    with started("solve", day, "--time-limit", 10**4, "--workers", 2, "--output", "plan.json", cwd=tmp_path) as solver:
        next(line for line in solver.stderr if "makespan" in line)
        wait_until(lambda: is_ready(solver))
        family = solver.children(recursive=True)
        solver.send_signal(number)
        _, progress = solver.communicate(timeout=PATIENCE)
    assert solver.returncode == 130
    assert family
    assert alive(family) == []
    assert all("makespan" in line for line in progress.splitlines()), "Ray's logs are on the terminal"
    assert check(hard_day(), read_schedule(tmp_path / "plan.json", hard_day())) == []
    assert [row["status"] for row in rows(tmp_path / "results")] == ["interrupted"]


def test_rays_own_start_contacts_nobody_and_ends_with_a_killed_driver(tmp_path):
    """The safeguards of conftest.py stay on. What is tested is that the product leaves out the part they disarm."""
    day = saved(hard_day(), tmp_path / "day.json")
    with started("solve", day, "--time-limit", 10**4, "--workers", 2, cwd=tmp_path) as solver:
        wait_until(lambda: actors_under(solver, ".call"))
        family = alive(solver.children(recursive=True))
        commands = " ".join(map(command_line, family))
        sockets = [socket for process in family for socket in process.net_connections()]
    assert "gcs_server" in commands
    assert "dashboard.py" not in commands, "the API server is what asks cloud metadata addresses"
    assert "DashboardHead" not in commands
    assert {end.ip.removeprefix("::ffff:") for s in sockets for end in (s.laddr, s.raddr) if end} == {"127.0.0.1"}
    wait_until(lambda: not alive(family))
