"""The relaxation for split loads, on paper days with several docks."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from distributed_solver import Dock, generate
from distributed_solver.bounds.splits import Ascent
from distributed_solver.bounds.splits.lagrangian import Lagrangian
from distributed_solver.bounds.splits.options import Routes, Starts
from distributed_solver.problem.encoding import encode
from tests.bounds.days import counted, day, examples, references, relaxed, stretched, with_a_late_closure
from tests.brute_force import best_schedule, optimum
from tests.strategies import instances


def in_fine_ticks(instance, factor):
    """A paper day `factor` times as long, with a transfer of one tick more."""
    longer = stretched(instance, factor)
    return replace(longer, docks=instance.docks, transfer_time=longer.transfer_time + (factor > 1))


def highest_margin(paper, deadline, steps):
    routes = Routes(paper)
    relaxation = Lagrangian(paper, routes, deadline, 4)
    ascent = Ascent(relaxation)
    for step in range(steps):
        ascent.step(relaxation, step / steps)
    return relaxation.margin(ascent.prices)


@examples(8)
@given(instances(max_trucks=2, max_docks=3, max_units=2, decimals=False), st.sampled_from([1, 50_021]))
def test_no_prices_rule_out_the_optimum_even_with_times_near_a_million_ticks(instance, factor):
    instance = in_fine_ticks(instance, factor)
    if best := best_schedule(instance):
        encoding = encode(instance)
        assert highest_margin(encoding.day, encoding.plan(best).makespan, 40) <= 0


def test_the_instants_tried_hold_the_cheapest_of_every_tick():
    loads = [({"A": 3}, 137)], [({"A": 3}, 411)]
    paper = encode(day(*loads, handling_time=53, changeover_time=17, transfer_time=29)).day
    deadline, phases, chance = 2_000, 3, np.random.default_rng(0)
    starts = Starts(paper, np.arange(1, 4), deadline, phases)
    doors, stock = np.cumsum(chance.random((2, len(starts.edges))), axis=1), chance.random(len(starts.edges))
    table = np.full(starts.shape, np.inf)
    table.ravel()[starts.cells] = starts.uses @ np.append(doors, stock)
    for side, phase, size in np.ndindex(2, phases, 3):
        length = 53 * (size + 1)
        start = np.arange(paper.release[side], deadline - length + 1)
        instant = start if side else start + length + 29
        door = np.interp(start + length + 17, starts.edges, doors[side]) - np.interp(start, starts.edges, doors[side])
        cost = door + (2 * side - 1) * (size + 1) * np.interp(instant, starts.edges, stock)
        is_in_phase = (phase * deadline // phases <= instant) & (instant < (phase + 1) * deadline // phases)
        slot, row = divmod(starts.first_cell[side, phase, size], starts.shape[1])
        assert starts.fits[side, phase, size]
        assert table[slot:, row].min() == pytest.approx(cost[is_in_phase & (instant + 53 <= deadline)].min())


def test_a_truck_that_can_drive_on_within_a_changeover_holds_two_doors():
    instance = day([{"A": 4}], [{"A": 4}], [Dock("D1"), Dock("D2")], changeover_time=9)
    assert optimum(instance) == 6
    assert highest_margin(encode(instance).day, 6, 60) <= 0


def test_pricing_split_loads_lifts_counting_names_the_doors_and_repeats():
    instance = generate("zoned", trucks=20, docks=2, seed=3)
    lower, reason = relaxed(instance, 0.4)
    assert counted(instance)[0] < lower
    assert reason.startswith("trucks compete most for the ")
    assert relaxed(instance, 0.4) == relaxed(with_a_late_closure(instance), 0.4) == (lower, reason)


def test_no_bound_is_above_a_known_optimum():
    for instance, row in references("tiny")[::6]:
        if row["best_known"].isdigit():
            assert relaxed(instance, 0.1)[0] <= int(row["best_known"]), instance.name
