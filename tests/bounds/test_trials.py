import math

from hypothesis import given
from hypothesis import strategies as st

from distributed_solver.bounds.proof import Budget, Task
from distributed_solver.bounds.trials import Trials
from tests.bounds.days import examples


@examples(60)
@given(st.integers(0, 10**6), st.integers(0, 10**6), st.integers(0, 10**5), st.booleans())
def test_trials_reach_the_highest_cost_that_can_be_refuted_in_few_steps(best, spare, step, finds_schedules):
    trials = Trials(Budget(Task(None, math.inf, 0, None)), 0, lambda: best + spare, step, 0.1)
    for count, (trial, _) in enumerate(trials):
        assert trials.bound <= trial <= best + spare
        assert count < 150
        if trial < best:
            trials.bound = trial + 1
        elif finds_schedules:
            trials.highest = trial - 1
    assert trials.bound == best
