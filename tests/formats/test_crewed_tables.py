"""Bookings, crews, breaks, doors and reloading in tables and workbooks, and tables as other systems export them."""

import json
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest

from distributed_solver import Dock, Truck, convert, read_instance
from distributed_solver.formats.sheets.workbooks import open_workbook
from distributed_solver.formats.tables.writing import DAY_SHEETS
from distributed_solver.problem.instance import Break, Closure
from tests.formats.books import book_of

EXAMPLES = Path(__file__).parents[2] / "examples"
HALL = json.dumps({"docks": [{"name": "Hall"}]})
HEADER = ["truck", "side", "release", "duration", "crew", "door_type", "after"]
DOORS = [["name", "side", "types"], [5, "in", "Cold"], [6, "in"], ["7a", "out", "cold; tail lift"], [8, "out"]]


def crewed(*trucks, **sheets):
    rows = trucks or [["K7", "in", time(6), 30], ["Bern", "out", time(9), 30]]
    return book_of(trucks=[HEADER, *rows], **{"docks": [["dock"], ["Hall"]], **sheets}), "day.xlsx", None


def test_three_columns_and_a_number_of_doors_are_a_day(tmp_path, caplog):
    (tmp_path / "day.csv").write_text("Truck;Arrival;Duration\nA;08:00;45\nB;08:15;1:30\nC;09:00;2 h")
    day = read_instance(tmp_path / "day.csv", site=2)
    assert day.inbound == tuple(
        Truck(n, {}, r, visit_time=d) for n, r, d in zip("ABC", (480, 495, 540), (45, 90, 120), strict=True)
    )
    assert (day.outbound, day.docks, caplog.text) == ((), (Dock("Dock", shared_doors=2),), "")


def test_a_total_is_no_booking(noted):
    day, notes = noted("truck,release,duration\nA,08:00,45\nTotal,,45", site=HALL)
    assert (len(day.inbound), "row 3: passed over as a total" in notes) == (1, True)


def test_bookings_stand_beside_loads_and_a_duration_is_the_whole_time(noted):
    text = "truck,side,duration,product,quantity\nA,in,,Rice,4\nB,out,25,Rice,4\nC,out,10,,"
    day, notes = noted(text, site=HALL)
    assert [day.visit_end(truck, 0, sum(truck.load.values())) for truck in day.fleet.values()] == [4, 25, 10]
    assert "is the whole time at a door for truck 'B'" in notes


def test_every_sheet_of_a_crewed_day_is_read(noted):
    trucks = [["K7", "in", time(6), 30, 2, "COLD"], ["k7", "out", time(7), timedelta(minutes=45), 0, "cold", "K7"]]
    sheets = {
        "doors": DOORS,
        "crew": [["from", "size"], [time(6), 4], ["2 pm", 2]],
        "breaks": [["dock", "from", "to"], ["all", time(12), time(12, 30)]],
        "closed": [["from", "to", "door"], [time(9), time(10), "7A, 6"]],
        "announced": [["side", "truck", "dock", "door"], ["out", "K7", "Hall", 8]],
    }
    day, notes = noted(*crewed(*trucks, **sheets))
    assert day.inbound == (Truck("K7", {}, 360, visit_time=30, crew=2, door_type="Cold"),)
    assert day.outbound == (Truck("k7", {}, 420, visit_time=45, crew=0, door_type="Cold", after=("inbound", "K7")),)
    (dock,) = day.docks
    assert dock.door_names == {"inbound": ("5", "6"), "outbound": ("7a", "8")}
    assert dock.door_types == {"Cold": (1,), "tail lift": (1,)}
    assert ([(step.start, step.size) for step in dock.roster], dock.breaks) == (
        [(360, 4), (840, 2)],
        (Break(720, 750),),
    )
    assert dock.closed == (Closure(540, 600, "outbound", 1), Closure(540, 600, "inbound", 2))
    assert (day.announced[0].door, notes) == (2, "")


@pytest.mark.parametrize("sides", [["inbound"], ["outbound"], ["inbound", "outbound"]])
def test_a_type_does_not_spread_to_the_door_with_the_same_number_on_the_other_side(read, sides):
    doors = [["name", "side", "types"], [5, "in", "cold"], [6, "in"], [7, "out"], [8, "out", "cold"]]
    day = read(*crewed(*([f"{side} 1", side, time(6), 30, 1, "cold"] for side in sides), doors=doors))
    (dock,) = day.docks
    used = [
        dock.door_name(side, n) for (side, _), truck in day.fleet.items() for n in dock.doors_for(side, truck.door_type)
    ]
    assert used == [{"inbound": "5", "outbound": "8"}[side] for side in sides]


def test_a_closure_with_an_empty_end_holds_until_further_notice(read):
    (closure,) = read(*crewed(doors=DOORS, closed=[["from", "to", "door"], [time(8), None, 6]])).docks[0].closed
    assert (closure.start, closure.side, closure.door, closure.end > 7 * 1440) == (480, "inbound", 2, True)


def test_counted_doors_may_be_listed_only_where_they_have_a_type(read):
    day = read(*crewed(docks=[["dock", "doors", "crew"], ["Hall", 10, 3]], doors=[["name", "types"], [9, "cold"]]))
    assert day.docks == (Dock("Hall", 10, crew=3, door_types={"cold": [9]}),)


@pytest.mark.parametrize(
    ("releases", "steps", "roster"),
    [
        (("05:45", "13:00"), {"06:00": 4, "14:00": 2}, {360: 4, 840: 2}),
        (("15:00", "18:00"), {"06:00": 4, "14:00": 2}, {360: 4, 840: 2}),
        (("21:30", "04:00"), {"22:00": 4, "02:00": 2}, {1320: 4, 1560: 2}),
        (("22:00", "04:00"), {"02:00": 2, "22:00": 4}, {120: 2, 1320: 4, 1560: 2}),
        (("23:00", "07:00"), {"06:00": 4, "14:00": 3, "22:00": 1}, {360: 4, 840: 3, 1320: 1, 1800: 4}),
        (("00:30", "04:00"), {"22:00": 4, "02:00": 2}, {0: 4, 120: 2, 1320: 4}),
    ],
)
def test_a_site_file_takes_clock_times_for_rosters_and_breaks(read, releases, steps, roster):
    dock = {"name": "Hall", "crew": [{"from": at, "size": size} for at, size in steps.items()]}
    dock["breaks"] = [{"from": releases[1], "to": releases[1][:3] + "20"}]
    day = read("truck,release,duration\nA,{},30\nB,{},30".format(*releases), site=json.dumps({"docks": [dock]}))
    assert {step.start: step.size for step in day.docks[0].roster} == roster
    assert Break(day.inbound[1].release, day.inbound[1].release + 20) in day.docks[0].breaks


IN, OUT = ["K7", "in", time(6), 30], ["Bern", "out", time(9), 30]
REFUSALS = {
    "(after): truck 'Bern' comes after 'K77', which is no other truck; did you mean 'K7'?": crewed(
        IN, [*OUT, 1, None, "K77"]
    ),
    "comes after 'K7', which is on both sides; write 'inbound K7'": crewed(IN, ["K7", *OUT[1:]], [*OUT, 1, None, "K7"]),
    "truck 'Bern', after: these form a circle": crewed([*IN, 1, None, "Bern"], [*OUT, 1, None, "K7"]),
    "truck 'K7', door_type: no inbound or shared door has the type 'tail lift'": crewed(
        [*IN, 1, "tail lift"], doors=DOORS
    ),
    "truck 'K7', crew: needs a crew of 3": crewed([*IN, 3], crew=[["from", "size"], [time(6), 2]]),
    "row 2, column E (crew): must be a whole number": crewed([*IN, 1.5]),
    "truck 'K7': has no load, so it is a booking and needs": crewed(IN[:3], OUT),
    "dock 'Hall' has no door '9'; it has 5, 6, 7a and 8": crewed(
        doors=DOORS, closed=[["from", "to", "door"], ["9h", "10h", 9]]
    ),
    "dock 'Hall' has 3 inbound doors, but this sheet lists 2": crewed(
        docks=[["dock", "doors"], ["Hall", 3]], doors=DOORS
    ),
    "2 doors that inbound trucks can use are called '5'": crewed(doors=[*DOORS, [5, "in"]]),
    "column C ('door'): a break stops the whole dock": crewed(breaks=[["from", "to", "door"], ["9h", "10h", 1]]),
    "sheet 'breaks', row 2, column B (to): is empty": crewed(breaks=[["from", "to"], ["9h"]]),
    "column B ('to'): a crew works until the next row": crewed(crew=[["from", "to", "size"], ["6h", "14h", 2]]),
    "sheet 'Staff': has the columns of the sheet 'crew'": crewed(Staff=[["dock", "from", "size"], ["Hall", "6h", 2]]),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_bad_input_names_the_truck_or_the_cell_and_the_cause(refusal, message):
    assert message in refusal(*REFUSALS[message])


def test_one_name_on_both_sides_gets_a_note(noted):
    assert "truck 'K7' is on both sides, and counts as two vehicles" in noted(*crewed(IN, ["K7", *OUT[1:]]))[1]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_the_planners_own_columns_stay_with_their_trucks(read, tmp_path, suffix):
    text = "truck,side,product,quantity,Carrier,Phone\nA,in,Rice,1,Swift,+41 079\nA,in,Rice,1,Swift,\nB,out,Rice,2,=Öl,"
    day = read(text, site=HALL)
    assert [truck.notes for truck in day.fleet.values()] == [
        {"Carrier": "Swift", "Phone": "+41 079"},
        {"Carrier": "=Öl"},
    ]
    other, *site = convert(tmp_path / "day.csv", tmp_path / f"other{suffix}", site=tmp_path / "site.json")
    again = read_instance(other, site=site[0] if site else None)
    assert [truck.notes for truck in again.fleet.values()] == [truck.notes for truck in day.fleet.values()]


@pytest.mark.parametrize(
    "rows",
    [
        [["Date", "ETA"], ["2026-05-30", "23:00"], ["2026-05-31", "0:00"]],
        [["Arrival date", "Arrival time"], [date(2026, 5, 30), time(23)], [date(2026, 5, 31), time(0)]],
        [["Day", "Appointment (hhmm)"], ["05/30/2026", "2300"], ["05/31/2026", "0000"]],
        [["Arrival", "Time"], [datetime(2026, 5, 30), "11 pm"], [datetime(2026, 5, 31), "12 am"]],
        [["Date", "Time"], ["30.05.2026", "23:00"], ["31.05.2026", "00:00"]],
    ],
)
def test_a_date_column_is_joined_to_the_times_beside_it(read, rows):
    trucks = [[*row, *rest] for row, rest in zip(rows, (["truck", "duration"], ["A", 30], ["B", 30]), strict=True)]
    day = read(book_of(trucks=trucks), "day.xlsx", HALL)
    assert (day.first_day, [truck.release for truck in day.inbound]) == (date(2026, 5, 30), [1380, 1440])


def test_one_date_for_a_whole_night_shift_needs_the_start_of_the_day(noted):
    text = "date,release,truck,duration\n2026-05-30,23:00,A,30\n2026-05-30,01:00,B,30"
    day, notes = noted(text, site=HALL)
    assert (day.inbound[1].release, "set day_starts" in notes) == (60, True)
    day, _ = noted(text, site=HALL.replace("{", '{"day_starts": "18:00", ', 1))
    assert (day.first_day, day.inbound[1].release) == (date(2026, 5, 30), 1500)


def test_rows_that_leave_the_truck_to_the_row_above_are_read_with_a_note(read, noted):
    rows = ["A,in,08:00,Rice,2", "A,in,08:00,Tea,1", "A,in,08:00,Oil,1", "B,out,09:00,Rice,2", "B,out,09:00,Tea,1"]
    full = "\n".join(["truck,side,release,product,quantity", *rows, "B,out,09:00,Oil,1"])
    day, notes = noted(
        full.replace("A,in,08:00,", ",,,").replace(",,,", "A,in,08:00,", 1).replace("B,out,09:00,T", "B,,,T"), site=HALL
    )
    assert day == read(full, site=HALL)
    assert "rows 3, 4, 6: read as more of the truck in the row above" in notes


def test_the_template_shows_every_sheet_and_reads_without_a_doubt(caplog):
    assert set(open_workbook((EXAMPLES / "template.xlsx").read_bytes()).names) == set(DAY_SHEETS)
    day = read_instance(EXAMPLES / "template.xlsx")
    assert day.inbound[0].notes.keys() == {"carrier", "phone"}
    assert ["only printed" in record.message for record in caplog.records] == [True]
    assert len(read_instance(EXAMPLES / "bookings.csv", site=3).inbound) == 14
