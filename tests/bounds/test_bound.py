"""The function and the command."""

import json

import pytest
from click.testing import CliRunner

from distributed_solver import Dock, InputError, Visit, bound, check, generate, read_schedule, solve, write_instance
from distributed_solver.bounds.prover import Prover
from distributed_solver.cli import main
from tests.bounds.days import day

TWO_DOCKS = [Dock("D1"), Dock("D2")]
# Halves: unloaded by 2 and 5, in stock at 3 and 6, and loaded by 5 and 8.
EASY = day([{"A": 4}], [{"A": 4}], TWO_DOCKS, travel_time=1, changeover_time=1, transfer_time=1)


@pytest.fixture
def run(tmp_path):
    """Runs the command on an instance, and gives what it printed and wrote."""

    def invoke(instance, *options):
        write_instance(instance, tmp_path / "day.json")
        output = tmp_path / "out.json"
        result = CliRunner().invoke(main, ["bound", str(tmp_path / "day.json"), "--output", str(output), *options])
        return result, json.loads(output.read_text()) if output.exists() else None

    return invoke


@pytest.mark.parametrize("formulation", ["compact", "paper", "tree"])
def test_an_optimum_is_printed_and_written_with_its_status_and_bound(run, tmp_path, formulation):
    result, written = run(EASY, "--formulation", formulation, "--time-limit", "300")
    assert result.exit_code == 0
    assert "status       optimal\nlower bound  8\nmakespan     8\n" in result.stdout
    assert f"model        {formulation}, " in result.stdout
    assert (written["status"], written["lower_bound"], written["makespan"]) == ("optimal", 8, 8)
    assert check(EASY, read_schedule(tmp_path / "out.json", EASY)) == []


def test_the_relaxation_bounds_another_objective_and_names_what_its_prices_show(run):
    queue = day([], [{"A": 10}] * 4, [Dock("D1", stock={"A": 40})])
    result, written = run(queue, "--formulation", "relaxed", "--objective", "turnaround=2", "--time-limit", "300")
    assert (result.exit_code, written["status"], written["lower_bound"]) == (0, "unknown", 200)
    assert "by counting  80\nby prices    200: trucks compete most for the outbound doors of dock 'D1'" in result.stdout


def test_a_day_on_which_every_visit_is_pinned_needs_no_model():
    pins = [Visit("inbound", "R1", "D1", 1, 0, 2, {"A": 2}), Visit("outbound", "S1", "D1", 1, 3, 5, {"A": 2})]
    result = bound(day([{"A": 2}], [{"A": 2}], pinned=pins))
    assert (result.status, result.cost, result.size) == ("optimal", 5, None)
    assert "they break rule 7" in bound(day([{"A": 2}], [{"A": 2}], [Dock("D1", capacity=1)], pinned=pins)).cause


def test_a_counted_run_waits_for_the_relaxation_and_keeps_its_visits(monkeypatch):
    monkeypatch.setattr("distributed_solver.runner.milp.EFFORT_A_MOVE", 0.5 / 5_000)
    instance, options = generate("shift", trucks=60, seed=1), {"iterations": 5_000, "islands": 1, "workers": 1}
    alone, beside = solve(instance, milp=False, **options), solve(instance, **options)
    assert alone.lower_bound < beside.lower_bound <= beside.cost
    assert beside.reason.startswith("trucks compete most for ")
    assert beside.schedule.visits == alone.schedule.visits


def test_an_infeasible_day_exits_3_with_the_cause(run):
    result, written = run(day([{"A": 1}], [{"A": 1}], [Dock("D1", products=["B"])]))
    assert result.exit_code == 3
    assert "no dock handles product 'A'" in result.stdout
    assert (written["status"], written["makespan"], written["visits"]) == ("infeasible", None, [])


def test_no_schedule_in_time_exits_4_and_keeps_the_counting_bound(run):
    result, written = run(EASY, "--time-limit", "0.001")
    assert result.exit_code == 4
    assert "--time-limit" in result.stderr
    assert (written["status"], written["makespan"]) == ("unknown", None)
    assert 4 < written["lower_bound"] <= 8


def test_ctrl_c_exits_130_with_what_was_proven(run, monkeypatch):
    def interrupt(prover):
        raise KeyboardInterrupt

    monkeypatch.setattr(Prover, "wait", interrupt)
    result, written = run(EASY)
    assert result.exit_code == 130
    assert 4 < written["lower_bound"] <= 8


def test_a_day_too_large_for_a_model_is_refused_but_can_be_counted(run):
    instance = generate("open", trucks=500)
    refused, written = run(instance)
    assert (refused.exit_code, written) == (2, None)
    assert "constraints, and the limit is 1,000,000" in refused.stderr
    counted, written = run(instance, "--formulation", "counting")
    assert counted.exit_code == 0
    assert written["lower_bound"] > 0


def test_the_instance_is_not_overwritten(run, tmp_path):
    result, _ = run(EASY, "--output", str(tmp_path / "day.json"))
    assert result.exit_code == 2
    assert "docks" in json.loads((tmp_path / "day.json").read_text())


@pytest.mark.parametrize(
    ("instance", "options", "message"),
    [
        (day([{"A": 1}], [{"A": 1}]), {"formulation": "paper"}, "changeover_time and transfer_time"),
        (
            day([{"A": 1}], [{"A": 1}], TWO_DOCKS, changeover_time=1, transfer_time=1),
            {"formulation": "paper"},
            "one travel_time, above 0",
        ),
        (day([({"A": 1}, 5000.001)], [{"A": 1}]), {}, "tolerances"),
        (day([{"A": 1}], [{"A": 1}], visit_time=1), {"formulation": "paper"}, "cannot take a day with visit_time"),
        (EASY, {"formulation": "other"}, "not one of compact, paper, relaxed, counting"),
        (EASY, {"solver": "CLARABEL"}, "not an installed MILP solver; these are: .*HIGHS"),
        (day([{"A": 1}], [{"A": 1}], visit_time=1), {"formulation": "tree"}, "cannot take a day with visit_time"),
        (day([{"A": 1}] * 61, [{"A": 61}]), {"formulation": "tree"}, "at most 60 trucks on each side"),
        (EASY, {"workers": 0}, "a whole number above 0"),
        (EASY, {"time_limit": 0}, "above 0"),
        (EASY, {"time_limit": float("nan")}, "above 0"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(instance, options, message):
    with pytest.raises(InputError, match=message):
        bound(instance, **options)
