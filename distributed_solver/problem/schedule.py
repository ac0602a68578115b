"""An answer: which truck stands at which door, when, and what it moves.

These classes refuse only what has no meaning. What merely breaks a rule, such as door 0 or half a unit, is kept for
the checker to name.
"""

from collections.abc import Mapping, Sequence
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
# What a planner has said of a visit: it must stay as it is, it has not begun, its start is a fact, or its end is too.
Mark = Literal["pinned", "waiting", "begun", "done"]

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


@dataclass(frozen=True)
class Schedule:
    """The visits of a day. An `infeasible` or `unknown` schedule has none.

    `lower_bound` bounds the cost. The `stated_` fields are what a file claimed, kept so that `check` can compare
    them with the visits: a makespan, and a cost under an objective.

    A plan that `replan` made has the time `now` at which it did, and in `previous` the visits that it replaced.
    A file may record the date `first_day` that its times count from, and the time `day_starts` at which its day began.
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
}
