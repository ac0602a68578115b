"""The checker and the cost on real days: by hand, against brute force, and against the outside referee."""

import json
import runpy
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random

import pytest

from distributed_solver import Announcement, Closure, Dock, Instance, Schedule, Truck, Visit, check
from distributed_solver.formats.json.instance import instance_from_json, instance_to_json
from distributed_solver.formats.plans.schedule_json import schedule_to_json
from distributed_solver.planning.timeline import Flow, flows
from distributed_solver.problem.cost import cost, exact_cost, exact_terms, terms
from distributed_solver.problem.description import shortage_notes
from tests.problem.samples import disturbed, generated_crewed_days, generated_days, solved_crewed_days, solved_days

REFEREE = Path(__file__).parents[3] / "shared/tools/referee.py"

DAY = Instance(
    [Dock("D", shared_doors=1, outbound_doors=1, stock={"A": 2})],
    [Truck("R", {"A": 3}, due=4, cost_weight=0.5)],
    [Truck("S", {"A": 5}, release=1, due=12, cost_weight=3, handling_time=2)],
    visit_time=2,
    changeover_time=1,
)
UNLOADING, LOADING = Visit("inbound", "R", "D", 1, 0, 5, {"A": 3}), Visit("outbound", "S", "D", 2, 5, 17, {"A": 5})
PLAN = Schedule([UNLOADING, LOADING])


def rules(day, *visits):
    return {broken.rule for broken in check(day, Schedule(visits or PLAN.visits))}


def with_dock(**fields):
    return replace(DAY, docks=[replace(DAY.docks[0], **fields)])


def test_each_term_has_the_value_worked_out_by_hand():
    day = replace(DAY, announced=[Announcement("inbound", "R", "D", 1), Announcement("outbound", "S", "D", 1)])
    values = {"makespan": 17, "lateness": 15.5, "late_trucks": 3.5, "turnaround": 50.5, "changes": 1}
    assert (rules(day), terms(day, PLAN.visits)) == (set(), values)
    assert cost(day, PLAN.visits) == 20 * 15.5 + 50.5
    assert cost(day, PLAN.visits, {"late_trucks": 0.001, "changes": 7}) == 7.0035


def test_a_shared_door_holds_one_truck_of_either_side():
    assert rules(DAY, UNLOADING, replace(LOADING, door=1)) == {5}
    assert rules(DAY, UNLOADING, replace(LOADING, door=1, start=6, end=18)) == set()


@pytest.mark.parametrize(
    ("closure", "broken"),
    [
        (Closure(17, 20), set()),
        (Closure(16.999, 20), {8}),
        (Closure(0, 5, "outbound"), set()),
        (Closure(0, 5, "outbound", 1), {8}),  # a shared door closes for both sides
        (Closure(0, 5, door=2), set()),
    ],
)
def test_a_closure_bars_only_its_own_doors_and_times(closure, broken):
    assert rules(with_dock(closed=[closure])) == broken


def test_opening_stock_is_handed_out_first_and_takes_room():
    assert flows(DAY, PLAN) == [Flow("D", None, "S", "A", 2), Flow("D", "R", "S", "A", 3)]
    later = replace(LOADING, start=6, end=18)
    assert [rules(with_dock(capacity=room), UNLOADING, later) for room in (4, 5)] == [{7}, set()]


def test_the_past_is_not_judged_but_its_goods_count():
    slow = replace(UNLOADING, end=9)
    day = replace(with_dock(closed=[Closure(1, 2)]), now=3, pinned=[slow])
    assert rules(day, slow, replace(LOADING, start=9, end=21)) == set()
    assert rules(day, slow, LOADING) == {6}
    assert 9 in rules(day)


def test_a_shortage_is_cut_by_weight_then_due_time_then_place_and_never_from_a_pin():
    loads = {"Heavy": (2, None), "Early": (1, 5), "First": (1, 9), "Last": (1, 9), "Pinned": (0, None)}
    trucks = [Truck(name, {"A": 2}, due=due, cost_weight=weight) for name, (weight, due) in loads.items()]
    pin = Visit("outbound", "Pinned", "D", 1, 0, 2, {"A": 2})
    day = Instance([Dock("D", stock={"A": 7})], [], trucks, allow_shortage=True, pinned=[pin])
    assert shortage_notes(day) == [
        "Shortage: outbound truck Last goes without 2 of A, which is all its load, so it is not scheduled.",
        "Shortage: outbound truck First goes without 1 of A.",
    ]


def test_json_holds_every_field():
    for day, _ in (*solved_days(), *solved_crewed_days()):
        assert instance_from_json(instance_to_json(day)) == day


def test_the_optimum_of_brute_force_passes_at_its_cost_and_no_valid_neighbour_is_cheaper():
    random = Random(0)
    for day, best in (*solved_days(), *solved_crewed_days()):
        assert (check(day, best), cost(day, best.visits)) == ([], best.lower_bound)
        for other in (disturbed(day, best, random, day.handling_time) for _ in range(5)):
            assert check(day, other) or cost(day, other.visits) >= best.lower_bound


@cache
def referee():
    return runpy.run_path(REFEREE)


def assert_the_referee_agrees(day, schedule):
    texts = instance_to_json(day), schedule_to_json(day, schedule)
    its_day, its_plan = (json.loads(text, parse_float=Fraction) for text in texts)
    found = {int(line.split(":")[0].removeprefix("rule ")) for line in referee()["broken_rules"](its_day, its_plan)}
    assert {broken.rule for broken in check(day, schedule)} == found
    assert exact_terms(day, schedule.visits) == referee()["terms"](its_day, its_plan["visits"])
    assert exact_cost(day, schedule.visits) == referee()["cost"](its_day, its_plan["visits"])
    return found


@pytest.mark.skipif(not REFEREE.exists(), reason="the outside referee is not here")
@pytest.mark.parametrize(
    ("samples", "last_rule"),
    [(generated_days, 9), (generated_crewed_days, 13), (solved_days, 9), (solved_crewed_days, 10)],
)
def test_the_outside_referee_finds_the_same_rules_broken_and_the_same_cost(samples, last_rule):
    random, seen = Random(0), set()
    for day, schedule in samples():
        first, *rest = schedule.visits
        assert assert_the_referee_agrees(day, schedule) == set()
        seen |= assert_the_referee_agrees(day, Schedule([replace(first, load=dict.fromkeys(first.load, 1)), *rest]))
        for _ in range(4):
            seen |= assert_the_referee_agrees(day, disturbed(day, schedule, random, day.handling_time))
    assert seen >= {1, *range(3, last_rule + 1)}
