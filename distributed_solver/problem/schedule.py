"""An answer: which truck stands at which door, when, and what it moves.

These classes refuse only what has no meaning. What merely breaks a rule, such as door 0 or half a unit, is kept for
the checker to name.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from functools import partial
from typing import Literal, get_args

from .errors import InputError
from .limits import LARGEST_CAPACITY
from .text import quoted
from .times import Time
from .values import (
    FrozenDict,
    Normaliser,
    Side,
    as_mapping,
    as_name,
    as_number,
    as_objective,
    as_side,
    as_signed_time,
    as_time,
    as_tuple,
    described,
    normalise,
    one_of,
    optional,
    require_fields,
)

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Cost = int | float
# What a planner has said of a visit: it must stay as it is, it has not begun, its start is a fact, it is still at its
# door, or its end is a fact too.
Mark = Literal["pinned", "waiting", "begun", "at door", "done"]
Call = tuple[Side, str, str]  # side, truck and dock, which name a visit whatever its times

_DEAREST = 10**60


@dataclass(frozen=True)
class Visit:
    """One truck at one dock. Doors count from 1."""

    side: Side
    truck: str
    dock: str
    door: int
    start: Time
    end: Time
    load: Mapping[str, int]

    def __post_init__(self) -> None:
        normalise(self, VISIT_FIELDS, lambda: f"truck {quoted(self.truck)}, ")

    @property
    def call(self) -> Call:
        return self.side, self.truck, self.dock


@dataclass(frozen=True)
class Schedule:
    """The visits of a day, and what a plan records beside them.

    Args:
        visits: None if the status is `infeasible` or `unknown`.
        status: What is known of the schedule's quality.
        lower_bound: No valid schedule costs less.
        now: When `replan` made it. Its visits before then are the past.
        previous: The visits that `replan` replaced.
        marks: What a planner has said of visits.
        stated_makespan: What a file claimed, kept so that `check` can compare it with the visits.
        stated_cost: Likewise, under `stated_objective`.
        stated_objective: The weights that a file was made for.
        first_day: The date that a file's times count from.
        day_starts: The time of day at which a file's day began.
        confirmed_loads: The visits, as side, truck and dock, whose load a planner typed. `replan` keeps these loads.
        left_without: By outbound truck and product, what a truck of the past went without for lack of goods.
        assumptions: What `replan` had to assume, in sentences.
        notes: The planner's own columns in the plan, by side and truck and then by heading.
    """

    visits: Sequence[Visit]
    _: KW_ONLY
    status: Status = "feasible"
    lower_bound: Cost | None = None
    now: Time | None = field(default=None, repr=False)
    previous: Sequence[Visit] = field(default=(), compare=False, repr=False)
    marks: Mapping[Visit, Mark] = field(default_factory=FrozenDict, compare=False, repr=False)
    stated_makespan: Time | None = field(default=None, compare=False, repr=False)
    stated_cost: Cost | None = field(default=None, compare=False, repr=False)
    stated_objective: Mapping[str, float] | None = field(default=None, compare=False, repr=False)
    first_day: date | None = field(default=None, compare=False, repr=False)
    day_starts: Time | None = field(default=None, compare=False, repr=False)
    confirmed_loads: Collection[Call] = field(default=frozenset(), compare=False, repr=False)
    left_without: Mapping[str, Mapping[str, int]] = field(default_factory=FrozenDict, compare=False, repr=False)
    assumptions: Sequence[str] = field(default=(), compare=False, repr=False)
    notes: Mapping[tuple[Side, str], Mapping[str, str]] = field(default_factory=FrozenDict, compare=False, repr=False)

    def __post_init__(self) -> None:
        normalise(self, _SCHEDULE_FIELDS)

    @property
    def makespan(self) -> Time | None:
        return max((visit.end for visit in self.visits), default=None)


def visit_from(value: object) -> Visit:
    """From an object in JSON, to which other programs may have added keys."""
    given = require_fields(value, VISIT_FIELDS, None)
    return Visit(**{key: given[key] for key in VISIT_FIELDS})


def as_cost(value: object) -> Cost:
    """An `int` if whole, and otherwise the nearest `float`, so that equal costs compare equal."""
    number = as_number(value)
    if not -_DEAREST <= number <= _DEAREST:
        raise InputError(f"{described(value)} is too large")
    return int(number) if number.denominator == 1 else float(number)


def as_amount(value: object) -> int | float:
    number = as_number(value)
    if not -LARGEST_CAPACITY <= number <= LARGEST_CAPACITY:
        raise InputError(f"{described(value)} is too large")
    return int(number) if number.denominator == 1 else float(number)


def _as_load(value: object) -> FrozenDict:
    return FrozenDict({as_name(name): as_amount(n) for name, n in as_mapping(value, "products to units").items()})


def _as_marks(value: object) -> FrozenDict:
    marks = as_mapping(value, "visits to marks")
    return FrozenDict((visit, one_of(get_args(Mark), marks[visit])) for visit in as_tuple(marks.keys(), Visit))


VISIT_FIELDS: dict[str, Normaliser] = {
    "side": as_side,
    "truck": as_name,
    "dock": as_name,
    "door": as_amount,
    "start": as_signed_time,
    "end": as_signed_time,
    "load": _as_load,
}
_SCHEDULE_FIELDS: dict[str, Normaliser] = {
    "visits": partial(as_tuple, kind=Visit),
    "status": partial(one_of, get_args(Status)),
    "lower_bound": optional(as_cost),
    "now": optional(as_time),
    "previous": partial(as_tuple, kind=Visit),
    "marks": _as_marks,
    "stated_makespan": optional(as_signed_time),
    "stated_cost": optional(as_cost),
    "stated_objective": as_objective,
    "confirmed_loads": lambda calls: frozenset(as_tuple(calls, tuple)),
    "assumptions": partial(as_tuple, kind=str),
}
