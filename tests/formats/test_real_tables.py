"""A real day's columns in a table of trucks, and clock times in its site file."""

import json
from unicodedata import normalize

import pytest

from distributed_solver import read_schedule, write_schedule
from distributed_solver.problem.instance import Closure
from tests.days import one_at_a_time

MORNING, NIGHT = ("06:00", "07:00"), ("22:00", "00:30 +1d")
DATED = ("2026-03-31 22:00", "2026-04-01 00:30")


def table(*cells, heading="due", releases=MORNING):
    rows = zip(("Müller,in", "Bern,out"), releases, cells or ("", ""), strict=True)
    return f"truck,side,release,{heading},product,quantity\n" + "".join(f'{t},{r},"{c}",Rice,4\n' for t, r, c in rows)


def site(*closed, **settings):
    closures = [dict(zip(("from", "to", "side", "door"), closure, strict=False)) for closure in closed]
    return json.dumps({"docks": [{"name": "Hall", "closed": closures}], **settings}, ensure_ascii=False)


def fields(day, name):
    return [getattr(truck, name) for truck in (*day.inbound, *day.outbound)]


@pytest.mark.parametrize("heading", ["due", "Due time", "DEPARTURE", "Deadline", "ETD", "Cut-off", "due (hh:mm)"])
def test_the_due_time_has_several_headings(noted, heading):
    day, notes = noted(table("", "09:30", heading=heading), site=site())
    assert (fields(day, "due"), day.weights, notes) == ([None, 570], {"lateness": 20, "turnaround": 1}, "")


def test_an_empty_due_column_gives_way_to_a_full_one(read):
    text = table("", "09:30", heading="ETD").replace("quantity", "quantity,due")
    assert fields(read(text, site=site()), "due") == [None, 570]


@pytest.mark.parametrize(
    ("releases", "dues", "minutes", "note"),
    [
        (MORNING, ("9:30 AM", "1.15 pm"), [570, 795], ""),
        (MORNING, ("noon", "1:15p"), [720, 795], ""),
        (MORNING, ("'09:30", "13\u664215\u5206"), [570, 795], ""),
        (DATED, ("23:00 31/03/2026", "2:00 AM 01/04/2026"), [1380, 1560], ""),
        (MORNING, ("0930", "1315"), [570, 795], "read as clock times"),
        (MORNING, ("930", "1315"), [570, 795], "read as clock times"),
        (MORNING, ("9.30", "13.15"), [570, 795], "read as clock times"),
        (("0600", "0700"), ("1000", "1315"), [600, 795], "read as clock times"),
        (MORNING, ("-", "24:00"), [None, 1440], "row 2: the due time is a dash or a word"),
        (MORNING, ("05:30", "13h15"), [330, 795], "truck 'Müller' will be late in any plan"),
        (NIGHT, ("01:00", "03:00"), [1500, 1620], "after midnight for truck 'Müller'"),
        (NIGHT, ("01:00 +0d", "23:30"), [60, 1410], "late in any plan"),
        (DATED, ("01:00", "20:00"), [1500, 2640], "after midnight"),
        (DATED, ("31/03/2026 23:00", "01/04/2026 02:00"), [1380, 1560], ""),
        (("", ""), ("09:30", "10:00"), [570, 600], ""),
        (("", ""), ("2026-03-31 09:30", "2026-04-01 10:00"), [570, 2040], ""),
        (("0", "5"), ("12,5", "40"), [12.5, 40], ""),
        (("0", "5"), ("90 min", "30 s"), [90, 0.5], "several units"),
        (("2026-03-31T06:00+02:00",) * 2, ("2026-03-31T07:30Z", "10:00"), [570, 600], ""),
    ],
)
def test_due_times_mean_what_they_say(noted, releases, dues, minutes, note):
    day, notes = noted(table(*dues, releases=releases), site=site())
    assert fields(day, "due") == minutes
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("heading", "cells", "note"),
    [
        ("due", ("yes", "no"), "holds no times"),
        ("due", ("$120.50", "ASAP"), "holds no times"),
        ("due", ("2026-04-30", "2026-05-31"), "holds no times"),
        ("due", ("120.50", "80"), "holds plain numbers beside clock times"),
        ("due", ("30", "net 30"), "holds plain numbers beside clock times"),
        ("ETD", ("03:00", "05:10"), "a departure from elsewhere"),
        ("weight", ("1200", "800"), "not used: column D ('weight')"),
        ("Gross weight", ("1200", "800"), "not used: column D"),
        ("handling type", ("fork", "hand"), "not used: column D"),
        ("Abfahrt", ("09:00", "10:00"), "name it 'due'"),
    ],
)
def test_a_column_that_is_about_something_else_is_passed_over_with_a_note(read, noted, heading, cells, note):
    day, notes = noted(table(*cells, heading=heading), site=site())
    assert day == read(table(), site=site())
    assert note in notes


def test_numbers_that_differ_within_most_trucks_are_no_due_times_but_one_slip_is_refused(noted, refusal):
    start = table("120.50", "80", releases=(6, 7)) + "Müller,in,,45,Tea,1\n"
    day, notes = noted(start + "Bern,out,,-5,Tea,1", site=site())
    assert (fields(day, "due"), "differs between the rows of most trucks" in notes) == ([None, None], True)
    assert "two due times" in refusal(start + "Bern,out,,80,Tea,1", site=site())


@pytest.mark.parametrize(
    ("heading", "cells", "name", "values"),
    [
        ("Cost weight", ("0", "2,5"), "cost_weight", [0, 2.5]),
        ("cost_weight", ("-", "3"), "cost_weight", [1, 3]),
        ("visit_time", ("", "10 min"), "visit_time", [None, 10]),
        ("Visit time (h)", ("0.25", "0:10"), "visit_time", [15, 10]),
        ("handling_time (s/pallet)", ("90", "0:00:45"), "handling_time", [1.5, 0.75]),
    ],
)
def test_a_truck_has_its_own_weight_and_pace(read, heading, cells, name, values):
    assert fields(read(table(*cells, heading=heading), site=site()), name) == values


@pytest.mark.parametrize(
    ("releases", "typed", "minutes", "note"),
    [
        (MORNING, ("12:00", "12:30"), (720, 750), ""),
        (MORNING, ("12 pm", 750), (720, 750), ""),
        (MORNING, ("0900", "0915"), (540, 555), ""),
        (MORNING, ("00:00", "05:00"), (0, 300), ""),
        (MORNING, ("22:00", "06:00"), (1320, 1800), ""),
        (MORNING, ("10:00", "00:00"), (600, 1440), ""),
        (NIGHT, ("02:00", "02:30"), (1560, 1590), "holds on every day"),
        (NIGHT, ("02:00 +0d", "02:30 +0d"), (120, 150), ""),
        (DATED, ("2026-03-30 20:00", "01.04.2026 02:30"), (0, 1590), "must wait until 2026-04-01 02:30"),
        (("", ""), ("12:00", "12:30"), (720, 750), ""),
    ],
)
def test_a_site_file_takes_clock_times_for_closures(noted, releases, typed, minutes, note):
    day, notes = noted(table(releases=releases), site=site(typed))
    assert (day.clock, day.docks[0].closed) == (True, (Closure(*minutes),))
    assert note in notes if note else not notes


def test_a_site_file_takes_clock_times_for_the_past_and_names_as_the_table_has_them(read):
    pin = {"side": "inbound", "truck": "müller", "dock": "Hall", "door": 1, "start": "23:58", "end": "00:02"}
    day = read(table(releases=NIGHT), site=normalize("NFD", site(now="01:00", pinned=[pin | {"load": {"rice": 4}}])))
    (visit,) = day.pinned
    assert (day.now, visit.truck, visit.start, visit.end, visit.load) == (1500, "Müller", 1438, 1442, {"Rice": 4})


def test_accents_stored_apart_do_not_part_a_dock_from_its_travel_times(read):
    docks = [{"name": "Hall"}, {"name": normalize("NFD", "Süd")}]
    day = read(table(), site=site(docks=docks, travel_time={"Hall": {"Süd": 3}, "Süd": {"Hall": 4}}))
    assert day.travel("Hall", docks[1]["name"]) == 3


REFUSALS = [
    (table("09:00", "9:75"), site(), "row 3, column D (due): '9:75' is not a time"),
    (table("09:00", "ASAP", heading="ETD"), site(), "row 3, column D (due, as 'ETD'): 'ASAP' is not a time"),
    (table("09:00", "600"), site(), "row 3, column D (due): '600' is a plain number"),
    (table("0.375", "0.5"), site(), "seems to hold times that lost their format"),
    (table("9.30", "10.30", releases=(6, 7)), site(), "row 2, column D (due): '9.30' is ambiguous"),
    (table("09:00-09:30", ""), site(), "'09:00-09:30' is a span"),
    (table(releases=("2026-03-31 06:00-06:30", "2026-03-31 07:00-07:30")), site(), "seems to hold spans of time"),
    (table(releases=("90 hrs", "120 hrs")), site(), "'120 hrs' is ambiguous"),
    (table("06:00", "07:00", heading="at", releases=("2026-03-31",) * 2), site(), "and the releases only dates"),
    (table("#N/A", ""), site(), "row 2, column D (due): holds the spreadsheet error"),
    (table("09:00", "", releases=(5, 6)), site(), "'09:00' is a clock time, but the releases are plain numbers"),
    (table("2026-03-31 09:00", ""), site(), "has a date, but this day has none"),
    (table("2026-03-31 23:00", "2026-04-01", releases=DATED), site(), "is a date without a time"),
    (table("2026-03-30 23:00", "", releases=DATED), site(), "is before the first day"),
    (table("09:00 UTC", ""), site(), "'09:00 UTC' has a time zone"),
    (table(releases=("06:30 UTC", "07:00")), site(), "row 3, column C (release): '07:00' is a time of day, while"),
    (table("09:00", "", releases=("06:00Z", "07:00Z")), site(), "'09:00' has no time zone"),
    (table("09:00", "") + "Müller,in,,09:30,Rice,0", site(), "truck 'Müller' has two due times, '09:30' here"),
    (table("-1", "", heading="cost_weight"), site(), "row 2, column D (cost_weight): cannot be negative"),
    (table("2", "", heading="cost_wieght"), site(), "did you mean 'cost_weight'?"),
    (table("0", "", heading="handling_time"), site(), "truck 'Müller', handling_time: must be above 0"),
    (table("30", "", heading="handling_time (pallets/h)"), site(), "the unit 'pallets/h' is not understood"),
    (table(), site(("12:30", "12:00")), "site.json: docks[0]: closed: entry 1: a closure must end after it starts"),
    (table(), site(("12:00", "lunch")), "site.json: docks[0]: closed: entry 1: to: 'lunch' is not a time"),
    (table(), site(("12:00", "12:30", "inbound", 2)), "entry 1: dock 'Hall', there is no door 2"),
    (table(releases=(5, 6)), site(("12:00", "12:30")), "site.json: docks[0]: closed: entry 1: from: '12:00' is a"),
    (table().replace(",4\n", ",6\n", 1), site(), "the setting allow_surplus"),
]


@pytest.mark.parametrize(("trucks", "docks", "message"), REFUSALS, ids=[message for *_, message in REFUSALS])
def test_what_is_ambiguous_or_wrong_is_refused_with_its_place(refusal, trucks, docks, message):
    assert message in refusal(trucks, site=docks)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_times_are_handed_out_with_their_zone_on_the_day_that_the_clocks_change(read, tmp_path, name):
    day = read(table(releases=("2026-03-29 01:30+01:00", "2026-03-29 03:30+02:00")), site=site())
    write_schedule(day, plan := one_at_a_time(day), tmp_path / name)
    assert read_schedule(tmp_path / name, day).visits == plan.visits
    if name == "plan.csv":
        text = (tmp_path / name).read_text("utf-8")
        (tmp_path / name).write_text(text.replace("02:30+01:00", "03:30+02:00"), "utf-8")
        assert "2026-03-29 02:30+01:00" in text
        assert read_schedule(tmp_path / name, day).visits == plan.visits
