"""CP-SAT as a rival. It needs the extra `cpsat`, and uses nothing of our own search.

    distributed-solver solve DAY --algorithm examples/cpsat.py:cpsat

On all but small days CP-SAT is slow to find a first schedule in the whole model, and on one thread it has no
neighbourhood search of its own. So it splits the loads over the docks, times that split, and then solves again and
again for the trucks of one stretch of the day. The stretch grows while it is solved to the end, up to the whole model.
"""

from cpsat_model import Model
from ortools.sat.python import cp_model


def cpsat(instance, run):
    day = Model(instance)
    best, trucks = first_schedule(day, run), 8
    while run.seconds_left:
        is_whole = best is None or trucks >= len(day.routes)
        model = around(day, best, trucks, run) if best else day.model
        seconds = run.seconds_left if is_whole else run.parameters["step_seconds"]
        solver, is_proven = solved(model, run, seconds, Reporter(day, run))
        if is_whole:
            return
        best, trucks = solver or best, trucks + 1 if is_proven else max(trucks - 1, 3)


cpsat.parameters = {"split_share": 0.15, "step_seconds": 0.5}


def first_schedule(day, run):
    split, _ = solved(day.split_model(), run, run.parameters["split_share"] * run.seconds_left)
    if split is None:
        return None
    model = day.model.clone()
    for units in (units for call in day.calls for units in call.units.values()):
        model.add(units == split.value(units))
    starts = [call.start for call in day.calls]
    model.add_decision_strategy(starts, cp_model.CHOOSE_LOWEST_MIN, cp_model.SELECT_MIN_VALUE)
    return solved(model, run, run.seconds_left / 2, Reporter(day, run), stop_after_first_solution=True)[0]


def around(day, best, trucks, run):
    """The model with `best` as its hint, and so many trucks near one moment free. Later ones may only move up."""
    model, moment = day.model.clone(), best.value(run.random.choice([c.start for c in day.calls if best.value(c.made)]))
    for index, value in enumerate(best.response_proto.solution):
        model.add_hint(model.get_int_var_from_proto_index(index), value)

    def distance(calls):
        return (
            min(abs(best.value(call.start) - moment) for call in calls if best.value(call.made)) * run.random.random()
        )

    for calls in sorted(day.routes.values(), key=distance)[trucks:]:
        for call in calls:
            start = best.value(call.start)
            model.add_linear_constraint(call.start, min(start, moment), start)
            for variable in (*call.units.values(), *call.doors.values()):
                model.add(variable == best.value(variable))
    return model


def solved(model, run, seconds, reporter=None, **options):
    """The solver if it has a solution, and whether that is proven best."""
    solver = cp_model.CpSolver()
    options |= {"max_time_in_seconds": min(seconds, run.seconds_left), "num_workers": run.workers}
    for name, value in (options | {"random_seed": run.seed % 2**31}).items():
        setattr(solver.parameters, name, value)
    status = solver.solve(model, reporter)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    return solver if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None, status == cp_model.OPTIMAL


class Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, day, run):
        super().__init__()
        self.day, self.run = day, run

    def on_solution_callback(self):
        self.run.report(self.day.schedule(self.value))
