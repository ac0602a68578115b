"""What a real day adds to the tables that are handed out."""

import csv
from dataclasses import replace
from datetime import date, time

import pytest
from openpyxl import load_workbook

from distributed_solver import InputError, read_schedule, write_schedule
from distributed_solver.planning.review import Figure, Outlook, Risk
from distributed_solver.runner.outputs import write_plan
from tests.pictures.days import awkward_shift, crewed_shift, replanned_shift


@pytest.fixture
def written(tmp_path):
    def write(instance, schedule):
        write_schedule(instance, schedule, tmp_path / "plan.xlsx")
        assert set(read_schedule(tmp_path / "plan.xlsx", instance).visits) == set(schedule.visits)
        return load_workbook(tmp_path / "plan.xlsx")

    return write


def test_the_workbook_leads_with_punctuality_then_changes_and_late_trucks(written):
    book = written(*replanned_shift())
    assert book.sheetnames[:7] == ["summary", "changes", "late trucks", "causes", "by door", "by truck", "goods"]
    assert list(book["summary"].values)[2:5] == [
        ("trucks on time", "1 of 2 (1 late, 2 with no due time)"),
        ("total lateness", "25 min (all is unavoidable)"),
        ("mean turnaround", "31.2 min (longest 80 min)"),
    ]
    assert ("Chur", "outbound", "moved", "Hall door 2 at 06:30", "Hall door 1 at 07:00") in book["changes"].values
    why = "waited out the closure of Hall from 06:50 to 07:00 (20 min); waited at Hall for Milk from Farm (5 min)"
    assert list(book["late trucks"].values)[1][:7] == ("Chur", "outbound", time(6, 55), time(7, 20), 25, 500, why)
    assert list(book["causes"].values)[2] == ("goods from Farm", 5, 100, "Chur")


def test_a_shared_door_is_one_run_of_rows_and_late_rows_are_bold(written):
    header, *rows = written(*replanned_shift())["by door"]
    assert [cell.value for cell in header[5:10]] == ["truck", "load", "due", "late by", "note"]
    assert [(row[5].value, row[8].value, row[9].value, row[5].font.bold) for row in rows] == [
        ("Mill", None, "past", False),
        ("Chur", 25, "moved", True),
        ("Farm", None, "10 min later", False),
        ("Bern", None, "pinned", False),
    ]


def test_the_sheet_for_the_floor_is_in_whole_minutes_and_order_of_time_with_the_planners_columns(written):
    header, *rows = (floor := written(*crewed_shift())["floor"]).values
    assert header == ("start", "end", "dock", "door", "truck", "work", "arrives", "due", "load", "carrier", "=phone")
    assert rows[0] == (
        time(6),
        time(6, 21),
        "Hall",
        "A1",
        "Farm",
        "unload",
        time(6),
        None,
        "Milk: 20",
        "Moo & Co",
        "+41 555",
    )
    assert [row[:2] + row[3:6] for row in rows[1:4]] == [
        (time(6, 21), time(6, 37), "C7", "Bern", "load"),
        (time(6, 30), time(6, 35), "B1", "Van", "booking"),
        (time(6, 37), time(6, 57), "C7", "Chur", "load"),
    ]
    assert [cell for cell in rows[4] if cell] == ["Hall", "stays on the floor", "Milk: 4"]
    assert floor["K1"].data_type == "s"


def test_the_printed_sheet_names_the_day_and_the_time_of_the_plan(written):
    instance, schedule = replanned_shift()
    book = written(replace(instance, name="Early & late", first_day=date(2026, 3, 4)), schedule)
    assert book["floor"].oddHeader.center.text.startswith(
        "Early && late, 2026-03-04: plan as of 2026-03-04 06:15, made 2"
    )


def test_what_is_typed_on_the_sheet_for_the_floor_is_not_passed_over_in_silence(written, tmp_path, caplog):
    book = written(*crewed_shift())
    assert caplog.text == ""
    book["floor"]["L2"] = "came at 06:10"
    book.save(tmp_path / "plan.xlsx")
    read_schedule(tmp_path / "plan.xlsx", crewed_shift()[0])
    assert "changes to the sheet 'floor' have no effect" in caplog.text


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
@pytest.mark.parametrize("painted", ["C7", "1", "007", "=1"])
def test_painted_doors_and_bookings_read_back(tmp_path, suffix, painted):
    instance, schedule = crewed_shift(painted=painted)
    write_schedule(instance, schedule, path := tmp_path / f"plan{suffix}")
    assert read_schedule(path, instance) == schedule


def test_a_truck_is_moved_by_the_name_on_the_door_and_its_end_allows_for_the_break(tmp_path):
    instance, schedule = crewed_shift()
    write_schedule(instance, schedule, path := tmp_path / "plan.csv")
    text = path.read_text("utf-8")
    path.write_text(text.replace("B1,06:30,06:35", "c7,06:38,"), "utf-8")
    assert replace(schedule.visits[2], door=2, start=398, end=413) in read_schedule(path, instance).visits
    path.write_text(text.replace("B1", "A1"), "utf-8")
    with pytest.raises(InputError, match=r"row 4, column D \(door\).*'A1'"):
        read_schedule(path, instance)


@pytest.mark.parametrize(("bound", "is_told"), [(100, True), (655, False), (None, False)])
def test_a_wide_gap_is_said_to_be_the_bounds_as_much_as_the_plans(written, bound, is_told):
    instance, schedule = replanned_shift()
    summary = dict(written(instance, replace(schedule, lower_bound=bound))["summary"].values)
    assert ("the bound may be the weak side" in summary.get("wide gap", "")) == is_told


def test_the_workbook_shows_how_the_plan_holds_up_and_is_still_a_plan(tmp_path):
    instance, schedule = crewed_shift()
    risks = {("outbound", "Bern"): Risk(0.25, "most often because of Farm"), ("outbound", "Van"): Risk(0, "")}
    outlook = Outlook([Figure("Mean cost", "12", "10 to 14")], "Assumed.", risks)
    write_plan(instance, schedule, path := tmp_path / "plan.xlsx", outlook=outlook)
    book = load_workbook(path)
    assert dict(book["summary"].values)["under delays: mean cost"] == "12 (10 to 14)"
    assert [*book["under delays"].values][1:] == [("Bern", "outbound", 25, "most often because of Farm")]
    assert read_schedule(path, instance) == schedule


def test_an_invalid_schedule_is_written_without_explanations(written):
    instance, schedule = replanned_shift()
    *others, chur = schedule.visits
    assert "late trucks" not in written(instance, replace(schedule, visits=[*others, replace(chur, door=9)]))


@pytest.mark.parametrize("text", ["=1+1", "@SUM(A1)", "-2+3"])
def test_typed_text_stays_text_in_every_sheet_and_in_csv(written, tmp_path, text):
    instance, schedule = awkward_shift(text)
    book = written(instance, schedule)
    cells = [cell for sheet in book for row in sheet for cell in row if str(cell.value).startswith(text)]
    assert {cell.parent.title for cell in cells} >= {"changes", "late trucks", "causes", "by door", "previous plan"}
    assert all(cell.data_type == "s" and cell.quotePrefix for cell in cells)

    write_schedule(instance, schedule, tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert [rows[-1][name] for name in ("truck", "due", "late by", "note")] == [f"'{text}", "06:55", "25", "moved"]
    assert not any(field.startswith(text) for row in rows for field in row.values())
    assert read_schedule(tmp_path / "plan.csv", instance).visits == schedule.visits
