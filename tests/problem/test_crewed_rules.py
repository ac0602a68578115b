"""Crews, breaks, door types, reloading and bookings, on days that are worked out by hand."""

from dataclasses import replace

import pytest

from distributed_solver import Break, Closure, CrewStep, Dock, InputError, Instance, Schedule, Truck, Visit, check
from distributed_solver.formats.json.instance import instance_from_json, instance_to_json
from distributed_solver.problem.day import EVERY_DOOR
from distributed_solver.problem.encoding import encode
from distributed_solver.problem.features import REAL_DAY_FEATURES, require_known
from tests.brute_force import optimum


def bookings(*docks, **settings):
    """A, B and C need a door for 10 each. A setting with one of these names holds that truck's further fields."""
    trucks = [Truck(name, **settings.pop(name, {})) for name in "ABC"]
    return Instance(docks, trucks, [], visit_time=10, **settings)


def call(truck, door, start, end=None, dock="D"):
    return Visit("inbound", truck, dock, door, start, end or start + 10, {})


def broken(day, *visits):
    return [str(found) for found in check(day, Schedule(visits))]


def test_a_booking_makes_one_visit_even_on_a_floor_without_room():
    day = bookings(Dock("D", capacity=0), Dock("E", capacity=0))
    assert optimum(day) == 20
    assert broken(day, call("A", 1, 0), call("A", 1, 10, dock="E"), call("B", 1, 10)) == [
        "rule 1: inbound truck A makes 2 visits, but a booking makes only one",
        "rule 1: inbound truck C has no visit",
    ]


def test_visits_share_the_crew_of_the_moment():
    day = bookings(Dock("D", 3, crew=[CrewStep(5, 2), CrewStep(20, 1)]), C={"crew": 0})
    assert broken(day, call("A", 1, 5), call("B", 2, 10), call("C", 3, 0)) == []
    assert broken(day, call("A", 1, 11), call("B", 2, 11), call("C", 3, 0)) == [
        "rule 10: D needs a crew of 2 at 20, for A and B, but has 1"
    ]
    assert optimum(day) == 15


def test_work_stops_for_a_break_in_which_the_crew_is_not_judged():
    roster = [CrewStep(0, 3), CrewStep(10, 0), CrewStep(40, 3)]
    day = bookings(Dock("D", 3, crew=roster, breaks=[Break(10, 25), Break(25, 40)]))
    assert broken(day, call("A", 1, 0), call("B", 2, 5, 45), call("C", 3, 40)) == []
    assert broken(day, call("A", 1, 0), call("B", 2, 5, 45), call("C", 3, 10, 50)) == [
        "rule 13: inbound truck C starts at dock D at 10, in a break that lasts until 40"
    ]
    real = encode(day).day.real
    assert (real.roster.tolist(), real.breaks.tolist()) == ([[0, 0, 3]], [[0, 1, 4]])


def test_a_truck_keeps_to_doors_of_its_type():
    dock = Dock("D", 3, door_types={"cold": [3]}, door_names={"inbound": ["7", "8", "9"]})
    assert broken(bookings(dock, A={"door_type": "cold"}), call("A", 1, 0), call("B", 2, 0), call("C", 3, 0)) == [
        "rule 11: inbound truck A needs a door of type 'cold', but door 1 (named 7) of D is not one"
    ]


def test_a_later_job_waits_for_the_earlier_one_and_the_drive():
    day = bookings(Dock("D", 3), Dock("E"), B={"after": ("inbound", "A")}, travel_time=4)
    assert broken(day, call("A", 1, 0), call("B", 2, 10), call("C", 3, 0)) == []
    assert broken(day, call("A", 1, 0), call("B", 1, 13, dock="E"), call("C", 3, 0)) == [
        "rule 12: inbound truck B starts at dock E at 13, but cannot be there before 14: "
        "it comes after inbound truck A, which leaves D at 10, and travels for 4"
    ]


def test_a_pinned_job_becomes_a_limit_on_the_jobs_before_and_after_it():
    jobs = {"B": {"after": ("inbound", "A")}, "C": {"after": ("inbound", "B")}}
    day = encode(bookings(Dock("D"), Dock("E"), **jobs, travel_time=1, pinned=[call("B", 1, 20, dock="E")])).day
    assert (day.real.leave_by.tolist(), day.real.after.tolist()) == ([[0, 1, 20]], [-1, -1])
    assert (day.real.left_dock[1], day.real.left_at[1]) == (1, 30)


def test_a_closure_of_every_door_is_one_row_for_each_side():
    closed = encode(bookings(Dock("D", 1000, closed=[Closure(10, 20)]))).day.real.closed
    assert closed.tolist() == [[0, 0, EVERY_DOOR, 1, 2], [0, 1, EVERY_DOOR, 1, 2]]


@pytest.mark.parametrize(
    ("dock", "fields", "message"),
    [
        ({}, {"A": {"after": ("inbound", "A")}}, "inbound truck 'A', after: these form a circle"),
        (
            {},
            {"A": {"after": ("inbound", "B")}, "B": {"after": ("inbound", "A")}, "C": {"after": ("inbound", "A")}},
            "'A', after: .* it comes after inbound truck 'B', which comes after inbound truck 'A'$",
        ),
        ({}, {"A": {"after": ("outbound", "B")}}, "inbound truck 'A', after: the day has no outbound truck 'B'"),
        ({}, {"A": {"after": "B"}}, "truck 'A', after: must be an object"),
        ({"door_types": {"cold": [1]}}, {"B": {"door_type": "Cold"}}, "'B', door_type: no inbound .* mean 'cold'"),
        ({"door_types": {"cold": [2]}}, {}, "dock 'D', door_types: 'cold': there is no door 2"),
        ({"crew": 2}, {"C": {"crew": 3}}, "truck 'C', crew: needs a crew of 3, but no dock .* more than 2$"),
        ({"crew": [CrewStep(0, 2), CrewStep(9, 1)]}, {"C": {"crew": 2}}, "more than 1 in the last step of its roster"),
        ({"crew": [CrewStep(0, 2), CrewStep(0, 1)]}, {}, "crew: two steps are from 0"),
        ({"crew": []}, {}, "crew: has no steps"),
        ({"breaks": [{"from": 5, "to": 5}]}, {}, "breaks: entry 1: a break must end after it starts"),
        ({"door_names": {"inbound": ["5", "6"]}}, {}, "lists 2 names, but the dock has 1 inbound door"),
        ({"doors": 2, "door_names": {"inbound": ["5", 5]}}, {}, "2 doors that inbound trucks can use are called '5'"),
        ({}, {"A": {"visit_time": 0}}, "truck 'A': has no load, so it is a booking and needs a visit_time"),
        ({"doors": 2, "crew": 1}, {"pinned": [call("A", 1, 0), call("B", 2, 5)]}, "pinned: D needs a crew of 2 at 5"),
        ({}, {"B": {"after": ("inbound", "A")}, "pinned": [call("B", 1, 0), call("A", 1, 10)]}, "pinned: .* after"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(dock, fields, message):
    with pytest.raises(InputError, match=message):
        bookings(Dock("D", **dock), **fields)


def test_a_new_rule_is_refused_by_name_until_it_is_declared():
    with pytest.raises(InputError, match="mine cannot take a day with crew, bookings"):
        require_known(bookings(Dock("D", crew=1)), REAL_DAY_FEATURES, "mine")


def test_notes_are_no_part_of_what_identifies_a_day():
    plain = bookings(Dock("D", door_names={"inbound": ["7"]}), day_starts="18:00")
    day = replace(plain, inbound=[replace(truck, notes={"phone": "555"}) for truck in plain.inbound])
    assert instance_to_json(day) == instance_to_json(plain)
    again = instance_from_json(instance_to_json(day, notes=True))
    assert (again, again.day_starts, again.inbound[0].notes) == (plain, 1080, {"phone": "555"})


def test_json_finds_an_earlier_job_and_a_door_type_however_their_accents_are_stored():
    trucks = [Truck("Zoé"), Truck("B", door_type="gelé", after=("inbound", "Zoé"))]
    day = Instance([Dock("D", door_types={"gelé": [1]})], trucks, [], visit_time=1)
    head, needs = instance_to_json(day).split('"B"')
    assert instance_from_json(head + '"B"' + needs.replace("é", "e\u0301")) == day
