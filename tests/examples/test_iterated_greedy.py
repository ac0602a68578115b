"""The worked example. tests/test_manual.py runs it from tuning to tables."""

import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from distributed_solver import cost, generate

EXAMPLES = Path(__file__).parents[2] / "examples"
iterated_greedy = runpy.run_path(EXAMPLES / "iterated_greedy.py")["iterated_greedy"]


class CountedRun:
    """Its time runs out after a number of insertions, so that the outcome does not depend on the machine."""

    def __init__(self, insertions):
        self.left, self.reported, self.logged = insertions, [], {}
        self.best, self.parameters, self.random = None, iterated_greedy.parameters, np.random.default_rng(0)
        self.report, self.log = self.reported.append, self.logged.update

    @property
    def seconds_left(self):
        self.left -= 1
        return max(self.left + 1, 0)


@pytest.mark.parametrize("family", ["shift", "crewed"])
def test_its_rounds_improve_on_first_come_and_on_its_own_first_order(family):
    day = generate(family, trucks=30)
    iterated_greedy(day, run := CountedRun(600))
    first_come, built, *improved = (cost(day, schedule) for schedule in run.reported)
    assert improved == sorted(set(improved), reverse=True)
    assert improved[-1] < min(first_come, built)
    assert run.logged["rounds"] > 100


def test_it_has_a_schedule_even_if_time_runs_out_at_once():
    iterated_greedy(day := generate("shift", trucks=30), run := CountedRun(3))
    assert [cost(day, schedule) > 0 for schedule in run.reported] == [True]


def test_without_optuna_the_script_names_the_extra():
    code = "import runpy, sys; sys.modules['optuna'] = None; runpy.run_path('tune.py')"
    done = subprocess.run([sys.executable, "-c", code], cwd=EXAMPLES, capture_output=True, text=True)
    assert (done.returncode, done.stderr.splitlines()[-1].partition(": ")[2]) == (1, "pip install '.[tune]'")
