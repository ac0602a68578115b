"""Linked products, whose rule of stock is plain precedence. A link costs only while its goods come too late."""

from ...jit import Row, kernel
from ..solution.workspace import Workspace
from ..timing import INBOUND
from .profiles import shortage_penalty


@kernel
def links_change(s: Workspace) -> float:
    """Writes the new delays, and notes the old ones for `undo_links`."""
    change = 0.0
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        if (saved.units or visit.units) and (s.now.shifts or saved.start != visit.start):
            for index in range(s.truck[visit.truck].first_link, s.truck[visit.truck].end_link):
                link = s.link[index]
                cell, ticks = link.number * s.dock_count + visit.dock, _delay(s, visit, link)
                if ticks != s.delay[cell]:
                    change += (ticks - s.delay[cell]) * _weight(s, link, visit.dock)
                    old, s.now.delays = s.saved_delay[s.now.delays], s.now.delays + 1
                    old.cell, old.ticks, s.delay[cell] = cell, s.delay[cell], ticks
    return change


@kernel
def undo_links(s: Workspace) -> None:
    for index in range(s.now.delays):
        s.delay[s.saved_delay[index].cell] = s.saved_delay[index].ticks
    s.now.delays = 0


@kernel
def rebuild_delays(s: Workspace) -> None:
    for cell in range(s.link_count * s.dock_count):
        s.delay[cell] = 0
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        for entry in range(s.truck[visit.truck].first_link, s.truck[visit.truck].end_link * visit.side):
            s.delay[s.link[entry].number * s.dock_count + visit.dock] = _delay(s, visit, s.link[entry])


@kernel
def cost_of_delays(s: Workspace) -> float:
    cost = 0.0
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        for entry in range(s.truck[visit.truck].first_link, s.truck[visit.truck].end_link * visit.side):
            ticks = s.delay[s.link[entry].number * s.dock_count + visit.dock]
            if ticks:
                cost += ticks * _weight(s, s.link[entry], visit.dock)
    return cost


@kernel
def supplied_from(s: Workspace, visit: Row) -> int:
    """When an outbound visit's linked goods are all there."""
    ready = 0
    for index in range(s.truck[visit.truck].first_link, s.truck[visit.truck].end_link):
        if _holds(s, s.link[index], visit.dock):
            ready = max(ready, s.visit[s.link[index].truck * s.dock_count + visit.dock].end + s.transfer)
    return ready


@kernel
def _delay(s: Workspace, visit: Row, link: Row) -> int:
    other = s.visit[link.truck * s.dock_count + visit.dock]
    ticks = s.transfer + (visit.end - other.start if visit.side == INBOUND else other.end - visit.start)
    return ticks if ticks > 0 and _holds(s, link, visit.dock) else 0


@kernel
def _holds(s: Workspace, link: Row, dock: int) -> bool:
    """Whether both of its lines have units at the dock."""
    return s.dock_count == 1 or (s.line[link.line].docks & s.line[link.other_line].docks) >> dock & 1 != 0


@kernel
def _weight(s: Workspace, link: Row, dock: int) -> float:
    return s.profile[dock * s.product_count + link.product].weight * shortage_penalty(s, -link.units)
