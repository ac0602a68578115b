"""Sets of docks, or of anything else that is numbered below 64, as the bits of one word."""

from typing import Any

from numba.cpython.unsafe.numbers import trailing_zeros

from . import kernel
from .rng import below


@kernel
def has(docks: int, dock: int) -> bool:
    return (docks >> dock) & 1 != 0


@kernel
def with_member(members: int, member: int, present: bool) -> int:
    return members & ~(1 << member) | present << member


@kernel
def lowest(docks: int) -> int:
    return trailing_zeros(docks)


@kernel
def rest(docks: int) -> int:
    """All but the lowest."""
    return docks & (docks - 1)


@kernel
def size(docks: int) -> int:
    count = 0
    while docks:
        docks, count = rest(docks), count + 1
    return count


@kernel
def any_of(s: Any, docks: int) -> int:
    if rest(docks):
        for _ in range(below(s, size(docks))):
            docks = rest(docks)
    return lowest(docks)
