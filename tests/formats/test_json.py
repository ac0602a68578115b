import json
from dataclasses import replace
from datetime import date
from unicodedata import normalize

import pytest
from hypothesis import given, settings

from distributed_solver import InputError, read_instance
from distributed_solver.formats.json.instance import instance_from_json, instance_to_json
from distributed_solver.formats.source import LARGEST_FILE
from tests.days import DAY, SITE, TABLE
from tests.strategies import instances

TEXT = instance_to_json(DAY)


@settings(derandomize=True, deadline=None, database=None, max_examples=50)
@given(instances())
def test_an_instance_reads_back_the_same(instance):
    assert instance_from_json(instance_to_json(instance)) == instance


def test_clock_and_date_are_kept():
    day = replace(DAY, first_day=date(2026, 3, 31))
    assert instance_from_json(instance_to_json(day)) == day


def test_absent_fields_take_their_defaults(read):
    trucks = [{"name": "T", "load": {"A": 1}}]
    day = read(json.dumps({"docks": [{"name": "D"}], "inbound": trucks, "outbound": trucks}), "monday.json", None)
    assert (day.name, day.handling_time, day.travel_time, day.changeover_time, day.transfer_time) == (
        "monday",
        1,
        0,
        0,
        0,
    )
    assert (day.docks[0].doors, day.docks[0].capacity, day.docks[0].products, day.inbound[0].release) == (
        1,
        None,
        None,
        0,
    )


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r"),
        f"```json\n{TEXT}```\n",
        TEXT.replace("360", "3.6e2").replace(": 13}", ": 13.0}"),
        TEXT.replace("Thé", normalize("NFD", "Thé"), 2),
        json.dumps(json.loads(TEXT), sort_keys=True),
    ],
    ids=range(9),
)
def test_json_as_editors_save_it_is_the_same_day(read, content):
    assert instance_to_json(read(content, "day.JSON", None)) == TEXT


def test_a_dock_that_lists_nearly_the_right_product_gets_a_note(read, caplog):
    read(TEXT.replace('["007"]', '["007 "]'), "day.json", None)
    assert "dock 'West' lists '007 ', so it does not handle '007'" in caplog.text


def test_a_code_page_that_cannot_be_told_is_refused(refusal):
    assert "save the file as UTF-8" in refusal(
        TEXT.replace("Yard", "雕耻供冲").encode("gbk", "replace"), "day.json", None
    )


def test_names_in_json_stay_as_they_are_for_programs_that_join_on_them(read):
    assert read(normalize("NFD", TEXT), "day.json", None).inbound[0].name == normalize("NFD", "Früh")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Thé": 13', '"Thé": 11', "product 'Thé': supply differs from demand by 2: inbound trucks bring 13 units"),
        ('"Thé": 13', '"The": 13', "did you mean 'Thé'?"),
        ('"Thé": 3', '"Thé": -3', "inbound[1]: truck 'Late', load: units of 'Thé': cannot be negative"),
        ('"Thé": 3', '"Thé": 2.5', "units of 'Thé': must be a whole number, not 2.5"),
        ('"Thé": 3', '"Thé": 1e10', "the limit is 1,000,000,000"),
        ('"Thé": 3', '"Thé": "3"', "must be a number, not the text '3'"),
        ('"Thé": 3', '"Thé": true', "must be a number, not true"),
        ("795", "NaN", "inbound[1]: truck 'Late', release: must be a finite number, not NaN"),
        ("795", "1e30", "too large"),
        ("795", "1e99999999999999999999", "too large"),
        ("795", "9" * 5000, "too large"),
        ("795", "795.0001", "more than three decimals"),
        ('"Late"', '"Früh"', "inbound: the name 'Früh' is repeated"),
        ('"Late"', '"\\ud800"', "not valid Unicode"),
        ('"Late"', "7", "a name must be text"),
        ('"West"', '"East"', "docks: the name 'East' is repeated"),
        ('"Thé": 3', '"Thé": 1, "Thé": 2', "inbound[1].load: the key 'Thé' is repeated"),
        ('"capacity"', '"capasity"', "docks[0]: unknown field 'capasity'; did you mean 'capacity'?"),
        ('"handling_time"', '"handlingTime"', "did you mean 'handling_time'?"),
        ('"doors": 2', '"doors": 0', "docks[0]: dock 'East', doors: must be at least 1"),
        (', "load": {"Thé": 3}', "", "truck 'Late': has no load, so it is a booking and needs a visit_time"),
        ('_time": 10', '_time": {"East": {"Wset": 1}}', "travel_time: unknown dock 'Wset'; did you mean 'West'?"),
        ('"clock": true', '"first_day": "31/3"', "first_day: must be a date"),
        ('"clock": true', '"clock": true // yes', "line 7, column 16: not valid JSON: JSON has no comments"),
        (TEXT, TEXT[:-3], "the file ends too early"),
        (TEXT, " \n", "the file is empty"),
        (TEXT, "[]", "must be an object"),
        (TEXT, "[" * 200_000, "nested too deeply"),
        (TEXT, SITE, "give it with --site"),
        (TEXT, '{"visits": []}', "this is a schedule"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_bad_input_is_refused_with_file_place_and_cause(refusal, old, new, message):
    found = refusal(TEXT.replace(old, new), "day.json", None)
    assert "day.json: " in found
    assert message in found


def test_all_faults_are_told_at_once(refusal):
    spoilt = TEXT.replace("795", "-1").replace('"doors": 2', '"door": 2').replace("1.5", "-1")
    assert refusal(spoilt, "day.json", None).startswith("3 faults")


def test_a_fault_in_the_site_is_blamed_on_the_site(refusal):
    assert "site.json: docks: the name 'East' is repeated" in refusal(TABLE, site=SITE.replace("West", "East"))


def test_a_site_completes_json_that_lists_only_trucks(read):
    trucks = {key: value for key, value in json.loads(TEXT).items() if key in ("inbound", "outbound", "clock")}
    assert read(json.dumps(trucks), "day.json") == DAY


def test_a_site_that_is_not_needed_is_not_dropped_silently(read, caplog):
    assert read(TEXT, "day.json", SITE.replace("1.5", "9")) == DAY
    assert "the site is not used" in caplog.text


def test_missing_files_folders_and_huge_files_are_refused(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(LARGEST_FILE + 1)
    (tmp_path / "old.xlsb").touch()
    causes = {
        "none.json": "No such file",
        "": "Is a directory",
        "huge.json": "limit of 200 MB",
        "old.xlsb": "use .xlsx",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            read_instance(tmp_path / name)
