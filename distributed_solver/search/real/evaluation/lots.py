"""Stock as lots, of which the earliest are used first. Free floor space is one more such stock."""

from ....jit import Row, kernel
from ..solution.workspace import Workspace


@kernel
def open_stock(s: Workspace, stock: Row, units: int) -> None:
    stock.head = stock.end = stock.begin
    stock.units = stock.paid_at = 0
    stock.owed = max(0, -units)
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


@kernel
def lacking(stock: Row, units: int) -> int:
    return max(0, units + stock.owed - stock.units)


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
