"""From an order of trucks to a schedule, for algorithms that users write."""

import math
import threading
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..problem.day import Plan
from ..problem.encoding import encode
from ..problem.errors import InputError
from ..problem.instance import Instance, Side
from ..problem.rules import check
from ..problem.schedule import Schedule, Visit
from .algorithms import run_epoch, start_chain
from .chain import Epoch
from .real.construction import can_be_placed, construct
from .real.construction.ordering import NO_ORDER, TIMED, time_in_order
from .real.construction.repair import wished_solution
from .real.evaluation.review import decode
from .real.solution.convert import best_plan, load_solution, solution_of_plan
from .real.solution.tables import make_workspace
from .real.solution.workspace import NEVER

_MOVES_A_TRUCK, _FEWEST_MOVES, _MOST_MOVES = 1000, 20_000, 1_000_000  # for the split

_calls = 0


def calls() -> int:
    """How many orders and repairs all decoders of this process have worked out. A run stores this as `evaluations`."""
    return _calls


def _count() -> None:
    global _calls
    _calls += 1


class Decoder:
    """Turns an order of trucks into a schedule, under all of the day's rules.

    `trucks` names those with something left to move, inbound first, and an order is a permutation of its indices.
    Loads are split over the docks once, by a short search that always gives the same. Each truck in turn then takes
    the door where it can start soonest; one that lacks goods or floor space lets later ones pass until they are there.
    An order that would lock a floor is drawn toward that search's own until it does not.
    """

    def __init__(self, instance: Instance) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"Decoder takes an Instance, such as read_instance gives, not {type(instance).__name__}")
        self._encoding = encoding = encode(instance)
        self.trucks: tuple[tuple[Side, str], ...] = tuple(encoding.loads)
        self._space = s = make_workspace(encoding.day)
        self._order, self._lock = s.arrivals["visit"][: s.truck_count], threading.Lock()
        # Whole numbers round as the exact cost does, in a fraction of the time that fractions take.
        self._scale = math.lcm(encoding.fixed_cost.denominator, encoding.cost_unit.denominator)
        self._fixed, self._unit = (int(part * self._scale) for part in (encoding.fixed_cost, encoding.cost_unit))

    def __reduce__(self) -> tuple[Any, ...]:
        return Decoder, (self._encoding.instance,)

    def cost(self, order: Sequence[int]) -> float:
        """The cost of `schedule(order)`, or infinity where that is None."""
        with self._lock:
            if self._time(order, keep=False):
                return (self._fixed + int(self._space.now["exact_cost"]) * self._unit) / self._scale
        return float(self._encoding.cost(self._split.cost)) if self._split else math.inf

    def schedule(self, order: Sequence[int]) -> Schedule | None:
        """None only if the short search found no valid schedule either."""
        with self._lock:
            plan = best_plan(self._space) if self._time(order, keep=True) else self._split
        return self._checked(plan)

    def repair(self, visits: Iterable[Visit]) -> Schedule | None:
        """A valid schedule that keeps the docks, doors and order of `visits` where it can, or None if none is found.

        Each visit goes as early as it can, and what they leave out is added.
        """
        _count()
        if not can_be_placed(s := make_workspace(self._encoding.day)):
            return None
        construct(s, wished_solution(s, self._encoding, visits))
        return self._checked(best_plan(s) if s.now["best_cost"] < 2 * NEVER else None)

    @cached_property
    def _split(self) -> Plan | None:
        """The short search's schedule, which this also loads. `repair` has no need of it."""
        s, day = self._space, self._encoding.day
        moves = min(max(_MOVES_A_TRUCK * s.truck_count, _FEWEST_MOVES), _MOST_MOVES)
        if plan := run_epoch(day, start_chain("sa", {}, 0, 0), Epoch(moves, 0, 1)).best:
            load_solution(s, solution_of_plan(s, day, plan))
            decode(s, False, True)
        return plan

    def _time(self, order: Sequence[int], keep: bool) -> bool:
        _count()
        numbers, is_split = np.asarray(order), self._split is not None
        if numbers.shape == self._order.shape and (numbers.dtype.kind in "iu" or not numbers.size):
            self._order[:] = numbers
            if (outcome := time_in_order(self._space, keep)) != NO_ORDER:
                return outcome == TIMED and is_split
        raise InputError(f"an order must hold each whole number from 0 to {len(self.trucks) - 1} once")

    def _checked(self, plan: Plan | None) -> Schedule | None:
        if plan is None:
            return None
        schedule = self._encoding.schedule(plan)
        if broken := check(self._encoding.instance, schedule):
            raise RuntimeError(f"the decoder made a schedule that breaks a rule: {broken[0]}")
        return schedule
