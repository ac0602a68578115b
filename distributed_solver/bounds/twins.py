"""Two trucks of one side with the same load can swap their visits, so only one of the two ways need be searched.

Where they have only one dock to go to, the one that is released first may go first. Where they are released together,
the first may be the one that moves more at their first dock.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from ..problem.day import Day


def like_trucks(day: Day) -> list[tuple[int, int]]:
    """Each such truck with the next that is released."""
    alike = defaultdict(list)
    for truck in np.argsort(day.release, kind="stable").tolist():
        lines = slice(day.first_line[truck], day.first_line[truck + 1])
        load = frozenset(zip(day.line_product[lines].tolist(), day.line_units[lines].tolist(), strict=True))
        alike[truck < day.inbound_count, load].append(truck)
    return [pair for trucks in alike.values() for pair in pairwise(trucks)]
