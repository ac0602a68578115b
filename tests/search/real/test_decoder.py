import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from distributed_solver import Decoder, Dock, InputError, Instance, Truck, check, generate
from distributed_solver.generators.generate import real_day
from distributed_solver.problem.cost import cost
from tests.strategies import instances, real_days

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


@pytest.mark.parametrize("order", [[0], [0, 0], [0, 2], [-1, 0], [0.0, 1.0], ["long", "short"], [[0, 1]], None])
def test_anything_but_a_permutation_is_refused(order):
    with pytest.raises(InputError, match="each whole number from 0 to 1 once"):
        Decoder(ONE_DOOR).cost(order)


def test_a_day_without_a_schedule_costs_infinity():
    decoder = Decoder(
        Instance([Dock("D", capacity=0)], [Truck("R", {"A": 2})], [Truck("S", {"A": 1}), Truck("T", {"A": 1})])
    )
    assert (decoder.cost([0, 1, 2]), decoder.schedule([0, 1, 2]), decoder.repair([])) == (math.inf, None, None)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(instance=real_days(max_trucks=4, max_docks=3) | instances(), random=st.randoms(use_true_random=True))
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
