"""Rows that are added to a node's LP where its solution breaks them.

The cuts for work that must fit some stretch of the day are described forwards. With `backwards` at 1 each is its mirror
image, in which time runs from the finish to the origin, and starts and ends change places, as do a dock's two sides.

The cuts for goods and floor space are the rules themselves, once enough lags are known. There, a set of visits or
portions is the bits of an integer, counted from the first of its side.
"""

from ...jit import Row, kernel
from .layout import FAR, FINISH, ORIGIN
from .simplex import add_length, add_row, add_term, end, is_dropped, is_made, least_lag, length, start, value
from .workspace import Workspace


@kernel
def add_cuts(s: Workspace) -> bool:
    """Whether any was found."""
    before = s.top.rows
    for dock in range(s.dock_count):
        for stock in range(s.docks[dock].first, s.docks[dock].last):
            _cut_goods(s, s.stocks[stock])
        if s.docks[dock].space < FAR:
            _cut_floor(s, s.groups[2 * dock], s.groups[2 * dock + 1], s.docks[dock].space)
    if s.top.rows == before:
        _measure_visits(s)
        for backwards in range(2):
            for group in range(s.group_count):
                _cut_turns(s, s.groups[group], backwards)
            for dock in range(s.dock_count):
                _cut_backlog(s, dock, backwards)
    return s.top.rows > before


@kernel
def _measure_visits(s: Workspace) -> None:
    """A visit that may be dropped pays for changeovers and legs by the largest share that it moves of any line."""
    for visit in range(s.visit_count):
        s.visits[visit].length, s.visits[visit].made, s.visits[visit].fullest = length(s, visit), 0.0, ORIGIN
    for portion in range(s.events, s.variables):
        visit, share = s.visits[s.portions[portion].visit], value(s, portion) / s.portions[portion].most
        if share > visit.made:
            visit.made, visit.fullest = share, portion
    for index in range(s.visit_count):
        if is_made(s, index):
            s.visits[index].made = 1.0
        elif is_dropped(s, index):
            s.visits[index].length = 0.0


@kernel
def _lag(s: Workspace, first: int, second: int, backwards: int) -> int:
    return least_lag(s, second, first) if backwards else least_lag(s, first, second)


@kernel
def _first_event(backwards: int) -> int:
    return FINISH if backwards else ORIGIN


@kernel
def _time_after(s: Workspace, event: int, backwards: int) -> float:
    return value(s, event) if backwards else value(s, FINISH) - value(s, event)


@kernel
def _add_time_after(s: Workspace, event: int, backwards: int) -> None:
    if not backwards:
        add_term(s, FINISH, 1.0)
    add_term(s, event, 1.0 if backwards else -1.0)


@kernel
def _cut_turns(s: Workspace, group: Row, backwards: int) -> None:
    """The visits that start at least a head after some event, and end a tail before the finish, share their doors."""
    most, best, best_head, best_tail, last_event = s.cut_tolerance, -1, 0, 0, _first_event(1 - backwards)
    for at in range(group.first, group.last):
        begins, ends = start(s.members[at]) + backwards, end(s.members[at]) - backwards
        for choice in range(3 if group.doors > 1 else 2):
            anchor = (_first_event(backwards), begins, ends)[choice]
            least = 0 if choice else _lag(s, anchor, begins, backwards)
            work, head, tail = 0.0, FAR, FAR
            for other in range(group.first, group.last):
                visit = s.members[other]
                lag = _lag(s, anchor, start(visit) + backwards, backwards)
                if s.visits[visit].length > s.tolerance and lag >= least:
                    work += s.visits[visit].length + group.pause * s.visits[visit].made
                    head, tail = min(head, lag), min(tail, _lag(s, end(visit) - backwards, last_event, backwards))
            excess = head + tail - group.pause + work / group.doors - _time_after(s, anchor, backwards)
            if head < FAR and excess > most:
                most, best, best_head, best_tail = excess, anchor, head, tail
    if best < 0:
        return
    idle, pause = float(best_head + best_tail - group.pause), group.pause / group.doors
    for at in range(group.first, group.last):
        visit = s.members[at]
        is_after = _lag(s, best, start(visit) + backwards, backwards) >= best_head
        if (
            is_after
            and _lag(s, end(visit) - backwards, last_event, backwards) >= best_tail
            and not is_dropped(s, visit)
        ):
            add_length(s, visit, -1 / group.doors)
            if is_made(s, visit):
                idle += pause
            elif s.visits[visit].fullest != ORIGIN:
                add_term(s, s.visits[visit].fullest, -pause / s.portions[s.visits[visit].fullest].most)
    _add_time_after(s, best, backwards)
    add_row(s, idle)


@kernel
def _head(s: Workspace, side: Row, backwards: int) -> int:
    head = s.trial
    for visit in range(side.first, side.last):
        if not is_dropped(s, visit):
            head = min(head, _lag(s, _first_event(backwards), start(visit) + backwards, backwards))
    return head


@kernel
def _cut_backlog(s: Workspace, dock: int, backwards: int) -> None:
    """When a visit's goods arrive, those of it and of later visits are still to be loaded, and so are later loads."""
    side, other = s.groups[2 * dock + backwards], s.groups[2 * dock + 1 - backwards]
    head, tail = _head(s, side, backwards), _head(s, other, 1 - backwards)
    most, best, best_head = s.cut_tolerance, -1, -1
    for visit in range(side.first, side.last):
        if is_made(s, visit):
            for since in (-1, head):
                excess = _backlog(s, dock, backwards, visit, since, tail, False)
                if excess > most:
                    most, best, best_head = excess, visit, since
    if best >= 0:
        _backlog(s, dock, backwards, best, best_head, tail, True)


@kernel
def _backlog(s: Workspace, dock: int, backwards: int, pivot: int, head: int, tail: int, is_added: bool) -> float:
    """By how much the cut at the end of visit `pivot` is broken.

    With a `head` of 0 or more, that end is replaced by the work before it. Then a visit whose order is still open
    counts too, since it is either unloaded before or loaded after.
    """
    side, other = s.groups[2 * dock + backwards], s.groups[2 * dock + 1 - backwards]
    moment, is_whole_day = end(pivot) - backwards, head >= 0
    share = 1 / (max(side.doors, other.doors) if is_whole_day else other.doors)
    work, made_before, made_after = 0.0, 0, 0
    for visit in range(side.first, side.last):
        ends = end(visit) - backwards
        s.marks[visit] = is_whole_day or _lag(s, moment, ends, backwards) >= 0
        if is_whole_day and _lag(s, ends, moment, backwards) >= 0:
            s.marks[visit] = visit == pivot
            work += s.visits[visit].length
            made_before += is_made(s, visit)
            if is_added:
                add_length(s, visit, -share)
    for visit in range(other.first, other.last):
        s.marks[visit] = _lag(s, moment, start(visit) + backwards, backwards) >= s.transfer
        made_after += s.marks[visit] * is_made(s, visit)
    for stock in range(s.docks[dock].first, s.docks[dock].last):
        work += _marked_goods(s, s.stocks[stock], -share if is_added else 0.0)
    changeovers = max(made_before * share - 1, 0.0) + max(made_after * share - 1, 0.0)
    idle = max(head, 0) + s.transfer + tail + side.pause * changeovers
    anchor = _first_event(backwards) if is_whole_day else moment
    if is_added:
        _add_time_after(s, anchor, backwards)
        add_row(s, idle)
    return idle + work * share - _time_after(s, anchor, backwards)


@kernel
def _marked_goods(s: Workspace, stock: Row, coefficient: float) -> float:
    """The more of what the marked visits bring and take of one product. With a coefficient, it joins the row."""
    brought = taken = 0.0
    for portion in range(stock.first, stock.first_taken):
        brought += s.marks[s.portions[portion].visit] * value(s, portion)
    for portion in range(stock.first_taken, stock.last):
        taken += s.marks[s.portions[portion].visit] * value(s, portion)
    if coefficient:
        for portion in range(stock.first, stock.last):
            if s.marks[s.portions[portion].visit] and (portion < stock.first_taken) == (brought >= taken):
                add_term(s, portion, coefficient)
    return max(brought, taken)


@kernel
def is_too_late(s: Workspace, inbound: int, outbound: int) -> bool:
    return least_lag(s, start(outbound), end(inbound)) + s.transfer > 0


@kernel
def must_wait(s: Workspace, inbound: int, outbound: int) -> bool:
    return least_lag(s, end(inbound), start(outbound)) > s.transfer


@kernel
def _cut_goods(s: Workspace, stock: Row) -> None:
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
def _cut_floor(s: Workspace, ins: Row, outs: Row, space: int) -> None:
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
