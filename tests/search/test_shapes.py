"""The method follows from what can bind, and every shape of day gets a good schedule."""

import random
from dataclasses import replace

import pytest

from distributed_solver import Closure, CrewStep, Dock, Instance, Truck, generate
from distributed_solver.problem.encoding import encode
from distributed_solver.search import settings
from distributed_solver.search.shape import choose_method
from distributed_solver.search.solution.tables import make_workspace
from tests.search.chains import checked_cost, rows, search


def method_of(instance):
    day = encode(instance).day
    return choose_method(make_workspace(day), day, search(day, 0).best.makespan, 1e7, may_order=True)


def with_first_dock(instance, **changes):
    return replace(instance, docks=[replace(instance.docks[0], **changes), *instance.docks[1:]])


@pytest.mark.parametrize("family", ["zoned", "cota-m4"])
@pytest.mark.parametrize("idle_rule", [{"closed": [Closure(10**5, 10**5 + 30)]}, {"crew": 500}])
def test_a_rule_that_cannot_bind_changes_no_visit(family, idle_rule):
    plain = generate(family, trucks=60, seed=1)
    plans = (search(encode(day).day, 30_000).best for day in (plain, with_first_dock(plain, **idle_rule)))
    assert rows(next(plans)) == rows(next(plans))


def test_a_closure_within_the_day_ends_the_use_of_a_target():
    day = generate("zoned", trucks=60, seed=1)
    assert method_of(day) is settings.TARGET
    assert method_of(with_first_dock(day, closed=[Closure(60, 90)])) is settings.SUM


def test_the_order_of_unloading_is_searched_on_a_hub_and_beats_packing_alone(monkeypatch):
    encoding = encode(generate("cota-m4", trucks=120, seed=1))
    assert method_of(encoding.instance) is settings.HUB
    ordered = checked_cost(encoding, search(encoding.day, 300_000, epochs=3).best)
    monkeypatch.setattr(settings, "HUB", settings.ONE_DOCK_TARGET)
    assert ordered < checked_cost(encoding, search(encoding.day, 300_000, epochs=3).best)


def through_loads(docks):
    """Each outbound truck takes what one inbound truck brought, so no truck needs a second stop."""
    draw = random.Random(1)
    loads = [{f"P{p}": draw.randint(1, 15) for p in draw.sample(range(30), 3)} for _ in range(100)]
    releases = [draw.randint(0, 400) for _ in loads]
    inbound = [Truck(f"I{n}", load, releases[n]) for n, load in enumerate(loads)]
    outbound = [Truck(f"O{n}", load, releases[n] + 40, due=releases[n] + 130) for n, load in enumerate(loads)]
    docks = [Dock(f"D{n}", doors=20) for n in range(docks)]
    return Instance(docks, inbound, outbound, visit_time=5, travel_time=6, objective={"lateness": 1, "turnaround": 1})


def test_docks_to_spare_cost_nothing():
    two, twenty = (checked_cost(e, search(e.day, 200_000).best) for e in map(encode, map(through_loads, (2, 20))))
    assert twenty <= 1.01 * two


def test_a_roster_is_filled_without_a_gap():
    # The crew has 3 x 60 + 6 x 60 minutes before the due time, and the trucks need just as many.
    trucks = [Truck(f"T{n}", {}, due=120, visit_time=(10, 20, 30)[n % 3]) for n in range(27)]
    dock = Dock("D", shared_doors=8, crew=[CrewStep(0, 3), CrewStep(60, 6), CrewStep(120, 1)])
    encoding = encode(Instance([dock], trucks, [], objective={"lateness": 1}))
    assert not make_workspace(encoding.day).prices_crews
    assert checked_cost(encoding, search(encoding.day, 200_000).best) == 0


@pytest.mark.parametrize("family", ["shift", "crewed"])
def test_a_tight_day_of_5000_trucks_has_a_schedule_before_any_move(family):
    encoding = encode(generate(family, trucks=5000, seed=1))
    checked_cost(encoding, search(encoding.day, 0).best)


def test_doors_that_close_together_share_their_closures():
    def size(doors):
        closed = [Closure(50 * n + 40, 50 * n + 45) for n in range(200)]
        day = Instance([Dock("D", doors, closed=closed)], [Truck("in", {"A": 5})], [Truck("out", {"A": 5})])
        return len(make_workspace(encode(day).day).closure)

    assert size(1000) == size(2)
