"""A team shares the work on a large day, whichever back end prices it."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from distributed_solver import generate
from distributed_solver.problem.encoding import encode
from distributed_solver.search import parts
from distributed_solver.search.algorithms import find, run_epoch, start_chain
from distributed_solver.search.chain import Epoch
from distributed_solver.search.cooperation import lighten, regroup
from tests.search.chains import checked_cost, search


@pytest.fixture(scope="module", params=["zoned", "shift"])
def large(request):
    return encode(generate(request.param, trucks=600, docks=4, seed=3))


def started(day, members, moves):
    return [run_epoch(day, start_chain("sa", {}, 0, island), Epoch(moves, 0, 0.05)) for island in range(members)]


def test_only_our_search_forms_teams_and_only_on_a_large_day(large):
    assert find("sa").division(large.day) is parts
    assert (
        find("paper-tabu").division(large.day) is find("sa").division(encode(generate("open", trucks=60)).day) is None
    )


@pytest.mark.parametrize("cuts", [0, 1])
def test_parts_cover_the_solution(large, cuts):
    day, state = large.day, replace(started(large.day, 1, 2000)[0].state, cuts=cuts)
    by_product = cuts == 1 and state.course.stage.has_target
    whole, cut = state.solution, parts.cut(day, state, 8, np.random.default_rng(0))
    assert len(cut) > 1
    assert {each.part.by_product for each in cut} == {by_product}
    pieces = [parts.extract(day, each, each.part, parts.trucks_of(day, whole, each.part)).solution for each in cut]
    visits = np.concatenate([piece.visit for piece in pieces])
    assert sorted(np.concatenate([piece.portion for piece in pieces])) == sorted(whole.portion)
    assert sorted(set(visits) if by_product else visits) == sorted(whole.visit)


def test_joined_parts_carry_every_load_and_leave_no_dock_short_and_keep_up_with_one_chain(large):
    day, team, joins = large.day, regroup(large.day, parts, started(large.day, 6, 24_000)), 0
    stock = 0 if day.real is None else day.real.stock.T.flatten()
    for step in range(1, 20):
        joins += team[0].part is not None
        team = regroup(day, parts, [run_epoch(day, chain, Epoch(24_000, step / 20, (step + 1) / 20)) for chain in team])
        solution = team[0].state.solution
        line, dock = np.divmod(solution.portion, 4)
        assert np.array_equal(np.bincount(line, solution.units), day.line_units)
        brought = np.where(day.line_truck[line] < day.inbound_count, solution.units, -solution.units)
        assert (stock + np.bincount(day.line_product[line] * 4 + dock, brought, day.handles.size)).min() >= 0
        assert sorted(solution.visit) == np.unique(day.line_truck[line] * 4 + dock).tolist()
    assert joins > 10
    assert checked_cost(large, team[0].best) <= 1.005 * checked_cost(large, search(day, 480_000, epochs=20).best)


def test_a_member_is_sent_no_schedule_and_sends_back_only_its_part(large):
    first, second, *_ = regroup(large.day, parts, started(large.day, 6, 2000))
    assert lighten(first).best is first.best is second.best is not None
    back = run_epoch(large.day, lighten(second), Epoch(2000, 0.05, 0.1))
    assert back.best is None
    assert len(pickle.dumps(back)) < len(pickle.dumps(second)) / 2


class Uncut:
    def cut(self, day, state, members, random):
        return []


def test_where_nothing_is_cut_the_better_quarter_replaces_the_rest():
    day = encode(generate("zoned", trucks=60, seed=3)).day
    team = [replace(chain, standing=chain.standing._replace(score=8 - chain.island)) for chain in started(day, 8, 1000)]
    selected = regroup(day, Uncut(), team)
    assert [chain.standing.score for chain in selected] == [1, 2] * 4
    assert [chain.random for chain in selected] == [chain.random for chain in team]
    ahead = replace(team[0], standing=team[0].standing._replace(stage=1, score=1e9))
    assert {chain.standing.stage for chain in regroup(day, Uncut(), [*team[1:], ahead])} == {1}
