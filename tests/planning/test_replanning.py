"""From the plan in force to the day that is left, without any search."""

from dataclasses import replace
from random import Random

import pytest

from distributed_solver import Break, Closure, CrewStep, Dock, InputError, Instance, Schedule, Truck, Visit, check
from distributed_solver.generators.generate import real_day
from distributed_solver.planning.replanning import situation
from distributed_solver.problem.cost import terms
from distributed_solver.problem.past import as_of, continuing, with_changes
from tests.planning.events import disturbed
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


def test_a_truck_released_after_its_planned_start_has_not_begun_nor_has_what_needed_it():
    day, _, movable, notes = situation(day_with("Mill", release=40), PLAN, 15)
    assert (MILL in movable, set(day.pinned)) == (True, {FARM})
    assert "its release is now 40, so it has not begun" in notes[0]
    assert "Bern was to start at dock D at 10, but its A from Mill was not there" in notes[1]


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
    [(MILL, FARM, "Mill is at that door from 0 to 19"), (FARM, FARM_AT_E, "it is at dock D until 19")],
)
def test_a_visit_that_overruns_holds_its_door_and_its_truck(overrun, held_up, cause):
    _, _, movable, notes = situation(DAY, plan_with(overrun, "done", end=19), 18)
    assert (held_up in movable, cause in " ".join(notes)) == (True, True)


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
    day = situation(replace(short, inbound=[*short.inbound, Truck("Extra", {"A": 2}, 30)]), PLAN, 22).day
    assert (BERN in day.pinned, day.fleet["outbound", "Bern (rest)"].load) == (True, {"A": 2})


def at_d(**fields):
    return replace(DAY, docks=[replace(DAY.docks[0], **fields), DAY.docks[1]])


@pytest.mark.parametrize(
    ("day", "visit", "reason"),
    [
        (at_d(closed=[Closure(12, 40, "outbound")]), BERN, "its door is closed from 12"),
        (at_d(breaks=[Break(10, 11)]), BERN, "that is in a break"),
        (at_d(breaks=[Break(5, 7)]), FARM, "Mill is at that door from 0 to 12"),
        (at_d(crew=1), BERN, "the crew of 1 has too few to spare at 10"),
        (at_d(crew=[CrewStep(0, 2), CrewStep(12, 1)]), BERN, "the crew of 1 has too few to spare at 12"),
        (day_with("Bern", at_d(doors=2, door_types={"cold": [2]}), door_type="cold"), BERN, "it cannot use door 1"),
        (day_with("Bern", after=("inbound", "Farm")), BERN, "its earlier job, Farm, has yet to call at dock E"),
        (day_with("Bern", at_d(capacity=9), release=30), MILL, "the floor had no room, as Bern has not loaded"),
    ],
)
def test_an_assumed_visit_yields_to_every_rule(day, visit, reason):
    _, _, movable, notes = situation(day, PLAN, 14)
    assert visit in movable
    assert f"{visit.truck} was to start at dock D at {visit.start}, but {reason}, so it has not begun" in " ".join(
        notes
    )


def test_a_closure_that_is_still_ahead_does_not_undo_a_visit_but_is_told():
    day, _, _, notes = situation(at_d(closed=[Closure(16, 40, "outbound")]), PLAN, 14)
    assert (BERN in day.pinned, "though its door is closed from 16" in notes[0]) == (True, True)


def test_a_truck_that_came_a_little_early_shows_that_the_one_before_was_quicker():
    day, _, movable, _ = situation(DAY, plan_with(FARM, "begun", start=8, end=13), 12)
    assert {replace(MILL, end=8), BERN} <= set(day.pinned)
    assert MILL in situation(DAY, plan_with(FARM, "begun", start=2, end=7), 12).movable
    assert MILL not in movable


def test_a_truck_that_is_still_at_its_door_holds_it_beyond_now():
    day, settled, movable, notes = situation(DAY, plan_with(MILL, "at door"), 14)
    assert (day.pinned, {FARM, BERN} <= set(movable)) == ((replace(MILL, end=17),), True)
    assert "still at its door, and is taken to finish at 17" in notes[0]
    assert [*continuing(settled, PLAN).marks.values()] == ["begun"]


def test_a_truck_that_began_with_part_of_its_goods_missing_comes_back_for_the_rest():
    day = replace(DAY, inbound=[Truck("Mill", {"A": 6}), DAY.inbound[1], Truck("Late", {"A": 4}, 60)])
    left = situation(day_with("Farm", day, release=50), plan_with(BERN, "begun"), 14).day
    assert (left.fleet["outbound", "Bern"].load, left.fleet["outbound", "Bern (rest)"].load) == ({"A": 6}, {"A": 4})
    assert left.fleet["outbound", "Bern (rest)"].after == ("outbound", "Bern")


def test_a_truck_comes_back_to_a_dock_if_its_goods_can_no_longer_reach_another():
    day = Instance([Dock("D", stock={"A": 9}), Dock("E")], [], [Truck("Bern", {"A": 9})], allow_surplus=True)
    first, second = (
        Visit("outbound", "Bern", "D", 1, 0, 4, {"A": 4}),
        Visit("outbound", "Bern", "E", 1, 25, 30, {"A": 5}),
    )
    plan = Schedule([first, Visit("inbound", "Gone", "E", 1, 20, 25, {"A": 5}), second])
    assert situation(day, plan, 10).movable == [replace(second, truck="Bern (rest)")]
    assert second in situation(replace(day, inbound=[Truck("Gone", {"A": 5})]), plan, 10).movable


@pytest.mark.parametrize("family", ["crewed", "crewed-corners"])
def test_with_nothing_typed_the_past_of_a_crewed_day_obeys_every_rule_but_that_of_length(family):
    yielded = 0
    for seed in range(25):
        day, plan = real_day(family, seed=seed, **({"trucks": 16} if family == "crewed" else {}))
        if day.pinned or not plan.visits:
            continue
        random = Random(seed)
        now = max(day.now or 0, random.choice(plan.visits).end)
        left = situation(disturbed(day, now, random), plan, now)
        yielded += any(visit.start < now for visit in left.movable)
        # Rule 1 is broken by the trucks that are yet to be planned.
        judged = replace(left.day, now=None, pinned=(), announced=())
        assert {broken.rule for broken in check(judged, Schedule(left.day.pinned))} <= {1, 3}
    assert yielded >= 3


def test_a_typed_load_stands_whatever_the_stock_and_is_refused_if_the_day_has_less():
    plan = replace(PLAN, confirmed_loads=[BERN.call])
    day, _, _, notes = situation(day_with("Mill", replace(DAY, allow_shortage=True), load={"A": 6}), plan, 14)
    assert (BERN in day.pinned, "stands as typed, though 4 of A cannot have been there" in notes[0]) == (True, True)
    with pytest.raises(InputError, match="Bern has 3 of A more in the load typed into the plan than in the day"):
        situation(day_with("Bern", load={"A": 7}), plan, 14)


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
