"""The times of a paper day, for the compiled code of shops and of the published algorithms."""

from ..jit import kernel
from .timing import earliest_starts_after, visit_lengths

visit_length, earliest_start_after = kernel(visit_lengths), kernel(earliest_starts_after)


@kernel
def cost_with(cost: int, end: int) -> int:
    """The cost of a schedule that gains a visit which ends at `end`."""
    return max(cost, end)
