"""What may be said about a schedule's quality. Anyone can edit a schedule's file, so its bound is only a claim."""

from typing import NamedTuple

from ..problem.cost import cost
from ..problem.instance import Instance
from ..problem.schedule import Cost, Schedule
from ..problem.times import thousandths


class Verdict(NamedTuple):
    """A cost and its lower bounds. One is `claimed` only if it exceeds the `proven` one and could be true.

    With `is_makespan` they are times.
    """

    cost: Cost
    is_makespan: bool
    proven: Cost
    claimed: Cost | None = None

    @property
    def lines(self) -> dict[str, int]:
        """The bounds that have a place on the time axis, in thousandths."""
        bounds = {"claimed": self.claimed, "proven": self.proven} if self.is_makespan else {}
        return {kind: thousandths(bound) for kind, bound in bounds.items() if bound is not None}


def verdict_on(instance: Instance, schedule: Schedule, *, trust_bound: bool) -> Verdict:
    actual, stated = cost(instance, schedule.visits), schedule.lower_bound
    is_makespan = instance.weights == {"makespan": 1}
    # The schedule itself refutes a higher bound, and one for another objective says nothing here.
    if stated is None or stated > actual or schedule.stated_objective not in (None, instance.weights):
        return Verdict(actual, is_makespan, _counted(instance))
    if trust_bound:
        return Verdict(actual, is_makespan, stated)
    counted = _counted(instance)
    return Verdict(actual, is_makespan, counted, stated if stated > counted else None)


def _counted(instance: Instance) -> Cost:
    from ..bounds.counting import counting_bound
    from ..problem.encoding import encode

    encoding = encode(instance)
    units, _reason = counting_bound(encoding)
    return encoding.cost(units)
