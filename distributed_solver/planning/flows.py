"""Which inbound truck's goods go on which outbound truck."""

from collections import defaultdict, deque
from typing import NamedTuple

from ..problem.description import Description
from ..problem.schedule import Schedule


class Flow(NamedTuple):
    dock: str
    inbound: str | None  # None is the opening stock
    outbound: str
    product: str
    units: int


def flows(instance: Description, schedule: Schedule) -> list[Flow]:
    """First in, first out, in the order of loading. Such goods are there in time, unless the past overdrew them."""
    lots: dict[tuple[str, str], deque[tuple[str | None, int]]] = defaultdict(deque)
    for dock in instance.docks:
        for product, units in dock.stock.items():
            lots[dock.name, product].append((None, units))
    for visit in sorted((visit for visit in schedule.visits if visit.side == "inbound"), key=lambda visit: visit.end):
        for product, units in visit.load.items():
            lots[visit.dock, product].append((visit.truck, units))
    found = []
    for visit in sorted(
        (visit for visit in schedule.visits if visit.side == "outbound"), key=lambda visit: visit.start
    ):
        for product, wanted in visit.load.items():
            queue = lots[visit.dock, product]
            while wanted > 0 and queue:
                source, units = queue.popleft()
                found.append(Flow(visit.dock, source, visit.truck, product, min(units, wanted)))
                if units > wanted:
                    queue.appendleft((source, units - wanted))
                wanted -= units
    return found
