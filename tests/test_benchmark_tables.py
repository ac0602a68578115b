"""The benchmarks' tables say what was measured."""

import sys

from benchmarks import paper, processes, sets


def test_costs_are_means_over_seeds_and_gaps_leave_out_the_offset():
    ours, theirs = [[[110, 90], [130, 90]], [[None, 5]]], [[[100, 90], [100, 90]], [[7, 5]]]
    *_, first, unsolved, mean = sets.table(["a", "b"], ours, theirs, {"a": (80, 20)}).splitlines()
    assert first == "| a | 120 | 90 | 100 | 100 | +25.00% | +20.00% |"
    assert unsolved == "| b |  | 5 |  | 7 |  |  |"
    assert mean.endswith("| +25.000% | +20.000% |")


def test_a_command_that_overruns_is_ended():
    assert processes.run([sys.executable, "-c", "import time; time.sleep(600)"], timeout=0.1).code < 0


def test_the_papers_table_counts_runs_without_a_schedule_and_marks_only_proven_optima():
    path = processes.CHECKOUT / "instances/small/table1-01.json"
    runs = {("table1-01", "paper-tabu", seed): {"makespan": found} for seed, found in enumerate([110, 120, None])}
    proven, open_ = (paper.Problem(path, {"makespan": 100, "lower_bound": bound}, runs) for bound in (100, 99))
    assert proven.row(())[4:7] == ["100*", "15.00 (10.00), none in 1 of 3", "none"]
    assert open_.row(())[4] == "100"
