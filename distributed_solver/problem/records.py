"""What the frozen records of a day and a schedule share: each checks and copies what it is given."""

import gc
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING
from typing import Any, Literal, TypeVar

from .errors import Faults, InputError
from .limits import HEAVIEST, MOST_CREW, MOST_DOORS, MOST_LINE_UNITS
from .text import quoted, suggestion
from .values import FrozenDict, as_count, as_mapping, as_name, as_number, as_signed_time, as_tuple, described

Side = Literal["inbound", "outbound"]
SIDES: tuple[Side, Side] = ("inbound", "outbound")

T = TypeVar("T")
Normaliser = Callable[[Any], Any]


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
