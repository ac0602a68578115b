"""Schedules to and from files. The suffix names the format."""

import re
from dataclasses import replace
from itertools import count
from pathlib import Path

from ...planning.review import Outlook
from ...problem.errors import Faults, InputError
from ...problem.instance import SIDES, Instance
from ...problem.past import as_of, left_short
from ...problem.schedule import Schedule
from ...problem.text import quoted
from ..atomic import write_atomically
from ..sheets.cells import Sheet
from ..sheets.delimited import read_delimited
from ..sheets.table import heading_test
from ..sheets.workbooks import WORKBOOK_SUFFIXES, open_workbook, require_sheets_kept
from ..source import decode, faults_of, read_bytes, remark, suffix_of, unremarked
from .marks import MARK_HEADER, own_cells
from .schedule_json import schedule_from_json, schedule_to_json
from .table import SCHEDULE_COLUMNS, plan_table, schedule_from_csv, schedule_to_csv
from .workbook_reader import edited_in_vain, schedule_from_workbook, visit_sheets

SCHEDULE_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx")
PLAN_SHEETS = dict.fromkeys(
    [
        "summary",
        "under delays",
        "changes",
        "late trucks",
        "causes",
        "by door",
        "by truck",
        "goods",
        "floor",
        "previous plan",
    ]
)  # a new plan may replace these


def read_schedule(path: str | Path, instance: Instance) -> Schedule:
    """Read a schedule, with all that a planner has typed into it. `check` says whether it is valid.

    Args:
        path: A .json, .csv or .tsv file, or a workbook.
        instance: The day, which says what the schedule's names and times mean.
    """
    with faults_of(path):
        content = read_bytes(path)
        suffix = suffix_of(path, (*SCHEDULE_SUFFIXES[:-1], *WORKBOOK_SUFFIXES), "read", content)
        if suffix in WORKBOOK_SUFFIXES:
            schedule = schedule_from_workbook(content, path, instance)
        else:
            names = (name for side in SIDES for truck in instance.trucks(side) for name in (truck.name, *truck.load))
            schedule = (schedule_from_json if suffix == ".json" else schedule_from_csv)(
                decode(content, path, names), instance
            )
    return replace(schedule, left_without=short) if (short := left_short(instance, schedule)) else schedule


def write_schedule(instance: Instance, schedule: Schedule, path: str | Path) -> None:
    """Write a schedule. Tables show clock times if the instance has them.

    Args:
        instance: The day.
        schedule: Its visits, and what it records beside them.
        path: A .json, .csv, .tsv or .xlsx file. If one is there in which a planner has typed, it is copied first.
    """
    write_with_outlook(instance, schedule, path, None)


def write_with_outlook(instance: Instance, schedule: Schedule, path: str | Path, outlook: Outlook | None) -> None:
    """As `write_schedule`. A workbook also shows how the plan holds up under delays."""
    with faults_of(path):
        suffix = suffix_of(path, SCHEDULE_SUFFIXES, "written")
        instance = as_of(instance, schedule)
        if suffix == ".xlsx":
            from .workbook_writer import schedule_to_workbook

            content = schedule_to_workbook(instance, schedule, outlook)
        elif suffix == ".json":
            content = schedule_to_json(instance, schedule).encode()
        else:
            content = schedule_to_csv(instance, schedule, "," if suffix == ".csv" else "\t")
    require_sheets_kept(path, PLAN_SHEETS)
    _keep_a_copy(Path(path))
    write_atomically(path, content)


def _keep_a_copy(path: Path) -> None:
    """Of a plan that holds a planner's entries, unless there is such a copy already."""
    with faults_of(path):
        content = read_bytes(path) if path.is_file() else b""
    if not (content and _has_entries(content, path)):
        return
    for number in count(1):
        copy = path.with_name(f"{path.stem}.backup-{number}{path.suffix}")
        if not copy.exists():
            write_atomically(copy, content)
        if copy.is_file() and read_bytes(copy) == content:
            remark(path, f"the plan that was there holds typed entries, so it is kept as {quoted(copy.name)}.")
            return


def _has_entries(content: bytes, path: Path) -> bool:
    """The plan may be one of another day, so only its columns are looked at. One that cannot be read may have some."""

    def is_typed_in(sheet: Sheet) -> bool:
        table = plan_table(sheet, Faults())
        return bool(table.faults.found) or any(map(table.filled, MARK_HEADER)) or any(own_cells(table))

    if path.suffix.lower() == ".json":
        return bool(re.search(rb'"(actual_start|actual_end|load_confirmed|notes)"|"pinned": *true', content))
    try:
        with unremarked():
            if path.suffix.lower() != ".xlsx":
                return is_typed_in(read_delimited(decode(content, path, ()), heading_test(SCHEDULE_COLUMNS)))
            book = open_workbook(content)
            return any(is_typed_in(book.sheet(name)) for name in visit_sheets(book)) or bool(edited_in_vain(book))
    except InputError:
        return content.startswith(b"PK") or b"actual" in content.lower()
