"""From an order of trucks to a schedule, for algorithms that users write."""

import math
import threading
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from ..problem.day import Plan
from ..problem.encoding import encode
from ..problem.errors import InputError
from ..problem.features import require_known
from ..problem.instance import Instance, Side
from ..problem.rules import check
from ..problem.schedule import Schedule, Visit
from ..problem.text import quoted
from .algorithms import run_epoch, start_chain
from .algorithms.built_in import ENGINE
from .chain import Epoch
from .construction import complete, dispatch_with_care
from .construction.wishes import wished_solution
from .ordering import NO_ORDER, TIMED, Orders, make_orders, time_in_order
from .solution.convert import best_plan, has_best, load_solution, solution_of_plan
from .solution.tables import make_workspace
from .solution.workspace import Workspace
from .timetable.exact import decode

TruckKey = tuple[Side, str]
Loads = Mapping[TruckKey, Mapping[str, Mapping[str, int]]]

_MOVES_A_TRUCK, _FEWEST_MOVES, _MOST_MOVES = 1000, 20_000, 1_000_000  # of the short search
_calls = 0


def calls() -> int:
    """How many orders and repairs the decoders of this process have worked out. A run stores it as `evaluations`."""
    return _calls


def _count_call() -> None:
    global _calls
    _calls += 1


class Decoder:
    """Turns an order of trucks into a schedule, under all of the day's rules.

    Each truck in turn takes the door where it can start soonest. One that lacks goods or floor space lets later ones
    pass until they are there. At which docks each truck moves which goods is fixed once, by `like` or `loads`, or else
    by a short search that always gives the same. An order that would lock a floor is drawn toward that plan's own, and
    one that is near it keeps that plan's doors if they are cheaper.

    Args:
        instance: the day.
        like: a valid schedule of that day, whose docks and loads are kept.
        loads: your own choice, as `{(side, truck): {dock: {product: units}}}`. Trucks that it leaves out are given
            docks that suit the rest.

    Attributes:
        trucks: the `(side, name)` of each truck that needs a visit, inbound first. An order holds indices into it.
    """

    def __init__(self, instance: Instance, like: Schedule | None = None, loads: Loads | None = None) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"Decoder takes an Instance, such as read_instance gives, not {type(instance).__name__}")
        require_known(instance, ENGINE.features, "Decoder")
        self._encoding = encoding = encode(instance)
        self.trucks: tuple[TruckKey, ...] = tuple(encoding.loads)
        self._space, self._lock, self._given = make_workspace(encoding.day), threading.Lock(), (like, loads)
        self._can_be_placed = bool(self._space.line["allowed"].all())
        # Whole numbers round as the exact cost does, in a fraction of the time that fractions take.
        self._scale = math.lcm(encoding.fixed_cost.denominator, encoding.cost_unit.denominator)
        self._fixed, self._unit = (int(part * self._scale) for part in (encoding.fixed_cost, encoding.cost_unit))
        if like is not None and loads is not None:
            raise InputError("Decoder takes like or loads, not both")
        if like is not None:
            self._plan = self._load(encoding.plan(self._valid(like)))
        elif loads is not None:
            self._plan = self._split_as(loads)

    def __reduce__(self) -> tuple[Any, ...]:
        return Decoder, (self._encoding.instance, *self._given)

    def cost(self, order: Sequence[int]) -> float:
        """The cost of `schedule(order)`, or infinity where that is None.

        Args:
            order: indices into `trucks`, each at most once. With only some trucks, it is their cost alone: the others
                use no door, their goods come as early as they could, and floors have no limit.
        """
        with self._lock:
            if self._time(order, keep=False):
                return (self._fixed + int(self._space.now["exact_cost"]) * self._unit) / self._scale
        return float(self._encoding.cost(self._plan.cost)) if self._plan else math.inf

    def schedule(self, order: Sequence[int]) -> Schedule | None:
        """A valid schedule, or None if neither this order nor the plan that fixed the loads gives one.

        Args:
            order: each index into `trucks` once.
        """
        if np.size(order) != len(self.trucks):
            raise InputError(f"an order must hold each whole number from 0 to {len(self.trucks) - 1} once")
        with self._lock:
            plan = best_plan(self._space) if self._time(order, keep=True) else self._plan
        return self._checked(plan)

    def order_of(self, schedule: Schedule) -> list[int]:
        """The trucks by their first starts.

        Args:
            schedule: a valid schedule of this day.
        """
        plan = self._encoding.plan(self._valid(schedule))
        return list(
            dict.fromkeys(self._encoding.day.line_truck[plan.line[np.argsort(plan.start, kind="stable")]].tolist())
        )

    def repair(self, visits: Iterable[Visit]) -> Schedule | None:
        """A valid schedule that keeps the docks, doors and order of `visits` where it can, or None if none is found.

        Args:
            visits: any wishes. Each goes as early as it can, and what they leave out is added.
        """
        _count_call()
        if not self._can_be_placed:
            return None
        s = make_workspace(self._encoding.day)
        complete(s, wished_solution(s, self._encoding, visits))
        return self._checked(best_plan(s) if _time_somehow(s) else None)

    @cached_property
    def _plan(self) -> Plan | None:
        """The short search's schedule, which this also loads. `repair` has no need of it."""
        moves = min(max(_MOVES_A_TRUCK * len(self.trucks), _FEWEST_MOVES), _MOST_MOVES)
        plan = run_epoch(self._encoding.day, start_chain("sa", {}, 0, 0), Epoch(moves, 0, 1)).best
        if plan is None and self._can_be_placed:
            return self._split_as({})
        return plan and self._load(plan)

    @cached_property
    def _orders(self) -> Orders:
        _ = self._plan
        return make_orders(self._space)

    def _load(self, plan: Plan) -> Plan:
        load_solution(self._space, solution_of_plan(self._space, self._encoding.day, plan))
        return plan

    def _valid(self, schedule: Schedule) -> Schedule:
        if not isinstance(schedule, Schedule):
            raise InputError(f"Decoder needs a Schedule, such as a result's, not {type(schedule).__name__}")
        if broken := check(self._encoding.instance, schedule):
            raise InputError(f"Decoder needs a valid schedule of this day, but it breaks {broken[0]}")
        return schedule

    def _split_as(self, loads: Loads) -> Plan | None:
        s, visits = self._space, _as_visits(self._encoding.loads, loads)
        wished = wished_solution(s, self._encoding, visits)
        if not self._can_be_placed or len(wished.portion) < sum(len(visit.load) or 1 for visit in visits):
            raise InputError("loads sends goods to a dock that does not exist, or cannot take them or their truck")
        allowed = s.line["allowed"].copy()
        s.line["allowed"][wished.portion // s.dock_count] = 0  # so that only the other trucks balance the docks
        complete(s, wished._replace(door=0 * wished.door - 1))
        s.line["allowed"] = allowed
        if loads and not _is_balanced(s):
            raise InputError("loads has more of a product leave a dock than can come to it")
        return best_plan(s) if dispatch_with_care(s) or decode(s, True, True) else None

    def _time(self, order: Sequence[int], keep: bool) -> bool:
        _count_call()
        numbers, orders = np.asarray(order), self._orders
        if numbers.ndim == 1 and len(numbers) <= len(self.trucks) and (numbers.dtype.kind in "iu" or not numbers.size):
            orders.order[: len(numbers)] = numbers
            if (outcome := time_in_order(self._space, orders, len(numbers), keep)) != NO_ORDER:
                return outcome == TIMED and self._can_be_placed
        raise InputError(f"an order must hold whole numbers from 0 to {len(self.trucks) - 1}, and none of them twice")

    def _checked(self, plan: Plan | None) -> Schedule | None:
        if plan is None:
            return None
        schedule = self._encoding.schedule(plan)
        if broken := check(self._encoding.instance, schedule):
            raise RuntimeError(f"the decoder made a schedule that breaks a rule: {broken[0]}")
        return schedule


def _time_somehow(s: Workspace) -> bool:
    """At the wished doors if that is valid, or else at any."""
    return (decode(s, False, True) or dispatch_with_care(s)) and has_best(s)


def _is_balanced(s: Workspace) -> bool:
    return bool((s.profile["balance"] >= np.minimum(0, s.profile["opening"])).all())


def _as_visits(to_move: Mapping[TruckKey, Mapping[str, int]], loads: Loads) -> list[Visit]:
    """A user's split, once each truck's parts are seen to add up."""
    shape = "loads must look like {(side, truck): {dock: {product: units}}}"
    if not isinstance(loads, Mapping):
        raise InputError(shape)
    visits = []
    for key, by_dock in loads.items():
        if key not in to_move:
            raise InputError(f"loads names {key!r}, which is not among the decoder's trucks")
        if not (isinstance(by_dock, Mapping) and all(isinstance(load, Mapping) for load in by_dock.values())):
            raise InputError(shape)
        is_whole = all(
            isinstance(units, Integral) and units > 0 for load in by_dock.values() for units in load.values()
        )
        if not is_whole or sum(map(Counter, by_dock.values()), Counter()) != Counter(to_move[key]):
            raise InputError(f"the loads of {key[0]} {quoted(key[1])} must be whole units that add up to its load")
        visits += [Visit(*key, dock, 1, 0, 0, load) for dock, load in by_dock.items()]
    return visits
