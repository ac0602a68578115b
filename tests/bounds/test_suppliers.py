"""The bound from outbound trucks that wait for all of their suppliers."""

import random
from itertools import permutations

import pytest

from distributed_solver import Dock, Instance, Truck
from distributed_solver.bounds.counting.suppliers import supplier_bounds
from distributed_solver.bounds.methods import worth_trying
from distributed_solver.bounds.trucks import Trucks
from distributed_solver.problem.encoding import encode
from tests.bounds.days import cota_day, counted, day


def hub(chance, trucks, doors, latest=0, **times):
    """Each outbound truck takes one unit from each of some inbound trucks, which have a product each."""
    needs = [chance.sample(range(trucks), chance.randint(1, trucks - 1)) for _ in range(trucks)]

    def truck(name, load):
        return Truck(name, load, chance.randint(0, latest), visit_time=chance.randint(1, 30), handling_time=0)

    units = {number: sum(number in need for need in needs) for number in range(trucks)}
    inbound = [truck(f"R{number}", {f"P{number}": count}) for number, count in units.items() if count]
    outbound = [truck(f"S{number}", {f"P{each}": 1 for each in need}) for number, need in enumerate(needs)]
    return Instance([Dock("D1", inbound_doors=doors[0], outbound_doors=doors[1])], inbound, outbound, **times)


def shortest(instance):
    """Some order of each side is best, with each truck at the door that is free first."""

    def serve(order, ready, doors):
        free, ends = [0] * doors, {}
        for truck in order:
            ends[truck.name] = max(min(free), ready[truck.name]) + truck.visit_time
            free[free.index(min(free))] = ends[truck.name] + instance.changeover_time
        return ends

    dock, makespans, seen = instance.docks[0], [], set()
    for order in permutations(instance.inbound):
        ends = serve(order, {truck.name: truck.release for truck in order}, dock.inbound_doors)
        goods = {t.name: max(ends[f"R{product[1:]}"] for product in t.load) for t in instance.outbound}
        ready = {t.name: max(t.release, goods[t.name] + instance.transfer_time) for t in instance.outbound}
        if (key := tuple(ready.values())) not in seen:
            seen.add(key)
            makespans += [max(serve(o, ready, dock.outbound_doors).values()) for o in permutations(instance.outbound)]
    return min(makespans)


def test_it_never_passes_the_optimum_and_often_meets_it():
    chance, met = random.Random(0), 0
    for _ in range(60):
        times = {"changeover_time": chance.choice([0, 3, 40]), "transfer_time": chance.choice([0, 5])}
        instance = hub(chance, 4, (chance.randint(1, 3), chance.randint(1, 3)), chance.choice([0, 0, 25]), **times)
        encoding, best = encode(instance), shortest(instance)
        bounds = [encoding.cost(bound.cost) for bound in supplier_bounds(encoding, Trucks(encoding.day), 0)]
        assert max(bounds, default=0) <= best
        met += best in bounds
    assert met > 15


def test_on_a_hub_it_is_far_above_each_sides_work_and_leaves_the_time_to_the_search():
    instance = hub(random.Random(1), 30, (2, 2))
    lower, reason = counted(instance)
    assert lower > 1.15 * max(
        sum(truck.visit_time for truck in side) / 2 for side in (instance.inbound, instance.outbound)
    )
    assert reason.startswith("outbound trucks wait for all their suppliers")
    assert worth_trying(encode(instance), lower) is None


def test_a_search_that_runs_out_of_effort_proves_nothing(monkeypatch):
    monkeypatch.setattr("distributed_solver.bounds.counting.suppliers.SUPPLIER_EFFORT", 0)
    encoding = encode(hub(random.Random(1), 30, (2, 2)))
    assert list(supplier_bounds(encoding, Trucks(encoding.day), 0)) == []


@pytest.mark.parametrize("place", [0, 4, 8])
def test_it_lies_between_the_published_bound_and_makespan_of_the_benchmark(place):
    instance, lower, upper = cota_day(place)
    assert lower <= counted(instance)[0] <= upper


def test_the_example_in_the_docs():
    needs = ["A", "ABC", "ABD", "BCD"]
    inbound = [{product: "".join(needs).count(product)} for product in "ABCD"]
    assert counted(day(inbound, [dict.fromkeys(need, 1) for need in needs], visit_time=10, handling_time=0))[0] == 60
