"""Which moves a local search makes. Each rule is built around the kernels of one kind of day."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ...jit import Row

NO_MOVE = -1


class Neighbourhood(NamedTuple):
    """Kernels on a workspace, which also has `now`, `params`, `kind`, `memory`, `random` and a journal."""

    propose: Callable[[Any], int]  # writes a random move into the journal, and gives its kind or NO_MOVE
    price: Callable[[Any, float], float]  # may stop early with any value above the limit
    keep: Callable[[Any, float], None]
    undo: Callable[[Any], None]
    time_slot: Callable[[Any, Row], int]  # of a visit, about half a visit long
