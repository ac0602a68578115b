"""What is proven about a day."""

from typing import NamedTuple

from ..bounds.causes import infeasibility
from ..bounds.counting import counting_bound
from ..bounds.limits import FEATURES
from ..bounds.proof import Proof
from ..bounds.trucks import Trucks
from ..problem.encoding import Encoding
from ..problem.features import features


class Verdict(NamedTuple):
    """`reason` is what holds the bound up or, for an infeasible day, the cause."""

    bound: int
    reason: str
    infeasible: bool = False

    @classmethod
    def by_counting(cls, encoding: Encoding) -> "Verdict":
        if encoding.day.real and not features(encoding.instance) <= FEATURES["counting"]:
            return cls(0, "no bound knows all the rules of this day")
        trucks = Trucks(encoding.day)
        if cause := infeasibility(encoding, trucks):
            return cls(0, cause, infeasible=True)
        bound = counting_bound(encoding, trucks)
        return cls(int(bound.cost), bound.reason)

    def with_proof(self, proof: Proof, encoding: Encoding) -> "Verdict":
        """Call this on the verdict by counting, whose reason a planner can act on and the MILP's they cannot."""
        if proof.infeasible:
            return Verdict(0, proof.infeasible, infeasible=True)
        if proof.lower_bound <= self.bound:
            return self
        method, (cost, reason) = ("The relaxation", proof.bottleneck) if proof.bottleneck else ("Counting", self[:2])
        if proof.lower_bound > cost:
            reason = f"{proof.prover} proves the bound. {method} gives {encoding.cost(cost)}: {reason}"
        return Verdict(int(proof.lower_bound), reason)
