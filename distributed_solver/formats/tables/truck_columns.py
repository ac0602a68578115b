"""The columns of a table of trucks, and the other columns that must not simply be passed over."""

import re
from collections import defaultdict

from ...problem.errors import InputError
from ...problem.instance import Side
from ...problem.text import quoted
from ...problem.values import as_name
from ..names import folded, keyword, tidy
from ..sheets.cells import Cell, Sheet, cell_text
from ..sheets.table import Column, Columns, Table, cell_place, find_header, heading_test
from ..sheets.units import GOODS_UNITS
from ..source import note
from ..times.spelling import is_mere_date, looks_like_moment, moments_in
from .truck_times import due_cells, holds_a_time

TRUCK_COLUMNS = {
    "truck": Column(True, "trucks truckname truckid truckno trucknumber vehicle trailer | booking"),
    "side": Column(True, "direction inout"),
    "release": Column(
        False,
        "releases releasetime arrival arrivaltime eta | appointment appointmenttime arrives plannedarrival "
        "expectedarrival estimatedarrival scheduledarrival earliest earlieststart ready readytime availablefrom",
        "releas|arriv|appoint|appt|slot|window|earliest|ankunft|^time$|^start(time)?$|^hour$",
    ),
    "due": Column(
        False,
        "duetime | dueby dueat dueout | deadline deadlinetime | latestdeparture leaveby departby | "
        "cutoff cutofftime | etd | planneddeparture scheduleddeparture | "
        "departuretime | departure departs depart | duedate",
        likeness=0.85,
        holds=holds_a_time,
    ),
    "cost_weight": Column(False, likeness=0.9),
    "visit_time": Column(False, likeness=0.88),
    "handling_time": Column(False, "handlingtimeperunit", likeness=0.9),
    "duration": Column(
        False, "| servicetime docktime", likeness=0.85, holds=lambda c: bool(re.match(r"\s*\d", str(c)))
    ),
    "crew": Column(False, "crewsize | forklifts", likeness=0.9, holds=lambda cell: str(cell).strip()[:1].isdecimal()),
    "door_type": Column(False, likeness=0.9),
    "after": Column(False, "aftertruck", likeness=0.9),
    "product": Column(True, "products productname productid productcode sku item article"),
    "quantity": Column(True, "quantities qty units"),
}

# A table without goods, in which a truck is inbound unless it says otherwise.
BOOKING_COLUMNS = {name: TRUCK_COLUMNS[name] for name in TRUCK_COLUMNS if name not in ("product", "quantity")}
BOOKING_COLUMNS["side"] = TRUCK_COLUMNS["side"]._replace(required=False)

_DAYS = {"date", "day", "weekday", "datum", "releasedate", "arrivaldate", "appointmentdate", "deliverydate", "etadate"}
_DUE_DAYS = {"duedate", "departuredate", "deadlinedate", "etddate", "cutoffdate"}
_ZONES = {"timezone", "tz", "utcoffset"}
_MEASURES = {"uom", "um", "unitofmeasure", "unitofmeasurement", "measure", "qtyunit", "quantityunit", "einheit"}
_CANCELLED = {"cancelled", "canceled", "cancel", "noshow", "void", "deleted", "storniert"}


SIDE_WORDS: dict[str, Side] = {
    **dict.fromkeys(("inbound", "in", "incoming", "receiving"), "inbound"),
    **dict.fromkeys(("outbound", "out", "outgoing", "shipping"), "outbound"),
}


def cell_name(cell: Cell) -> str:
    return as_name(tidy(cell_text(cell)))


def cell_side(cell: Cell) -> Side:
    if side := SIDE_WORDS.get(keyword(text := cell_text(cell))):
        return side
    raise InputError(f"{quoted(text)} is not a side; write inbound or outbound (or in, out, receiving, shipping)")


def columns_of(sheet: Sheet) -> Columns:
    """A table lists bookings if it says how long they take, and not how much of which product they move."""
    header = sheet.rows[find_header(sheet, TRUCK_COLUMNS)[0]].cells if sheet.rows else []
    has = {name for name, column in TRUCK_COLUMNS.items() if any(map(heading_test({name: column}), header))}
    has_goods = len(has & {"product", "quantity"}) > ("duration" in has)
    return BOOKING_COLUMNS if has & {"duration", "visit_time"} and not has_goods else TRUCK_COLUMNS


def refuse_overlooked(table: Table, dated: bool) -> None:
    """Unknown columns are passed over, but not one that changes what the others mean."""
    only_dates = bool(releases := table.filled("release")) and all(map(is_mere_date, releases))
    for column, heading in table.other_columns().items():
        cells, place = table.distinct(column), table.heading_place(column)
        words = {keyword(cell) if isinstance(cell, str) else "" for cell in cells}
        if "release" not in table.positions and cells and 2 * sum(map(looks_like_moment, cells)) >= len(cells):
            cause = "holds times, but no column is named 'release'; rename this one, or add an empty 'release' column"
            table.faults.add(place, cause)
        elif only_dates and _lack_dates(cells):
            table.faults.add(place, "holds times, and the releases only dates; put them together, as 2026-03-31 06:30")
        elif heading in _DAYS and len(cells) > 1 and not dated and all(map(looks_like_moment, releases)):
            cause = "holds several days, but the releases have none; put the date in the release, as 2026-03-31 06:30"
            table.faults.add(place, cause)
        elif heading in _DUE_DAYS and len(cells) > 1 and _lack_dates(due_cells(table)):
            cause = "holds several days, but the due times have none; put the date in them, as 2026-03-31 09:30"
            table.faults.add(place, cause)
        elif heading in _ZONES and len(cells) > 1:
            table.faults.add(place, "holds several time zones; give all times by the clock at the docks")
        elif "pm" in words and words <= {"am", "pm"} and "shift" not in heading:
            table.faults.add(place, "holds AM and PM apart from the times; put them together, as 1:15 PM")
        elif cells and (heading in _MEASURES or words <= GOODS_UNITS.keys()):
            _refuse_mixed_measures(table, column)
        elif words & _CANCELLED:
            row = next(row for row in table.rows if keyword(str(row.at(column))) in _CANCELLED)
            cause = f"says {quoted(row.at(column))}; delete the rows that do not count, or clear this cell"
            table.faults.add(cell_place(table.sheet, row.number, column), cause)
        elif "due" not in table.positions:
            _tell_why_not_due(table, column, cells)


def _lack_dates(cells: set[Cell]) -> bool:
    return any(moment.day is None for moment in moments_in(cells))


def _tell_why_not_due(table: Table, column: int, cells: set[Cell]) -> None:
    if heading_test({"due": TRUCK_COLUMNS["due"]})(table.header.at(column)):
        note(table.heading_place(column), "holds no times, so no truck has a due time.")
    elif any(looks_like_moment(cell) and holds_a_time(cell) for cell in cells):
        note(table.heading_place(column), "holds times. If trucks should have left by then, name it 'due'.")


def _refuse_mixed_measures(table: Table, column: int) -> None:
    measures: dict[Cell, set[str]] = defaultdict(set)
    for product, cell in dict.fromkeys(
        zip(table.cells("product"), (row.at(column) for row in table.rows), strict=True)
    ):
        if word := keyword(str(cell)):
            measures[folded(str(product))].add(GOODS_UNITS.get(word, word))
    place = table.heading_place(column)
    if mixed := next((product for product, units in measures.items() if len(units) > 1), None):
        units = " and ".join(map(quoted, sorted(measures[mixed])[:3]))
        table.faults.add(place, f"counts {quoted(mixed)} in {units}; give all quantities in one unit")
    elif len(set().union(*measures.values())) > 1:
        note(place, "has several units, but one of each takes the same time to handle and the same floor space.")


def refuse_other_measure(table: Table, floor_unit: str | None) -> None:
    """The heading of `quantity` may say what it counts."""
    if counted := GOODS_UNITS.get(keyword(table.said_of("quantity"))):
        if floor_unit not in (None, counted):
            cause = f"counts {counted}, but the docks' capacity counts {floor_unit}; give both in one unit"
            table.faults.add(table.heading_place(table.positions["quantity"]), cause)
        elif floor_unit:
            table.understand("quantity")
    elif floor_unit not in (None, "pallets"):
        note(table.heading_place(table.positions["quantity"]), f"is taken to count {floor_unit}, as the capacity does.")
