"""What the families need that build a day backwards from a valid schedule."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from ..dock import Dock
from ..records import Side
from ..schedule import Visit
from ..times import Time


def first_opening(dock: Dock, side: Side, door: int, ready: Time, length: Time) -> Time:
    """The earliest start from `ready` on at which a visit of this length overlaps no closure."""
    for start, end in dock.closures(side, door):
        if ready < end and start < ready + length:
            ready = end
    return ready


def fullest(visits: Iterable[Visit], stock: Mapping[str, Mapping[str, int]], transfer: Time) -> dict[str, int]:
    """The most units that each dock holds at any time. `stock` has the opening stock of every dock."""
    changes: dict[str, Counter] = defaultdict(Counter)
    for visit in visits:
        time, sign = (visit.end + transfer, 1) if visit.side == "inbound" else (visit.start, -1)
        changes[visit.dock][time] += sign * sum(visit.load.values())
    peaks = {}
    for dock, opening in stock.items():
        held = peaks[dock] = sum(opening.values())
        for _, change in sorted(changes[dock].items()):
            held += change
            peaks[dock] = max(peaks[dock], held)
    return peaks
