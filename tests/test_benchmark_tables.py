"""The benchmarks' arithmetic and records. Nothing here is timed."""

import json
import sys

import pytest

from benchmarks import baselines, compare, islands, paper, processes
from benchmarks.tables import Line, Score, comparison
from distributed_solver import check, read_instance, read_schedule

needs_shared = pytest.mark.skipif(not processes.SHARED.exists(), reason="../shared is absent")


def line(name, makespans, *, best_known=100, yardstick="", cpsat="", first_come=""):
    runs = [{"status": "valid" if makespan else "none", "makespan": makespan} for makespan in makespans]
    rivals = {"yardstick": Score(yardstick), "cpsat": Score(cpsat, quoted=True), "first_come": Score(first_come)}
    return Line(name, 7, Score(best_known), runs, rivals)


def test_gaps_are_means_over_seeds_and_then_over_instances():
    table = comparison([line("a", [100, 104], yardstick=102), line("b", [96, 96], yardstick="none", cpsat=120)])
    assert "| a | 7 | 102 (100 to 104) |  | 100 | +2.00% | 102 |" in table
    assert "| -1.00% | +2.00% (1 of 2) | +20.00% (1 of 2) |" in table
    assert "120†" in table
    assert "Best known or better in 3 of 4 runs" in table
    assert "Losses: none" in table


def test_a_longer_makespan_and_a_run_without_a_schedule_are_losses():
    table = comparison([line("a", [101], yardstick=100, cpsat=101), line("b", [90, None], first_come=200)])
    assert "Losses: a to yardstick; b to first come" in table
    assert "none in 1 of 2" in table


@pytest.mark.parametrize(("group", "kept"), [("medium", 98), ("public", None)])
def test_only_the_best_schedule_below_the_best_known_is_kept_and_never_of_public_data(tmp_path, group, kept):
    case = compare.Case(tmp_path / "day.json", {"set": group, "best_known": "100"})
    record, seen = tmp_path / "records" / "day.json", []
    for makespan in (100, 98, 99):
        (tmp_path / "found.json").write_text(json.dumps({"makespan": makespan, "visits": [{"end": makespan}]}))
        compare.keep_record(case, tmp_path / "found.json", record.parent)
        seen.append(json.loads(record.read_text())["makespan"] if record.exists() else None)
    assert seen == [None, kept, kept]


def test_a_command_that_overruns_is_ended():
    assert processes.run([sys.executable, "-c", "import time; time.sleep(600)"], timeout=0.1).code < 0


@needs_shared
def test_our_instances_do_not_borrow_the_reference_values_of_their_namesakes():
    assert compare.find_cases("table1-01")[0].reference["set"] == "small"
    assert compare.find_cases(str(processes.CHECKOUT / "instances/small/table1-01.json"))[0].reference == {}


@needs_shared
def test_the_referee_rejects_a_schedule_that_serves_nobody(tmp_path):
    (tmp_path / "empty.json").write_text('{"makespan": 0, "visits": []}')
    assert baselines.judge(compare.find_cases("tiny-01")[0].path, tmp_path / "empty.json")["status"] == "invalid"


@needs_shared
@pytest.mark.parametrize("record", sorted(compare.RECORDS.glob("*.json")), ids=lambda path: path.stem)
def test_a_record_is_valid_and_has_the_makespan_that_it_states(record):
    (case,) = compare.find_cases(record.stem)
    instance = read_instance(case.path)
    schedule = read_schedule(record, instance)
    assert case.reference["set"] != "public"
    assert check(instance, schedule) == []
    assert schedule.makespan == json.loads(record.read_text())["makespan"]


def test_differences_are_paired_and_leave_out_what_one_side_did_not_solve():
    ring, none = {"a": 0.11, "b": 0.53, "c": 0.9}, {"a": 0.10, "b": 0.50}
    assert islands.paired(ring, none) == "+2.00% ± 1.00%"


def test_the_papers_table_counts_runs_without_a_schedule_and_marks_only_proven_optima():
    path = processes.CHECKOUT / "instances/small/table1-01.json"
    runs = {("table1-01", "paper-tabu", seed): {"makespan": found} for seed, found in enumerate([110, 120, None])}
    proven, open_ = (paper.Problem(path, {"makespan": 100, "lower_bound": bound}, runs) for bound in (100, 99))
    assert proven.row(())[4:7] == ["100*", "15.00 (10.00), none in 1 of 3", "none"]
    assert open_.row(())[4] == "100"
