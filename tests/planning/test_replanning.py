"""From the plan in force to the day that is left, without any search."""

from dataclasses import replace
from random import Random

import pytest

from distributed_solver import Closure, Dock, InputError, Instance, Schedule, Truck, Visit, check
from distributed_solver.planning.replanning import situation
from distributed_solver.problem.cost import terms
from distributed_solver.problem.past import as_of, continuing, with_changes
from tests.problem.samples import generated_days, solved_days

DAY = Instance(
    [Dock("D"), Dock("E", products=["B"])],
    [Truck("Mill", {"A": 10}), Truck("Farm", {"A": 5, "B": 5})],
    [Truck("Bern", {"A": 10}, due=30), Truck("Chur", {"A": 5, "B": 5}, due=50)],
    allow_surplus=True,
)
MILL, FARM, FARM_AT_E, BERN, CHUR, CHUR_AT_E = VISITS = (
    Visit("inbound", "Mill", "D", 1, 0, 10, {"A": 10}),
    Visit("inbound", "Farm", "D", 1, 10, 15, {"A": 5}),
    Visit("inbound", "Farm", "E", 1, 15, 20, {"B": 5}),
    Visit("outbound", "Bern", "D", 1, 10, 20, {"A": 10}),
    Visit("outbound", "Chur", "D", 1, 20, 25, {"A": 5}),
    Visit("outbound", "Chur", "E", 1, 25, 30, {"B": 5}),
)
PLAN = Schedule(VISITS)


def day_with(name, day=DAY, **fields):
    """Without the truck, if no field is given."""
    fleets = {
        side: [replace(t, **fields) if t.name == name else t for t in day.trucks(side) if fields or t.name != name]
        for side in ("inbound", "outbound")
    }
    return replace(day, **fleets)


def plan_with(visit, mark, **fields):
    actual = replace(visit, **fields)
    return Schedule([actual if one == visit else one for one in VISITS], marks={actual: mark})


def test_what_began_before_now_is_the_past_and_the_rest_is_announced():
    day, _, movable, notes = situation(DAY, PLAN, 15)
    assert (day.now, set(day.pinned), notes) == (15, {MILL, FARM, BERN}, [])
    assert set(movable) == {FARM_AT_E, CHUR, CHUR_AT_E}
    assert [(told.truck, told.dock) for told in day.announced] == [("Farm", "E"), ("Chur", "D"), ("Chur", "E")]
    assert day.weights == {"lateness": 20, "turnaround": 1, "changes": 30}


@pytest.mark.parametrize(
    ("weights", "price"),
    [({"makespan": 1}, 1), ({"late_trucks": 0.001}, 0.001), ({"turnaround": 2, "changes": 0}, 0)],
)
def test_a_change_is_priced_by_the_other_weights_unless_it_has_its_own(weights, price):
    assert with_changes(weights)["changes"] == price


def test_a_truck_released_after_its_planned_start_has_not_begun_and_what_needed_it_is_doubted():
    day, _, movable, notes = situation(day_with("Mill", release=40), PLAN, 15)
    assert (MILL in movable, set(day.pinned)) == (True, {FARM, BERN})
    assert "its release is now 40, so it has not begun" in notes[0]
    assert "Bern starts at dock D at 10, when the stock there is 10 units of A short" in notes[1]


def test_an_actual_start_outweighs_the_release():
    day, settled, _, notes = situation(day_with("Mill", release=5), plan_with(MILL, "begun"), 15)
    assert (MILL in day.pinned, settled.marks, notes) == (True, {MILL: "begun"}, [])


def test_a_delay_that_is_learnt_late_takes_a_visit_back_out_of_the_past():
    earlier = continuing(situation(DAY, PLAN, 12).settled, PLAN)
    assert FARM in situation(day_with("Farm", release=40), earlier, 14).movable


def test_a_truck_that_has_not_begun_holds_up_its_later_visits():
    assert {FARM, FARM_AT_E} <= set(situation(DAY, plan_with(FARM, "waiting"), 18).movable)


@pytest.mark.parametrize(
    ("overrun", "held_up", "cause"),
    [(MILL, FARM, "Mill has been at that door since 0"), (FARM, FARM_AT_E, "it is still at dock D")],
)
def test_a_visit_that_overruns_holds_its_door_and_its_truck(overrun, held_up, cause):
    _, _, movable, notes = situation(DAY, plan_with(overrun, "done", end=19), 18)
    assert (held_up in movable, cause in notes[0]) == (True, True)


def test_a_cancelled_truck_is_remembered_but_not_announced():
    day, settled, movable, notes = situation(day_with("Bern"), PLAN, 15)
    assert BERN in settled.previous
    assert "Bern" not in {one.truck for one in (*day.pinned, *day.announced, *movable)}
    assert "never to have come" in notes[0]


@pytest.mark.parametrize(("now", "units", "end"), [(5, 12, 12), (11, 12, 10)], ids=["still at the door", "gone"])
def test_more_goods_on_a_truck_that_has_begun_join_its_visit(now, units, end):
    day, _, _, notes = situation(day_with("Mill", load={"A": units}), PLAN, now)
    assert replace(MILL, end=end, load={"A": units}) in day.pinned
    assert "is taken to move 12 of A, not 10 of A" in notes[0]


def test_fewer_goods_come_off_the_past_and_those_for_a_coming_visit_are_left_to_the_search():
    assert replace(BERN, end=17, load={"A": 7}) in situation(day_with("Bern", load={"A": 7}), PLAN, 15).day.pinned
    assert FARM in situation(day_with("Farm", load={"A": 5, "B": 9}), PLAN, 12).day.pinned


def test_a_pin_is_kept_and_follows_its_load():
    day, settled, _, _ = situation(day_with("Bern", load={"A": 8}), plan_with(BERN, "pinned", start=12), 5)
    pin = replace(BERN, start=12, end=20, load={"A": 8})
    assert (set(day.pinned), settled.marks) == ({MILL, pin}, {pin: "pinned"})


def test_goods_are_not_made_up_for_a_truck_that_left_short():
    short = day_with("Bern", replace(DAY, allow_shortage=True), load={"A": 12}, cost_weight=0.5)
    assert BERN in situation(short, PLAN, 22).day.pinned
    with pytest.raises(InputError, match="Bern began loading at 10 without 2 of A"):
        situation(replace(short, inbound=[*short.inbound, Truck("Extra", {"A": 2}, 30)]), PLAN, 22)


CLOSED = replace(DAY, docks=[Dock("D", closed=[Closure(22, 40)]), DAY.docks[1]])


@pytest.mark.parametrize(
    ("day", "plan", "cause"),
    [
        (DAY, Schedule([]), "the plan has no visits"),
        (DAY, Schedule([replace(MILL, truck="Other")]), "the plan of another day"),
        (DAY, replace(PLAN, now=16), "the plan was made at 16, so now cannot be 15"),
        (DAY, plan_with(CHUR, "begun"), "Chur has the actual start 20, but it is only 15 now"),
        (DAY, Schedule([*VISITS, replace(MILL, start=1)]), "Mill has two visits to one dock"),
        (day_with("Bern"), plan_with(BERN, "begun"), "Bern has an actual time, but is no longer in the day"),
        (CLOSED, plan_with(CHUR, "pinned"), "is pinned does not fit the day: .*Chur.* door 1 is closed from 22"),
        (replace(DAY, pinned=[CHUR]), plan_with(CHUR, "pinned", start=21), "where the day pins it otherwise"),
    ],
)
def test_what_cannot_be_meant_is_refused(day, plan, cause):
    with pytest.raises(InputError, match=cause):
        situation(day, plan, 15)


def test_the_recorded_past_excuses_nothing_that_comes_after_it():
    plan = replace(plan_with(MILL, "done", end=9), now=10)
    assert check(DAY, plan) == []
    assert [broken.rule for broken in check(DAY, replace(plan, now=0))] == [3]
    assert [broken.rule for broken in check(CLOSED, plan)] == [8]


@pytest.mark.parametrize("samples", [generated_days, solved_days])
def test_when_nothing_has_changed_the_plan_stays_valid_without_a_change(samples):
    random = Random(0)
    for instance, plan in samples():
        now = max(instance.now or 0, random.choice([time for v in plan.visits for time in (v.start, v.end)]))
        day, settled, movable, _ = situation(instance, plan, now)
        kept = continuing(settled, plan)
        assert {*day.pinned, *movable} == set(plan.visits)
        assert check(day, plan) == check(instance, kept) == []
        assert set(as_of(instance, kept).pinned) == set(day.pinned)
        assert terms(day, plan.visits)["changes"] == 0
