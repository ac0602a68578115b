from dataclasses import replace

import pytest

from distributed_solver import Result, Schedule, Visit
from tests.results.samples import day, run


def test_the_gap_is_how_far_the_makespan_is_above_the_bound():
    result = run(makespan=12, bound=8)
    assert (result.makespan, result.lower_bound, result.gap) == (12, 8, 0.5)
    assert repr(result) == "Result(status='feasible', makespan=12, lower_bound=8, gap=50.00%)"


@pytest.mark.parametrize("result", [run(makespan=None), run(bound=None), run(bound=0)])
def test_there_is_no_gap_without_a_schedule_and_a_bound(result):
    assert result.gap is None
    assert "gap" not in str(result)


def test_a_real_day_has_a_cost_with_its_terms():
    result = run(day(due=11), 14, bound=50)
    assert result.terms == {"makespan": 14, "lateness": 3, "late_trucks": 1, "turnaround": 19, "changes": 0}
    assert (result.cost, result.gap) == (79, pytest.approx(0.58))
    assert "79 (20 x lateness 3 + turnaround 19)" in str(result)


def test_a_cost_of_0_is_shown_and_has_a_gap_of_0():
    result = run(day(due=20, objective={"lateness": 1}), bound=0)
    assert repr(result) == "Result(status='optimal', cost=0, makespan=12, lower_bound=0, gap=0.00%)"
    assert "0 (lateness 0)" in str(result)


def test_a_tiny_gap_does_not_print_as_zero():
    assert "<0.01%" in str(run(makespan=1_000_001, bound=1_000_000))


def test_an_infeasible_result_gives_its_cause():
    schedule = Schedule((), status="infeasible")
    text = str(Result(instance=day(), status="infeasible", schedule=schedule, reason="no dock handles B"))
    assert "no valid schedule exists" in text
    assert "no dock handles B" in text


def test_a_day_with_a_clock_shows_clock_times():
    schedule = Schedule([Visit("outbound", "S1", "D1", 1, 475.5, 480.5, {"A": 3, "B": 2})])
    assert "08:00:30 (minute 480.5)" in str(replace(run(), instance=replace(day(), clock=True), schedule=schedule))


def test_an_error_cannot_steer_the_terminal_or_a_notebook():
    result = Result(instance=None, status="failed", error="\x1b[2J<script>")
    assert "\x1b" not in str(result)
    assert "&lt;script&gt;" in result._repr_html_()


def test_a_notebook_shows_the_chart_only_where_there_is_a_schedule():
    assert "<iframe" in run()._repr_html_()
    assert "<iframe" not in run(makespan=None)._repr_html_()
