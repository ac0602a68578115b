"""The schedule from which a run starts, and what its result takes over from that."""

import os
from contextlib import nullcontext
from dataclasses import dataclass

from ..formats.plans.schedules import read_schedule
from ..formats.times.plan import stamped
from ..problem.cost import exact_cost
from ..problem.day import Plan
from ..problem.encoding import Encoding
from ..problem.errors import InputError
from ..problem.instance import Instance
from ..problem.past import as_of
from ..problem.rules import check
from ..problem.schedule import Schedule
from ..problem.text import printable
from ..search.algorithms.built_in import ENGINE
from .outputs import StrPath
from .session import Session

_MOST_RULES_SHOWN = 5


@dataclass(frozen=True)
class PlanInForce(Schedule):
    """A start that may have to be repaired, since its day has changed. `rival` is a valid one, to use if cheaper."""

    rival: Schedule | StrPath | None = None


def starting_point(instance: Instance, initial: Schedule | StrPath | None) -> tuple[Instance, Schedule, Schedule]:
    """The day to solve, a valid schedule or one without visits, and the schedule whose record carries over."""
    nothing = Schedule(())
    if initial is None:
        return instance, nothing, stamped(instance, nothing)
    if not isinstance(initial, PlanInForce):
        schedule = _checked(instance, initial)
        return as_of(instance, schedule), schedule, stamped(instance, schedule)
    starts = [] if check(instance, kept := Schedule(initial.visits)) else [kept]
    starts += [] if initial.rival is None else [_checked(instance, initial.rival, as_is=True)]
    cheapest = min(starts, key=lambda start: exact_cost(instance, start.visits), default=nothing)
    return instance, cheapest, stamped(instance, initial)


def repaired(session: Session, encoding: Encoding, plan: PlanInForce, valid: Plan | None) -> Plan | None:
    """The plan in force, timed again to suit its day, unless the `valid` start is as cheap."""
    with nullcontext() if ENGINE.is_compiled() else session.clock.stopped():
        ENGINE.compile()  # the run's own algorithm may have no need of it
        from ..search.decoder import Decoder

    schedule = Decoder(encoding.instance).repair(plan.visits)
    starts = [valid, encoding.plan(schedule) if schedule else None]
    return min(filter(None, starts), key=lambda start: start.cost, default=None)


def _checked(instance: Instance, initial: Schedule | StrPath, *, as_is: bool = False) -> Schedule:
    """With `as_is`, the schedule has to suit this very day, whatever past it records of its own."""
    schedule = initial if isinstance(initial, Schedule) else read_schedule(os.fspath(initial), instance)
    place = "" if isinstance(initial, Schedule) else f"{printable(os.fspath(initial))}: "
    if not schedule.visits:
        raise InputError(f"{place}the initial schedule has no visits")
    if broken := check(instance, Schedule(schedule.visits) if as_is else schedule):
        lines = [f"  {rule}" for rule in broken[:_MOST_RULES_SHOWN]]
        more = [f"  and {len(broken) - len(lines):,} more, which `check` lists"] if len(broken) > len(lines) else []
        raise InputError("\n".join([f"{place}the initial schedule breaks the rules:", *lines, *more]))
    return schedule
