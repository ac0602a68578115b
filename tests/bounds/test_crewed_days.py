"""Crews, breaks, door types, `after` and bookings, in every bound and among the causes of infeasibility."""

import math
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import pytest

from distributed_solver import Dock, InputError, Instance, Truck, Visit, bound, solve
from distributed_solver.bounds.causes import infeasibility
from distributed_solver.bounds.counting import counting_bound
from distributed_solver.bounds.limits import FEATURES
from distributed_solver.bounds.milp import MilpBound
from distributed_solver.bounds.proof import Proof, Task
from distributed_solver.problem.cost import cost
from distributed_solver.problem.encoding import encode
from distributed_solver.problem.features import Feature
from distributed_solver.runner.verdict import Verdict
from tests.bounds.days import counted, relaxed
from tests.brute_force import optimum
from tests.problem.samples import solved_crewed_days


def bookings(count, length=10, **fields):
    return [Truck(f"B{n}", {}, visit_time=length, **fields) for n in range(count)]


def after(side, truck):
    return {"side": side, "truck": truck}


def by_milp(instance):
    """From a bound of 0: the cause of infeasibility, or else the bound and the cost of the schedule."""
    encoding = encode(instance)
    *_, proof = MilpBound(Task(encoding, math.inf, 0, None), [], Proof(0)).proofs()
    return proof.infeasible or (encoding.cost(proof.lower_bound), encoding.cost(proof.plan.cost))


def solved_days():
    for instance, schedule in solved_crewed_days():
        if len((encoding := encode(instance)).day.release):
            yield instance, encoding, cost(instance, schedule.visits)


def test_no_bound_passes_the_optimum_and_no_cause_is_false_on_days_with_all_rules():
    for number, (instance, encoding, best) in enumerate(solved_days()):
        assert infeasibility(encoding) is None
        assert encoding.cost(counting_bound(encoding).cost) <= best
        if number % 3 == 0:
            assert relaxed(instance, 0.03)[0] <= best


def test_the_milp_agrees_with_brute_force_on_days_with_all_rules():
    days = [(instance, best) for instance, encoding, best in solved_days() if encoding.tick >= 100][::2]
    assert len(days) > 15
    for instance, best in days:
        lower, found = by_milp(instance)
        may_lie_between_ticks = any(dock.breaks and dock.capacity is not None for dock in instance.docks)
        assert lower <= best <= found if may_lie_between_ticks else lower == best == found


def test_an_optimum_between_ticks_is_not_passed():
    dock = Dock("D1", shared_doors=2, capacity=1, breaks=[{"from": 9, "to": 12}])
    instance = Instance([dock], [Truck("R", {"A": 3})], [Truck("S", {"A": 3})], handling_time=3, changeover_time=15)
    assert (optimum(instance), by_milp(instance)) == (21.001, (21, 24))


def test_a_crew_that_is_the_bottleneck_is_counted_with_its_roster_and_breaks():
    crew = [{"from": 0, "size": 1}, {"from": 20, "size": 2}]
    instance = Instance([Dock("D1", doors=6, crew=crew, breaks=[{"from": 30, "to": 45}])], bookings(6), [])
    assert counted(instance) == (55, "the crew of dock 'D1' must serve 6 trucks that cannot start before 0")


def test_a_crew_that_is_the_bottleneck_is_priced_and_named():
    instance = Instance([Dock("D1", doors=4, crew=2)], bookings(4, crew=2), [], objective={"turnaround": 1})
    lower, reason = relaxed(instance, 0.6)
    assert lower == 10 + 20 + 30 + 40
    assert reason.startswith("trucks compete most for the crew of dock 'D1' from ")


def test_trucks_that_may_split_their_loads_pay_for_crews_too():
    docks = [Dock(name, doors=4, crew=1, stock={"A": 30}) for name in ("D1", "D2")]
    instance = Instance(docks, [], [Truck(f"S{n}", {"A": 10}) for n in range(6)], objective={"turnaround": 1})
    assert 1.3 * counted(instance)[0] < relaxed(instance, 0.4)[0] <= 2 * (10 + 20 + 30)


def test_the_doors_of_one_type_are_counted():
    instance = Instance([Dock("D1", doors=5, door_types={"cold": [2]})], bookings(3, door_type="cold"), [])
    assert counted(instance) == (30, "the 1 suitable inbound door must serve 3 trucks that cannot start before 0")


def test_a_job_waits_for_the_one_before_it_which_stops_for_a_break():
    reload = Truck("S", {}, visit_time=5, after=after("inbound", "B0"))
    assert counted(Instance([Dock("D1", breaks=[{"from": 4, "to": 7}])], bookings(1), [reload]))[0] == 10 + 3 + 5


def test_an_inbound_booking_waits_until_an_overfull_floor_has_been_cleared():
    past = [Visit("inbound", "R", "D1", 1, 0, 1, {"A": 3})]
    trucks = [Truck("R", {"A": 3}), *bookings(1, 2)], [Truck("S", {"A": 3}, 20)]
    instance = Instance([Dock("D1", capacity=1)], *trucks, now=2, pinned=past, objective={"turnaround": 1})
    assert by_milp(instance) == (optimum(instance),) * 2 == (1 + 20 + 3,) * 2


GOES_HOME = Dock("D1", products=["A"], stock={"A": 9}, crew=[{"from": 0, "size": 1}, {"from": 6, "size": 0}])
OTHER = Dock("D2", products=["B"], stock={"B": 2})


def loading(*loads, **fields):
    trucks = [Truck(f"S{n}", load, **fields) for n, load in enumerate(loads, 1)]
    return Instance([GOES_HOME, OTHER], [], trucks, allow_surplus=True)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (
            lambda: loading({"A": 9, "B": 1}),
            "outbound truck 'S1' needs a crew of 1, and the rosters never have that for long enough once it is ready",
        ),
        (
            lambda: loading({"A": 1, "B": 1}, crew=2),
            "outbound truck 'S1' can load product 'A' only at dock 'D1', where a crew of 2 is never free",
        ),
        (
            lambda: Instance(
                [Dock("D1")], [Truck("R", {"A": 1}, after=after("outbound", "S"))], [Truck("S", {"A": 1})]
            ),
            "inbound truck 'R' comes after outbound truck 'S', whose goods cannot be there until a truck that waits "
            "has come",
        ),
        (
            lambda: Instance(
                [Dock("D1")],
                bookings(1),
                [Truck("S", {}, visit_time=1, after=after("inbound", "B0"))],
                pinned=[Visit("outbound", "S", "D1", 1, 4, 5, {})],
            ),
            "inbound truck 'B0' cannot leave before 10, but the job that comes after it is pinned at 4",
        ),
        (
            lambda: Instance(
                [replace(GOES_HOME, crew=None), replace(OTHER, door_types={"cold": [1]})],
                [],
                [Truck("S1", {"A": 9, "B": 2}, door_type="cold")],
            ),
            "outbound truck 'S1' can load product 'A' only at dock 'D1', where there is no outbound door "
            "of type 'cold'",
        ),
    ],
)
def test_a_cause_of_infeasibility_names_the_truck(make, cause):
    assert (infeasibility(encode(make())), optimum(make())) == (cause, None)


def test_a_roster_that_only_the_model_shows_to_be_too_short_names_its_trucks():
    assert by_milp(loading({"A": 4, "B": 1}, {"A": 4, "B": 1})).startswith(
        "no order of the trucks keeps to the hours in which there is enough crew for trucks 'S1' and 'S2'"
    )


def test_the_model_of_the_paper_and_the_cpsat_example_refuse_the_new_rules_by_name():
    dock = Dock("D1", crew=1, breaks=[{"from": 4, "to": 7}], door_types={"cold": [1]})
    instance = Instance([dock], bookings(1, door_type="cold"), bookings(1, after=after("inbound", "B0")))
    with pytest.raises(InputError, match="crew, breaks, door_type, after, bookings"):
        bound(instance, formulation="paper")
    if find_spec("ortools"):
        with pytest.raises(InputError, match="crew, breaks, door_type, after, bookings"):
            solve(instance, algorithm=f"{Path(__file__).parents[2]}/examples/cpsat.py:cpsat", workers=1)


def test_a_rule_that_counting_does_not_list_gets_no_bound_and_no_cause(monkeypatch):
    monkeypatch.setitem(FEATURES, "counting", FEATURES["counting"] - {Feature.CREW})
    assert Verdict.by_counting(encode(loading({"A": 9, "B": 1}))) == (
        0,
        "no bound knows all the rules of this day",
        False,
    )
