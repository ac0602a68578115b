"""Days that are open shops or parallel machines, which `auto` searches in a way of their own."""

import pickle
import random
from dataclasses import replace

import pytest

from distributed_solver import Dock, Instance, Truck, generate
from distributed_solver.problem.encoding import encode
from distributed_solver.search.algorithms import find, receive, run_epoch
from distributed_solver.search.chain import Epoch
from distributed_solver.search.shop import epoch
from distributed_solver.search.shop.epoch import Method
from distributed_solver.search.shop.reduction import as_shop
from tests.brute_force import optimum
from tests.search.chains import checked_makespan, rows, search


def shop(loads, doors=1, releases=None, **times):
    """Each product comes on one truck to a dock of its own."""
    products = sorted({product for load in loads for product in load})
    docks = [Dock(name, outbound_doors=doors, products=[name]) for name in products]
    inbound = [Truck(name, {name: sum(load.get(name, 0) for load in loads)}) for name in products]
    outbound = [Truck(f"S{n}", load, releases[n] if releases else 0) for n, load in enumerate(loads)]
    return Instance(docks, inbound, outbound, **times)


def random_shop(seed, trucks, docks, longest, doors=1):
    draw, names = random.Random(seed), "ABCDEFGHIJ"[:docks]
    loads = [
        {name: draw.randint(1, longest) for name in draw.sample(names, draw.randint(1, docks))} for _ in range(trucks)
    ]
    used = {name for load in loads for name in load}
    travel = {origin: {target: draw.randint(0, 6) for target in sorted(used - {origin})} for origin in sorted(used)}
    releases = [draw.randint(0, trucks * longest // 2) for _ in loads]
    return shop(loads, doors, releases, travel_time=travel, changeover_time=draw.randint(0, 2), transfer_time=1)


def only(monkeypatch, method):
    monkeypatch.setattr(epoch, "choose_mix", lambda day, shop: {method: 1})


@pytest.mark.parametrize("doors", [1, 2])
def test_small_shops_reach_the_brute_force_optimum(doors):
    for seed in range(25):
        instance = random_shop(seed, 3, 3, 9, doors)
        encoding, best = encode(instance), optimum(instance)
        assert find("auto", encoding.day).name == "shop"
        assert checked_makespan(encoding, search(encoding.day, 20_000, "auto", bound=encoding.ticks(best)).best) == best


@pytest.mark.parametrize("method", list(Method))
def test_each_method_alone_keeps_the_rules_and_improves_on_the_start(method, monkeypatch):
    only(monkeypatch, method)
    gained = 0
    for seed in range(8):
        encoding = encode(random_shop(seed, 14, 1 + seed % 4, 50, doors=1 + seed % 3))
        start, found = (search(encoding.day, moves, "auto", epochs=2).best for moves in (0, 4000))
        gained += checked_makespan(encoding, start) - checked_makespan(encoding, found)
    assert gained > 0


def test_doors_are_evened_out_to_the_tick(monkeypatch):
    only(monkeypatch, Method.RESPLIT)
    draw = random.Random(0)
    cuts = [[0, *sorted(draw.sample(range(1, 50_000), 9)), 50_000] for _ in range(4)]
    encoding = encode(shop([{"A": door[n + 1] - door[n]} for door in cuts for n in range(10)], doors=4))
    assert checked_makespan(encoding, search(encoding.day, 4000, "auto").best) == 200_000 + 50_000


def test_an_open_shop_without_slack_is_solved():
    # In each of six periods every truck is at another dock, so no door and no truck need ever be idle.
    periods, names = [7, 19, 31, 44, 58, 83], "ABCDEF"
    loads = [{names[(truck + n) % 6]: length for n, length in enumerate(periods)} for truck in range(6)]
    encoding = encode(shop(loads))
    assert checked_makespan(encoding, search(encoding.day, 50_000, "auto", bound=484).best) == 2 * sum(periods)


def test_a_day_with_anything_else_to_decide_is_no_shop():
    day = shop([{"A": 3, "B": 2}, {"A": 4}])
    first, second = day.docks
    others = [
        replace(day, docks=[first, replace(second, products=["A", "B"])]),
        replace(day, docks=[replace(first, capacity=6), second]),
        replace(day, inbound=[Truck("early", {"A": 3}), Truck("late", {"A": 4}, 9), day.inbound[1]]),
        replace(day, inbound=[Truck("both", {"A": 7, "B": 2})]),
        replace(day, visit_time=1),
        generate("zoned"),
    ]
    assert as_shop(encode(day).day)
    assert [as_shop(encode(other).day) for other in others] == [None] * len(others)


def test_unloading_needs_no_search_if_it_ends_before_any_truck_comes_to_load():
    day = shop([{"A": 3, "B": 2}, {"A": 4}], releases=[20, 20], travel_time=2)
    encoding = encode(replace(day, inbound=[Truck("both", {"A": 5, "B": 2}), Truck("more", {"A": 2})]))
    assert as_shop(encoding.day)
    assert checked_makespan(encoding, search(encoding.day, 1000, "auto").best) == 27


def test_epochs_repeat_and_schedules_from_elsewhere_are_built_on():
    encoding = encode(random_shop(0, 9, 8, 99))
    chain, start = search(encoding.day, 3000, "auto"), search(encoding.day, 0, "auto")
    sent = pickle.dumps(chain)
    here, there = (run_epoch(encoding.day, copy, Epoch(5000, 0.5, 1)) for copy in (chain, pickle.loads(sent)))
    assert pickle.dumps(chain) == sent
    assert (rows(here.best), here.state.random, here.evaluations) == (rows(there.best), there.state.random, 8000)
    assert receive(encoding.day, start, here).best.cost == here.best.cost < start.best.cost
    late = here.best._replace(cost=here.best.cost + 9, makespan=here.best.makespan + 9, start=here.best.start + 9)
    assert search(encoding.day, 0, "auto", initial=late).best.cost == here.best.cost
