import json
from dataclasses import replace
from datetime import date, time
from unicodedata import normalize

import pytest
from openpyxl import load_workbook

from distributed_solver import InputError, Schedule, check, read_schedule, write_schedule
from distributed_solver.formats.plans.schedules import SCHEDULE_SUFFIXES
from tests.days import DAY, ODD_NAMES, PLAN, day_named, one_at_a_time

SLOW = replace(DAY, handling_time=100.001)
DAYS = {
    "clock": DAY,
    "plain": replace(DAY, clock=False, handling_time=0.125),
    "past midnight": SLOW,
    "dated": replace(SLOW, first_day=date(2026, 3, 4)),
}


@pytest.mark.parametrize("suffix", SCHEDULE_SUFFIXES)
@pytest.mark.parametrize(
    ("day", "plan"),
    [*((day, one_at_a_time(day)) for day in DAYS.values()), *map(day_named, [*ODD_NAMES, " padded "])],
    ids=[*DAYS, *map(ascii, ODD_NAMES), "padded"],
)
def test_a_schedule_reads_back_the_same(tmp_path, caplog, day, plan, suffix):
    write_schedule(day, plan, path := tmp_path / f"plan{suffix}")
    assert read_schedule(path, day) == plan
    assert caplog.text == ""


@pytest.mark.parametrize("suffix", SCHEDULE_SUFFIXES)
def test_a_schedule_without_visits_can_be_written(tmp_path, suffix):
    write_schedule(DAY, Schedule([], status="infeasible"), path := tmp_path / f"plan{suffix}")
    assert read_schedule(path, DAY).makespan is None


@pytest.fixture
def retyped(tmp_path):
    def retyped(suffix, change, day=DAY):
        write_schedule(day, PLAN, path := tmp_path / f"plan{suffix}")
        path.write_text(change(path.read_text("utf-8-sig")), "utf-8")
        return read_schedule(path, day)

    return retyped


def test_json_needs_only_visits_and_may_have_more_keys(retyped):
    def change(text):
        return json.dumps({"by": "me", "visits": [visit | {"note": 1} for visit in json.loads(text)["visits"]]})

    assert retyped(".json", change) == PLAN


def test_a_wrong_makespan_in_json_is_a_broken_rule(retyped):
    (broken,) = check(DAY, retyped(".json", lambda text: text.replace('"makespan": 821.5', '"makespan": 800')))
    assert "stated as 800" in broken.message


@pytest.mark.parametrize(
    ("suffix", "change"),
    [
        (".json", lambda text: normalize("NFD", text)),
        (".csv", lambda text: normalize("NFD", text.upper())),
        (".csv", lambda text: "Plan for Monday\n" + text.replace(",", " ; ")),
        (".csv", lambda text: text.replace("007", "7").replace("13:22", "1:22:00 PM")),
        (".csv", lambda text: text.replace("13:41:30", "")),
    ],
    ids=["accents", "capitals", "title and semicolons", "saved by Excel", "no end"],
)
def test_a_schedule_saved_again_is_the_same(retyped, suffix, change):
    assert retyped(suffix, change) == PLAN


@pytest.mark.parametrize("local", ["04/03/2026", "3/4/2026"])
def test_the_days_own_date_settles_day_or_month_first(retyped, local):
    day = replace(DAY, first_day=date(2026, 3, 4))
    assert retyped(".csv", lambda text: text.replace("2026-03-04", local), day) == PLAN


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        (".json", '"start": 802', '"start": "802"', r"plan.json: visits\[5\]: truck 'Köln', start: must be a number"),
        (".json", '"door": 1, "start": 802', '"start": 802', r"visits\[5\]: the field 'door' is missing"),
        (".json", "visits", "stops", "the field 'visits' is missing"),
        (".csv", "13:22", "13.22", r"plan.csv: row 8, column E \(start\): '13.22' is a plain number"),
        (".csv", "13:22", "2026-03-04 13:22", "has a date, but this day has none"),
        (".csv", "product", "what", "needs the columns 'product' and 'quantity'"),
    ],
)
def test_a_schedule_that_cannot_be_read_says_where(retyped, suffix, old, new, message):
    with pytest.raises(InputError, match=message):
        retyped(suffix, lambda text: text.replace(old, new))


@pytest.fixture
def book(tmp_path):
    write_schedule(DAY, PLAN, tmp_path / "plan.xlsx")
    return load_workbook(tmp_path / "plan.xlsx")


@pytest.fixture
def saved(book, tmp_path):
    def saved():
        book.save(tmp_path / "edited.xlsx")
        return read_schedule(tmp_path / "edited.xlsx", DAY)

    return saved


def edit(sheet, truck, **values):
    header = [cell.value for cell in sheet[1]]
    row = next(row for row in sheet if row[header.index("truck")].value == truck)
    for heading, value in values.items():
        row[header.index(heading)].value = value


def test_the_workbook_lists_visits_by_door_and_by_truck_and_where_goods_go(book):
    assert book.sheetnames == ["by door", "by truck", "goods", "floor", "summary"]
    assert list(book["by door"].values)[1][:7] == (
        "East",
        "inbound",
        1,
        time(6),
        time(6, 18),
        "Früh",
        "Thé: 10; 007: 2",
    )
    assert [row[0] for row in book["by truck"].values] == ["truck", "Früh", "Früh", "Late", "Köln", "Bonn", "Bonn"]
    assert ("Late", "Köln", "Thé", 3, "East") in book["goods"].values


@pytest.mark.parametrize("sheet", ["by door", "by truck"])
def test_a_truck_moved_in_either_sheet_is_told_its_broken_rule(book, saved, caplog, sheet):
    edit(book[sheet], "Köln", start=time(13), end=None)
    assert [broken.rule for broken in check(DAY, saved())] == [6]
    assert f"read the sheet '{sheet}'" in caplog.text


def test_a_deleted_row_a_changed_load_and_a_renamed_sheet_are_edits_too(book, saved):
    book["by truck"].delete_rows(4)
    edit(book["by truck"], "Köln", load="thé: 12")
    book["by truck"].title = "mine"
    messages = [broken.message for broken in check(DAY, saved())]
    assert messages[:2] == [
        "inbound truck Late has no visit",
        "outbound truck Köln moves 12 units of Thé, but its load has 13",
    ]


def test_edits_to_both_sheets_must_agree(book, saved):
    edit(book["by door"], "Köln", door=2)
    edit(book["by truck"], "Köln", door=3)
    with pytest.raises(InputError, match="disagree on 'Köln'"):
        saved()
    edit(book["by truck"], "Köln", door=2)
    assert saved().visits[-1].door == 2


def test_without_the_summary_nobody_can_tell_which_sheet_was_edited(book, saved):
    book.remove(book["summary"])
    assert saved() == PLAN
    edit(book["by door"], "Köln", door=2)
    with pytest.raises(InputError, match="disagree"):
        saved()


def test_a_change_to_the_goods_is_not_passed_over_silently(book, saved, caplog):
    book["goods"]["B2"] = "Köln"
    assert saved() == PLAN
    assert "'goods' have no effect" in caplog.text


def test_the_checksums_are_those_that_stored_workbooks_hold(book):
    summary = dict(book["summary"].values)
    assert (summary["checksum of visits"], summary["checksum of goods"]) == ("xfddb229193a77dc9", "xcf1bf3aa96c888bd")


def test_another_programs_keys_are_passed_over_even_if_they_are_named_as_ours(tmp_path, caplog):
    write_schedule(DAY, PLAN, path := tmp_path / "plan.json")
    path.write_text(
        json.dumps(json.loads(path.read_text("utf-8")) | {"cost": "12 EUR", "objective": "time", "now": []})
    )
    assert check(DAY, read_schedule(path, DAY)) == []
    assert "cost: is not a number, so it is not checked" in caplog.text
