"""Who takes schedules from whom."""

from collections.abc import Callable, Iterable

# For each topology, those that a receiver hears from, given how many there are. It is offered the best of them.
SENDERS: dict[str, Callable[[int, int], Iterable[int]]] = {
    "ring": lambda receiver, count: [(receiver - 1) % count] if count > 1 else [],
    "full": lambda receiver, count: (sender for sender in range(count) if sender != receiver),
    "none": lambda receiver, count: [],
}
