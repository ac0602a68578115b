"""The floor space that a schedule needs, for the families that build a day backwards from one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from ..problem.schedule import Visit
from ..problem.times import Time


def peak_stock(visits: Iterable[Visit], stock: Mapping[str, Mapping[str, int]], transfer: Time) -> dict[str, int]:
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
