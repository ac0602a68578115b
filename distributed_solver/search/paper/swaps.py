"""Fig. 3: the neighbours of a solution. One of its three sequences has two adjacent, or any two, entries swapped."""

from typing import Any

from ...jit import kernel
from ...jit.rng import below, uniform
from ..timing import INBOUND, OUTBOUND
from .yard import Yard


@kernel
def draw_swap(y: Yard, w: Any) -> tuple[int, int]:
    """Two places in one sequence, which is drawn by the number of adjacent pairs that it has."""
    receiving, shipping = y.queues[INBOUND].size, y.queues[OUTBOUND].size
    pairs = y.truck_count + y.dock_count - 3
    if pairs == 0:
        return 0, 0
    pair = below(w, pairs)
    if pair < receiving - 1:
        offset, size = 0, receiving
    elif pair < receiving + shipping - 2:
        offset, size = receiving, shipping
    else:
        offset, size = y.truck_count, y.dock_count
    if uniform(w) < w.adjacent_share:
        first = below(w, size - 1)
        return offset + first, offset + first + 1
    first = below(w, size)
    return offset + first, offset + (first + 1 + below(w, size - 1)) % size


@kernel
def swap(w: Any, first: int, second: int) -> None:
    """Doing it again undoes it."""
    w.current[first], w.current[second] = w.current[second], w.current[first]
