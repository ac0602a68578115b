"""Days for the tests of bounds."""

import csv
from collections.abc import Mapping
from dataclasses import replace
from math import comb, prod
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from distributed_solver import Dock, Instance, Truck, read_instance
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


def with_capacities(instance, capacities):
    docks = [replace(dock, capacity=capacities.get(dock.name, dock.capacity)) for dock in instance.docks]
    return replace(instance, docks=docks)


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
