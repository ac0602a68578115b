"""Lower bounds that need no solver."""

from typing import NamedTuple

import numpy as np

from ..problem.day import Encoding


class Bound(NamedTuple):
    """No schedule is shorter than `ticks`. `reason` names the bottleneck in a planner's words."""

    ticks: int
    reason: str


def counting_bound(encoding: Encoding) -> Bound:
    day = encoding.day
    units = np.add.reduceat(day.line_units, day.first_line[:-1])
    ends = day.release + day.handling * units
    ends[: day.inbound_count] += day.transfer + day.handling
    return Bound(int(ends.max()), "one truck's own work after its release")
