import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from distributed_solver import Decoder, Dock, InputError, Instance, Schedule, Truck, check, generate, solve
from distributed_solver.generators.generate import real_day
from distributed_solver.problem.cost import cost
from tests.strategies import crewed_days, instances, real_days

ONE_DOOR = Instance(
    [Dock("D", stock={"A": 5})],
    [],
    [Truck("long", {"A": 4}), Truck("short", {"A": 1})],
    objective={"turnaround": 1},
)


def test_trucks_are_served_in_the_order_given():
    decoder = Decoder(ONE_DOOR)
    assert decoder.trucks == (("outbound", "long"), ("outbound", "short"))
    assert (decoder.cost([0, 1]), decoder.cost(np.array([1, 0]))) == (4 + 5, 1 + 5)
    assert [visit.truck for visit in decoder.schedule((1, 0)).visits] == ["short", "long"]
    assert pickle.loads(pickle.dumps(decoder)).cost([1, 0]) == 6


@pytest.mark.parametrize("order", [[0, 0], [0, 2], [-1, 0], [0, 1, 0], [0.0, 1.0], ["long", "short"], [[0, 1]], None])
def test_anything_but_an_order_of_trucks_is_refused(order):
    with pytest.raises(InputError, match="whole numbers from 0 to 1, and none of them twice"):
        Decoder(ONE_DOOR).cost(order)


def test_some_trucks_cost_what_they_would_alone_but_make_no_schedule():
    inbound = [Truck("R", {"A": 6}, release=2), Truck("other", {"B": 50})]
    outbound = [Truck("S", {"A": 6}), Truck("T", {"B": 50})]
    decoder = Decoder(Instance([Dock("D", capacity=50)], inbound, outbound, transfer_time=1))
    assert [decoder.cost(order) for order in ([], [0], [1], [1, 0])] == [0, 8, 50, 56]
    assert decoder.cost([2]) == 8 + 1 + 6  # its goods come as early as they could
    assert decoder.cost([2, 1, 0]) == 56 + 1 + 6
    with pytest.raises(InputError, match="each whole number from 0 to 3 once"):
        decoder.schedule([0, 1])


@pytest.mark.parametrize("family", ["open", "shift", "crewed"])
def test_a_good_plans_own_order_costs_about_as_much_with_its_loads(family):
    instance = generate(family, trucks=60, seed=4)
    plan = solve(instance, iterations=150_000, islands=1, workers=1, milp=False).schedule
    decoder = pickle.loads(pickle.dumps(Decoder(instance, like=plan)))
    again = decoder.schedule(decoder.order_of(plan))
    assert loads_of(again) == loads_of(plan)
    assert cost(instance, again.visits) <= 1.05 * cost(instance, plan.visits)


def loads_of(schedule):
    return {(visit.side, visit.truck, visit.dock): dict(visit.load) for visit in schedule.visits}


TWO_DOCKS = Instance(
    [Dock("D"), Dock("E", products=["A"])], [Truck("R", {"A": 4, "B": 1})], [Truck("S", {"A": 4, "B": 1})]
)


def test_a_method_chooses_the_docks_of_some_trucks_and_the_others_follow():
    split = {"D": {"A": 1, "B": 1}, "E": {"A": 3}}
    schedule = Decoder(TWO_DOCKS, loads={("inbound", "R"): split}).schedule([0, 1])
    assert loads_of(schedule) == {(*key, dock): load for key in TWO_DOCKS.fleet for dock, load in split.items()}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"like": "plan.json"}, "needs a Schedule"),
        ({"like": Schedule([])}, "valid schedule of this day, but it breaks rule 1"),
        ({"like": Schedule([]), "loads": {}}, "not both"),
        ({"loads": {"R": {}}}, "names 'R', which is not among"),
        ({"loads": {("inbound", "R"): {"D": 5}}}, "must look like"),
        ({"loads": {("inbound", "R"): {"D": {"A": 4}}}}, "add up to its load"),
        ({"loads": {("inbound", "R"): {"E": {"A": 4, "B": 1}}}}, "cannot take them"),
        (
            {"loads": {("inbound", "R"): {"D": {"A": 4, "B": 1}}, ("outbound", "S"): {"D": {"B": 1}, "E": {"A": 4}}}},
            "more of a product leave a dock",
        ),
    ],
)
def test_a_split_that_cannot_be_kept_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        Decoder(TWO_DOCKS, **given)


def test_a_day_without_a_schedule_costs_infinity():
    decoder = Decoder(
        Instance([Dock("D", capacity=0)], [Truck("R", {"A": 2})], [Truck("S", {"A": 1}), Truck("T", {"A": 1})])
    )
    assert (decoder.cost([0, 1, 2]), decoder.schedule([0, 1, 2]), decoder.repair([])) == (math.inf, None, None)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    instance=real_days(max_trucks=4, max_docks=3) | instances() | crewed_days(), random=st.randoms(use_true_random=True)
)
def test_the_cost_is_that_of_the_valid_schedule(instance, random):
    decoder = Decoder(instance)
    for _ in range(4):
        order = random.sample(range(len(decoder.trucks)), len(decoder.trucks))
        if schedule := decoder.schedule(order):
            assert check(instance, schedule) == []
        assert decoder.cost(order) == (float(cost(instance, schedule.visits)) if schedule else math.inf)


@pytest.mark.parametrize("family", ["open", "replan"])
def test_every_order_gives_a_schedule_on_a_busy_day(family):
    decoder, random = Decoder(generate(family, trucks=40, seed=1)), np.random.default_rng(0)
    costs = {decoder.cost(random.permutation(len(decoder.trucks))) for _ in range(50)}
    assert len(costs) > 5
    assert math.inf not in costs


def test_repair_keeps_doors_and_adds_what_is_missing():
    instance, witness = real_day("shift", seed=2, trucks=40)
    decoder, doors = Decoder(instance), {(v.side, v.truck, v.dock, v.door) for v in witness.visits}
    kept = decoder.repair(witness.visits)
    assert {(v.side, v.truck, v.dock, v.door) for v in kept.visits} == doors
    assert cost(instance, kept.visits) <= cost(instance, witness.visits)

    first, second, third, fourth, *others = witness.visits
    stale = [
        replace(second, door=99),
        replace(third, dock="gone"),
        replace(fourth, load=dict.fromkeys(fourth.load, 999)),
    ]
    mended = decoder.repair([replace(first, truck="cancelled"), *stale, *others])
    assert check(instance, mended) == []
    assert len(doors - {(v.side, v.truck, v.dock, v.door) for v in mended.visits}) <= 5
