"""Actual times, pins and `now` in the files of a plan."""

import json
from dataclasses import replace
from datetime import date, datetime, time

import pytest
from openpyxl import load_workbook

from distributed_solver import InputError, Schedule, check, read_schedule, write_schedule
from distributed_solver.formats.plans.schedules import SCHEDULE_SUFFIXES
from distributed_solver.formats.times.plan import now_of
from tests.days import DAY, PLAN

FIRST, SECOND, THIRD, FOURTH, LATE, LAST = PLAN.visits
SLOW = replace(FIRST, end=385)
REPLANNED = Schedule(
    [SLOW, *PLAN.visits[1:]],
    now=400.5,
    previous=[THIRD, FOURTH, LATE, replace(LAST, door=2), replace(LAST, truck="=Gone")],
    marks={SLOW: "done", SECOND: "begun", THIRD: "waiting", LATE: "pinned"},
)


@pytest.mark.parametrize("suffix", SCHEDULE_SUFFIXES)
@pytest.mark.parametrize("day", [DAY, replace(DAY, clock=False), replace(DAY, first_day=date(2026, 3, 4))])
def test_a_replanned_schedule_reads_back_and_passes_with_the_same_day(tmp_path, caplog, day, suffix):
    write_schedule(day, REPLANNED, path := tmp_path / f"plan{suffix}")
    plan = read_schedule(path, day)
    assert (plan, plan.marks, check(day, plan), caplog.text) == (REPLANNED, REPLANNED.marks, [], "")
    assert set(plan.previous) == set(REPLANNED.previous)


def test_a_summary_whose_columns_were_moved_still_says_when_the_plan_was_made(tmp_path):
    write_schedule(DAY, REPLANNED, path := tmp_path / "plan.xlsx")
    (book := load_workbook(path))["summary"].insert_cols(1)
    book.save(path)
    assert read_schedule(path, DAY).now == REPLANNED.now


@pytest.fixture
def typed(tmp_path):
    """Each entry is a sheet, a truck, a heading and a value."""

    def typed(*entries, plan=PLAN, day=DAY):
        write_schedule(day, plan, path := tmp_path / "plan.xlsx")
        book = load_workbook(path)
        for sheet, truck, heading, value in entries:
            header = [cell.value for cell in book[sheet][1]]
            row = next(row for row in book[sheet] if row[header.index("truck")].value == truck)
            row[header.index(heading)].value = value
        book.save(path)
        return read_schedule(path, day)

    return typed


@pytest.mark.parametrize(
    ("heading", "value", "fields", "mark"),
    [
        ("actual start", time(13, 20), {"start": 800, "end": 804.5}, "begun"),
        ("actual start", "1:20 pm", {"start": 800, "end": 804.5}, "begun"),
        ("actual end", "13:30", {"end": 810}, "done"),
        ("actual start", "Not yet", {}, "waiting"),
        ("actual end", "no", {}, "at door"),
        ("pinned", "✓", {}, "pinned"),
        ("pinned", True, {}, "pinned"),
        ("pinned", False, {}, None),
    ],
)
def test_an_entry_marks_its_visit(typed, heading, value, fields, mark):
    plan = typed(("by truck", "Late", heading, value))
    assert (replace(LATE, **fields) in plan.visits, plan.marks.get(replace(LATE, **fields))) == (True, mark)


def test_entries_in_both_sheets_add_up_and_a_pin_cleared_in_one_is_gone(typed):
    plan = typed(("by door", "Late", "actual start", "13:20"), ("by truck", "Late", "actual end", "13:40"))
    assert plan.marks == {replace(LATE, start=800, end=820): "done"}
    assert LATE not in typed(("by door", "Late", "pinned", None), plan=REPLANNED).marks


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ([("by door", "Late", "actual start", "soon")], r"column \w \(actual start\): 'soon' is not a time"),
        ([("by door", "Late", "actual start", "1:20")], "01:20 is far from the planned 13:15"),
        ([("by door", "Late", "actual end", "13:00")], "'Late' at dock 'East': its actual end, 13:00, is before"),
        ([("by door", "Late", "actual start", "no"), ("by door", "Late", "pinned", "x")], "it has not begun"),
        ([("by door", "Late", "actual end", "13:30"), ("by truck", "Late", "actual end", "13:31")], "that differ"),
    ],
)
def test_an_entry_that_cannot_be_meant_says_where(typed, entries, cause):
    with pytest.raises(InputError, match=f"(?s)plan.xlsx.*{cause}"):
        typed(*entries)


NIGHT = Schedule([replace(visit, start=visit.start + 960, end=visit.end + 960) for visit in PLAN.visits])


@pytest.mark.parametrize("day", [DAY, replace(DAY, first_day=date(2026, 3, 4))])
def test_a_time_of_day_finds_its_day_on_a_night_shift(typed, day):
    plan = typed(("by truck", "Bonn", "actual start", time(0, 5)), plan=NIGHT, day=day)
    assert [visit.start for visit in plan.marks] == [1445]
    assert [now_of(day, NIGHT, now) for now in ("21:00", "23:30", "1:30", "07:00")] == [1260, 1410, 1530, 1860]


@pytest.mark.parametrize("now", ["10:30", "10:30 am", "630", 630, time(10, 30), datetime(2026, 3, 4, 10, 30)])
def test_now_may_be_given_in_many_ways(now):
    assert now_of(replace(DAY, first_day=date(2026, 3, 4)), PLAN, now) == 630


def test_now_needs_its_day_in_a_plan_of_several_days():
    long = Schedule([FIRST, replace(LAST, start=3000, end=3010)])
    assert now_of(DAY, long, "10:30 +1d") == 2070
    with pytest.raises(InputError, match=r"could be 10:30 or 10:30 \+1d"):
        now_of(DAY, long, "10:30")


def test_in_a_table_one_row_of_a_visit_is_enough_and_other_columns_are_left_alone(tmp_path):
    write_schedule(DAY, PLAN, path := tmp_path / "plan.csv")
    header, first, *rest = path.read_text("utf-8-sig").splitlines()
    rows = [f"{header},planned,Actual Start", f"{first},yes,06:05", *(f"{row},," for row in rest)]
    path.write_text("\n".join(rows), "utf-8")
    assert read_schedule(path, DAY).marks == {replace(FIRST, start=365, end=383): "begun"}


def test_in_json_an_actual_time_voids_the_stated_figures(tmp_path):
    write_schedule(DAY, PLAN, path := tmp_path / "plan.json")
    document = json.loads(path.read_text("utf-8"))
    document["visits"][-1]["actual_start"] = 810
    path.write_text(json.dumps(document))
    plan = read_schedule(path, DAY)
    assert (plan.makespan, check(DAY, plan)) == (829.5, [])
