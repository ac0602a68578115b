import json
import runpy
from dataclasses import replace
from datetime import date
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from distributed_solver import Dock, Instance, Schedule, Truck, Visit, check
from distributed_solver.formats.json.instance import instance_to_json
from distributed_solver.formats.plans.schedule_json import schedule_to_json
from distributed_solver.planning.timeline import Flow, flows
from distributed_solver.problem.clock import show_time
from tests.days import DAY, PLAN, day_named, one_at_a_time
from tests.problem.samples import seeded
from tests.strategies import instances

REFEREE = Path(__file__).parents[3] / "shared/tools/referee.py"


def changed(schedule, index, **changes):
    visits = list(schedule.visits)
    visits[index] = replace(visits[index], **changes)
    return Schedule(visits)


def moved(schedule, index, by):
    visit = schedule.visits[index]
    return changed(schedule, index, start=round(visit.start + by, 3), end=round(visit.end + by, 3))


def rules(instance, schedule):
    return {broken.rule for broken in check(instance, schedule)}


def drop_a_visit(instance, schedule, index):
    return instance, Schedule([*schedule.visits[:index], *schedule.visits[index + 1 :]])


def bar_the_products(instance, schedule, index):
    docks = [replace(d, products=[]) if d.name == schedule.visits[index].dock else d for d in instance.docks]
    return replace(instance, docks=docks), schedule


def stay_too_long(instance, schedule, index):
    return instance, changed(schedule, index, end=round(schedule.visits[index].end + 0.001, 3))


def start_before_release(instance, schedule, index):
    visit = schedule.visits[index]
    release = next(truck.release for truck in instance.trucks(visit.side) if truck.name == visit.truck)
    return instance, moved(schedule, index, release - visit.start - 0.001)


def use_a_door_too_many(instance, schedule, index):
    return instance, changed(schedule, index, door=3)


def unload_after_everything(instance, schedule, index):
    assume(schedule.visits[index].side == "inbound")
    return instance, moved(schedule, index, schedule.makespan + 100)


def shrink_a_floor(instance, schedule, index):
    dock = schedule.visits[index].dock
    units = sum(sum(v.load.values()) for v in schedule.visits if (v.dock, v.side) == (dock, "inbound"))
    later = Schedule([v if v.side == "inbound" else moved(Schedule([v]), 0, 1).visits[0] for v in schedule.visits])
    docks = [replace(d, capacity=units - 1) if d.name == dock else d for d in instance.docks]
    return replace(instance, docks=docks), later


BREAKERS = [
    drop_a_visit,
    bar_the_products,
    stay_too_long,
    start_before_release,
    use_a_door_too_many,
    unload_after_everything,
    shrink_a_floor,
]


@pytest.mark.parametrize(("rule", "breaker"), list(enumerate(BREAKERS, 1)))
@settings(seeded, max_examples=15)
@given(instance=instances(capacities=False), choice=st.integers(0, 20))
def test_a_valid_schedule_passes_until_a_rule_is_broken(rule, breaker, instance, choice):
    schedule = one_at_a_time(instance)
    assert check(instance, schedule) == []
    assert rule in rules(*breaker(instance, schedule, choice % len(schedule.visits)))


@pytest.mark.skipif(not REFEREE.exists(), reason="the outside referee is not here")
@settings(seeded, max_examples=60)
@given(instance=instances(), shifts=st.lists(st.tuples(st.integers(0, 20), st.integers(-12, 4)), max_size=3))
def test_the_outside_referee_finds_the_same_rules_broken(instance, shifts):
    schedule = one_at_a_time(instance)
    for index, steps in shifts:
        schedule = moved(schedule, index % len(schedule.visits), steps * instance.handling_time)
    texts = instance_to_json(instance), schedule_to_json(instance, schedule)
    found = runpy.run_path(REFEREE)["broken_rules"](*(json.loads(text, parse_float=Fraction) for text in texts))
    assert rules(instance, schedule) == {int(line[len("rule ")]) for line in found}


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (
            moved(PLAN, 2, -0.5),
            "rule 4: outbound truck Bonn starts at dock East at 06:59:30, before its release at 07:00",
        ),
        (moved(PLAN, 3, -0.001), "cannot be there before 07:13: it leaves East at 07:03 and travels for 10 min"),
        (
            moved(PLAN, 5, -1),
            "rule 6: outbound truck Köln starts at dock East at 13:21, when the stock there is 3 units",
        ),
        (changed(PLAN, 5, door=3), "rule 5: outbound truck Köln uses door 3 of East, which has 2 outbound doors"),
        (changed(PLAN, 5, end=822), "so with 13 units it ends at 13:41:30, not at 13:42"),
        (changed(PLAN, 5, truck="Koln"), "rule 1: the day has no outbound truck Koln; did you mean 'Köln'?"),
        (changed(PLAN, 5, dock="Easst"), "rule 2: the day has no dock Easst; did you mean 'East'?"),
        (replace(PLAN, stated_makespan=800), "stated as 800, but the last truck leaves at 821.5 (13:41:30)"),
    ],
)
def test_a_fault_is_told_once_and_in_clock_times(schedule, message):
    (broken,) = check(DAY, schedule)
    assert message in str(broken)


def test_a_truck_cannot_return_to_a_dock_or_move_half_a_unit():
    assert "visits East 2 times" in check(DAY, changed(PLAN, 1, dock="East"))[0].message
    assert 2 in rules(DAY, changed(PLAN, 4, load={"Thé": 2.5}))
    assert 2 in rules(DAY, changed(PLAN, 4, load={"Thé": 3, "007": 0}))


def test_a_long_visit_blocks_its_door_for_every_truck_that_comes_meanwhile():
    loads = {"Long": 10, "First": 1, "Second": 1}
    day = Instance([Dock("D")], [Truck(name, {"A": n}) for name, n in loads.items()], [Truck("S", {"A": 12})])
    visits = [
        Visit("inbound", t, "D", 1, s, s + n, {"A": n}) for (t, n), s in zip(loads.items(), (0, 2, 5), strict=True)
    ]
    broken = check(day, Schedule([*visits, Visit("outbound", "S", "D", 1, 10, 22, {"A": 12})]))
    assert ["Long is there until 10" in fault.message for fault in broken] == [True, True]


def test_a_door_needs_its_changeover():
    assert rules(replace(DAY, changeover_time=379), PLAN) == set()  # Köln comes 379 minutes after Bonn has left
    assert rules(replace(DAY, changeover_time=379.001), PLAN) == {5}


def test_changes_at_one_instant_net_out_even_where_floats_would_differ():
    trucks = [Truck("T", {"A": 1})]
    day = Instance([Dock("D", capacity=0)], trucks, trucks, handling_time=0.1, transfer_time=0.2)
    plan = Schedule(
        [Visit("inbound", "T", "D", 1, 0, 0.1, {"A": 1}), Visit("outbound", "T", "D", 1, 0.3, 0.4, {"A": 1})]
    )
    assert [rules(day, moved(plan, 1, by)) for by in (-0.001, 0, 0.001)] == [{6}, set(), {7}]


def test_a_name_cannot_send_codes_to_the_terminal():
    day, _ = day_named("\x1b[31m[red]")
    assert check(day, Schedule([]))[0].message == r"inbound truck \x1b[31m[red] has no visit"


@pytest.mark.parametrize(
    ("changes", "time", "shown"),
    [
        ({"clock": False}, 480.5, "480.5"),
        ({}, 480.5, "08:00:30"),
        ({}, 0.001, "00:00:00.06"),
        ({}, 1515, "01:15 +1d"),
        ({"first_day": date(2026, 2, 28)}, 1515, "2026-03-01 01:15"),
    ],
)
def test_times_show_as_the_day_gave_them(changes, time, shown):
    assert show_time(replace(DAY, **changes), time) == shown


def test_goods_go_first_in_first_out():
    assert flows(DAY, PLAN) == [
        Flow("East", "Früh", "Bonn", "007", 2),
        Flow("West", "Früh", "Bonn", "007", 2),
        Flow("East", "Früh", "Köln", "Thé", 10),
        Flow("East", "Late", "Köln", "Thé", 3),
    ]
