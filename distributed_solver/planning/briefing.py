"""Notices, late trucks and changes, for the terminal."""

from collections.abc import Iterator, Sequence

from ..problem.cost import cost
from ..problem.instance import Instance, Side
from ..problem.schedule import Schedule
from ..problem.text import printable
from .changes import change_in_words
from .lateness import cause_line, why_late, why_unavoidable
from .review import TOP_CAUSES, WEAK_BOUND, Review, is_gap_wide

_MOST_LATE_TRUCKS, _MOST_NEW_TIMES, _MOST_NOTICES = 10, 20, 10
_MOST_TRUCKS_EXPLAINED = 20_000  # for more, that takes longer than a usual time limit


def briefing(instance: Instance, schedule: Schedule) -> list[str]:
    """Lines to follow those of a result, whose schedule is valid. A paper day with a narrow gap has none."""
    if not schedule.visits:
        return []
    review = Review(instance, schedule)
    explains = len(instance.fleet) <= _MOST_TRUCKS_EXPLAINED or all(t.due is None for t in instance.fleet.values())
    sections = {
        "wide gap": [WEAK_BOUND] * is_gap_wide(instance, cost(instance, schedule.visits), schedule.lower_bound),
        **{
            title: [*lines[:_MOST_NOTICES], *_more(lines[_MOST_NOTICES:], "")]
            for title, lines in review.notices.items()
        },
        "turnaround": _turnaround(review),
        "unavoidable": _unavoidable(review) if explains else [],
        "top causes": _causes(review) if explains else [],
        "late trucks": _late_trucks(review)
        if explains
        else ["too many trucks to explain here; a page or workbook does"],
        "changes": _changes(review),
    }
    return [
        f"{'' if number else title:<13}{printable(line)}"
        for title, lines in sections.items()
        for number, line in enumerate(lines)
    ]


def _turnaround(review: Review) -> Iterator[str]:
    if "turnaround" in review.instance.weights or any(route.due is not None for route in review.routes):
        figure = review.turnaround()
        yield f"mean {figure.value}, {figure.note}"


def _causes(review: Review) -> Iterator[str]:
    yield from (cause_line(review.times, cause) for cause in review.lateness.causes[:TOP_CAUSES])


def _unavoidable(review: Review) -> Iterator[str]:
    lateness, length = review.lateness, review.times.length
    if lateness.unavoidable:
        yield f"{length(lateness.unavoidable)} of the {length(lateness.total)} of lateness, whatever the plan"


def _late_trucks(review: Review) -> Iterator[str]:
    times, trucks = review.times, review.lateness.trucks
    for truck in trucks[:_MOST_LATE_TRUCKS]:
        route = truck.route
        late = f"{times.length(route.lateness)} late for {times.at(route.due or 0)}"
        yield f"{_name(review, route.side, route.truck.name)}, {late}: {why_late(times, truck)}"
        if truck.unavoidable:
            yield f"  {why_unavoidable(times, truck)}"
    yield from _more(trucks[_MOST_LATE_TRUCKS:], "")


def _changes(review: Review) -> Iterator[str]:
    if not review.has_earlier_plan:
        return
    moved = review.changed_trucks()
    yield f"{moved.value} moved to another door or dock; {moved.note}" if review.changes else "none"
    shown = sum(change.kind != "new time" for change in review.changes) + _MOST_NEW_TIMES
    for change in review.changes[:shown]:
        yield f"{_name(review, change.side, change.truck)}, {change_in_words(review.instance, review.times, change)}"
    yield from _more(review.changes[shown:], " with a smaller change of time")


def _name(review: Review, side: Side, truck: str) -> str:
    """The two sides may use the same name."""
    other: Side = "outbound" if side == "inbound" else "inbound"
    return f"{truck} ({side})" if (other, truck) in review.instance.fleet else truck


def _more(rest: Sequence[object], which: str) -> Iterator[str]:
    if rest:
        yield f"and {len(rest):,} more{which}; --output plan.xlsx or plan.html lists all"
