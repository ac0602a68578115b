"""CP-SAT as a rival. It needs the extra `cpsat`, and uses nothing of our own search.

    distributed-solver solve DAY --algorithm examples/cpsat.py:cpsat

On all but small days CP-SAT is slow to find a first schedule in the whole model. So it first splits the loads over the
docks, then times that split, and then goes on from there with everything free.
"""

from cpsat_model import Model
from ortools.sat.python import cp_model


def cpsat(instance, run):
    day = Model(instance)
    if split := solved(day.split_model(), run, run.parameters["split_share"]):
        timing = day.model.clone()
        for units in (units for call in day.calls for units in call.units.values()):
            timing.add(units == split.value(units))
        starts = [call.start for call in day.calls]
        timing.add_decision_strategy(starts, cp_model.CHOOSE_LOWEST_MIN, cp_model.SELECT_MIN_VALUE)
        if timed := solved(timing, run, run.parameters["timing_share"], Reporter(day, run)):
            for index, value in enumerate(timed.response_proto.solution):
                day.model.add_hint(day.model.get_int_var_from_proto_index(index), value)
    solved(day.model, run, 1, Reporter(day, run))


cpsat.parameters = {"split_share": 0.15, "timing_share": 0.7}  # of the time that is left when each stage begins


def solved(model, run, share, reporter=None):
    """The solver, if it has a solution."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = share * run.seconds_left
    solver.parameters.random_seed, solver.parameters.num_workers = run.seed % 2**31, run.workers
    status = solver.solve(model, reporter)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    return solver if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None


class Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, day, run):
        super().__init__()
        self.day, self.run = day, run

    def on_solution_callback(self):
        self.run.report(self.day.schedule(self.value))
