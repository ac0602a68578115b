"""The algorithms in examples/, as a user would run them."""

import importlib.util
import signal
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings

from distributed_solver import batch, check, generate, solve
from tests.brute_force import optimum
from tests.runner.support import PATIENCE, rows
from tests.strategies import real_days

EXAMPLES = Path(__file__).parents[2] / "examples"
DAY = generate("shift", trucks=30)
needs_ortools = pytest.mark.skipif(not importlib.util.find_spec("ortools"), reason="the extra cpsat is not installed")


def test_the_genetic_algorithm_beats_first_come_and_its_islands_exchange():
    baseline = solve(DAY, algorithm=f"{EXAMPLES}/first_come.py:first_come", time_limit=PATIENCE, milp=False)
    bred = solve(DAY, algorithm=f"{EXAMPLES}/genetic.py:Genetic", iterations=4000, islands=2, workers=1, milp=False)
    assert check(DAY, baseline.schedule) == check(DAY, bred.schedule) == []
    assert bred.cost < baseline.cost
    assert any(chain.migrants_adopted for chain in bred.chains)


def test_the_function_in_the_docs_runs(tmp_path):
    page = (EXAMPLES.parent / "docs" / "algorithms.md").read_text()
    (tmp_path / "mine.py").write_text(page.split("```python")[1].split("```")[0])
    result = solve(
        DAY, algorithm=f"{tmp_path}/mine.py:my_search", parameters={"tries": 9}, time_limit=PATIENCE, milp=False
    )
    assert (result.status, check(DAY, result.schedule)) == ("feasible", [])


@needs_ortools
def test_cpsat_works_through_a_day_that_is_too_large_to_solve_whole():
    def stop_at_third(best):
        if len(best.trace) >= 3:
            signal.raise_signal(signal.SIGINT)

    options = {"time_limit": 30, "milp": False, "workers": 1, "on_improvement": stop_at_third}
    result = solve(DAY, algorithm=f"{EXAMPLES}/cpsat.py:cpsat", **options)
    assert check(DAY, result.schedule) == []
    assert result.cost < result.trace[0].cost


@needs_ortools
def test_cpsat_ends_at_the_optimum_of_little_days_with_every_field(tmp_path):
    days = []

    @settings(max_examples=60, derandomize=True, database=None, deadline=None)
    @given(real_days())
    def draw(day):
        days.append(day)

    draw()
    options = {"time_limit": PATIENCE, "milp": False, "workers": 1, "results": tmp_path}
    days = [replace(day, name=str(number)) for number, day in enumerate(days)]
    batch(days, algorithms=f"{EXAMPLES}/cpsat.py:cpsat", **options)
    found = {row["instance"]: row["error"] or row["cost"] for row in rows(tmp_path)}
    assert len(found) > 40
    assert found == {day.name: optimum(day) for day in days if day.name in found}
