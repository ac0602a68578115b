"""Cuts for goods and floor space. Once enough lags are known, they are the rules themselves.

A set of visits or portions is the bits of an integer, counted from the first of its side.
"""

from ...jit import Row, kernel
from .lags import add_length, end, least_lag, length, start
from .simplex import add_row, add_term, value
from .workspace import Workspace


@kernel
def is_too_late(s: Workspace, inbound: int, outbound: int) -> bool:
    return least_lag(s, start(outbound), end(inbound)) + s.transfer > 0


@kernel
def must_wait(s: Workspace, inbound: int, outbound: int) -> bool:
    return least_lag(s, end(inbound), start(outbound)) > s.transfer


@kernel
def cut_goods(s: Workspace, stock: Row) -> None:
    """Some outbound visits take no more than is brought by the inbound ones that are not too late for all of them."""
    for taker in range(stock.first_taken, stock.last):
        late = 0
        for giver in range(stock.first, stock.first_taken):
            if value(s, giver) > s.tolerance and is_too_late(s, s.portions[giver].visit, s.portions[taker].visit):
                late |= 1 << (giver - stock.first)
        s.marks[taker] = late
    for taker in range(stock.first_taken, stock.last):
        late, left = s.marks[taker], 0.0
        if late and value(s, taker) > s.tolerance:
            for portion in range(stock.first, stock.last):
                left += _share_of_goods(s, stock, late, portion) * value(s, portion)
        if left < -2 * s.tolerance:
            for portion in range(stock.first, stock.last):
                if _share_of_goods(s, stock, late, portion):
                    add_term(s, portion, _share_of_goods(s, stock, late, portion))
            add_row(s, 0.0)
            return


@kernel
def _share_of_goods(s: Workspace, stock: Row, late: int, portion: int) -> float:
    if portion < stock.first_taken:
        return 0.0 if late >> (portion - stock.first) & 1 else 1.0
    return -1.0 if s.marks[portion] & late == late else 0.0


@kernel
def cut_floor(s: Workspace, ins: Row, outs: Row, space: int) -> None:
    """Where some inbound visits all wait for some outbound ones, their goods fit the floor but for what others take."""
    for inbound in range(ins.first, ins.last):
        later = 0
        for outbound in range(outs.first, outs.last):
            if must_wait(s, inbound, outbound) and length(s, outbound) > s.tolerance:
                later |= 1 << (outbound - outs.first)
        s.marks[inbound] = later
    for inbound in range(ins.first, ins.last):
        later, held = s.marks[inbound], 0.0
        if later:
            for visit in range(ins.first, outs.last):
                held += _share_of_floor(s, outs, later, visit) * length(s, visit)
        if held > space + 2 * s.tolerance:
            for visit in range(ins.first, outs.last):
                if _share_of_floor(s, outs, later, visit):
                    add_length(s, visit, -_share_of_floor(s, outs, later, visit))
            add_row(s, -float(space))
            return


@kernel
def _share_of_floor(s: Workspace, outs: Row, later: int, visit: int) -> float:
    if visit < outs.first:
        return 1.0 if s.marks[visit] & later == later else 0.0
    return 0.0 if later >> (visit - outs.first) & 1 else -1.0
