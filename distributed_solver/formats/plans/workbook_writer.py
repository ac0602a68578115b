"""A schedule as a workbook to hand out. workbook_reader.py reads it back."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from statistics import median
from typing import Any

from ...planning.changes import before_and_after, change_in_brief
from ...planning.lateness import cause_line, cause_name, why_late, why_unavoidable
from ...planning.review import TOP_CAUSES, WEAK_BOUND, Outlook, Review, is_gap_wide, notices, shortages
from ...planning.timeline import flows
from ...problem.clock import show_time
from ...problem.cost import cost
from ...problem.features import features
from ...problem.instance import Instance
from ...problem.schedule import Schedule, Visit, as_cost
from ...problem.text import listed
from ...problem.times import Time, from_thousandths, thousandths
from ...problem.values import total
from ..sheets.cells import join_list, list_item
from ..sheets.workbook_writer import Page, write_workbook
from ..times.clock import time_cell
from .marks import MARK_HEADER, headings_of, mark_cells, notes_on
from .table import Remarks, door_cell
from .workbook_reader import (
    BY_DOOR,
    BY_TRUCK,
    FLOOR,
    GOODS,
    PREVIOUS,
    SUMMARY,
    SUMMARY_HEADER,
    checksum,
    floor_checksum,
    record_rows,
)

_GOODS_HEADER = ["inbound truck", "outbound truck", "product", "quantity", "dock"]
_BY_DOOR_HEADER = ["dock", "side", "door", "start", "end", "truck"]
_BY_TRUCK_HEADER = ["truck", "side", "dock", "door", "start", "end"]
_FLOOR_HEADER = ["start", "end", "dock", "door", "truck", "work", "arrives", "due", "load"]
_TEXT_COLUMNS = ("truck", "dock", "load", "product", "inbound truck", "outbound truck")
_ADVICE = (
    f"Edit its row in either '{BY_DOOR}' or '{BY_TRUCK}'; an empty end is worked out. Then run "
    "distributed-solver check. The other sheets do not follow the change."
)
_ADVICE_TO_REPLAN = (
    "Type a visit's actual start and end in its row, 'no' for one that is overdue, or x under 'pinned' to keep a "
    "coming visit as it is. Bring the day's file up to date, then run distributed-solver replan."
)
_MOST_TRUCKS_OF_A_CAUSE = 12
_SENTENCE = 44  # characters; two wider columns would print too small
_SHORTEST_ROUNDED_VISIT = 5  # where times are plain numbers; shorter visits suggest a unit larger than minutes


def schedule_to_workbook(instance: Instance, schedule: Schedule, outlook: Outlook | None = None) -> bytes:
    """A real day leads with its summary, and a paper day with its doors."""
    remarks, trucks = Remarks(instance, schedule), {truck: index for index, truck in enumerate(instance.fleet)}
    by_truck = sorted(schedule.visits, key=lambda v: (v.side, trucks.get((v.side, v.truck), -1), v.start))
    by_door = _in_order_of_doors(instance, schedule.visits)
    goods: list[list[Any]] = [
        [flow.inbound or "(opening stock)", flow.outbound, flow.product, flow.units, flow.dock]
        for flow in flows(instance, schedule)
    ]
    goods.sort(key=lambda row: trucks.get(("inbound", str(row[0])), -1))
    lists = [
        _visit_page(BY_DOOR, _BY_DOOR_HEADER, instance, schedule, by_door, remarks),
        _visit_page(BY_TRUCK, _BY_TRUCK_HEADER, instance, schedule, by_truck, remarks),
        *([Page(GOODS, _GOODS_HEADER, goods, _TEXT_COLUMNS)] if instance.supply() else []),
    ]
    is_for_a_real_dock = bool(instance.clock or features(instance))
    floor = [_floor_page(instance, schedule)] if is_for_a_real_dock and remarks.is_valid else []
    told = [[title, line] for title, lines in notices(instance, schedule).items() for line in lines]
    figures = [*(_figures(remarks.review) if remarks.review else ()), *_figures_under_delays(outlook)]
    rows = [
        ["day", instance.name],
        *figures,
        *told,
        *_quality(instance, schedule),
        ["to move a truck", _ADVICE],
        ["when the day changes", _ADVICE_TO_REPLAN],
        *record_rows(instance, schedule),
        ["checksum of goods", checksum(goods)],
        *(["checksum of floor", floor_checksum(page.rows)] for page in floor),
    ]
    summary = Page(SUMMARY, SUMMARY_HEADER, rows, bold_rows=range(1, len(figures) + 1))
    findings = [*([_under_delays(outlook)] if outlook else ()), *(_reviews(remarks.review) if remarks.review else ())]
    pages = [summary, *findings, *lists, *floor] if figures or told else [*lists, *floor, summary]
    own = headings_of(schedule.notes.values())
    previous = [
        [*row, *map(notes_on(schedule, visit).get, own)]
        for visit in schedule.previous
        for row in _visit_rows(_BY_TRUCK_HEADER, instance, visit)
    ]
    if previous:
        pages.append(Page(PREVIOUS, [*_BY_TRUCK_HEADER, "load", *own], previous, _text_columns(instance, own)))
    return write_workbook(pages)


def _text_columns(instance: Instance, own: Sequence[str]) -> list[str]:
    return [*_TEXT_COLUMNS, *own, *(["door"] if any(dock.door_names for dock in instance.docks) else [])]


def _in_order_of_doors(instance: Instance, visits: Sequence[Visit]) -> list[Visit]:
    """A shared door has both sides' visits in one run, before each side's own doors."""
    docks = {dock.name: (index, dock.shared_doors or 0) for index, dock in enumerate(instance.docks)}

    def place(visit: Visit) -> tuple[int, str, int, float]:
        index, shared = docks.get(visit.dock, (-1, 0))
        return index, "" if 1 <= visit.door <= shared else visit.side, visit.door, visit.start

    return sorted(visits, key=place)


def _visit_page(
    name: str, header: list[str], instance: Instance, schedule: Schedule, visits: Sequence[Visit], remarks: Remarks
) -> Page:
    rows: list[list[Any]] = []
    late, own = set(), headings_of(schedule.notes.values())
    for visit in visits:
        added = [*remarks.cells(visit, time_cell), *mark_cells(instance, schedule, visit, time_cell)]
        added += map(notes_on(schedule, visit).get, own)
        for row in _visit_rows(header, instance, visit):
            if remarks.is_late(visit):
                late.add(len(rows))
            rows.append([*row, *added])
    return Page(name, [*header, "load", *remarks.header, *MARK_HEADER, *own], rows, _text_columns(instance, own), late)


def _visit_rows(header: list[str], instance: Instance, visit: Visit) -> list[list[Any]]:
    """More than one if the load is too long for a cell."""
    times = {key: time_cell(instance, getattr(visit, key)) for key in ("start", "end")}
    cells = vars(visit) | times | {"door": door_cell(instance, visit)}
    return [[*map(cells.get, header), load or None] for load in _load_cells(visit.load)]


def _load_cells(load: Mapping[str, int]) -> list[str]:
    return join_list(f"{list_item(product)}: {units}" for product, units in load.items())


def _floor_page(instance: Instance, schedule: Schedule) -> Page:
    """To print and pin up: the visits in order of time, then the goods that stay and those that are lacking."""
    in_minutes = instance.clock or median(v.end - v.start for v in schedule.visits) >= _SHORTEST_ROUNDED_VISIT

    def at(time: Time | None) -> Any:
        return None if time is None else time_cell(instance, (thousandths(time) + 500) // 1000 if in_minutes else time)

    visits = sorted(_in_order_of_doors(instance, schedule.visits), key=lambda visit: visit.start)
    notes = [{**instance.fleet[v.side, v.truck].notes, **notes_on(schedule, v)} for v in visits]
    own, rows = headings_of(notes), list[list[Any]]()
    for visit, cells in zip(visits, notes, strict=True):
        truck = instance.fleet[visit.side, visit.truck]
        work = "booking" if truck.is_booking else "unload" if visit.side == "inbound" else "load"
        where = [at(visit.start), at(visit.end), visit.dock, door_cell(instance, visit)]
        who = [visit.truck, work + " (begun)" * instance.is_past(visit), at(truck.release), at(truck.due)]
        rows += [[*where, *who, load or None, *map(cells.get, own)] for load in _load_cells(visit.load)]
    at_the_foot = [
        *((dock, None, "stays on the floor", goods) for dock, goods in _final_stock(instance, visits).items()),
        *((None, truck, "goes without", goods) for truck, goods in shortages(instance, schedule).items()),
    ]
    foot: list[list[Any]] = [
        [None, None, dock, None, truck, work, None, None, load, *(None for _ in own)]
        for dock, truck, work, goods in at_the_foot
        for load in _load_cells(goods)
    ]
    bold, header = range(len(rows), len(rows) + len(foot)), [*_FLOOR_HEADER, *own]
    rows += foot
    used = [column for column in range(len(header)) if any(row[column] is not None for row in rows)]
    header, rows = [header[column] for column in used], [[row[column] for column in used] for row in rows]
    return Page(FLOOR, header, rows, _text_columns(instance, own), bold, _SENTENCE, _print_header(instance))


def _final_stock(instance: Instance, visits: Sequence[Visit]) -> dict[str, Mapping[str, int]]:
    stock = {dock.name: total([dock.stock]) for dock in instance.docks}
    for visit in visits:
        (stock[visit.dock].update if visit.side == "inbound" else stock[visit.dock].subtract)(visit.load)
    return {dock: +goods for dock, goods in stock.items() if +goods}


def _print_header(instance: Instance) -> str:
    """So that nobody works from an old sheet."""
    day = f"{instance.name[:80]}, {instance.first_day}" if instance.first_day else instance.name[:80]
    as_of = "" if instance.now is None else f" as of {show_time(instance, instance.now)}"
    return f"{day}: plan{as_of}, made {datetime.now():%Y-%m-%d %H:%M}"


def _figures_under_delays(outlook: Outlook | None) -> Iterator[list[str]]:
    if outlook:
        for title, value, note in outlook.figures:
            yield [f"under delays: {title.lower()}", f"{value} ({note})"]
        yield ["delays", outlook.basis]


def _under_delays(outlook: Outlook) -> Page:
    rows: list[list[Any]] = [
        [name, side, round(100 * risk.chance, 2), risk.cause or None] for (side, name), risk in outlook.ranked()
    ]
    return Page("under delays", ["truck", "side", "chance of being late (%)", "why"], rows, _TEXT_COLUMNS)


def _figures(review: Review) -> Iterator[list[str]]:
    for figure in review.figures():
        yield [figure.title.lower(), f"{figure.value} ({figure.note})"]
    for rank, cause in enumerate(review.lateness.causes[:TOP_CAUSES], 1):
        yield [f"cause {rank}", cause_line(review.times, cause)]


def _quality(instance: Instance, schedule: Schedule) -> Iterator[list[Any]]:
    makespan, bound = schedule.makespan, schedule.lower_bound
    yield ["status", schedule.status]
    yield ["last truck leaves", "-" if makespan is None else show_time(instance, makespan)]
    if instance.weights == {"makespan": 1}:
        yield ["no plan ends before", "-" if bound is None else show_time(instance, bound)]
    else:
        yield ["cost", str(cost(instance, schedule.visits)) if schedule.visits else "-"]
        yield ["no plan costs less than", "-" if bound is None else str(bound)]
    if schedule.visits and is_gap_wide(instance, cost(instance, schedule.visits), bound):
        yield ["wide gap", WEAK_BOUND]


def _reviews(review: Review) -> Iterator[Page]:
    if review.has_earlier_plan:
        yield _changes(review)
    if review.lateness.trucks:
        yield _late_trucks(review)
        yield _causes(review)


def _changes(review: Review) -> Page:
    rows = [
        [
            change.truck,
            change.side,
            change_in_brief(review.times, change),
            *before_and_after(review.instance, review.times, change),
        ]
        for change in review.changes
    ]
    return Page("changes", ["truck", "side", "change", "before", "after"], rows, _TEXT_COLUMNS, (), _SENTENCE)


def _late_trucks(review: Review) -> Page:
    instance, rows = review.instance, []
    for truck in review.lateness.trucks:
        route = truck.route
        times = [time_cell(instance, from_thousandths(time)) for time in (route.due or 0, route.leaves)]
        figures = [from_thousandths(route.lateness), as_cost(truck.cost), why_late(review.times, truck)]
        proven = [from_thousandths(truck.unavoidable) or None, why_unavoidable(review.times, truck) or None]
        rows.append([route.truck.name, route.side, *times, *figures, *proven])
    header = ["truck", "side", "due", "leaves", "late by", "cost", "why", "unavoidable", "proof"]
    return Page("late trucks", header, rows, _TEXT_COLUMNS, (), _SENTENCE)


def _causes(review: Review) -> Page:
    rows: list[list[Any]] = [
        [
            cause_name(review.times, cause),
            from_thousandths(cause.length),
            as_cost(round(cause.cost, 3)),
            listed(cause.trucks, _MOST_TRUCKS_OF_A_CAUSE),
        ]
        for cause in review.lateness.causes
    ]
    return Page("causes", ["cause", "lateness", "cost", "late trucks"], rows)
