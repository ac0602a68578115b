from dataclasses import replace

import pytest

from distributed_solver import Announcement, Schedule, Truck
from distributed_solver.planning.briefing import briefing
from distributed_solver.planning.changes import changes
from tests.pictures.days import awkward_shift, relay, replanned_shift, two_docks


def kinds(instance, schedule):
    return {change.truck: change.kind for change in changes(instance, schedule)}


def test_the_terminal_lists_what_changed_truck_by_truck():
    assert briefing(*replanned_shift())[-4:] == [
        "changes      1 moved to another door or dock; also 1 cancelled, 1 new time",
        "             Gone, cancelled: was Hall door 2 at 07:00",
        "             Chur, moved: Hall door 1 at 07:00; was Hall door 2 at 06:30",
        "             Farm, 10 min later: Hall door 2 at 06:30",
    ]


def test_a_paper_day_has_no_briefing():
    assert briefing(*two_docks()) == []


def test_the_same_plan_has_no_changes_and_says_so():
    instance, schedule = replanned_shift()
    assert briefing(instance, replace(schedule, previous=schedule.visits[1:]))[-1] == "changes      none"


def test_an_added_truck_and_a_new_load_are_changes_but_a_corrected_past_is_not():
    instance, schedule = replanned_shift()
    mill, bern, farm, _ = schedule.visits
    previous = [replace(mill, load={"Milk": 9}), bern, replace(farm, load={"Milk": 11})]
    assert kinds(instance, replace(schedule, previous=previous)) == {"Chur": "added", "Farm": "new load"}


@pytest.mark.parametrize(("door", "expected"), [(2, {}), (1, {"Bern": "moved"})])
def test_without_an_earlier_plan_the_announced_doors_count(door, expected):
    instance, schedule = two_docks()
    told = [Announcement("outbound", "Bern", "South", door), Announcement("inbound", "Rome", "North", 1)]
    assert kinds(replace(instance, announced=told), schedule) == expected


def test_long_lists_are_cut_short_but_never_a_change_of_door():
    instance, schedule = relay(30, doors=2)
    instance = replace(instance, outbound=[Truck(truck.name, truck.load, due=1) for truck in instance.outbound])
    previous = [replace(v, door=3) if v.side == "inbound" else replace(v, start=v.start + 1) for v in schedule.visits]
    lines = [line[13:] for line in briefing(instance, Schedule(schedule.visits, previous=previous))]
    assert [line.partition(";")[0] for line in lines if line.startswith("and ")] == [
        "and 20 more",
        "and 10 more with a smaller change of time",
    ]
    assert sum(", moved: " in line for line in lines) == 30


def test_control_characters_are_spelt_out_and_a_name_on_both_sides_gets_its_side():
    lines = briefing(*awkward_shift("\x1b[2J"))
    assert all(line.isprintable() for line in lines)
    assert lines[-1].strip().startswith(r"\x1b[2J (inbound), 10 min later")
