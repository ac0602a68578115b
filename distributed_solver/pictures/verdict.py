"""What may be said about a schedule's quality. Anyone can edit a schedule's file, so its bound is only a claim."""

from typing import NamedTuple

from ..problem.instance import Instance
from ..problem.schedule import Schedule
from ..problem.times import thousandths


class Verdict(NamedTuple):
    """Lower bounds in thousandths. There is a `claimed` one only if it exceeds the `proven` one and could be true."""

    proven: int
    claimed: int | None = None


def verdict_on(instance: Instance, schedule: Schedule, *, trust_bound: bool) -> Verdict:
    makespan = thousandths(schedule.makespan or 0)
    stated = None if schedule.lower_bound is None else thousandths(schedule.lower_bound)
    if stated is None or stated > makespan:  # the schedule itself refutes a higher one
        return Verdict(_counted(instance))
    if trust_bound:
        return Verdict(stated)
    counted = _counted(instance)
    return Verdict(counted, stated if stated > counted else None)


def _counted(instance: Instance) -> int:
    from ..bounds.counting import counting_bound
    from ..problem.encoding import encode

    encoding = encode(instance)
    return thousandths(encoding.time(counting_bound(encoding).ticks))
