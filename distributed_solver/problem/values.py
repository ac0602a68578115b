"""Names, counts and times as callers give them, made into the one form that the rest of the package sees."""

import datetime
import math
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from .errors import InputError
from .limits import LONGEST_NAME
from .text import quoted, shortened
from .times import LATEST, Time, from_thousandths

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
