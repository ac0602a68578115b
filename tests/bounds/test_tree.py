"""The branch and bound by itself, in this process, from a bound of 0 so that counting does none of its work."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from distributed_solver import Dock, check, generate
from distributed_solver.bounds.methods import proofs
from distributed_solver.bounds.proof import Proof, Task
from distributed_solver.bounds.tree import search, workspace
from distributed_solver.bounds.tree.descent import EXHAUSTED, FOUND, PAUSED, WHOLE_TREE, begin, explore, give_away
from distributed_solver.bounds.tree.layout import Layout, Root
from distributed_solver.bounds.trucks import shortest_paths
from distributed_solver.problem.encoding import encode
from tests.bounds.days import day, examples, real_references, references, small_days, stretched
from tests.brute_force import optimum

HALVES = day([{"A": 3}], [{"A": 3}], [Dock("D1"), Dock("D2")], handling_time=2, transfer_time=1)


def last_proof(instance, cutoffs=(), threads=1):
    task = Task(encode(instance), math.inf, 0, None, "tree", threads=threads)
    steps = [Proof(0), *search.tree_proofs(task, list(cutoffs), Proof(0))]
    bounds = [proof.lower_bound for proof in steps]
    assert bounds == sorted(bounds)
    return steps[-1]


def proven_optimum(instance, **options):
    encoding, proof = encode(instance), last_proof(instance, **options)
    if proof.plan is None:
        return None
    assert check(instance, encoding.schedule(proof.plan)) == []
    assert proof.lower_bound == proof.plan.cost
    return encoding.cost(proof.lower_bound)


def long_day(instance, factor):
    """One truck comes a tick later, so that the ticks stay short."""
    longer = stretched(instance, factor)
    docks = [replace(dock, closed=()) for dock in longer.docks]
    first, *others = longer.outbound
    return replace(longer, docks=docks, outbound=[replace(first, release=first.release + 1), *others])


def agrees_with_brute_force(instance):
    encoding, best = encode(instance), optimum(instance)
    if (shortest_paths(encoding.day.travel) == encoding.day.travel).all():
        assert proven_optimum(instance) == best
    elif best is not None:
        assert encoding.cost(last_proof(instance).lower_bound) <= best


@examples(40)
@given(small_days(decimals=False), st.sampled_from([1, 1, 20_011]))
def test_it_agrees_with_brute_force_on_days_of_up_to_a_million_ticks(instance, factor):
    agrees_with_brute_force(long_day(instance, factor))


def test_it_proves_the_known_optima_of_tiny_days():
    for instance, row in references("tiny"):
        assert proven_optimum(instance) == (float(row["best_known"]) if row["best_known"].isdigit() else None)


def test_it_proves_a_published_optimum_of_an_open_shop():
    instance, best = next(known for known in real_references("openshop") if known[0].name.startswith("gueret-05"))
    assert proven_optimum(instance) == best


@pytest.mark.parametrize("docks", [[Dock("D1", doors=2, capacity=2)], [Dock("D1", capacity=0), Dock("D2", capacity=1)]])
def test_ordering_like_trucks_loses_no_optimum(docks):
    agrees_with_brute_force(day([({"A": 2}, 3), {"A": 2}], [{"A": 2}] * 2, docks, changeover_time=1, travel_time=1))


def test_fractions_of_units_are_branched_away():
    assert proven_optimum(HALVES) == 11


def test_an_optimal_cutoff_is_proven_without_a_schedule():
    proof = last_proof(HALVES, cutoffs=[11])
    assert (proof.lower_bound, proof.plan) == (11, None)


def test_the_milp_takes_over_where_a_detour_only_seems_quicker():
    docks = [Dock("D1", products=["A"]), Dock("D2", products=["B"]), Dock("D3", products=["C"])]
    travel = {"D1": {"D2": 1, "D3": 30}, "D2": {"D1": 1, "D3": 1}, "D3": {"D1": 30, "D2": 1}}
    loads = [{"A": 1, "C": 1}, {"B": 1}]
    instance = day(loads, loads, docks, travel_time=travel)
    assert last_proof(instance).lower_bound < 33
    *_, proof = proofs(Task(encode(instance), math.inf, 0, None, "tree"), [])
    assert (proof.lower_bound, proof.plan.cost, proof.prover) == (33, 33, "the MILP")


@pytest.mark.parametrize(("since", "best", "prover"), [(10**7, 11, "branch and bound"), (8, 15, "the MILP")])
def test_the_tree_bounds_a_day_without_its_closures_and_the_milp_goes_on_if_they_bind(since, best, prover):
    instance = replace(
        HALVES, docks=[replace(dock, closed=[{"from": since, "to": since + 3}]) for dock in HALVES.docks]
    )
    *_, proof = proofs(Task(encode(instance), math.inf, 0, None, "tree"), [])
    assert (proof.lower_bound, proof.plan.cost, proof.prover) == (best, optimum(instance), prover)


def test_a_tree_too_deep_for_its_memory_proves_nothing(monkeypatch):
    monkeypatch.setattr(workspace, "_MOST_LEVELS", 4)
    proof = last_proof(generate("table1-01"))
    assert proof.plan is None
    assert proof.lower_bound < 166


def test_threads_that_share_work_at_every_node_prove_the_same(monkeypatch):
    monkeypatch.setattr(search, "TREE_PIVOTS_A_TURN", 1)
    assert proven_optimum(generate("table1-01"), threads=4) == 166


@pytest.mark.parametrize(("margin", "outcomes"), [(0, {EXHAUSTED, FOUND}), (-1, {EXHAUSTED})])
def test_no_schedule_is_lost_when_all_that_can_be_is_given_away(margin, outcomes):
    encoding = encode(generate("table1-01"))
    layout = Layout(encoding.day)
    s = workspace.workspace(Root(layout, encoding.ticks(166) + margin), workspace.blank_history(layout))
    subtrees, endings = [WHOLE_TREE], []
    while subtrees and FOUND not in endings:
        begin(s, subtrees.pop(0))
        while (outcome := explore(s, 1)) == PAUSED:
            while (subtree := give_away(s)) is not None:
                subtrees.append(subtree)
        endings.append(outcome)
    assert set(endings) == outcomes


def test_a_tableau_gone_wrong_refutes_nothing():
    """Level 1 is solved, and then its tableau is spoiled so that every child seems to end far too late."""
    encoding = encode(generate("table1-01"))
    layout = Layout(encoding.day)
    s = workspace.workspace(Root(layout, encoding.ticks(166)), workspace.blank_history(layout))
    begin(s, WHOLE_TREE)
    assert (explore(s, 1), s.top["level"]) == (PAUSED, 1)
    size = s.height * s.width
    s.tableau[size : 2 * size] *= np.random.default_rng(0).uniform(0.5, 1.5, size)
    s.values[s.height + 1] += 1000
    assert explore(s, 10**6) != EXHAUSTED
