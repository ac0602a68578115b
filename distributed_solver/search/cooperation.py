"""What islands do for each other between epochs. It reads only a chain's best schedule, standing and part, and so
serves any algorithm."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from ..problem.day import Day, Plan
from .chain import Chain

LARGEST_TEAM = 64  # all of its members wait for each other after an epoch
_SURVIVING_SHARE = 0.25


class Division(Protocol):
    """How an algorithm's state can be worked on by several islands at once. Together they are a team."""

    def cut(self, day: Day, state: Any, members: int, random: np.random.Generator) -> Sequence[Any]:
        """States that each allow one part to be changed: at most `members`, or none to leave the next epoch whole."""

    def join(self, day: Day, states: Sequence[Any]) -> Any:
        """One state again, from what an epoch made of each part."""


def adopt(chain: Chain, sender: Chain | Plan) -> Chain | None:
    """Migration: the chain with what is worth taking from `sender`, or None if nothing is.

    A cheaper schedule is kept for the next cycle. A state replaces the chain's own only if it is doing better at the
    same point of a like cycle.
    """
    adopted, plan = chain, sender if isinstance(sender, Plan) else sender.best
    if plan is not None and (chain.best is None or plan.cost < chain.best.cost):
        adopted = replace(adopted, best=plan, least_overflow=None)
    if isinstance(sender, Chain) and sender.part is chain.part is None:
        theirs, ours = sender.standing, chain.standing
        if theirs and ours and theirs.is_in_step(ours) and theirs.score < ours.score:
            adopted = replace(adopted, state=sender.state, standing=theirs)
    return None if adopted is chain else adopted


def regroup(day: Day, division: Division, team: Sequence[Chain]) -> list[Chain]:
    """Join the best version of each part, or else select among the members, and deal out the next epoch's work."""
    ranked = sorted(team, key=lambda chain: chain.standing.score if chain.standing else np.inf)
    versions = {chain.part: chain for chain in reversed(ranked) if chain.part is not None}
    if versions:
        kept = [replace(versions[0], state=division.join(day, [versions[part].state for part in sorted(versions)]))]
    else:
        kept = _survivors(ranked)
    if not kept:
        return list(team)
    parts = division.cut(day, kept[0].state, len(team), np.random.default_rng(kept[0].random))
    best = min((chain.best for chain in team if chain.best), key=lambda plan: plan.cost, default=None)
    dealt = []
    for index, chain in enumerate(team):
        source, part = kept[index % len(kept)], index % len(parts) if parts else None
        state = source.state if part is None else parts[part]
        dealt.append(
            replace(
                chain,
                best=best,
                least_overflow=None if best else chain.least_overflow,
                state=state,
                standing=source.standing,
                part=part,
                migrants_received=chain.migrants_received + 1,
                migrants_adopted=chain.migrants_adopted + (state is not chain.state),
            )
        )
    return dealt


def _survivors(ranked: Sequence[Chain]) -> list[Chain]:
    """The best of those that have come furthest."""
    standings = [chain.standing for chain in ranked if chain.standing]
    if not standings:
        return []
    leader = max(standings, key=lambda standing: (standing.begin, standing.stage))
    rivals = [chain for chain in ranked if chain.standing and chain.standing.is_in_step(leader)]
    return rivals[: max(1, int(len(ranked) * _SURVIVING_SHARE))]


def lighten(chain: Chain) -> Chain:
    """As it is sent to a worker. Of a team that works on parts, only those on the first look for whole schedules."""
    return replace(chain, improvements=(), best=None if chain.part else chain.best)
