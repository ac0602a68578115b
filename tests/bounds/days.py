"""Days for the tests of bounds."""

import csv
import math
from collections.abc import Mapping
from dataclasses import replace
from math import comb, prod
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from distributed_solver import Dock, Instance, Truck, read_instance
from distributed_solver.bounds.counting import counting_bound
from distributed_solver.bounds.methods import proofs
from distributed_solver.bounds.proof import Proof, Task
from distributed_solver.problem.encoding import encode
from distributed_solver.problem.instance import SIDES, Closure
from tests.strategies import instances

SHARED = Path(__file__).parents[3] / "shared" / "instances"


def examples(count):
    return settings(max_examples=count, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))


def day(inbound, outbound, docks=None, **times):
    """Trucks R1... and S1... from loads, or from pairs of a load and a release."""

    def trucks(letter, loads):
        return [Truck(f"{letter}{n}", *(x if isinstance(x, tuple) else (x,))) for n, x in enumerate(loads, 1)]

    return Instance(docks or [Dock("D1")], trucks("R", inbound), trucks("S", outbound), **times)


def counted(instance):
    """The counting bound, and what holds it up."""
    encoding = encode(instance)
    bound = counting_bound(encoding)
    return encoding.cost(bound.cost), bound.reason


def relaxed(instance, effort=0.1):
    """The same by prices, with a counted budget."""
    encoding = encode(instance)
    counted = counting_bound(encoding).cost
    steps = [Proof(counted), *proofs(Task(encoding, math.inf, counted, None, "relaxed", effort=effort), [])]
    assert [proof.lower_bound for proof in steps] == sorted(proof.lower_bound for proof in steps)
    return encoding.cost(steps[-1].lower_bound), steps[-1].bottleneck and steps[-1].bottleneck.reason


def with_capacities(instance, capacities):
    docks = [replace(dock, capacity=capacities.get(dock.name, dock.capacity)) for dock in instance.docks]
    return replace(instance, docks=docks)


def with_a_late_closure(instance):
    first, *others = instance.docks
    return replace(instance, docks=[replace(first, closed=[Closure(10**7, 10**7 + 60)]), *others])


def is_quick_to_enumerate(instance):
    def docks(product):
        return sum(dock.products is None or product in dock.products for dock in instance.docks)

    lines = [line for truck in (*instance.inbound, *instance.outbound) for line in truck.load.items()]
    return prod(comb(units + docks(product) - 1, units) for product, units in lines) <= 1500


def small_days(**options):
    return (
        instances(max_trucks=2, max_docks=3, max_units=3, **options)
        | instances(max_trucks=3, max_docks=2, max_units=3, **options)
        | instances(max_trucks=4, max_docks=1, max_units=6, **options)
    ).filter(is_quick_to_enumerate)


def references(*sets):
    """Each reference instance of these sets with its row of known values."""
    if not SHARED.is_dir():
        pytest.skip("the reference instances are not beside the checkout")
    with (SHARED / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] in sets]
    return [(read_instance(SHARED / row["set"] / f"{row['instance']}.json"), row) for row in rows]


def real_references(*sets):
    """Each real or classic instance of these sets, with the cost of the best schedule that is known."""
    if not SHARED.is_dir():
        pytest.skip("the reference instances are not beside the checkout")
    for folder, table in (("real", "reference.csv"), ("classic", "published.csv")):
        with (SHARED / folder / table).open() as file:
            rows = [row for row in csv.DictReader(file) if row["set"] in sets]
        for row in rows:
            best = float(row["best_known"]) if folder == "real" else int(row["published"]) + int(row["offset"])
            yield read_instance(SHARED / folder / row["set"] / f"{row['instance']}.json"), best


def cota_day(place):
    """With its published bound and makespan."""
    if not SHARED.is_dir():
        pytest.skip("the reference instances are not beside the checkout")
    with (SHARED / "field" / "published.csv").open() as file:
        row = [row for row in csv.DictReader(file) if row["set"] == "cota"][place]
    instance = read_instance(SHARED / "field" / "cota" / f"{row['instance']}.json")
    return instance, int(row["lower_bound"]), int(row["published"])


def stretched(instance, factor):
    """A day without decimals, `factor` times as long. One closure of a single tick keeps the ticks short."""
    if factor == 1:
        return instance

    def times(record, *names, **others):
        given = {name: time for name in names if (time := getattr(record, name)) is not None}
        return replace(record, **{name: longer(time) for name, time in given.items()}, **others)

    def longer(time):
        return {key: longer(each) for key, each in time.items()} if isinstance(time, Mapping) else time * factor

    paces = "visit_time", "handling_time"
    docks = [
        replace(dock, closed=[*(times(closure, "start", "end") for closure in dock.closed), Closure(1, 2)])
        for dock in instance.docks
    ]
    fleets = {side: [times(truck, "release", "due", *paces) for truck in instance.trucks(side)] for side in SIDES}
    pinned = [times(visit, "start", "end") for visit in instance.pinned if visit.start > 0]
    names = "travel_time", "changeover_time", "transfer_time", "now", *paces
    return times(instance, *names, docks=docks, pinned=pinned, **fleets)
