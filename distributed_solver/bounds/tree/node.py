"""Entering a node of the tree, which solves its LP with cuts, and leaving it."""

from ...jit import Column, kernel
from .lags import impose, inherit_lags, is_possible
from .layout import FAR
from .simplex import REFUTED, SOLVED, STUCK, inherit_basis, solve
from .stock import cut_floor, cut_goods
from .workload import cut_backlog, cut_throughput, cut_turns, measure_visits
from .workspace import Workspace


@kernel
def enter(s: Workspace, options: Column, first: int, chosen: int, rounds: int) -> bool:
    """Go to the child that keeps the chosen option and none before it. False proves that it has no schedule."""
    s.nodes[s.top.level].rows, s.nodes[s.top.level].terms = s.top.rows, s.top.terms
    s.top.level += 1
    inherit_lags(s)
    if not impose(s, options[chosen].earlier, options[chosen].later, options[chosen].lag):
        return False
    for at in range(first, chosen):
        other = options[at]
        is_open = is_possible(s, other.earlier, other.later, other.lag - other.step + 1)
        if is_open and not impose(s, other.later, other.earlier, other.step - other.lag):
            return False
    inherit_basis(s, s.top.level - 1)
    outcome = solve(s)
    for _ in range(rounds):
        if outcome != SOLVED or not has_room(s) or not _add_cuts(s):
            break
        outcome = solve(s)
    if outcome == STUCK:  # round-off has built up
        inherit_basis(s, 0)
        outcome = solve(s)
    return outcome != REFUTED


@kernel
def leave(s: Workspace) -> None:
    s.top.level -= 1
    s.top.rows, s.top.terms = s.nodes[s.top.level].rows, s.nodes[s.top.level].terms


@kernel
def has_room(s: Workspace) -> bool:
    return s.top.level + 2 < s.most_levels and s.top.rows < s.most_rows and s.top.terms < s.most_terms


@kernel
def _add_cuts(s: Workspace) -> bool:
    before = s.top.rows
    for dock in range(s.dock_count):
        for stock in range(s.docks[dock].first, s.docks[dock].last):
            cut_goods(s, s.stocks[stock])
        if s.docks[dock].space < FAR:
            cut_floor(s, s.groups[2 * dock], s.groups[2 * dock + 1], s.docks[dock].space)
    if s.top.rows == before:
        measure_visits(s)
        for backwards in range(2):
            for group in range(s.group_count):
                cut_turns(s, s.groups[group], backwards)
            for dock in range(s.dock_count):
                cut_backlog(s, dock, backwards)
        for dock in range(s.dock_count):
            cut_throughput(s, s.groups[2 * dock], s.groups[2 * dock + 1])
    return s.top.rows > before
