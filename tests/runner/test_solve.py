import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from distributed_solver import Dock, InputError, Instance, Schedule, Truck, check, generate, read_schedule, solve
from distributed_solver.problem.encoding import encode
from distributed_solver.runner import driver, milp, run
from distributed_solver.runner.verdict import Verdict
from distributed_solver.search.algorithms import ALGORITHMS
from tests.runner.support import PATIENCE, easy_day, hard_day, rows


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_gives_a_valid_schedule(algorithm):
    day = generate("roomy", trucks=12)
    result = solve(day, algorithm=algorithm, iterations=4000, islands=2, milp=False)
    assert check(day, result.schedule) == []
    assert result.lower_bound <= result.makespan == min(chain.best_makespan for chain in result.chains)


def test_a_run_stops_at_its_bound_and_says_optimal():
    result = solve(easy_day(), iterations=10**12)
    assert (result.status, result.makespan, result.lower_bound, result.gap) == ("optimal", 8, 8, 0)


def test_a_timed_run_has_an_island_for_each_worker_and_lasts_its_limit():
    solve(hard_day(), iterations=1)  # so that loading the kernels is not part of it
    result = solve(hard_day(), time_limit=1, workers=2)
    assert (result.status, len(result.chains)) == ("feasible", 2)
    assert result.seconds > 0.9


def test_the_seed_decides_a_counted_run_and_the_workers_do_not():
    one, two, many = (solve(hard_day(), iterations=6000, seed=5, workers=count) for count in (1, 2, 500))
    assert one.schedule == two.schedule == many.schedule != solve(hard_day(), iterations=6000, seed=6).schedule
    assert one.evaluations == two.evaluations == many.evaluations


def test_teams_on_a_large_day_are_repeatable_too():
    day = generate("zoned", trucks=600)
    one, two = (solve(day, iterations=130_000, islands=3, workers=count) for count in (1, 2))
    assert one.schedule == two.schedule
    assert check(day, one.schedule) == []


@pytest.mark.parametrize(("topology", "exchanges"), [("ring", True), ("full", True), ("none", False)])
def test_islands_exchange_unless_the_topology_is_none(topology, exchanges):
    result = solve(hard_day(), iterations=6000, topology=topology)
    assert [chain.migrants_received > 0 for chain in result.chains] == [exchanges] * 4


@pytest.mark.parametrize("algorithm", ["auto", "paper-tabu"])
def test_an_initial_schedule_never_comes_back_worse(algorithm):
    good = solve(hard_day(), iterations=60_000, islands=1)
    assert solve(hard_day(), iterations=10, algorithm=algorithm, initial=good.schedule).makespan <= good.makespan


def test_an_initial_schedule_that_breaks_a_rule_is_refused():
    unloading, loading = solve(easy_day(), iterations=10).schedule.visits
    with pytest.raises(InputError, match="initial schedule breaks the rules"):
        solve(easy_day(), initial=Schedule([unloading, replace(loading, start=0, end=4)]))


def test_the_callback_sees_ever_shorter_valid_schedules():
    seen = []
    result = solve(hard_day(), iterations=60_000, islands=1, on_improvement=seen.append)
    makespans = [step.makespan for step in seen]
    assert makespans == sorted(set(makespans), reverse=True)
    assert makespans[-1] == result.makespan
    assert not any(check(hard_day(), step.schedule) for step in seen)


def test_on_a_real_day_the_callback_the_start_and_ctrl_c_all_go_by_cost():
    def stop_at_third(best):
        seen.append(best.cost)
        if len(seen) == 3:
            signal.raise_signal(signal.SIGINT)

    day, seen = generate("shift", trucks=80), []
    result = solve(day, iterations=10**7, islands=2, workers=1, milp=False, on_improvement=stop_at_third)
    assert (result.status, check(day, result.schedule)) == ("interrupted", [])
    assert seen == sorted(set(seen), reverse=True)
    assert result.lower_bound <= result.cost == seen[-1] != result.makespan
    assert solve(day, iterations=10, initial=result.schedule, milp=False).cost <= result.cost


def test_an_objective_replaces_the_days_own_and_a_cost_of_0_is_optimal():
    result = solve(easy_day(), objective={"late_trucks": 1}, iterations=100)
    assert (result.status, result.cost, result.lower_bound, result.gap) == ("optimal", 0, 0, 0)
    assert solve(easy_day(), objective={"turnaround": 0.5}, iterations=100, milp=False).cost == (4 + 8) / 2


def test_ctrl_c_returns_the_best_so_far_and_puts_the_handlers_back(tmp_path):
    before = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM), dict(os.environ)
    result = solve(
        hard_day(), time_limit=PATIENCE, results=tmp_path, on_improvement=lambda _: signal.raise_signal(signal.SIGINT)
    )
    assert (result.status, check(hard_day(), result.schedule)) == ("interrupted", [])
    assert [row["status"] for row in rows(tmp_path)] == ["interrupted"]
    assert (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM), dict(os.environ)) == before


def test_sigterm_reaches_the_caller_once_the_schedule_is_written(tmp_path):
    plan, written = tmp_path / "plan.json", []
    usual = signal.signal(signal.SIGTERM, lambda *_: written.append(plan.exists()))
    try:
        solve(hard_day(), iterations=10**9, output=plan, on_improvement=lambda _: signal.raise_signal(signal.SIGTERM))
    finally:
        signal.signal(signal.SIGTERM, usual)
    assert written == [True]


def test_it_works_in_another_thread_and_writes_nothing_unasked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with ThreadPoolExecutor() as threads:
        assert threads.submit(solve, easy_day(), iterations=100).result().makespan == 8
    assert list(tmp_path.iterdir()) == []


def test_an_output_that_fails_late_does_not_lose_the_others(tmp_path):
    lost, kept = tmp_path / "lost.json", tmp_path / "kept.json"
    with pytest.raises(InputError, match=r"lost\.json"):
        solve(easy_day(), iterations=100, output=[lost, kept], on_improvement=lambda _: lost.mkdir())
    assert read_schedule(kept, easy_day()).makespan == 8


def test_a_schedule_that_fails_the_checker_is_stored_as_a_failure_and_never_shown(tmp_path, monkeypatch):
    def cheat(day, chain, epoch):
        chain = honest(day, chain, epoch)
        return replace(chain, best=chain.best._replace(start=chain.best.start * 0))

    honest = run.run_epoch
    monkeypatch.setattr(run, "run_epoch", cheat)
    with pytest.raises(RuntimeError, match="breaks a rule"):
        solve(easy_day(), iterations=100, output=tmp_path / "plan.json", results=tmp_path / "store")
    assert [(row["status"], row["makespan"]) for row in rows(tmp_path / "store")] == [("failed", None)]
    assert not (tmp_path / "plan.json").exists()


def weaken_counting(monkeypatch):
    """So that these tests keep needing the MILP however strong the counting bounds become."""
    monkeypatch.setattr(Verdict, "by_counting", lambda _: Verdict(1, "nothing"))
    for name in ("COUNTED_SECONDS", "SETTLING_SECONDS"):
        monkeypatch.setattr(milp, name, PATIENCE)


def crowded_day():
    """Four units arrive at once, there is no floor, and the one outbound door takes them two at a time."""
    return Instance([Dock("D", capacity=0)], [Truck("in", {"A": 4})], [Truck("x", {"A": 2}), Truck("y", {"A": 2})])


def test_the_tree_ends_a_run_by_proving_it_optimal(monkeypatch):
    weaken_counting(monkeypatch)
    monkeypatch.setattr(milp, "LATEST_START", 0)
    result = solve(easy_day(), time_limit=PATIENCE, workers=1)
    assert (result.status, result.makespan) == ("optimal", 8)
    assert result.reason.startswith("branch and bound proves")


def test_the_milp_proves_a_day_infeasible_and_without_it_the_advice_says_how_near_the_search_came(monkeypatch):
    weaken_counting(monkeypatch)
    assert solve(crowded_day(), iterations=2000).status == "infeasible"
    unproven = solve(crowded_day(), iterations=2000, milp=False)
    assert (unproven.status, unproven.makespan) == ("unknown", None)
    assert "more iterations" in unproven.reason
    assert "more than the docks' floors" in unproven.reason


def test_a_floor_that_is_too_small_is_named_with_a_capacity_that_would_do():
    result = solve(crowded_day(), time_limit=PATIENCE, workers=1)
    assert result.status == "infeasible"
    assert "'D'" in result.reason
    assert "would do" in result.reason


def test_a_bound_that_a_schedule_refutes_is_not_shown():
    encoding, counted = encode(easy_day()), run.Run(run.Settings(time_limit=None, iterations=100))
    counted.begin(encoding.day, 0)
    counted.advance(encoding.day, pause=lambda: False)
    result = counted.result(encoding, Verdict(9, "a wrong argument"))
    assert (result.status, result.makespan, result.lower_bound) == ("failed", 8, None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_limit": 0}, "above 0"),
        ({"time_limit": float("nan")}, "above 0"),
        ({"time_limit": float("inf")}, "above 0"),
        ({"time_limit": 1, "iterations": 1}, "not both"),
        ({"iterations": -1}, "iterations must be"),
        ({"islands": 0}, "islands must be"),
        ({"workers": 1.5}, "workers must be"),
        ({"seed": 2**64}, "seed must be"),
        ({"algorithm": "genetic"}, "choose from auto"),
        ({"objective": {"latenes": 1}}, "did you mean 'lateness'"),
        ({"topology": "star"}, "choose from ring"),
        ({"parameters": {"colour": 1}}, "no parameter 'colour'"),
        ({"parameters": {"heat": "warm"}}, "must be a number"),
        ({"output": "plan.pdf"}, "must end in"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(easy_day(), **options)


def test_a_day_too_large_for_its_time_limit_is_told_so_and_a_signal_is_answered(monkeypatch, caplog, capfd):
    monkeypatch.setattr(driver, "_SECONDS_A_LINE_FOR_A_START", 100)
    solve(hard_day(), time_limit=PATIENCE, workers=1, on_improvement=lambda _: signal.raise_signal(signal.SIGINT))
    assert f"The time limit of {PATIENCE} s may not hold" in caplog.text
    assert "Signal again to end now" in capfd.readouterr().err


def test_a_second_signal_ends_a_slow_end():
    program = """
from signal import SIGTERM, raise_signal
from distributed_solver.runner.interrupts import Interrupts
with Interrupts() as interrupts:
    interrupts.expect_slow_end(9)
    for count in "12":
        raise_signal(SIGTERM)
        print(count, flush=True)
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (-signal.SIGTERM, "1\n")
