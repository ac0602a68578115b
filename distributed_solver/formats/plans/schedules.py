"""Schedules to and from files. The suffix names the format."""

from pathlib import Path

from ...problem.instance import SIDES, Instance
from ...problem.past import as_of
from ...problem.schedule import Schedule
from ..atomic import write_atomically
from ..sheets.workbooks import WORKBOOK_SUFFIXES, require_sheets_kept
from ..source import decode, faults_of, read_bytes, suffix_of
from .schedule_json import schedule_from_json, schedule_to_json
from .table import schedule_from_csv, schedule_to_csv

SCHEDULE_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx")
PLAN_SHEETS = dict.fromkeys(
    ["summary", "changes", "late trucks", "causes", "by door", "by truck", "goods", "previous plan"]
)  # a new plan may replace these


def read_schedule(path: str | Path, instance: Instance) -> Schedule:
    """Read a schedule for the instance, which says what its names and times mean. `check` says whether it is valid."""
    with faults_of(path):
        content = read_bytes(path)
        suffix = suffix_of(path, (*SCHEDULE_SUFFIXES[:-1], *WORKBOOK_SUFFIXES), "read", content)
        if suffix in WORKBOOK_SUFFIXES:
            from .workbook_reader import schedule_from_workbook

            return schedule_from_workbook(content, path, instance)
        names = (name for side in SIDES for truck in instance.trucks(side) for name in (truck.name, *truck.load))
        text = decode(content, path, names)
        return schedule_from_json(text, instance) if suffix == ".json" else schedule_from_csv(text, instance)


def write_schedule(instance: Instance, schedule: Schedule, path: str | Path) -> None:
    """Write .json, .csv, .tsv or .xlsx. Tables show clock times if the instance has them."""
    with faults_of(path):
        suffix = suffix_of(path, SCHEDULE_SUFFIXES, "written")
        instance = as_of(instance, schedule)
        if suffix == ".xlsx":
            from .workbook_writer import schedule_to_workbook

            content = schedule_to_workbook(instance, schedule)
        elif suffix == ".json":
            content = schedule_to_json(instance, schedule).encode()
        else:
            content = schedule_to_csv(instance, schedule, "," if suffix == ".csv" else "\t")
    require_sheets_kept(path, PLAN_SHEETS)
    write_atomically(path, content)
