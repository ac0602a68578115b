"""A cycle may start from one solution's morning and another's afternoon."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from distributed_solver import generate
from distributed_solver.jit.rng import seeded
from distributed_solver.problem.encoding import encode
from distributed_solver.search.algorithms import receive, regroup, run_epoch
from distributed_solver.search.chain import Epoch
from distributed_solver.search.islands.recombination import POOL_SIZE, as_parent, child_of, fittest
from distributed_solver.search.solution.convert import solution_of_plan
from tests.search.chains import checked_makespan, search


@cache
def parents(family):
    encoding = encode(generate(family, trucks=50, docks=4, seed=1))
    plans = [search(encoding.day, 5000, seed=seed).best for seed in range(POOL_SIZE + 2)]
    return encoding, [as_parent(plan.makespan, solution_of_plan(encoding.day, plan)) for plan in plans]


@pytest.mark.parametrize("family", ["open", "zoned", "unequal", "bulk"])
def test_a_child_carries_every_load_and_balances_every_dock(family):
    encoding, pool = parents(family)
    day, group_of_door = encoding.day, np.repeat(np.arange(8), encoding.day.doors.T.flatten())
    for seed in range(10):
        child = child_of(day, pool, np.random.default_rng(seed))
        line, dock = np.divmod(child.portion, 4)
        assert np.array_equal(np.bincount(line, child.units), day.line_units)
        assert day.handles[dock, day.line_product[line]].all()
        brought = np.where(day.line_truck[line] < day.inbound_count, child.units, -child.units)
        assert not np.bincount(day.line_product[line] * 4 + dock, brought).any()
        assert child.visit.tolist() == np.unique(day.line_truck[line] * 4 + dock).tolist()
        truck, dock = np.divmod(child.visit, 4)
        assert np.array_equal(group_of_door[child.door], 2 * dock + (truck >= day.inbound_count))
        assert np.isfinite(child.priority).all()


def test_a_child_has_the_morning_of_one_parent_and_the_afternoon_of_the_other():
    encoding, pool = parents("open")
    child = child_of(encoding.day, pool[:2], np.random.default_rng(0))
    one, other, own = (set(zip(s.visit, s.priority, strict=True)) for s in (pool[0].solution, pool[1].solution, child))
    early, late = sorted(np.mean([time for _, time in own & side]) for side in (one - other, other - one))
    assert len(own & (one | other)) > 0.6 * len(own)
    assert late - early > pool[0].makespan / 6


def test_the_pool_keeps_the_shortest_and_only_one_of_those_that_are_alike():
    _, pool = parents("open")
    shortest = sorted(parent.makespan for parent in pool)[:POOL_SIZE]
    twin = pool[0]._replace(makespan=0, solution=pool[0].solution._replace(visit=pool[0].solution.visit[1:]))
    assert [parent.makespan for parent in fittest(pool * 2)] == shortest
    assert [parent.makespan for parent in fittest([pool[0], twin, pool[1]])] == [0, pool[1].makespan]


def test_islands_and_teams_share_their_pools_and_a_cycle_starts_from_them():
    encoding, pool = parents("open")
    day, chain = encoding.day, search(encoding.day, 0)
    one, other = (replace(chain, state=replace(chain.state, pool=tuple(part))) for part in (pool[:2], pool[2:4]))
    shared = sorted(parent.makespan for parent in pool[:4])
    for island in (receive(day, one, other), *regroup(day, [one, other])):
        assert [parent.makespan for parent in island.state.pool] == shared

    ended = run_epoch(day, one, Epoch(100, 0, 0.01))
    ended = replace(ended, state=replace(ended.state, cycle=ended.state.cycle._replace(end=0.5)))
    starts = [
        run_epoch(day, replace(ended, state=replace(ended.state, random=seeded(seed, 0))), Epoch(1, 0.5, 0.6))
        for seed in range(10)
    ]
    best = set(solution_of_plan(day, ended.best).visit)
    differences = [len(best ^ set(start.state.solution.visit)) for start in starts]
    assert min(differences) < 10 < 30 < max(differences)  # some reheat the best, and some cross two
    crossed = run_epoch(day, starts[np.argmax(differences)], Epoch(5000, 0.6, 1))
    assert checked_makespan(encoding, crossed.best) < checked_makespan(encoding, ended.best)
