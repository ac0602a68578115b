"""What a real day adds to the tables that are handed out."""

import csv
from dataclasses import replace
from datetime import time

import pytest
from openpyxl import load_workbook

from distributed_solver import read_schedule, write_schedule
from tests.pictures.days import awkward_shift, replanned_shift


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
