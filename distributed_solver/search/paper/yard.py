"""The arrays on which a solution is turned into a schedule.

Entry 0 of `visits`, `piles` and `lots` stands for none. Arrays have room for the worst case but are filled from the
front, so only the part in use takes memory.
"""

from typing import NamedTuple

import numpy as np

from ...problem.day import Day, Plan
from ..compiled import Column, Row

INBOUND, OUTBOUND = 0, 1
NONE = 0
NEVER = 2**61
GAPS = 16  # idle spans remembered for each side of a dock


def _record(fields: str) -> np.dtype:
    return np.dtype([(name, np.int64) for name in fields.split()], align=True)


_TRUCK = _record("release units first_line end_line")
_LINE = _record("number product units left")  # `number` in the day; `left` while its truck is being routed
_DOCK = _record("last_truck units ready")  # scratch for routing
_GATE = _record("first_door end_door earliest_door gaps")  # one side of one dock
_QUEUE = _record("offset size head count")  # a ring within `waiting`
# A visit changes the stock at `moment`, `lead` after its start. `previous` is the visit before it at its door, and
# `first_wait` the first wait for it.
_VISIT = _record("truck dock door length lead moment previous first_wait first_move end_move")
_MOVE = _record("line visit units")
_PILE = _record("dock units first_lot last_lot next")
_LOT = _record("visit units next")
_WAIT = _record("before after lag")
_USED = _record("visits moves piles lots waits unsettled")  # waits from `unsettled` on may not hold


class Yard(NamedTuple):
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
    gates: Column  # [side * dock_count + dock]
    last_visit: Column  # [door]
    after_gap: Column  # [gate * GAPS + gap], the visit that ends an idle span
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


def make_yard(day: Day, *, lookahead: int, requeue: bool) -> Yard:
    truck_count, (dock_count, product_count) = len(day.release), day.handles.shape
    truck_units = np.add.reduceat(day.line_units, day.first_line[:-1])
    sizes = np.array([day.inbound_count, truck_count - day.inbound_count])
    doors = np.minimum(day.doors, sizes[:, np.newaxis]).ravel()
    choices = day.handles.sum(axis=0)[day.line_product]
    by_choice = np.lexsort((choices, day.line_truck))  # scarce floor goes first to what few docks handle
    most_moves = int(np.minimum(choices, day.line_units).sum())
    most_visits = min(most_moves, truck_count * dock_count)
    most_lots = dock_count + most_moves + most_visits
    return Yard(
        handling=day.handling,
        changeover=day.changeover,
        transfer=day.transfer,
        truck_count=truck_count,
        dock_count=dock_count,
        product_count=product_count,
        mean_length=day.handling * int(truck_units.mean()),
        lookahead=lookahead,
        requeue=requeue,
        travel=day.travel.flatten(),
        handles=day.handles.ravel().view(np.uint8),
        capacity=np.minimum(day.capacity, truck_units.sum()),
        trucks=_table(
            _TRUCK, release=day.release, units=truck_units, first_line=day.first_line[:-1], end_line=day.first_line[1:]
        ),
        lines=_table(_LINE, number=by_choice, product=day.line_product[by_choice], units=day.line_units[by_choice]),
        docks=np.zeros(dock_count, _DOCK),
        gates=_table(_GATE, first_door=doors.cumsum() - doors, end_door=doors.cumsum()),
        last_visit=np.zeros(doors.sum(), np.int64),
        after_gap=np.zeros(len(doors) * GAPS, np.int64),
        dock_sequence=np.zeros(dock_count, np.int64),
        queues=_table(_QUEUE, offset=sizes.cumsum() - sizes, size=sizes),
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


def _table(record: np.dtype, **columns: np.ndarray) -> np.ndarray:
    table = np.zeros(len(next(iter(columns.values()))), record)
    for name, column in columns.items():
        table[name] = column
    return table


def read_plan(yard: Yard) -> Plan:
    """The schedule of the last assignment, which must not have deadlocked."""
    moves = yard.moves[: yard.used["moves"]]
    visits = yard.visits[moves["visit"]]
    start = visits["moment"] - visits["lead"]
    line = yard.lines["number"][moves["line"]]
    makespan = int((start + visits["length"]).max())
    return Plan(makespan, line, visits["dock"].copy(), visits["door"].copy(), start, moves["units"].copy())
