"""A schedule as a workbook to hand out. schedule_workbook.py reads it back."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...planning.changes import before_and_after, change_in_brief
from ...planning.lateness import cause_line, cause_name, why_late, why_unavoidable
from ...planning.review import TOP_CAUSES, Review
from ...planning.timeline import flows
from ...problem.clock import show_time
from ...problem.cost import cost
from ...problem.instance import Instance
from ...problem.schedule import Schedule, Visit, as_cost
from ...problem.text import listed
from ...problem.times import from_thousandths
from ..sheets.cells import join_list, list_item
from ..sheets.workbook_writer import Page, write_workbook
from ..times.clock import time_cell
from .marks import MARK_HEADER, mark_cells
from .table import Remarks
from .workbook_reader import BY_DOOR, BY_TRUCK, GOODS, PREVIOUS, SUMMARY, checksum, replanning_rows, visits_checksum

_GOODS_HEADER = ["inbound truck", "outbound truck", "product", "quantity", "dock"]
_BY_DOOR_HEADER = ["dock", "side", "door", "start", "end", "truck"]
_BY_TRUCK_HEADER = ["truck", "side", "dock", "door", "start", "end"]
_TEXT_COLUMNS = ("truck", "dock", "load", "product", "inbound truck", "outbound truck")
_ADVICE = (
    f"Edit its row in either '{BY_DOOR}' or '{BY_TRUCK}'; an empty end is worked out. Then run "
    "distributed-solver check. The other sheets do not follow the change."
)
_ADVICE_TO_REPLAN = (
    "Type a visit's actual start and end in its row, or x under 'pinned' to keep a coming visit as it is. Bring the "
    "day's file up to date, then run distributed-solver replan."
)
_MOST_TRUCKS_OF_A_CAUSE = 12
_SENTENCE = 44  # characters; two wider columns would print too small


def schedule_to_workbook(instance: Instance, schedule: Schedule) -> bytes:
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
        Page(GOODS, _GOODS_HEADER, goods, _TEXT_COLUMNS),
    ]
    figures = list(_figures(remarks.review)) if remarks.review else []
    rows = [
        ["day", instance.name],
        *figures,
        *_quality(instance, schedule),
        ["to move a truck", _ADVICE],
        ["when the day changes", _ADVICE_TO_REPLAN],
        *replanning_rows(instance, schedule),
        ["checksum of visits", visits_checksum(schedule.visits)],
        ["checksum of goods", checksum(goods)],
    ]
    summary = Page(SUMMARY, ["item", "value"], rows, bold_rows=range(1, len(figures) + 1))
    pages = [summary, *_reviews(remarks.review), *lists] if remarks.review else [*lists, summary]
    if previous := [row for visit in schedule.previous for row in _visit_rows(_BY_TRUCK_HEADER, instance, visit)]:
        pages.append(Page(PREVIOUS, [*_BY_TRUCK_HEADER, "load"], previous, _TEXT_COLUMNS))
    return write_workbook(pages)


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
    late = set()
    for visit in visits:
        added = [*remarks.cells(visit, time_cell), *mark_cells(instance, schedule, visit, time_cell)]
        for row in _visit_rows(header, instance, visit):
            if remarks.is_late(visit):
                late.add(len(rows))
            rows.append([*row, *added])
    return Page(name, [*header, "load", *remarks.header, *MARK_HEADER], rows, _TEXT_COLUMNS, late)


def _visit_rows(header: list[str], instance: Instance, visit: Visit) -> list[list[Any]]:
    """More than one if the load is too long for a cell."""
    cells = [
        time_cell(instance, getattr(visit, key)) if key in ("start", "end") else getattr(visit, key) for key in header
    ]
    return [[*cells, load] for load in join_list(f"{list_item(p)}: {units}" for p, units in visit.load.items())]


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


def _reviews(review: Review) -> Iterator[Page]:
    if review.has_earlier_plan:
        yield _changes(review)
    if review.lateness.trucks:
        yield _late_trucks(review)
        yield _causes(review)


def _changes(review: Review) -> Page:
    rows = [
        [change.truck, change.side, change_in_brief(review.times, change), *before_and_after(review.times, change)]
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
