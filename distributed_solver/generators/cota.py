"""The multi-door benchmark of Cota et al. (2016), Computers & Industrial Engineering 95, 135-143.

An outbound truck can start once about half of the inbound trucks are unloaded. Here each inbound truck brings a product
of its own, with one unit for each truck that waits for it, and units take no time.

The ranges are those that Fonseca, Nogueira and Ravetti (2019) publish with the files. The files are numbered by the
seeds 1 to 300 of a Mersenne Twister, and the draws below are in the order that gives them back.
"""

import numpy as np

from ..problem.errors import InputError
from ..problem.instance import Dock, Instance, Truck
from ..problem.limits import MOST_LINES

# The least and the most doors on a side.
COTA_DOORS = {"cota-m2": (2, 2), "cota-m4": (4, 4), "cota-m10": (10, 10), "cota-u24": (2, 4), "cota-u210": (2, 10)}

_VISIT_TIMES = (10, 100)
_SEEDS = 2**32


def cota_day(family: str, name: str, inbound: int, seed: int) -> Instance:
    if seed >= _SEEDS or inbound**2 > MOST_LINES:
        raise InputError(f"{family} needs a seed below {_SEEDS:,} and at most {2 * int(MOST_LINES**0.5):,} trucks")
    draw = np.random.RandomState(seed).random_sample  # NumPy promises that this stream never changes

    def whole(least: int, most: int, count: int) -> list[int]:
        return [least + int(share * (most - least + 1)) for share in draw(count)]

    (outbound,) = whole(inbound - inbound // 5, inbound + inbound // 5, 1)
    least, most = COTA_DOORS[family]
    inbound_doors, outbound_doors = whole(least, most, 2) if least < most else (least, most)
    unloading, loading = whole(*_VISIT_TIMES, inbound), whole(*_VISIT_TIMES, outbound)
    feeds = draw((inbound, outbound)) >= 0.5
    brought = [{f"P{n + 1}": int(row.sum())} if row.any() else {} for n, row in enumerate(feeds)]
    taken = [{f"P{n + 1}": 1 for n in np.flatnonzero(column)} for column in feeds.T]

    def trucks(prefix: str, loads: list[dict[str, int]], times: list[int]) -> list[Truck]:
        return [Truck(f"{prefix}{n + 1}", load, visit_time=times[n], handling_time=0) for n, load in enumerate(loads)]

    dock = Dock("D1", inbound_doors=inbound_doors, outbound_doors=outbound_doors)
    return Instance([dock], trucks("R", brought, unloading), trucks("S", taken, loading), name=name)
