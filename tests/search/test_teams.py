"""Teams share the work on a large day, and select among themselves on a medium one."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from distributed_solver import generate
from distributed_solver.problem.encoding import encode
from distributed_solver.search.algorithms import lighten, regroup, run_epoch, start_chain, team_size
from distributed_solver.search.chain import Epoch
from distributed_solver.search.cooling import stages
from distributed_solver.search.cooling.parameters import set_parameters
from distributed_solver.search.cooling.target import count_afresh
from distributed_solver.search.islands import parts
from distributed_solver.search.local_search.confine import confine
from distributed_solver.search.local_search.loop import make_moves
from distributed_solver.search.solution.convert import load_solution
from distributed_solver.search.solution.workspace import make_workspace
from tests.search.chains import checked_makespan, search


@pytest.fixture(scope="module")
def large():
    return encode(generate("zoned", trucks=600, docks=4, seed=3))


@pytest.fixture(scope="module")
def medium():
    return encode(generate("zoned", trucks=60, seed=3))


def started(day, members, moves):
    epoch = Epoch(moves, 0, 0.05)
    return regroup(day, [run_epoch(day, start_chain("sa", {}, 0, island), epoch) for island in range(members)])


def test_who_works_in_a_team(medium, large):
    assert [team_size(large.day, "sa", islands) for islands in (1, 2, 16, 500)] == [1, 2, 16, 64]
    assert [team_size(medium.day, "sa", islands) for islands in (4, 16)] == [1, 16]
    assert team_size(large.day, "paper-tabu", 16) == team_size(encode(generate("open", trucks=8)).day, "sa", 16) == 1


@pytest.mark.parametrize("by_product", [False, True])
def test_parts_cover_the_solution_and_outnumber_the_docks(large, by_product):
    day, state = large.day, started(large.day, 2, 2000)[0].state
    whole, cut = state.solution, parts.cut(day, state, 8, by_product)
    assert len(cut) == 6
    pieces = [parts.extract(day, whole, part, parts.trucks_of(day, whole, part)) for part in cut]
    visits = np.concatenate([piece.visit for piece in pieces])
    assert sorted(np.concatenate([piece.portion for piece in pieces])) == sorted(whole.portion)
    assert sorted(set(visits) if by_product else visits) == sorted(whole.visit)


def test_a_member_moves_only_its_products_and_the_visits_that_have_no_others(large):
    day, member = large.day, started(large.day, 2, 2000)[0]
    before, part = member.state.solution, member.state.part
    s = make_workspace(day)
    load_solution(s, before)
    s.random[:], s.now["target"] = member.state.random, round(member.state.aim.makespan)
    confine(s, part, parts.trucks_of(day, before, part))
    set_parameters(s, stages.LARGE_POOLING, 0, False, {"heat": 1})
    count_afresh(s)
    portions, times = s.portion.reshape(-1, 4).copy(), s.visit["priority"].copy()
    make_moves(s, 5000)
    own = np.isin(day.line_product, list(part.products))
    changed = (s.portion.reshape(-1, 4) != portions).any(1)
    assert changed[own].any()
    assert not changed[~own].any()
    line, dock = np.nonzero(portions * ~own[:, None])
    delays = abs(s.visit["priority"] - times)
    shared = day.line_truck[line] * 4 + dock  # these shift only where they no longer fit the release or the target
    assert np.mean(delays[shared] > 0) < 0.1 < 0.5 < np.mean(delays[np.setdiff1d(before.visit, shared)] > 0)


def test_joined_parts_carry_every_load_and_balance_every_dock_and_beat_one_chain(large):
    day, team, joins = large.day, started(large.day, 6, 5000), 0
    for step in range(1, 20):
        joins += team[0].state.part is not None
        team = regroup(day, [run_epoch(day, chain, Epoch(5000, step / 20, (step + 1) / 20)) for chain in team])
        solution = team[0].state.solution
        line, dock = np.divmod(solution.portion, 4)
        assert np.array_equal(np.bincount(line, solution.units), day.line_units)
        brought = np.where(day.line_truck[line] < day.inbound_count, solution.units, -solution.units)
        assert not np.bincount(day.line_product[line] * 4 + dock, brought).any()
        assert sorted(solution.visit) == np.unique(day.line_truck[line] * 4 + dock).tolist()
    assert joins > 15
    assert checked_makespan(large, team[0].best) < checked_makespan(large, search(day, 100_000, epochs=20).best)


def test_a_member_is_sent_no_schedule_and_sends_back_only_its_part(large):
    first, second, *_ = started(large.day, 6, 2000)
    assert lighten(large.day, first).best is first.best is second.best is not None
    back = run_epoch(large.day, lighten(large.day, second), Epoch(2000, 0.05, 0.1))
    assert back.best is None
    assert len(pickle.dumps(back)) < len(pickle.dumps(second)) / 4


def test_the_better_quarter_of_a_population_replaces_the_rest(medium):
    team = started(medium.day, 8, 1000)
    ranked = [replace(chain, state=replace(chain.state, score=8 - chain.island)) for chain in team]
    selected = regroup(medium.day, ranked)
    assert [chain.state.score for chain in selected] == [1, 2] * 4
    assert [chain.state.random for chain in selected] == [chain.state.random for chain in team]
    assert len({int(chain.state.random[0]) for chain in selected}) == 8


def test_a_score_from_an_earlier_stage_does_not_count(medium):
    first, *others = started(medium.day, 8, 1000)
    ahead = replace(first, state=replace(first.state, stage=1, score=1e9))
    assert {chain.state.stage for chain in regroup(medium.day, [*others, ahead])} == {1}
