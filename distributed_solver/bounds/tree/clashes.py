"""The rules that the LP's solution breaks. A clash lists options, of which every schedule keeps at least one."""

import math

from ...jit import Row, kernel
from .cuts import is_too_late, must_wait
from .layout import ORIGIN
from .simplex import end, is_possible, length, start, value
from .workspace import Workspace


@kernel
def find_clashes(s: Workspace) -> None:
    """Floors and whole numbers come last, because they seldom decide the makespan."""
    s.top.clashes = s.top.options = 0
    for group in range(s.group_count):
        _overlaps(s, s.groups[group])
    for dock in range(s.dock_count):
        _shortages(s, dock)
    if not s.top.clashes:
        for dock in range(s.dock_count):
            _overflows(s, dock)
    if not s.top.clashes:
        for visit in range(s.visit_count):
            _fraction(s, start(visit), end(visit), s.handling)
    if not s.top.clashes:
        for portion in range(s.events, s.variables):
            _fraction(s, ORIGIN, portion, s.handling)
    if not s.top.clashes:
        for visit in range(s.visit_count):
            _fraction(s, ORIGIN, start(visit), 1)


@kernel
def _offer(s: Workspace, earlier: int, later: int, lag: int, step: int) -> None:
    if is_possible(s, earlier, later, lag):
        option = s.options[s.top.options]
        option.earlier, option.later, option.lag, option.step, option.is_refuted = earlier, later, lag, step, False
        s.top.options += 1


@kernel
def _offer_to_drop(s: Workspace, visit: int) -> None:
    _offer(s, end(visit), start(visit), 0, s.handling)


@kernel
def _close(s: Workspace) -> None:
    s.top.clashes += 1
    s.clashes[s.top.clashes].first = s.top.options


@kernel
def _either_way(s: Workspace, earlier: int, later: int, lag: int, step: int) -> None:
    _offer(s, earlier, later, lag, step)
    _offer(s, later, earlier, step - lag, step)
    _close(s)


@kernel
def _pause(s: Workspace, group: Row, first: int, second: int) -> int:
    origin, target = s.visits[first].dock, s.visits[second].dock
    return group.pause if origin == target else s.travel[origin * s.dock_count + target]


@kernel
def _overlap(s: Workspace, group: Row, first: int, second: int) -> float:
    forwards = value(s, end(first)) + _pause(s, group, first, second) - value(s, start(second))
    backwards = value(s, end(second)) + _pause(s, group, second, first) - value(s, start(first))
    return min(forwards, backwards, length(s, first), length(s, second)) if first != second else 0.0


@kernel
def _overlaps(s: Workspace, group: Row) -> None:
    """Of one visit more than there are doors, one is not made or two are in turn. A truck is like one door."""
    crowd = s.marks
    for at in range(group.first, group.last):
        for other in range(group.first, at):
            crowd[0], crowd[1] = s.members[at], s.members[other]
            if _overlap(s, group, crowd[0], crowd[1]) > 2 * s.tolerance and _fills_doors(s, group, other):
                for place in range(group.doors + 1):
                    _offer_to_drop(s, crowd[place])
                for place in range(group.doors + 1):
                    for behind in range(group.doors + 1):
                        if place != behind:
                            first, second = crowd[place], crowd[behind]
                            _offer(s, end(first), start(second), _pause(s, group, first, second), 1)
                _close(s)


@kernel
def _fills_doors(s: Workspace, group: Row, last: int) -> bool:
    """Add to the two visits in `marks` those among the members before `last` that overlap them most."""
    for count in range(2, group.doors + 1):
        most = 2 * s.tolerance
        for at in range(group.first, last):
            overlap = length(s, s.members[at])
            for place in range(count):
                overlap = min(overlap, _overlap(s, group, s.members[at], s.marks[place]))
            if overlap > most:
                s.marks[count], most = s.members[at], overlap
        if most == 2 * s.tolerance:
            return False
    return True


@kernel
def _shortages(s: Workspace, dock: int) -> None:
    """Where a product runs short, goods that come later are in time for a visit that has begun, or are not."""
    ins, outs = s.groups[2 * dock], s.groups[2 * dock + 1]
    for outbound in range(outs.first, outs.last):
        s.marks[outbound] = 0
    for index in range(s.docks[dock].first, s.docks[dock].last):
        stock = s.stocks[index]
        for taker in range(stock.first_taken, stock.last):
            now, left, late = value(s, start(s.portions[taker].visit)) + 2 * s.tolerance, 0.0, 0
            for giver in range(stock.first, stock.first_taken):
                if value(s, end(s.portions[giver].visit)) + s.transfer <= now:
                    left += value(s, giver)
                elif value(s, giver) > s.tolerance:
                    late |= 1 << (s.portions[giver].visit - ins.first)
            for other in range(stock.first_taken, stock.last):
                if value(s, start(s.portions[other].visit)) <= now:
                    left -= value(s, other)
            if left < -2 * s.tolerance:
                for other in range(stock.first_taken, stock.last):
                    if value(s, start(s.portions[other].visit)) <= now and value(s, other) > s.tolerance:
                        s.marks[s.portions[other].visit] |= late
    for outbound in range(outs.first, outs.last):
        for inbound in range(ins.first, ins.last):
            if s.marks[outbound] >> (inbound - ins.first) & 1 and not is_too_late(s, inbound, outbound):
                _offer_to_drop(s, inbound)
                _offer_to_drop(s, outbound)
                _either_way(s, end(inbound), start(outbound), s.transfer, 1)


@kernel
def _overflows(s: Workspace, dock: int) -> None:
    """Where the floor overflows, goods that lie on it wait for a visit that is yet to start, or do not."""
    ins, outs = s.groups[2 * dock], s.groups[2 * dock + 1]
    for inbound in range(ins.first, ins.last):
        s.marks[inbound] = 0
    for inbound in range(ins.first, ins.last):
        now, held, later = value(s, end(inbound)) + 2 * s.tolerance, 0.0, 0
        for other in range(ins.first, ins.last):
            if value(s, end(other)) <= now:
                held += length(s, other)
        for outbound in range(outs.first, outs.last):
            if value(s, start(outbound)) <= now + s.transfer:
                held -= length(s, outbound)
            elif length(s, outbound) > s.tolerance:
                later |= 1 << (outbound - outs.first)
        if held > s.docks[dock].space + 2 * s.tolerance:
            for other in range(ins.first, ins.last):
                if value(s, end(other)) <= now and length(s, other) > s.tolerance:
                    s.marks[other] |= later
    for inbound in range(ins.first, ins.last):
        for outbound in range(outs.first, outs.last):
            if s.marks[inbound] >> (outbound - outs.first) & 1 and not must_wait(s, inbound, outbound):
                _either_way(s, start(outbound), end(inbound), -s.transfer, 1)


@kernel
def _fraction(s: Workspace, earlier: int, later: int, step: int) -> None:
    lag = value(s, later) - value(s, earlier)
    below = math.floor(lag / step) * step
    if min(lag - below, below + step - lag) > 2 * s.tolerance:
        _either_way(s, later, earlier, -below, step)
