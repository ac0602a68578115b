"""Sets of docks as the bits of one word."""

from numba.cpython.unsafe.numbers import trailing_zeros

from .chance import below
from .compiled import kernel
from .workspace import Workspace


@kernel
def has(docks: int, dock: int) -> bool:
    return (docks >> dock) & 1 != 0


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
def any_of(s: Workspace, docks: int) -> int:
    if rest(docks):
        for _ in range(below(s, size(docks))):
            docks = rest(docks)
    return lowest(docks)
