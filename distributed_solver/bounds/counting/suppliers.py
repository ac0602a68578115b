"""An outbound truck waits for all of its suppliers, the inbound trucks without which its load cannot be complete.

Take any instant, and the set of outbound trucks that are ready before it. The union of their suppliers has been
unloaded by then, so it fits the inbound doors. Each other truck starts at that instant or later, and no sooner than its
own suppliers can join that union. Those trucks then share the outbound doors. We do not know the set, so a branch and
bound finds the one that ends the day soonest. The same holds backwards in time, with the two sides exchanged.

The argument from unions is that of Provezano Coutinho (2026). The staggered starts after the instant are added here.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...problem.day import Integers
from ...problem.encoding import Encoding
from ..doors import Flags, Floats
from ..proof import Bound
from ..trucks import Trucks
from ..tuning import SUPPLIER_EFFORT, SUPPLIER_TABLE, SUPPLIER_TIMES
from ..words import time_of

_BATCH, _BATCH_OVERHEAD = 400, 40  # sets that are expanded at once, and the effort of a batch itself in sets
_MOST_EXACT = 2**40  # ticks of work: sums of such whole numbers are exact in floats


class Stage(NamedTuple):
    """One side's trucks."""

    work: Floats  # door time, with a changeover
    earliest: Floats  # start, if this is the second stage
    doors: int


def supplier_bounds(encoding: Encoding, trucks: Trucks, to_beat: int) -> Iterator[Bound]:
    """Those above `to_beat`, rising."""
    day, (inbound, outbound, needs) = trucks.day, _suppliers(trucks)
    work, starts = trucks.door_time(1), trucks.earliest_start.min(axis=0)
    if needs.sum(axis=1).max(initial=0) < 2 or work.sum(dtype=np.float64) + starts.max() > _MOST_EXACT:
        return
    # From this origin, unloading that takes some door time has its goods in stock at just that time.
    origin = int(starts[inbound].min()) + day.transfer - day.changeover
    unloading, loading = (
        Stage(work[who].astype(np.float64), earliest, int(day.doors[side] @ trucks.reach[:, who].any(axis=1)))
        for side, who, earliest in ((0, inbound, np.zeros(len(inbound))), (1, outbound, starts[outbound] - origin))
    )
    best = to_beat - origin + day.changeover
    for is_mirrored, search in enumerate((Search(unloading, loading, needs), Search(loading, unloading, needs.T))):
        for instant in np.unique(np.linspace(1, search.all_ready, SUPPLIER_TIMES + 1).astype(np.int64))[:-1].tolist():
            if (end := search.earliest_end(instant, best)) > best:
                best, why = end, f"few have them all before {time_of(encoding, max(origin + instant, 0))}"
                if is_mirrored:
                    why = "most of them need the last inbound trucks"
                yield Bound(best + origin - day.changeover, f"outbound trucks wait for all their suppliers, and {why}")


def suppliers_a_truck(trucks: Trucks) -> float:
    """The mean number for which an outbound truck waits."""
    return _suppliers(trucks)[2].sum() / max(trucks.count - trucks.day.inbound_count, 1)


def _suppliers(trucks: Trucks) -> tuple[Integers, Integers, Flags]:
    """Inbound and outbound trucks that make one visit each, and by outbound truck the inbound ones that it needs."""
    day, real, products = trucks.day, trucks.real, trucks.day.handles.shape[1]
    supply = np.bincount(day.line_product, day.line_units * trucks.brought, products) + real.stock.clip(0).sum(axis=0)
    supply += np.bincount(real.pinned_goods[:, 2], real.pinned_goods[:, 3].clip(0), products)
    is_whole = (trucks.most_visits == 1)[day.line_truck] & (day.line_units > 0)
    brought, taken = np.flatnonzero(is_whole & trucks.brought), np.flatnonzero(is_whole & ~trucks.brought)
    inbound, first_line = np.unique(day.line_truck[brought], return_index=True)
    outbound, row = np.unique(day.line_truck[taken], return_inverse=True)
    if not 0 < len(outbound) * len(brought) <= SUPPLIER_TABLE >= len(outbound) * products:
        return inbound, outbound, np.zeros((0, 0), np.bool_)
    wanted = np.zeros((len(outbound), products))
    wanted[row, day.line_product[taken]] = day.line_units[taken]
    from_others = supply[day.line_product[brought]] - day.line_units[brought]
    needs = np.logical_or.reduceat(wanted[:, day.line_product[brought]] > from_others, first_line, axis=1)
    is_needed, waits = needs.any(axis=0), needs.any(axis=1)
    return inbound[is_needed], outbound[waits], needs[np.ix_(waits, is_needed)]


class Search:
    """Over sets of second-stage trucks. A node is a row that marks the first-stage trucks outside the set's union."""

    def __init__(self, first: Stage, second: Stage, needs: Flags) -> None:
        order = np.argsort(-(needs @ first.work), kind="stable")  # the neediest first, which prunes soonest
        self.first, self.needs, self.work, self.doors = first, needs[order], second.work[order], second.doors
        self.needed_work = np.ascontiguousarray((self.needs * first.work).T)
        self.earliest = np.maximum(second.earliest[order], self.needed_work.max(axis=0))
        self.all_ready = first.work.sum() / first.doors
        self.sets_left = SUPPLIER_EFFORT // max(needs.size, 1_000)

    def earliest_end(self, instant: int, to_beat: int) -> int:
        """The least over all sets that can be ready before `instant`. It is 0 unless above `to_beat` and proven."""
        room, may_be_ready, best = self.first.doors * (instant - 1), self.earliest < instant, np.inf
        stack = [(np.ones((1, len(self.first.work)), np.bool_), np.array([-1]))]  # nodes, and the truck added last
        while stack:
            outside, last = stack.pop()
            if len(last) > _BATCH:
                stack.append((outside[_BATCH:], last[_BATCH:]))
                outside, last = outside[:_BATCH], last[:_BATCH]
            self.sets_left -= len(last) + _BATCH_OVERHEAD
            # Not by BLAS, whose threads would cost more than they save.
            union, extra = (~outside * self.first.work).sum(axis=1), np.einsum("ni,io", outside * 1.0, self.needed_work)
            is_ready = may_be_ready & (extra == 0)
            left = (~is_ready * self.work).sum(axis=1)
            if (rows := instant + left / self.doors < best).any():
                starts = np.maximum(np.ceil((union[rows, None] + extra[rows]) / self.first.doors), self.earliest)
                best = min(best, self._end(np.where(is_ready[rows], np.inf, np.maximum(starts, instant)), left[rows]))
            if best <= to_beat or self.sets_left < 0:
                return 0
            # Trucks join in order, so a child can at best take over the work of all later ones that still fit.
            is_later = np.arange(len(self.work)) > last[:, None]
            fits = is_later & may_be_ready & ~is_ready & (extra <= room - union[:, None])
            at_best = left[:, None] - np.cumsum((fits * self.work)[:, ::-1], axis=1)[:, ::-1]
            node, truck = np.nonzero(fits & (instant + at_best / self.doors <= best - 1))
            if len(node):
                stack.append((outside[node] & ~self.needs[truck], truck))
        return int(best)

    def _end(self, starts: Floats, work: Floats) -> float:
        """However many doors share the work, each opens with a truck of its own. Without work, nothing is proven."""
        opening = np.cumsum(np.sort(starts, axis=1)[:, : self.doors], axis=1)
        ends = np.ceil((opening + work[:, None]) / np.arange(1, opening.shape[1] + 1)).min(axis=1)
        return float(np.where(work > 0, ends, 0).min())
