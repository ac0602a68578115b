"""The arrays on which a solution is turned into a schedule.

Entry 0 of `visits`, `piles` and `lots` stands for none. Arrays have room for the worst case but are filled from the
front, so only the part in use takes memory.
"""

from typing import NamedTuple

import numpy as np

from ...jit import Column, Row, record, table
from ...problem.day import Day, Plan
from ..timing import visit_lengths

NONE = 0
GAPS = 16  # idle spans remembered for each side of a dock


_TRUCK = record(i8="release units first_line end_line")
_LINE = record(i8="number product units left")  # `number` in the day; `left` while its truck is being routed
_DOCK = record(i8="last_truck units ready")  # scratch for routing
_DOCK_SIDE = record(i8="first_door end_door earliest_door gaps")  # one side of one dock
_QUEUE = record(i8="offset size head count")  # a ring within `waiting`
# A visit changes the stock at `event_time`, `lead` after its start. `previous` is the visit before it at its door,
# and `first_wait` the first wait for it.
_VISIT = record(i8="truck dock door units length lead event_time previous first_wait first_move end_move")
_MOVE = record(i8="line visit units")
_PILE = record(i8="dock units first_lot last_lot next")
_LOT = record(i8="visit units next")
_WAIT = record(i8="before after lag")
_USED = record(i8="visits moves piles lots waits unsettled")  # waits from `unsettled` on may not hold


class Workspace(NamedTuple):
    handling: int
    changeover: int
    transfer: int
    truck_count: int
    dock_count: int
    product_count: int
    mean_length: int  # of a truck's handling
    lookahead: int
    requeue: bool
    travel: Column  # [origin * dock_count + target]
    handles: Column  # [dock * product_count + product]
    capacity: Column
    trucks: Column
    lines: Column
    docks: Column
    dock_sides: Column  # [side * dock_count + dock]
    last_visit: Column  # [door]
    after_gap: Column  # [dock_side * GAPS + gap], the visit that ends an idle span
    dock_sequence: Column
    queues: Column  # [side]
    waiting: Column
    inventory: Column  # [product], over all docks
    first_pile: Column  # [product]
    visits: Column
    moves: Column
    piles: Column
    lots: Column
    waits: Column
    used: Row


def make_workspace(day: Day, *, lookahead: int, requeue: bool) -> Workspace:
    truck_count, (dock_count, product_count) = len(day.release), day.handles.shape
    truck_units = np.add.reduceat(day.line_units, day.first_line[:-1])
    sizes = np.array([day.inbound_count, truck_count - day.inbound_count])
    doors = np.minimum(day.doors, sizes[:, np.newaxis]).ravel()
    choices = day.handles.sum(axis=0)[day.line_product]
    by_choice = np.lexsort((choices, day.line_truck))  # scarce floor goes first to what few docks handle
    most_moves = int(np.minimum(choices, day.line_units).sum())
    most_visits = min(most_moves, truck_count * dock_count)
    most_lots = dock_count + most_moves + most_visits
    return Workspace(
        handling=day.handling,
        changeover=day.changeover,
        transfer=day.transfer,
        truck_count=truck_count,
        dock_count=dock_count,
        product_count=product_count,
        mean_length=visit_lengths(day, int(truck_units.mean())),
        lookahead=lookahead,
        requeue=requeue,
        travel=day.travel.flatten(),
        handles=day.handles.ravel().view(np.uint8),
        capacity=np.minimum(day.capacity, truck_units.sum()),
        trucks=table(
            _TRUCK,
            truck_count,
            release=day.release,
            units=truck_units,
            first_line=day.first_line[:-1],
            end_line=day.first_line[1:],
        ),
        lines=table(
            _LINE,
            len(by_choice),
            number=by_choice,
            product=day.line_product[by_choice],
            units=day.line_units[by_choice],
        ),
        docks=np.zeros(dock_count, _DOCK),
        dock_sides=table(_DOCK_SIDE, len(doors), first_door=doors.cumsum() - doors, end_door=doors.cumsum()),
        last_visit=np.zeros(doors.sum(), np.int64),
        after_gap=np.zeros(len(doors) * GAPS, np.int64),
        dock_sequence=np.zeros(dock_count, np.int64),
        queues=table(_QUEUE, 2, offset=sizes.cumsum() - sizes, size=sizes),
        waiting=np.zeros(truck_count, np.int64),
        inventory=np.zeros(product_count, np.int64),
        first_pile=np.zeros(product_count, np.int64),
        visits=np.zeros(1 + most_visits, _VISIT),
        moves=np.zeros(most_moves, _MOVE),
        piles=np.zeros(1 + dock_count + most_moves, _PILE),
        lots=np.zeros(1 + most_lots, _LOT),
        waits=np.zeros(3 * most_visits + most_lots, _WAIT),
        used=np.zeros(1, _USED)[0],
    )


def read_plan(workspace: Workspace, cost: int) -> Plan:
    """The schedule of the last assignment, which must not have deadlocked."""
    moves = workspace.moves[: workspace.used["moves"]]
    visits = workspace.visits[moves["visit"]]
    start = visits["event_time"] - visits["lead"]
    line = workspace.lines["number"][moves["line"]]
    return Plan(cost, cost, line, visits["dock"].copy(), visits["door"].copy(), start, moves["units"].copy())
