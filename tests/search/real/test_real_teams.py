"""The members of a team change different hours of one solution."""

from dataclasses import replace

import numpy as np

from distributed_solver import generate
from distributed_solver.problem.encoding import encode
from distributed_solver.search.algorithms import regroup, run_epoch, start_chain
from distributed_solver.search.chain import Epoch

DAY = encode(generate("shift", trucks=450, seed=1)).day


def moved(solution):
    """The units of each line, and what each dock has left of each product."""
    line, dock = np.divmod(solution.portion, len(DAY.capacity))
    left = DAY.real.stock.copy()
    signs = np.where(DAY.line_truck[line] < DAY.inbound_count, 1, -1)
    np.add.at(left, (dock, DAY.line_product[line]), signs * solution.units)
    return np.bincount(line, solution.units), left


def test_parts_cover_the_day_and_join_into_a_whole_that_every_dock_can_supply():
    team, cuts = [start_chain("sa", {}, 0, island) for island in range(3)], 0
    for epoch in range(10):
        team = regroup(DAY, [run_epoch(DAY, chain, Epoch(8000, epoch / 10, (epoch + 1) / 10)) for chain in team])
        parts = {chain.state.part.number: chain.state.part.trucks for chain in team if chain.state.part}
        if parts:
            cuts += 1
            assert sorted(np.concatenate(list(parts.values()))) == list(range(len(DAY.release)))
        units, left = moved(team[0].state.solution)
        assert (units == DAY.line_units).all()
        assert (left >= 0).all()
    assert 2 <= cuts < 10


def test_a_member_keeps_to_its_window():
    first = run_epoch(DAY, start_chain("sa", {}, 0, 0), Epoch(5000, 0, 0.1))
    early, late = regroup(DAY, [first, replace(first, island=1)])
    solution = run_epoch(DAY, late, Epoch(20_000, 0.1, 0.2)).state.solution
    assert set(solution.visit // len(DAY.capacity)) == set(late.state.part.trucks)
    assert np.quantile(solution.start, 0.1) > early.state.part.closes - 60
