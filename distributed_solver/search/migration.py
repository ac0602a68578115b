"""What islands send each other, and when they take it."""

from dataclasses import replace

from ..problem.day import Plan
from .chain import Chain


def emigrant(chain: Chain) -> Chain:
    return chain


def adopt(chain: Chain, sender: Chain | Plan) -> Chain | None:
    plan = sender if isinstance(sender, Plan) else sender.best
    if plan is None or (chain.best is not None and chain.best.makespan <= plan.makespan):
        return None
    return replace(chain, best=plan)
