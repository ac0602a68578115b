import re
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import MAC_EPOCH

from distributed_solver import read_instance
from distributed_solver.formats.sheets import grid, workbooks
from tests.days import DAY, TABLE
from tests.formats.books import put, rename, repacked, workbook

EXAMPLES = Path(__file__).parents[2] / "examples"


def shift(book):
    for sheet in book:
        sheet.insert_rows(1, 2)
        sheet.insert_cols(1)
        sheet["A1"] = "Monday, week 3"


def settings_across(book):
    rows = list(zip(*book["settings"].values, strict=True))
    book["settings"].delete_rows(1, 5)
    for row in rows:
        book["settings"].append(row)


FORMS = {
    "clean": [],
    "titles and margins": [shift],
    "other sheet names": [rename("trucks", "Sheet1"), rename("docks", " DOCKS ")],
    "a sheet of notes first": [lambda book: book.create_sheet("Notes", 0).append(["call the truck"])],
    "numbers and times as text": [put("trucks", "E2", " 10"), put("trucks", "C4", "1:15 PM")],
    "a duration cell": [put("trucks", "C4", timedelta(hours=13.25))],
    "noise from arithmetic": [put("trucks", "C4", 13.25 / 24 + 1e-13, "h:mm"), put("trucks", "E2", 10 + 2e-15)],
    "007 as a padded number": [put("trucks", "D3", 7, "000")],
    "partly bold text": [put("trucks", "A4", CellRichText("La", TextBlock(InlineFont(b=True), "te")))],
    "merged cells": [lambda book, c=c: book["trucks"].merge_cells(f"{c}2:{c}3") for c in "ABC"],
    "errors in a column that is not read": [put("trucks", "G2", "#REF!"), put("trucks", "G3", "=1/0")],
    "a total by formula": [put("trucks", "A8", "Total"), put("trucks", "E8", "=SUM(E2:E6)")],
    "a formatted cell far away": [put("trucks", "XFD1048576", None, "0.0")],
    "settings in words": [
        put("settings", "B2", "1,5"),
        put("settings", "B3", "10 min"),
        put("docks", "C3", "Unlimited"),
    ],
    "settings in a row": [settings_across],
    "a row for each product of a dock": [
        put("docks", "D2", "Thé"),
        put("docks", "A4", "East"),
        put("docks", "D4", "007"),
    ],
}


@pytest.mark.parametrize("form", FORMS)
def test_a_workbook_as_people_type_it_is_the_same_day(read, form):
    assert read(workbook(*FORMS[form]), "day.xlsx", None) == DAY


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r' r="\w+"', "", xml) if "Late" in xml else xml,
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace("<v>13</v>", "<f>6+7</f><v>13</v>"),
    ],
    ids=["no references", "a prefix", "a calculated formula"],
)
def test_other_programs_write_the_same_cells_in_other_ways(read, change):
    assert read(repacked(workbook(), change), "day.xlsx", None) == DAY


@pytest.mark.parametrize("mac", [False, True])
def test_date_cells_pass_midnight_in_both_of_excels_calendars(read, mac):
    night = [put("trucks", f"C{row}", datetime(2026, 3, 4, 23) + timedelta(hours=row // 2 - 1)) for row in range(2, 7)]
    day = read(workbook(*night, lambda book: mac and setattr(book, "epoch", MAC_EPOCH)), "day.xlsx", None)
    assert (day.first_day, [truck.release for truck in day.inbound]) == (date(2026, 3, 4), [1380, 1440])


def test_a_workbook_of_trucks_alone_takes_a_site(read, refusal):
    content = workbook(lambda book: book.remove(book["docks"]), lambda book: book.remove(book["settings"]))
    assert read(content, "day.xlsx") == DAY
    assert "there is no sheet 'docks' (only 'trucks')" in refusal(content, "day.xlsx", None)


REFUSALS = {
    "sheet 'trucks', row 4, column C (release): holds the spreadsheet error '#N/A'": put("trucks", "C4", "#N/A"),
    "sheet 'trucks', row 4, column C (release): holds a formula without a result": put("trucks", "C4", "=C2"),
    "sheet 'trucks', row 2, column D (product): holds a date": put("trucks", "D2", date(2026, 1, 2)),
    "sheet 'trucks', row 2, column E (quantity): 'true' is not a number": put("trucks", "E2", True),
    "sheet 'docks', row 2, column C (capacity): '1,200' is ambiguous": put("docks", "C2", "1,200"),
    "sheet 'docks', row 1, column C ('capasity'): unknown column": put("docks", "C1", "capasity"),
    "sheet 'docks', row 3, column A (dock): the name 'East' is repeated": put("docks", "A3", "East"),
    "sheet 'settings', row 2, column B: unknown setting 'handlng time'; did you": put("settings", "A2", "handlng time"),
    "sheet 'settings', row 2, column B (handling_time): holds a date or a time": put("settings", "B2", time(1, 30)),
    "sheet 'settings', row 2, column B (handling_time): is empty": put("settings", "B2", None),
    "travel_time is given twice": put("settings", "A2", "travel_time"),
    "sheet 'Times': seems to hold settings": rename("settings", "Times"),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_place(refusal, message):
    assert message in refusal(workbook(REFUSALS[message]), "day.xlsx", None)


def test_the_faults_of_all_sheets_are_told_at_once(refusal):
    content = workbook(put("trucks", "E2", "x"), put("docks", "B2", 0), put("settings", "B3", -1))
    assert sorted(re.findall(r"sheet '(\w+)'", refusal(content, "day.xlsx", None))) == ["docks", "settings", "trucks"]


def test_what_is_not_a_sound_workbook_is_refused(refusal):
    entities = repacked(workbook(), lambda xml: '<!DOCTYPE a [<!ENTITY b "c">]>' + xml)
    for content in (TABLE, workbook()[:-200], repacked(workbook(), lambda xml: xml[:-30]), entities):
        assert "not a workbook, or it is damaged" in refusal(content, "day.xlsx", None)
    assert "password" in refusal(b"\xd0\xcf\x11\xe0\xa1\xb1", "day.xlsx", None)


@pytest.mark.parametrize(("limit", "message"), [("LARGEST_UNPACKED", "unpacked"), ("MOST_CELLS", "spans more")])
def test_a_small_file_that_would_grow_too_large_is_refused(refusal, monkeypatch, limit, message):
    monkeypatch.setattr(grid if limit == "MOST_CELLS" else workbooks, limit, 10_000)
    assert message in refusal(workbook(put("trucks", "XFD2", "far")), "day.xlsx", None)


def test_the_example_workbook_holds_the_example_table_and_site():
    assert read_instance(EXAMPLES / "day.xlsx") == read_instance(EXAMPLES / "day.csv", site=EXAMPLES / "site.json")
