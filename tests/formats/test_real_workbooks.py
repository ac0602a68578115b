"""A real day's sheets and settings, as people type them."""

from datetime import time

import pytest

from distributed_solver import InputError, read_instance
from distributed_solver.problem.instance import Announcement, Closure
from tests.days import PLAN, TABLE
from tests.formats.books import column, sheet, workbook

CLOSED, STOCK = ["dock", "from", "to", "side", "door"], ["dock", "product", "quantity"]
PINNED = ["side", "truck", "dock", "door", "start", "end", "product", "quantity"]
ANNOUNCED = PINNED[:4]


def test_every_field_is_read_from_a_workbook(noted):
    site = [
        column("docks", "E", "Shared doors", None, 1),
        sheet("Opening stock", STOCK, ["east", "thé", 2], ["East", "Thé", "1"]),
        sheet("Closed", CLOSED, ["all", time(12), "12:30 PM"], ["East", "0900", time(9, 15), "In", "1, 2"]),
        sheet("pinned", PINNED, *(["in", "früh", "East", 1, time(6), None, *line] for line in (("Thé", 10), (7, 2)))),
        sheet("announced", ANNOUNCED, ["out", "Bonn", "West", 2]),
        sheet("settings", ["allow_surplus", True], ["allow shortage", "no"], ["now", time(6, 5)], ["visit", 0]),
    ]
    day, notes = noted(workbook(*site, column("trucks", "F", "ETD", None, None, None, time(14))), "day.xlsx", None)
    east, west = day.docks
    assert (east.stock, west.shared_doors, day.outbound[0].due) == ({"Thé": 3}, 1, 840)
    assert east.closed == (Closure(720, 750), Closure(540, 555, "inbound", 1), Closure(540, 555, "inbound", 2))
    assert (west.closed, day.now, day.allow_surplus, day.allow_shortage) == ((Closure(720, 750),), 365, True, False)
    assert (day.pinned, day.announced) == (PLAN.visits[:1], (Announcement("outbound", "Bonn", "West", 2),))
    assert not notes


def test_a_workbook_serves_as_the_site_of_a_table(tmp_path):
    (tmp_path / "day.csv").write_text(TABLE, "utf-8")
    (tmp_path / "site.xlsx").write_bytes(workbook(sheet("closed", CLOSED, ["West", time(12), time(13)])))
    assert read_instance(tmp_path / "day.csv", site=tmp_path / "site.xlsx").docks[1].closed == (Closure(720, 780),)
    (tmp_path / "site.xlsx").write_bytes(workbook(sheet("announced", ANNOUNCED, ["in", "Nobody", "East", 1])))
    with pytest.raises(InputError, match=r"site\.xlsx: sheet 'announced', row 2, column B"):
        read_instance(tmp_path / "day.csv", site=tmp_path / "site.xlsx")


@pytest.mark.parametrize(
    "change",
    [
        sheet("settings", ["objective", "late_trucks=1,5; makespan=1"]),
        sheet("settings", ["Objective", "Late trucks: 1.5, makespan"]),
        sheet("settings", ["objective", "late_trucks=1.5 makespan=1"]),
        sheet("settings", ["objective", '{"late_trucks": 1.5, "makespan": 1}']),
        sheet("settings", ["late trucks weight", 1.5], ["makespan", 1]),
        sheet("objective", ["term", "weight"], ["late_trucks", 1.5], ["makespan", 1]),
    ],
)
def test_an_objective_is_typed_in_several_ways(noted, change):
    day, notes = noted(workbook(change), "day.xlsx", None)
    assert (day.objective, notes) == ({"late_trucks": 1.5, "makespan": 1}, "")


REFUSALS = {
    "sheet 'closed', row 2: a closure must end after it starts": sheet("closed", CLOSED, ["East", time(13), time(12)]),
    "row 2, column E (door): dock 'West', there is no door 2": sheet("closed", CLOSED, ["West", "9h", "10h", None, 2]),
    "row 2, column A (dock): unknown dock 'Est'; did you mean": sheet("closed", CLOSED, ["Est", time(9), time(10)]),
    "sheet 'closed', row 2, column A (dock): is empty": sheet("closed", CLOSED, [None, time(9), time(10)]),
    "row 2, column B (from): '12' is a plain number": sheet("closed", CLOSED, ["East", 12, 13]),
    "column D ('Gate'): seems to hold the door": sheet("closed", [*CLOSED[:3], "Gate"], ["East", "9h", "10h", 1]),
    "sheet 'closed': needs a header": sheet("closed", ["East", time(12), time(13)]),
    "sheet 'stock': needs a header": sheet("stock", ["dock", "Thé", "007"], ["East", 1, 2]),
    "('Day'): seems to say on which day": sheet("closed", [*CLOSED[:3], "Day"], ["East", "9h", "10h", "Friday"]),
    "'Lunch' is no setting; closures go in": sheet("settings", ["Lunch", "12:00-12:30"]),
    "sheet 'More': seems to hold settings": sheet("More", ["visit time", 3]),
    "sheet 'Lunch': has the columns of the sheet 'closed'": sheet("Lunch", CLOSED, ["East", time(12), time(13)]),
    "sheet 'Floor': has the columns of the sheet 'stock'": sheet("Floor", STOCK, ["East", "Thé", 1]),
    "column E ('Lunch'): seems to hold what belongs in the sheet": column("docks", "E", "Lunch", "12:00-12:30"),
    "sheet 'stock', row 2, column C (quantity): cannot be negative": sheet("stock", STOCK, ["East", "Thé", -1]),
    "sheet 'stock', row 1: the header has no column 'dock'": sheet("stock", STOCK[1:], ["Thé", 1]),
    "the docks hold 1, inbound trucks bring 13": sheet("stock", STOCK, ["East", "Thé", 1]),
    "(objective): unknown term 'latness'; did you mean": sheet("settings", ["objective", "latness=2"]),
    "(objective): the weights are all 0": sheet("settings", ["lateness", 0]),
    "the objective is given twice": sheet("settings", ["objective", "makespan"], ["lateness", 2]),
    "(allow_surplus): must be true or false": sheet("settings", ["allow_surplus", "maybe"]),
    "unknown setting 'alow_surplus'": sheet("settings", ["alow_surplus", "yes"]),
    "row 6, column B (now): '10' is a plain number": sheet("settings", ["now", 10]),
    "pinned: inbound truck Late moves 1 unit of 007": sheet(
        "pinned", PINNED, ["in", "Late", "East", 1, time(14), None, "007", 1]
    ),
    "door 1 is not free": sheet(
        "pinned", PINNED, *(["in", truck, "East", 1, time(14), None, "Thé", 1] for truck in ("Late", "Früh"))
    ),
    "row 2, column B (truck): the day has no inbound truck 'Bonn'": sheet(
        "announced", ANNOUNCED, ["in", "Bonn", "East", 1]
    ),
    "column F (due): holds a formula without a result": column("trucks", "F", "due", "=C2+1/24"),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_place(refusal, message):
    assert message in refusal(workbook(REFUSALS[message]), "day.xlsx", None)
