"""Values as callers give them, made into the one form that the rest of the package sees.

Each frozen record of a day or a schedule lists a normaliser for each of its fields, and so checks and copies what it
is given. A normaliser returns the normal form of a value, or raises an `InputError` with the cause.
"""

import datetime
import gc
import math
import numbers
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NoReturn, TypeVar

from .errors import Faults, InputError
from .limits import HEAVIEST, LONGEST_NAME, MOST_CREW, MOST_DOORS, MOST_LINE_UNITS
from .text import quoted, shortened, suggestion
from .times import LATEST, Time, from_thousandths

Side = Literal["inbound", "outbound"]
SIDES: tuple[Side, Side] = ("inbound", "outbound")
TERMS = ("makespan", "lateness", "late_trucks", "turnaround", "changes")

T = TypeVar("T")
Normaliser = Callable[[Any], Any]

_FLOAT_NOISE = 1e-15  # relative; 0.1 + 0.2 means 0.3
_WIDEST_EXPONENT = 400  # 1e999999999 would take minutes to expand


class FrozenDict(dict[Any, Any]):
    """A dict that cannot change. Unlike a mapping proxy it can be hashed, pickled and dumped as JSON."""

    __slots__ = ()

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return FrozenDict, (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("this mapping cannot be changed; build a new object with dataclasses.replace")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def normalise(record: object, fields: Mapping[str, Normaliser], label: Callable[[], str] = str) -> None:
    """Replace each field of a frozen record by its normal form, or raise what is wrong with all of them."""
    faults, values, kind = Faults(), vars(record), type(record)
    for field, normaliser in fields.items():
        if (value := values[field]) is not getattr(kind, field, MISSING):  # a default is in normal form
            try:
                values[field] = normaliser(value)
            except InputError as error:
                faults.include(label() + field, error)
    faults.raise_any()


def trusted(kind: type[T], **fields: object) -> T:
    """A record of values that are in normal form already. Checking them would take most of the time."""
    record = object.__new__(kind)
    vars(record).update(fields)
    return record


@contextmanager
def collector_paused() -> Iterator[None]:
    """While a great many records are made, Python would search them all for garbage again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def optional(normaliser: Normaliser) -> Normaliser:
    return lambda value: None if value is None else normaliser(value)


def require_fields(node: object, required: Collection[str], known: Collection[str] | None) -> Mapping[str, Any]:
    """The object, if it has all `required` fields and, unless `known` is None, no others than those."""
    if not isinstance(node, dict) and not isinstance(node, Mapping):
        raise InputError(f"must be an object in braces, not {described(node)}")
    faults = Faults()
    for key in node if known else ():
        if known and key not in known:
            hint = suggestion(str(key), known) or f"; the fields are {', '.join(known)}"
            faults.add("", f"unknown field {quoted(key)}{hint}")
    for key in required:
        if key not in node:
            faults.add("", f"the field {quoted(key)} is missing")
    faults.raise_any()
    return node


def records_of(kind: type, from_mapping: Callable[[Any], object]) -> Normaliser:
    """For a list whose entries are records already, or mappings as JSON has them."""

    def as_records(value: object) -> tuple[Any, ...]:
        faults = Faults()
        records = tuple(
            item if isinstance(item, kind) else faults.attempt(f"entry {number}", from_mapping, item)
            for number, item in enumerate(as_tuple(value), 1)
        )
        faults.raise_any()
        return records

    return as_records


def described(value: object) -> str:
    if isinstance(value, str):
        return f"the text {quoted(value)}"
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None:
        return "null"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    return str(value).lower() if isinstance(value, bool) else shortened(value)


def as_name(value: object) -> str:
    if type(value) is str and value.isalnum() and len(value) <= LONGEST_NAME:
        return value
    if not isinstance(value, str):
        raise InputError(f"a name must be text, not {described(value)}")
    if not value or value.isspace():
        raise InputError("a name cannot be empty")
    if len(value) > LONGEST_NAME:
        raise InputError(f"a name has at most {LONGEST_NAME:,} characters, not {len(value):,}")
    if not value.isprintable() and any("\ud800" <= character <= "\udfff" for character in value):
        raise InputError(f"{quoted(value)} is not valid Unicode")
    return str(value)


def as_number(value: object) -> int | Fraction:
    """The exact value. A float stands for the decimal that it prints as."""
    if type(value) is int:
        return value
    if _is_a_time_object(value):
        raise InputError(f"must be a plain number, not {described(value)}; give all times in one unit, such as minutes")
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"must be a number, not {described(value)}")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    decimal = Decimal(str(value))
    if not decimal.is_finite():
        raise InputError(f"must be a finite number, not {decimal}")
    if decimal and abs(decimal.adjusted()) > _WIDEST_EXPONENT:
        raise InputError(f"{described(value)} is too {'large' if decimal.adjusted() > 0 else 'small'} to hold")
    return Fraction(decimal)


def _is_a_time_object(value: object) -> bool:
    """NumPy calls a timedelta64 an integer, whose value depends on its hidden unit."""
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    return isinstance(value, datetime.timedelta | datetime.date | datetime.time) or kind in ("m", "M")


def as_count(value: object, least: int, most: int) -> int:
    if type(value) is int and least <= value <= most:
        return value
    number = as_number(value)
    if number.denominator != 1:
        raise InputError(f"must be a whole number, not {described(value)}")
    if number < least:
        bound = "cannot be negative" if least == 0 else f"must be at least {least:,}"
        raise InputError(f"{bound}, but is {described(value)}")
    if number > most:
        raise InputError(f"{described(value)} is too large: the limit is {most:,}")
    return int(number)


def as_signed_time(value: object) -> Time:
    if type(value) is int and -LATEST < value < LATEST:
        return value
    if type(value) is float and -LATEST < value < LATEST:
        count = round(value * 1000)
        if math.isclose(count / 1000, value, rel_tol=_FLOAT_NOISE):
            return from_thousandths(count)
    exact = as_number(value) * 1000
    if not -LATEST * 1000 < exact < LATEST * 1000:
        raise InputError(f"{described(value)} is too large: times must stay below {LATEST:,}")
    if exact.denominator != 1:
        if isinstance(value, float) and type(value) is not float:
            return as_signed_time(float(value))
        raise InputError(f"{described(value)} has more than three decimals; round it, or use a smaller unit of time")
    return from_thousandths(int(exact))


def as_time(value: object) -> Time:
    time = as_signed_time(value)
    if time < 0:
        raise InputError(f"cannot be negative, but is {time}")
    return time


def as_flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"must be true or false, not {described(value)}")
    return value


def as_mapping(value: object, meaning: str) -> Mapping[Any, Any]:
    if not isinstance(value, dict) and not isinstance(value, Mapping):
        raise InputError(f"must map {meaning}, but is {described(value)}")
    return value


def as_tuple(value: object, kind: type = object) -> tuple[Any, ...]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"must be a list, not {described(value)}")
    items = tuple(sorted(value, key=str) if isinstance(value, set | frozenset) else value)
    for item in items:
        if not isinstance(item, kind):
            raise InputError(f"must hold only {kind.__name__} objects, not {described(item)}")
    return items


def one_of(choices: tuple[str, ...], value: object) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"must be {' or '.join(choices)}, not {described(value)}")
    return str(value)


def as_side(value: object) -> str:
    return one_of(SIDES, value)


def as_units(value: object) -> int:
    return as_count(value, 0, MOST_LINE_UNITS)


def as_door(value: object) -> int:
    return as_count(value, 1, 2 * MOST_DOORS)  # the shared doors and a side's own


def as_crew_size(value: object) -> int:
    return as_count(value, 0, MOST_CREW)


def as_goods(value: object) -> FrozenDict:
    faults, goods = Faults(), {}
    for product, given in as_mapping(value, "products to units").items():
        try:
            if units := as_units(given):
                goods[as_name(product)] = units
        except InputError as error:
            faults.include(f"units of {quoted(product)}", error)
    faults.raise_any()
    return FrozenDict(sorted(goods.items()))  # so that equal trucks are written, hashed and searched alike


def as_weight(value: object) -> int | float:
    """Held as a time is, with up to three decimals."""
    number = as_number(value)
    if number < 0:
        raise InputError(f"cannot be negative, but is {described(value)}")
    if number > HEAVIEST:
        raise InputError(f"{described(value)} is too large: the limit is {HEAVIEST:,}")
    try:
        return as_signed_time(value)
    except InputError:
        raise InputError(f"{described(value)} has more than three decimals; round it") from None


def as_objective(value: object) -> FrozenDict | None:
    """A weight of 0 is kept, since it overrules a default. No weights at all leave the choice to the day."""
    if value is None or not (given := as_mapping(value, "terms to weights")):
        return None
    faults = Faults()
    for term in given:
        if term not in TERMS:
            hint = suggestion(str(term), TERMS) or f"; the terms are {', '.join(TERMS)}"
            faults.add("", f"unknown term {quoted(term)}{hint}")
    weights = FrozenDict((term, faults.attempt(term, as_weight, given[term])) for term in TERMS if term in given)
    faults.raise_any()
    if not any(weights.values()):
        raise InputError("the weights are all 0, so every schedule would be as good as any other")
    return weights


def total(goods: Iterable[Mapping[str, int]]) -> Counter[str]:
    totals: dict[str, int] = {}  # much quicker to add to than a Counter
    for some in goods:
        for product, units in some.items():
            totals[product] = totals.get(product, 0) + units
    return Counter(totals)
