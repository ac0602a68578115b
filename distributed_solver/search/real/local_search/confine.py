"""Keeping a member of a team to its part."""

from ..cooling.state import Part
from ..solution.workspace import QUANTA, Workspace

_LEEWAY = 0.5  # mean visits by which a start may leave its window
_SHORTEST_WINDOW = 4.5  # mean visits; in a shorter one, most visits lie at an edge
_FEWEST_TRUCKS = 200  # in a part


def most_windows(s: Workspace) -> int:
    span = s.truck["release"].max() - s.truck["release"].min() + 4 * s.visit_length
    return max(1, min(int(span / (_SHORTEST_WINDOW * s.visit_length)), s.truck_count // _FEWEST_TRUCKS))


def confine(s: Workspace, part: Part) -> None:
    s.truck["frozen"] = s.product["frozen"] = 1
    s.truck["frozen"][part.trucks] = s.product["frozen"][part.products] = 0
    s.now["movable"], s.movable[: len(part.trucks)] = len(part.trucks), part.trucks
    leeway = int(_LEEWAY * s.visit_length)
    s.now["opens"], s.now["closes"] = part.opens - leeway, part.closes + leeway
    # It sets the prices of the periods in which the middles of its visits lie.
    first, end = (
        int((time + s.visit_length / 2) * s.now["quanta_a_tick"] / QUANTA) for time in (part.opens, part.closes)
    )
    s.now["own_from"], s.now["own_until"] = first if part.number else 0, end
