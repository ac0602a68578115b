"""What a planner adds to a plan during the day: actual starts and ends, and pins."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...problem.clock import show_time
from ...problem.errors import Faults, InputError
from ...problem.instance import Instance, Side
from ...problem.schedule import Mark, Schedule, Visit
from ...problem.text import quoted
from ...problem.times import Time, from_thousandths, thousandths
from ..names import keyword
from ..sheets.cells import Cell, cell_text
from ..sheets.table import Table
from ..times.clock import time_field
from ..times.plan import PlanClock

NOT_YET = "no"  # in place of an actual start

Call = tuple[Side, str, str]  # side, truck and dock

MARK_HEADER = ["actual start", "actual end", "pinned"]

_HEADINGS = {
    "actual start": "actualstart actualstarttime startactual started began",
    "actual end": "actualend actualendtime endactual actualfinish ended finished",
    "pinned": "pinned pin",
    "now": "now",
}
_NOT_BEGUN = {NOT_YET, "notyet", "notbegun", "notstarted", "waiting", "false"}
_NOT_PINNED = {"no", "n", "false", "0", "-", "\N{EN DASH}"}


class Typed(NamedTuple):
    """The entries for one visit. None is an empty cell."""

    actual_start: Time | str | None = None
    actual_end: Time | None = None
    pinned: bool | None = None


def call_of(visit: Visit) -> Call:
    return visit.side, visit.truck, visit.dock


def typed_for(visit: Visit, mark: Mark | None) -> Typed:
    """The entries that give the visit this mark. No others are written, since a planned time is not a fact."""
    start = NOT_YET if mark == "waiting" else visit.start if mark in ("begun", "done") else None
    return Typed(start, visit.end if mark == "done" else None, mark == "pinned" or None)


def merged(entries: Iterable[tuple[Call, Typed]]) -> dict[Call, Typed]:
    """A visit may have several rows, and an entry in one of them is enough."""
    found: dict[Call, Typed] = {}
    faults = Faults()
    for call, typed in entries:
        if typed == Typed():
            continue
        pairs = list(zip(found.get(call, Typed()), typed, strict=True))
        for field, (one, other) in zip(Typed._fields, pairs, strict=True):
            if None not in (one, other) and one != other:
                faults.add(_place(call), f"has two entries for {quoted(field.replace('_', ' '))} that differ; keep one")
        found[call] = Typed._make(other if one is None else one for one, other in pairs)
    faults.raise_any()
    return found


def marked(instance: Instance, schedule: Schedule, entries: Mapping[Call, Typed]) -> Schedule:
    """The schedule with actual times in place of planned ones, and a mark on each visit that has entries."""
    faults, visits, marks = Faults(), [], {}
    for call in sorted(entries.keys() - set(map(call_of, schedule.visits))):
        faults.add(_place(call), "has an actual time or a pin in one sheet, but no such visit in the other")
    for planned in schedule.visits:
        call = call_of(planned)
        actual = faults.attempt(_place(call), _actual, instance, planned, entries[call]) if call in entries else None
        visit, mark = actual or (planned, None)
        visits.append(visit)
        if mark:
            marks[visit] = mark
    faults.raise_any()
    if tuple(visits) != schedule.visits:  # the stated figures were those of the plan
        schedule = replace(schedule, status="feasible", stated_makespan=None, stated_cost=None)
    return replace(schedule, visits=visits, marks=marks)


def _actual(instance: Instance, visit: Visit, typed: Typed) -> tuple[Visit, Mark | None]:
    start, end, pinned = typed
    if isinstance(start, str):
        if end is not None or pinned:
            cure = "clear its actual end" if end is not None else "to pin it, give it a later start instead"
            raise InputError(f"its actual start says that it has not begun; {cure}")
        return visit, "waiting"
    if start is None and end is None:
        return visit, "pinned" if pinned else None
    start = visit.start if start is None else start
    if end is None:
        length = thousandths(visit.end) - thousandths(visit.start)
        return replace(visit, start=start, end=from_thousandths(thousandths(start) + length)), "begun"
    if end < start:
        times = f"{show_time(instance, end)}, is before its start, {show_time(instance, start)}"
        raise InputError(f"its actual end, {times}{'; give its actual start too' * (typed.actual_start is None)}")
    return replace(visit, start=start, end=end), "done"


def _place(call: Call) -> str:
    side, truck, dock = call
    return f"{side} truck {quoted(truck)} at dock {quoted(dock)}"


def mark_cells(instance: Instance, schedule: Schedule, visit: Visit, show: Callable[[Instance, Time], Any]) -> list:
    """The cells under `MARK_HEADER`, with None for an empty one."""
    *times, pinned = typed_for(visit, schedule.marks.get(visit))
    return [*(show(instance, time) if isinstance(time, int | float) else time for time in times), pinned and "x"]


def replanning_columns(instance: Instance, schedule: Schedule) -> tuple[list[str], list[list[Any]]]:
    """The further headings of a CSV file and their fields for each visit, if the schedule has anything to record."""
    if schedule.now is None and not schedule.marks:
        return [], [[] for _ in schedule.visits]
    now = None if schedule.now is None else time_field(instance, schedule.now)
    rows = ([*mark_cells(instance, schedule, visit, time_field), now] for visit in schedule.visits)
    return [*MARK_HEADER, "now"], [["" if field is None else field for field in row] for row in rows]


def find_mark_columns(table: Table) -> None:
    """Only these very headings count, so that a column of the planner's own is not taken for a misspelt one."""
    for column, word in table.other_columns().items():
        for name in (name for name, words in _HEADINGS.items() if word in words.split()):
            if table.positions.setdefault(name, column) != column:
                table.faults.add(table.heading_place(column), f"is a second column for '{name}'; rename one")


def read_marks(
    table: Table, instance: Instance, time: Callable[[Cell], Time], starts: Sequence[Time], ends: Sequence[Time | None]
) -> list[Typed]:
    """Each row's entries. `starts` and `ends` are the planned ones."""

    def start_of(cell: Cell) -> Time | str:
        return NOT_YET if isinstance(cell, str) and keyword(cell) in _NOT_BEGUN else time(cell)

    def near(name: str, parse: Callable[[Cell], Any], planned: Sequence[Time]) -> list[Any]:
        values = table.read(name, parse, required=False)
        for index, (cell, value) in enumerate(zip(table.cells(name), values, strict=True)):
            try:
                if isinstance(value, int | float):
                    values[index] = PlanClock(instance, [cell]).actual(cell, planned[index])
            except InputError as error:
                table.fault(index, name, str(error))
        return values

    leaves = [start if end is None else end for start, end in zip(starts, ends, strict=True)]
    pins = table.read("pinned", lambda cell: cell_text(cell).strip().lower() not in _NOT_PINNED or None, required=False)
    return [*map(Typed, near("actual start", start_of, starts), near("actual end", time, leaves), pins)]
