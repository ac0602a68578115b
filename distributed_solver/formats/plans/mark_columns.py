"""The columns of a plan's table in which a planner types actual times and pins."""

from collections.abc import Callable, Sequence
from typing import Any

from ...problem.errors import InputError
from ...problem.instance import Instance
from ...problem.schedule import Schedule, Visit
from ...problem.times import Time
from ..clock import time_field
from ..names import keyword
from ..sheets.cells import Cell, cell_text
from ..sheets.table import Table
from ..times.plan import actual_time
from .marks import NOT_YET, Typed, typed_for

MARK_HEADER = ["actual start", "actual end", "pinned"]

_HEADINGS = {
    "actual start": "actualstart actualstarttime startactual started began",
    "actual end": "actualend actualendtime endactual actualfinish ended finished",
    "pinned": "pinned pin",
    "now": "now",
}
_NOT_BEGUN = {NOT_YET, "notyet", "notbegun", "notstarted", "waiting", "false"}
_NOT_PINNED = {"no", "n", "false", "0", "-", "\N{EN DASH}"}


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
                    values[index] = actual_time(instance, cell, value, planned[index])
            except InputError as error:
                table.fault(index, name, str(error))
        return values

    leaves = [start if end is None else end for start, end in zip(starts, ends, strict=True)]
    pins = table.read("pinned", lambda cell: cell_text(cell).strip().lower() not in _NOT_PINNED or None, required=False)
    return [*map(Typed, near("actual start", start_of, starts), near("actual end", time, leaves), pins)]
