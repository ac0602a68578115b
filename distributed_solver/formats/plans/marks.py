"""What a planner adds to a plan during the day: actual starts and ends, loads, pins, and columns of their own."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...problem.clock import show_time
from ...problem.errors import Faults, InputError
from ...problem.instance import Instance, Side, Truck
from ...problem.past import REST
from ...problem.rules import routes_of
from ...problem.schedule import Call, Mark, Schedule, Visit
from ...problem.text import quoted
from ...problem.times import Time
from ..names import keyword
from ..sheets.cells import Cell, cell_text, is_blank
from ..sheets.table import Table, column_letters
from ..times.plan import PlanClock

NOT_YET = "no"  # in place of an actual start or end
MARK_HEADER = ["actual start", "actual end", "pinned", "load confirmed"]
RECORD_HEADER = ["now", "day starts", "previous plan", "notices"]  # in a CSV file, which has no other place for them

Notes = dict[tuple[Side, str], dict[str, str]]  # the planner's own columns, by truck and heading

_HEADINGS = {
    "actual start": "actualstart actualstarttime startactual started began",
    "actual end": "actualend actualendtime endactual actualfinish ended finished",
    "pinned": "pinned pin",
    **{heading: keyword(heading) for heading in ("load confirmed", *RECORD_HEADER)},
}
_NOT_YET = {NOT_YET, "notyet", "notbegun", "notstarted", "waiting", "false"}
_STILL_THERE = {*_NOT_YET, "stillthere", "stillatdoor", "stillatitsdoor", "atdoor", "notfinished"}
_NOT_TICKED = {"no", "n", "false", "0", "-", "\N{EN DASH}"}
_OUR_NOTE = re.compile(r"past|pinned|added|cancelled|moved|new load|new time|[\d.]+( min)? (later|earlier)")


class Typed(NamedTuple):
    """The entries for one visit. None is an empty cell."""

    actual_start: Time | str | None = None
    actual_end: Time | str | None = None
    pinned: bool | None = None
    load_confirmed: bool | None = None


def typed_for(schedule: Schedule, visit: Visit) -> Typed:
    """The entries that give the visit its mark. No others are written, since a planned time is not a fact."""
    mark = schedule.marks.get(visit) if schedule.marks else None
    start = NOT_YET if mark == "waiting" else visit.start if mark in ("begun", "at door", "done") else None
    end = NOT_YET if mark == "at door" else visit.end if mark == "done" else None
    return Typed(start, end, mark == "pinned" or None, visit.call in schedule.confirmed_loads or None)


def mark_cells(instance: Instance, schedule: Schedule, visit: Visit, show: Callable[[Instance, Time], Any]) -> list:
    """The cells under `MARK_HEADER`, with None for an empty one."""
    start, end, *ticks = typed_for(schedule, visit)
    times = (show(instance, time) if isinstance(time, int | float) else time for time in (start, end))
    return [*times, *(tick and "x" for tick in ticks)]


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


def marked(
    instance: Instance, schedule: Schedule, entries: Mapping[Call, Typed], as_written: Sequence[Visit] | None = None
) -> Schedule:
    """The schedule with actual times in place of planned ones, and with the marks and loads that were typed.

    `as_written` are its visits before any edit, if the file still has those.
    """
    faults, visits, marks = Faults(), [], {}
    for call in sorted(entries.keys() - {visit.call for visit in schedule.visits}):
        faults.add(_place(call), "has an actual time or a pin in one sheet, but no such visit in the other")
    for planned in schedule.visits:
        typed = entries.get(planned.call)
        actual = typed and faults.attempt(_place(planned.call), _actual, instance, planned, typed)
        visit, mark = actual or (planned, None)
        visits.append(visit)
        if mark:
            marks[visit] = mark
    faults.raise_any()
    confirmed = {call for call, typed in entries.items() if typed.load_confirmed}
    if as_written is None:
        confirmed.update(_seemingly_typed_loads(instance, schedule, entries))
    else:
        written = {visit.call: visit.load for visit in as_written}
        confirmed.update(visit.call for visit in visits if visit.load != written.get(visit.call, visit.load))
    if tuple(visits) != schedule.visits:  # the stated figures were those of the plan
        schedule = replace(schedule, status="feasible", stated_makespan=None, stated_cost=None)
    return replace(schedule, visits=visits, marks=marks, confirmed_loads=confirmed)


def _seemingly_typed_loads(instance: Instance, schedule: Schedule, entries: Mapping[Call, Typed]) -> Iterable[Call]:
    """Those at odds with the day, where the planned end still suits the day or the visit has ended with too little."""
    for key, route in routes_of(schedule.visits).items():
        truck, moved = instance.fleet.get(key), sum(sum(visit.load.values()) for visit in route)
        if truck is None or not (missing := sum(instance.loads[key].values()) - moved):
            continue
        for visit in (visit for visit in route if visit.start >= (schedule.now or 0) or visit.call in entries):
            units = sum(visit.load.values())
            ends = [planned_end(instance, visit.call, visit.start, count) for count in (units, units + missing)]
            has_ended = isinstance(entries.get(visit.call, Typed()).actual_end, int | float)
            if ends[0] != visit.end == ends[1] or (has_ended and missing > 0):
                yield visit.call


def planned_end(instance: Instance, call: Call, start: Time, units: float) -> Time:
    """Of a visit that may name a truck or a dock which the day lacks, as the checker will then say."""
    side, name, dock = call
    while name.endswith(REST) and (side, name) not in instance.fleet:
        name = name.removesuffix(REST)
    truck = instance.fleet.get((side, name)) or Truck("stranger")
    return instance.visit_end(truck, start, units, dock if dock in instance.dock_named else None)


def _actual(instance: Instance, visit: Visit, typed: Typed) -> tuple[Visit, Mark | None]:
    start, end, pinned, _ = typed
    if isinstance(start, str):
        if pinned or isinstance(end, int | float):
            cure = "to pin it, give it a later start instead" if pinned else "clear its actual end"
            raise InputError(f"its actual start says that it has not begun; {cure}")
        return visit, "waiting"
    if start is None and end is None:
        return visit, "pinned" if pinned else None
    if start is None:  # it is taken from the plan, unless the truck came later
        truck = instance.fleet.get((visit.side, visit.truck))
        has_come = truck and (isinstance(end, str) or truck.release < (end or 0))
        start = max(visit.start, truck.release) if truck and has_come else visit.start
    if end is None or isinstance(end, str):
        if start != visit.start:
            visit = replace(visit, start=start, end=planned_end(instance, visit.call, start, sum(visit.load.values())))
        return visit, "begun" if end is None else "at door"
    if end < start:
        times = f"{show_time(instance, end)}, is before its start, {show_time(instance, start)}"
        raise InputError(f"its actual end, {times}{'; give its actual start too' * (typed.actual_start is None)}")
    return replace(visit, start=start, end=end), "done"


def _place(call: Call) -> str:
    side, truck, dock = call
    return f"{side} truck {quoted(truck)} at dock {quoted(dock)}"


def find_mark_columns(table: Table) -> None:
    """Only these very headings count, so that a column of the planner's own is not taken for a misspelt one."""
    for column, word in table.other_columns().items():
        for name in (name for name, words in _HEADINGS.items() if word in words.split()):
            if table.positions.setdefault(name, column) != column:
                table.faults.add(table.heading_place(column), f"is a second column for '{name}'; rename one")


def read_marks(table: Table, clock: PlanClock, starts: Sequence[Time], ends: Sequence[Time | None]) -> list[Typed]:
    """Each row's entries. `starts` and `ends` are the planned ones, near which a bare time of day is taken."""

    def times(name: str, not_yet: set[str], planned: Sequence[Time]) -> list[Time | str | None]:
        def parse(cell: Cell) -> Time | str:
            return NOT_YET if isinstance(cell, str) and keyword(cell) in not_yet else clock.time(cell)

        values = table.read(name, parse, required=False)
        for index, (cell, value) in enumerate(zip(table.cells(name), values, strict=True)):
            if isinstance(value, int | float):
                values[index] = table.faults.attempt(table.place(index, name), clock.actual, cell, planned[index])
        return values

    def ticks(name: str) -> list[bool | None]:
        return table.read(name, lambda cell: cell_text(cell).strip().lower() not in _NOT_TICKED or None, required=False)

    leaves = [start if end is None else end for start, end in zip(starts, ends, strict=True)]
    actual = times("actual start", _NOT_YET, starts), times("actual end", _STILL_THERE, leaves)
    return [*map(Typed, *actual, ticks("pinned"), ticks("load confirmed"))]


def own_cells(table: Table) -> list[dict[str, str]]:
    """For each row, what the planner has written in columns of their own, or over one of our notes."""
    found: list[dict[str, str]] = [{} for _ in table.rows]
    headings = {"note"}
    for column, word in table.other_columns().items():
        heading = "own note" if word == "note" else str(table.header.at(column)).strip()
        if not heading or heading in headings:
            heading = f"{heading} column {column_letters(column)}".lstrip()
        for row, cells in zip(table.rows, found, strict=True) if word not in ("due", "lateby") else ():
            if not is_blank(cell := row.at(column)) and not (word == "note" and _OUR_NOTE.fullmatch(str(cell))):
                cells[heading] = str(cell)
                headings.add(heading)
    return found


def merged_notes(entries: Iterable[tuple[tuple[Side, str], Mapping[str, str]]]) -> Notes:
    """Where a truck's rows say different things, all are kept."""
    texts: dict[tuple[Side, str], dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
    for truck, cells in entries:
        for heading, text in cells.items():
            texts[truck][heading][text] = None
    return {truck: {heading: "; ".join(some) for heading, some in cells.items()} for truck, cells in texts.items()}


def notes_on(schedule: Schedule, visit: Visit) -> Mapping[str, str]:
    """The rest of a truck has that truck's notes until it gets its own."""
    first_job = visit.side, visit.truck.removesuffix(REST)
    return schedule.notes.get((visit.side, visit.truck)) or schedule.notes.get(first_job, {})


def headings_of(notes: Iterable[Mapping[str, str]]) -> list[str]:
    return [*dict.fromkeys(heading for cells in notes for heading in cells)]
