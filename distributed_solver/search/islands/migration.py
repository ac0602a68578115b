"""What islands send each other, and when they take it."""

from dataclasses import replace

from ...problem.day import Plan
from ..chain import Chain
from ..cooling.state import State
from .recombination import fittest
from .selection import in_step


def adopt(chain: Chain, sender: Chain | Plan) -> Chain | None:
    """The chain with what is worth taking from `sender`, or None if nothing is.

    A cheaper schedule and good parents are kept for the next cycle. A solution replaces the chain's own only if it is
    doing better at the same point of the same cycle; the chain keeps its own random numbers, so the two part at once.
    """
    adopted = chain
    plan = sender if isinstance(sender, Plan) else sender.best
    if plan is not None and (chain.best is None or plan.cost < chain.best.cost):
        adopted = replace(adopted, best=plan, least_overflow=None)
    if isinstance(sender, Chain) and _is_ahead(sender.state, chain.state):
        adopted = replace(adopted, state=replace(sender.state, random=chain.state.random))
    if isinstance(sender, Chain) and isinstance(sender.state, State) and sender.state.pool and chain.state:
        pool = fittest([*chain.state.pool, *sender.state.pool])
        if list(map(id, pool)) != list(map(id, adopted.state.pool)):
            adopted = replace(adopted, state=replace(adopted.state, pool=pool))
    return None if adopted is chain else adopted


def _is_ahead(theirs: State | None, ours: State | None) -> bool:
    if (
        theirs is None
        or ours is None
        or ours.stage is None
        or any(getattr(state, "part", None) for state in (ours, theirs))
    ):
        return False
    return in_step(theirs, ours) and theirs.score < ours.score
