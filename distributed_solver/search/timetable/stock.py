"""Stock as lots, of which the earliest are used first, and the visits that wait for it.

Whatever else a visit can wait for is a stock too: a dock's free floor space, and an earlier job's having left.
"""

from ...jit import Row, kernel
from ..solution.workspace import NOBODY, Workspace


@kernel
def space_of(s: Workspace, dock: int) -> int:
    return s.dock_count * s.product_count + dock


@kernel
def departure_of(s: Workspace, truck: int) -> int:
    return s.dock_count * (s.product_count + 1) + truck


@kernel
def open_stock(s: Workspace, stock: Row, units: int) -> None:
    stock.head = stock.end = stock.begin
    stock.units = stock.paid_at = 0
    stock.owed, stock.first_waiting = max(0, -units), NOBODY
    if units > 0:
        supply(s, stock, units, 0)


@kernel
def supply(s: Workspace, stock: Row, units: int, time: int) -> None:
    hole = stock.end
    while hole > stock.head and s.lot[hole - 1].time > time:
        s.lot[hole] = s.lot[hole - 1]
        hole -= 1
    s.lot[hole].time, s.lot[hole].units = time, units
    stock.units += units
    stock.end += 1
    if stock.first_waiting != NOBODY:
        wake(s, stock)


@kernel
def lacking(stock: Row, units: int) -> int:
    return max(0, units + stock.owed - stock.units)


@kernel
def available_from(s: Workspace, stock: Row, units: int) -> int:
    """What `take` would give, for units that are not lacking."""
    wanted, index = units + stock.owed, stock.head
    while wanted > s.lot[index].units:
        wanted, index = wanted - s.lot[index].units, index + 1
    return max(stock.paid_at, s.lot[index].time)


@kernel
def take(s: Workspace, stock: Row, units: int) -> int:
    """Gives when the last of them came. What is not there is owed, and nobody may take more before it is paid."""
    wanted, time = units + stock.owed, stock.paid_at
    while wanted and stock.head < stock.end:
        lot = s.lot[stock.head]
        taken = min(wanted, lot.units)
        lot.units -= taken
        stock.units -= taken
        stock.head += not lot.units
        wanted, time = wanted - taken, max(time, lot.time)
    if stock.owed:
        stock.paid_at = time
    stock.owed = wanted
    return time


@kernel
def wait(s: Workspace, v: int) -> None:
    """Queue a visit, by its rank, for the stock that it lacks."""
    timing = s.timing[v]
    stock, before, after = s.stock[timing.lacks], NOBODY, NOBODY
    if stock.first_waiting != NOBODY:
        before = stock.last_waiting
        if s.timing[before].rank > timing.rank:
            before, after = NOBODY, stock.first_waiting
            while s.timing[after].rank < timing.rank:
                before, after = after, s.timing[after].next_waiting
    timing.next_waiting = after
    _follow(s, stock, before, v)
    if after == NOBODY:
        stock.last_waiting = v


@kernel
def wake(s: Workspace, stock: Row) -> None:
    """Put the first visit that the stock now suffices for among the `woken`, which have the lowest rank last."""
    before, v = NOBODY, stock.first_waiting
    while v != NOBODY and stock.units > stock.owed:
        timing = s.timing[v]
        if not timing.is_served and lacking(stock, timing.needs):
            before, v = v, timing.next_waiting
            continue
        _follow(s, stock, before, timing.next_waiting)
        if timing.next_waiting == NOBODY:
            stock.last_waiting = before
        if not timing.is_served:
            hole, s.now.woken = s.now.woken, s.now.woken + 1
            while hole and s.timing[s.woken[hole - 1]].rank < timing.rank:
                s.woken[hole], hole = s.woken[hole - 1], hole - 1
            s.woken[hole] = v
            return
        v = timing.next_waiting


@kernel
def _follow(s: Workspace, stock: Row, before: int, v: int) -> None:
    if before == NOBODY:
        stock.first_waiting = v
    else:
        s.timing[before].next_waiting = v
