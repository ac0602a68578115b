"""Nothing in a file is passed over in silence: it is read rightly, noted or refused."""

import json
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl.styles import Font

from distributed_solver import Dock, InputError, Truck, read_instance
from tests.days import DAY, TABLE
from tests.formats.books import column, put, repacked, sheet, workbook

SAVED = Path(__file__).parent / "saved"
MISREADS = Path(__file__).parents[3] / "shared" / "misreads"
CASES = json.loads((MISREADS / "cases.json").read_text()) if MISREADS.exists() else {}
HHMM = ("release", 600, 600, 1315, 630, 700)
HEADER = TABLE.split()[0].split(",")


@pytest.mark.parametrize("name", CASES)
def test_the_known_misreads_give_their_right_result(caplog, name):
    right, names = CASES[name]["right"], CASES[name]["or_names"]
    try:
        day = read_instance(MISREADS / name, site=MISREADS / "site.json" if name.endswith(".csv") else None)
    except InputError as error:
        assert any(word in str(error).replace(name, "") for word in names)
        return
    read = {
        "releases": [truck.release for truck in (*day.inbound, *day.outbound)],
        "handling_time": day.handling_time,
        "units": day.supply().total(),
        **vars(day.docks[0]),
    }
    assert right.items() <= read.items() if right else any(word in caplog.text for word in names)


def hide(**what):
    def change(book):
        for kind, key in what.items():
            getattr(book["trucks"], f"{kind}_dimensions")[key].hidden = True

    return change


SAME_DAY = {
    "is read as clock times, such as 06:00": column("trucks", "C", "release (hhmm)", *HHMM[1:], number_format="0"),
    "is read as clock times, such as 06:00 for '06.00'": column(
        "trucks", "C", "release", "06.00", "06.00", "13.15", "06.30", "07.00"
    ),
    "row 4: hidden, but read all the same": hide(row=4),
    "column C ('release'): is hidden": hide(column="C"),
    "row 3: struck through": lambda book: setattr(book["trucks"]["A3"], "font", Font(strike=True)),
    "sheet 'trucks': not used: columns F ('Driver'), H.": lambda book: [
        put("trucks", *cell)(book) for cell in (("F1", "Driver"), ("H4", "x"))
    ],
    "sheet 'docks': not used: column E ('Manager')": column("docks", "E", "Manager", "Ann"),
    "sheet 'Phones': is not read.": sheet("Phones", ["Ann", 123]),
    "sheet 'stock': is not read.": sheet("stock", ["count it on Friday"]),
    "sheet 'Tuesday': is not read, though it seems to list trucks": sheet("Tuesday", HEADER),
    "sheet 'closed': is not read, though it seems to list trucks": sheet("closed", HEADER),
    "'Planner', 'Ann' is no setting": sheet("settings", ["Planner", "Ann"]),
    "'estimate' beside it is not used": put("settings", "C3", "estimate"),
    "is read as the quantity, and 'kg' changes nothing": put("trucks", "E1", "quantity (kg)"),
    "row 7: passed over, as 'Subtotal' is the sum": sheet("trucks", ["Bonn", "out", None, "Subtotal", 4]),
    "row 7: passed over as a total": sheet("trucks", ["Bonn total", None, None, None, 4]),
}
READ_RIGHTLY = [
    [column("trucks", "C", *HHMM, number_format="0000")],
    [column("trucks", "C", *HHMM, number_format='00":"00')],
    [put("settings", "B2", "90 s")],
    [put("settings", "B2", 90, '0 "sec"')],
    [put("settings", "B2", 90), put("settings", "C2", "seconds per pallet")],
    [put("settings", "B2", 0.025), put("settings", "A2", "handling time [h]")],
    [put("settings", "B3", timedelta(minutes=10))],
    [put("docks", "B1", "No. of doors"), put("docks", "C1", "Pallet spaces")],
]


@pytest.mark.parametrize("note", SAME_DAY)
def test_what_is_assumed_or_not_used_gets_a_note(noted, note):
    day, notes = noted(workbook(SAME_DAY[note]), "day.xlsx", None)
    assert day == DAY
    assert note in notes


@pytest.mark.parametrize("changes", READ_RIGHTLY)
def test_units_and_number_formats_count(read, changes):
    day = read(workbook(*changes), "day.xlsx", None)
    assert day == DAY


REFUSALS = {
    "column B ('Gates'): seems to hold the doors": [put("docks", "B1", "Gates")],
    "column C ('Storage'): seems to hold the capacity": [put("docks", "C1", "Storage")],
    "column C ('Slot'): holds times": [put("trucks", "C1", "Slot")],
    "counts 'thé' in 'cases' and 'pallets'": [column("trucks", "F", "Pack", "PAL", "PAL", "CS", "PAL", "PAL")],
    "counts cases, but the docks' capacity counts pallets": [
        put("trucks", "E1", "qty (cases)"),
        put("docks", "C1", "capacity (pallets)"),
    ],
    "row 4, column F: says 'Cancelled'": [column("trucks", "F", "Status", "ok", "ok", "Cancelled")],
    "is formatted as a time, but holds 7.3 days": [put("trucks", "C6", 7.3)],
    "is formatted as a time, but holds 1315 days": [put("trucks", "C4", 1315, "[h]:mm")],
    "holds AM and PM apart": [column("trucks", "F", "Half", "AM", "AM", "PM")],
    "row 3, column E (quantity): is merged with the cell above": [lambda book: book["trucks"].merge_cells("E2:E3")],
    "the unit 'pallets/h' is not understood": [put("settings", "A2", "handling time (pallets/h)")],
    "unknown setting 'Loading time'": [put("settings", "A2", "Loading time")],
    "row 2: seems to hold units": [lambda book: book["trucks"].insert_rows(2), put("trucks", "C2", "(min)")],
    "sheet 'Minutes': seems to hold travel times": [
        lambda book: book["settings"].delete_rows(3),
        sheet("Minutes", [None, "East", "West"], ["East", 0, 4], ["West", 5, 0]),
    ],
}


@pytest.mark.parametrize("message", REFUSALS)
def test_no_default_stands_in_for_what_the_file_seems_to_say(refusal, message):
    assert message in refusal(workbook(*REFUSALS[message]), "day.xlsx", None)


def test_the_zero_that_a_library_saves_for_a_formula_is_no_result(refusal):
    content = repacked(workbook(), lambda xml: xml.replace("<v>13</v>", "<f>6+7</f><v>0</v>"))
    assert "row 5, column E (quantity): holds a formula without a result" in refusal(content, "day.xlsx", None)


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_libreoffice_saves_the_same_day_in_each_format(noted, refusal, suffix):
    """Saved from `workbook()` with row 4 hidden, 007 as a padded number, and a due time by formula."""
    content = (SAVED / f"day{suffix}").read_bytes()
    day, notes = noted(content, f"day{suffix}", None)
    assert day == replace(DAY, outbound=[replace(DAY.outbound[0], due=1530), DAY.outbound[1]])
    assert "row 4: hidden" in notes
    assert "spreadsheet error" in refusal((SAVED / f"error{suffix}").read_bytes(), f"day{suffix}", None)
    assert "damaged" in refusal(content[:1000], f"day{suffix}", None)


@pytest.mark.parametrize(
    "value",
    [
        np.timedelta64(90, "s"),
        np.timedelta64(90 * 10**9, "ns"),
        np.timedelta64(90),
        np.datetime64("2026-03-31T06:00", "ns"),
        pd.Timedelta(seconds=90),
        pd.Timestamp("2026-03-31"),
        timedelta(seconds=90),
        datetime(2026, 3, 31),
    ],
    ids=repr,
)
def test_a_time_object_is_not_taken_for_a_number(value):
    builders = [
        lambda: Truck("T", {"A": 1}, release=value),
        lambda: Truck("T", {"A": value}),
        lambda: Truck("T", {"A": 1}, cost_weight=value),
        lambda: Dock("D", closed=[{"from": 0, "to": value}]),
        lambda: replace(DAY, handling_time=value),
    ]
    for build in builders:
        with pytest.raises(InputError, match="must be a plain number"):
            build()
