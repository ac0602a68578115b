"""Days with one known cause each, then properties that the checker and brute force can refute."""

from dataclasses import replace

import pytest
from hypothesis import assume, given, settings

from distributed_solver import Break, Closure, CrewStep, Dock, Instance, Schedule, Truck, Visit, check
from distributed_solver.generators.generate import real_day
from distributed_solver.planning.briefing import briefing
from distributed_solver.planning.delays import Delays
from distributed_solver.planning.lateness import cause_line, why_late, why_unavoidable
from distributed_solver.planning.review import Review
from distributed_solver.planning.timeline import routes_of
from distributed_solver.planning.unavoidable import EarliestDepartures
from distributed_solver.problem.cost import departures, exact_cost, exact_terms
from distributed_solver.problem.times import from_thousandths, thousandths
from tests.brute_force import best_schedule
from tests.strategies import real_days

TEN = {"A": 10}


def loads(truck, start, dock="D", door=1, units=10, end=None):
    return Visit("outbound", truck, dock, door, start, end or start + units, {"A": units})


def unloads(truck, start):
    return Visit("inbound", truck, "D", 1, start, start + 10, TEN)


def day(outbound, inbound=(), stock=10, docks=(), dock=None, **fields):
    return Instance([Dock("D", stock={"A": stock} if stock else {}, **dock or {}), *docks], inbound, outbound, **fields)


def review(instance, *visits):
    assert check(instance, Schedule(visits)) == []
    return Review(instance, Schedule(visits))


S, R = Truck("S", TEN, due=15), Truck("R", TEN)
ONE_CAUSE = {
    "arrived at 12, too late for its load": (
        day([replace(S, release=12)]),
        [loads("S", 12)],
        "no plan has it leave before 22, given its arrival and its load",
    ),
    "waited at D for A from R": (
        day([S], [R], stock=0, transfer_time=2),
        [unloads("R", 0), loads("S", 12)],
        "no plan has it leave before 22, given too little A before 12",
    ),
    "waited for door 1 of D, behind T": (
        day([S, Truck("T", TEN)], stock=20, changeover_time=2),
        [loads("T", 0), loads("S", 12)],
        "",
    ),
    "waited out the closure of outbound door 1 at D from 8 to 12": (
        day([S], dock={"closed": [Closure(8, 12, "outbound", 1)]}),
        [loads("S", 12)],
        "no plan has it leave before 22, given closed doors",
    ),
    "waited for floor space at D, to be cleared by T": (
        day([Truck("T", {"A": 20}, 22)], [replace(R, due=15)], dock={"capacity": 15}),
        [unloads("R", 12), loads("T", 22, units=20)],
        "",
    ),
    "stopped at 2 docks": (
        day([S], stock=5, docks=[Dock("E", stock={"A": 5})], travel_time=9, visit_time=1.5),
        [loads("S", 0, units=5, end=6.5), loads("S", 15.5, "E", units=5, end=22)],
        "",
    ),
    "took longer at D than its load should": (
        day([S], now=30, pinned=[loads("S", 0, end=22)]),
        [loads("S", 0, end=22)],
        "no plan has it leave before 22, given what has already happened",
    ),
    "could have started at D before now, and has not": (
        day([S], now=12),
        [loads("S", 12)],
        "no plan has it leave before 22, given what has already happened",
    ),
    "is pinned to 12 at D": (
        day([S], pinned=[loads("S", 12)]),
        [loads("S", 12)],
        "no plan has it leave before 22, given its pinned visit",
    ),
    "waited for a forklift or crew at D": (
        day([S, Truck("T", {"A": 12})], stock=22, dock={"doors": 2, "crew": 1}),
        [loads("T", 0, units=12), loads("S", 12, door=2)],
        "",
    ),
    "waited for a cold door at D, behind T": (
        day(
            [replace(S, door_type="cold"), Truck("T", {"A": 12})],
            stock=22,
            dock={"doors": 2, "door_types": {"cold": [1]}},
        ),
        [loads("T", 0, units=12), loads("S", 12)],
        "",
    ),
    "kept to door 7 of D, though another stood free": (
        day([S, Truck("T", {"A": 12})], stock=22, dock={"doors": 2, "door_names": {"outbound": ["7", "8"]}}),
        [loads("T", 0, units=12), loads("S", 12)],
        "",
    ),
    "stopped for the break at D from 4 to 16": (
        day([S], dock={"breaks": [Break(4, 16)]}),
        [loads("S", 0, end=22)],
        "",
    ),
    "waited for its earlier job, R": (
        day([replace(S, after=("inbound", "R"))], [Truck("R", visit_time=12)]),
        [Visit("inbound", "R", "D", 1, 0, 12, {}), loads("S", 12)],
        "",
    ),
    "is planned later at D than it could start": (day([S]), [loads("S", 12)], ""),
}


@pytest.mark.parametrize("cause", ONE_CAUSE)
def test_a_day_with_one_cause_names_it_and_says_whether_it_is_proven(cause):
    instance, visits, proof = ONE_CAUSE[cause]
    found = review(instance, *visits)
    [truck] = found.lateness.trucks
    assert (why_late(found.times, truck), why_unavoidable(found.times, truck)) == (cause, proof)
    assert (found.lateness.total, found.lateness.unavoidable) == (7000, 7000 if proof else 0)


def test_the_first_delays_use_up_the_time_to_spare():
    instance = day([S, Truck("T", TEN)], [R], changeover_time=1)
    found = review(instance, unloads("R", 0), loads("T", 2), loads("S", 13))
    assert why_late(found.times, found.lateness.trucks[0]) == (
        "waited at D for A from R (5); waited for door 1 of D, behind T (3)"
    )


def test_a_roster_that_begins_late_is_a_wait_for_crew():
    found = review(day([S], dock={"crew": [CrewStep(12, 1)]}), loads("S", 12))
    assert cause_line(found.times, found.lateness.causes[0]) == "too few forklifts or crew at D: 7 (cost 140) for S"


def test_a_punctual_feeder_is_not_blamed_for_the_closure_that_held_it_up():
    instance = day([replace(S, due=20)], [R], stock=0, dock={"closed": [Closure(8, 12)]})
    found = review(instance, unloads("R", 12), loads("S", 22))
    assert [cause_line(found.times, cause) for cause in found.lateness.causes] == [
        "the closure of D from 8 to 12: 12 (cost 240) for S"
    ]
    assert why_late(found.times, found.lateness.trucks[0]) == (
        "waited at D for A from R, held up in turn by the closure of D from 8 to 12"
    )


@pytest.mark.parametrize(("release", "closure"), [(0, 12), (12, 12)], ids=["waited it out itself", "came after it"])
def test_a_queue_is_followed_to_a_closure_which_counts_only_once(release, closure):
    trucks = [Truck("T", TEN), Truck("U", TEN), replace(S, release=release, due=release + 10)]
    instance = day(trucks, stock=30, dock={"closed": [Closure(0, 12)]})
    found = review(instance, loads("T", 12), loads("U", 22), loads("S", 32))
    lengths = {(cause.parts[0].root or cause.parts[0]).kind: cause.length for cause in found.lateness.causes}
    assert lengths == {"closure": 1000 * closure, "door": 1000 * (32 - release - closure)}


def test_a_truck_that_began_before_a_closure_did_not_wait_for_it():
    visit = loads("S", 12)
    found = review(day([S], dock={"closed": [Closure(15, 40)]}, now=18, pinned=[visit]), visit)
    assert why_late(found.times, found.lateness.trucks[0]) == "started late at D, at 12"


def test_a_shared_door_is_held_by_either_side():
    instance = day([S], [Truck("R", {"B": 10})], dock={"shared_doors": 1}, allow_surplus=True)
    found = review(instance, replace(unloads("R", 0), load={"B": 10}), loads("S", 10))
    assert why_late(found.times, found.lateness.trucks[0]) == "waited for door 1 of D, behind R"


def test_causes_are_gathered_over_trucks_and_ranked_by_cost():
    trucks = [S, replace(S, name="T"), Truck("U", {"B": 1}, release=30, due=30, cost_weight=50)]
    instance = Instance([Dock("D", outbound_doors=2, stock={"B": 1})], [Truck("R", {"A": 20})], trucks, clock=True)
    visits = [
        Visit("inbound", "R", "D", 1, 0, 20, {"A": 20}),
        *(loads("S", 20), loads("T", 20, door=2), replace(loads("U", 30, units=1), load={"B": 1})),
    ]
    found = review(instance, *visits)
    assert [(cause_line(found.times, cause), cause.cost) for cause in found.lateness.causes] == [
        ("U arrives too late: 1 min (cost 1,000)", 1000),
        ("goods from R: 30 min (cost 600) for S and T", 600),
    ]
    assert briefing(instance, Schedule(visits))[1:6] == [
        "unavoidable  31 min of the 31 min of lateness, whatever the plan",
        "top causes   U arrives too late: 1 min (cost 1,000)",
        "             goods from R: 30 min (cost 600) for S and T",
        "late trucks  U, 1 min late for 00:30: arrived at 00:30, too late for its load",
        "               no plan has it leave before 00:31, given its arrival and its load",
    ]


def hurried(family, seed):
    """A generated plan, on a day whose every truck is due soon after it arrives."""
    instance, schedule = real_day(family, seed=seed, **{} if family.endswith("corners") else {"trucks": 20})
    if instance.cuts:  # due times decide who goes short
        return instance, schedule
    sides = {
        side: [replace(t, due=t.release + number % 3 * 20) for number, t in enumerate(instance.trucks(side))]
        for side in ("inbound", "outbound")
    }
    return replace(instance, **sides), Schedule(schedule.visits)


PLANS = [("shift", 0), ("shift", 1), ("replan", 0), ("replan", 1), *(("corners", seed) for seed in range(25))]
PLANS += [("crewed", 0), ("crewed", 1), ("bookings", 0), *(("crewed-corners", seed) for seed in range(15))]


@pytest.fixture(scope="module")
def plans():
    return [hurried(*plan) for plan in PLANS]


def test_the_parts_add_up_to_the_lateness_and_the_causes_to_its_cost(plans):
    for instance, schedule in plans:
        lateness = review(instance, *schedule.visits).lateness
        for truck in lateness.trucks:
            assert sum(part.length for part in truck.parts) == truck.route.lateness >= truck.unavoidable
            assert all(part.length > 0 for part in truck.parts)
        weighted = sum(truck.route.lateness * thousandths(truck.route.truck.cost_weight) for truck in lateness.trucks)
        assert weighted == exact_terms(instance, schedule.visits)["lateness"] * 1000**2
        assert sum(cause.length for cause in lateness.causes) == lateness.total
        weights = {term: instance.weights.get(term, 0) for term in ("lateness", "late_trucks")}
        assert sum(cause.cost for cause in lateness.causes) == exact_cost(instance, schedule.visits, weights)


def test_a_start_during_a_wait_breaks_the_rule_that_is_blamed(plans):
    rules, seen = {"goods": 6, "door": 5, "closure": 8, "floor": 7, "past": 9, "plan": None}, set()
    rules |= {"crew": 10, "earlier job": 12, "break": 13}
    for instance, schedule in plans:
        routes = routes_of(instance, schedule.visits)
        delays = Delays(instance, routes)
        for delay in (d for route in routes for d in delays.of(route) if d.kind in rules and not d.stop.pinned):
            if delay.since is None:  # a break within the visit
                continue
            stop, start = delay.stop, delay.since + delay.length // 2
            start = from_thousandths(start)
            times = {"start": start, "end": instance.visit_end(instance.fleet[stop[:2]], start, stop.units, stop.dock)}
            visits = [replace(v, **times) if (v.side, v.truck, v.dock) == stop[:3] else v for v in schedule.visits]
            broken = {found.rule for found in check(instance, Schedule(visits))}
            rule = 9 if start < (instance.now or 0) else rules[delay.kind]  # the past is not judged
            assert rule in broken if rule else not broken, delay
            seen.add(delay.kind)
    assert seen == rules.keys()


@settings(derandomize=True, deadline=None, max_examples=25)
@given(real_days())
def test_no_truck_can_leave_earlier_than_is_proven_even_if_only_it_counts(instance):
    for side, name in instance.fleet:
        sides = {
            other: [replace(t, cost_weight=int((other, t.name) == (side, name))) for t in instance.trucks(other)]
            for other in ("inbound", "outbound")
        }
        selfish = replace(instance, **sides, objective={"turnaround": 1})
        assume(best := best_schedule(selfish))
        earliest = EarliestDepartures(selfish)
        for truck, leaves in departures(best.visits).items():
            assert earliest.of(truck[0], selfish.fleet[truck]).time <= thousandths(leaves)
