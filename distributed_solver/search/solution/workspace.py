"""The arrays that the kernels work on.

A visit is numbered `truck * dock_count + dock`, and exists while it has units. A portion is the units of one line at
one dock. A profile is the stock of one product at one dock over time. A group is the doors of one side of one dock,
numbered `2 * dock + side`. Sets of docks are bit masks.
"""

from typing import NamedTuple

import numpy as np

from ...jit import Column, Row, by_reference, record, table
from ...problem.day import UNLIMITED, Day
from ..timing import NEVER, earliest_starts_after, visit_lengths
from . import ALL_DOCKS

NOBODY = -1

FLOOR_PROBES = 256
GROUP_PROBES = 32
MEMORY_SIZE = 4096
MOST_MOVE_KINDS = 16
BLOCK_SIZE = 64
MOST_SHIFTS = 256  # in one move


# `priority` is when a move wants the visit to change the stock; `event_time` is when the evaluation says it does.
VISIT = record(f8="priority", i8="units event_time hold", i4="id truck door next slot", i2="dock side edited")
TRUCK = record(i8="release docks stamp", f8="overlap trial weight", i4="first_line end_line foreign")
LINE = record(i8="docks", i4="truck product block bit")
PEER = record(i8="line truck")  # the lines again, by product and release
BLOCK = record(i8="inbound foreign first_peer")  # of peers
PRESENCE = record(
    i8="holds calls alone"
)  # a block's peers with units at a dock, with a visit, and with one of their own
PRODUCT = record(i8="docks", i4="first_block end_block")
DOCK = record(i8="capacity overflow")
GROUP = record(i8="clock stamp excess trial", i4="first_door doors first_waiting waiting pending")
DOOR = record(i8="stamp early", f8="cost trial weight", i4="group first begin end")
PROFILE = record(i8="stamp", f8="shortage trial weight", i4="begin end changes")
STOCK = record(i8="supplied taken latest", i4="begin head end")
STEP = record(i8="time level")
CHANGE = record(i8="time units", i4="next")
SHIFT = record(i4="line dock units")
SPAN = record(i8="dock begin end units")
PLACE = record(f8="priority", i8="visit")
BOOKING = record(i8="event_time visit")
WANT = record(f8="worth units")
ROW = record(i8="line dock door start units")
KIND = record(f8="share tried gained")
MEMORY = record(i8="until uses")

NOW = record(
    i8="stage docks target stamp evaluations step visits placed edits shifts changes spans lined_up "
    "dirty_doors dirty_trucks dirty_profiles dirty_groups troubled focus owned levered makespan overflow "
    "best_makespan best_rows least_overflow bound first_block end_block by_product",
    f8="cost trial least_cost floor_scale opens closes credit",
)
PARAMS = record(
    f8="temperature candidates tenure wear aim reach dwell visit_price credit noise "
    "softness inbound_weight flow_weight overflow_weight "
    "pressure depth_weight short_weight unit_weight early_weight overlap_weight floor_weight "
    "group_weight deep_weight margin"
)


class Workspace(NamedTuple):
    # The day
    dock_count: int
    product_count: int
    truck_count: int
    inbound_count: int
    door_count: int
    block_count: int
    handling: int
    changeover: int
    transfer: int
    truckload: float  # mean units on a truck
    mean_visit: float  # of that load, with its changeover
    travel: Column
    dock: Column
    group: Column
    door: Column
    truck: Column
    line: Column
    peer: Column
    block: Column
    product: Column
    # The decisions
    visit: Column
    portion: Column
    presence: Column
    # The move being tried
    saved: Column
    shift: Column
    # Exact timing
    order: Column
    trial_order: Column
    placed: Column
    stock: Column
    lot: Column
    waiting: Column
    door_free: Column
    truck_free: Column
    truck_at: Column
    together: Column
    wanted: Column
    best: Column
    # Local evaluation
    profile: Column
    step: Column
    merged: Column
    change: Column
    lineup: Column
    floor: Column
    span: Column
    backlog: Column
    trial_backlog: Column
    leverage: Column  # by side and probe, while `now.levered`
    dirty_door: Column
    dirty_truck: Column
    dirty_profile: Column
    dirty_group: Column
    # The search
    owned: Column  # the trucks that moves start from
    troubled: Column
    kind: Column
    memory: Column
    random: Column
    now: Row
    params: Row


def make_workspace(day: Day) -> Workspace:
    """A workspace without any visits."""
    docks, products = day.handles.shape
    trucks, lines = len(day.release), len(day.line_truck)
    group, door = _groups_and_doors(day)
    line, peer, block, product = _lines(day)
    profile, stock, step_count = _profiles(day)
    most_visits, most_portions = trucks * docks, int(day.handles.sum(0)[day.line_product].sum())
    truckload = float(day.line_units.sum() / trucks)
    # Most of the large arrays are never touched beyond their start, and so take no memory.
    space = Workspace(
        dock_count=docks,
        product_count=products,
        truck_count=trucks,
        inbound_count=day.inbound_count,
        door_count=len(door),
        block_count=len(block),
        handling=day.handling,
        changeover=day.changeover,
        transfer=day.transfer,
        truckload=truckload,
        mean_visit=earliest_starts_after(day, visit_lengths(day, truckload)),
        travel=np.append(day.travel, np.zeros(docks, np.int64)),  # the last row is from the gate
        dock=table(DOCK, docks, capacity=day.capacity),
        group=group,
        door=door,
        truck=table(
            TRUCK, trucks, weight=1, release=day.release, first_line=day.first_line[:-1], end_line=day.first_line[1:]
        ),
        line=line,
        peer=peer,
        block=block,
        product=product,
        visit=np.zeros(most_visits, VISIT),
        portion=np.zeros(lines * docks, np.int32),
        presence=np.zeros(len(block) * docks, PRESENCE),
        saved=np.empty(most_visits, VISIT),
        shift=np.empty(2 * MOST_SHIFTS, SHIFT),
        order=np.empty(most_visits, PLACE),
        trial_order=np.empty(most_visits, PLACE),
        placed=np.empty(most_visits, BOOKING),
        stock=stock,
        lot=np.empty(step_count, STEP),
        waiting=np.empty(most_visits, np.int32),
        door_free=np.zeros(len(door), np.int64),
        truck_free=np.zeros(trucks, np.int64),
        truck_at=np.zeros(trucks, np.int64),
        together=np.empty(len(door), np.int32),
        wanted=np.zeros(products, WANT),
        best=np.empty(most_portions, ROW),
        profile=profile,
        step=np.empty(step_count, STEP),
        merged=np.empty(trucks + 2, STEP),
        change=np.empty(2 * most_portions + 4 * MOST_SHIFTS, CHANGE),
        lineup=np.empty(most_visits, PLACE),
        floor=np.zeros(docks * FLOOR_PROBES, np.int64),
        span=np.empty(2 * most_visits, SPAN),
        backlog=np.zeros(2 * docks * GROUP_PROBES, np.int64),
        trial_backlog=np.zeros(2 * docks * GROUP_PROBES, np.int64),
        leverage=np.ones(2 * GROUP_PROBES, np.int64),
        dirty_door=np.empty(len(door), np.int32),
        dirty_truck=np.empty(trucks, np.int32),
        dirty_profile=np.empty(len(profile), np.int32),
        dirty_group=np.empty(len(group), np.int32),
        owned=np.arange(trucks, dtype=np.int32),
        troubled=np.empty(2 * most_visits, np.int32),
        kind=np.zeros(MOST_MOVE_KINDS, KIND),
        memory=np.zeros(MEMORY_SIZE, MEMORY),
        random=np.zeros(1, np.uint64),
        now=table(
            NOW, 1, docks=ALL_DOCKS, owned=trucks, opens=-NEVER, closes=NEVER, best_makespan=NEVER, least_overflow=NEVER
        )[0],
        params=np.zeros(1, PARAMS)[0],
    )
    return by_reference(space)


def _starts(counts: np.ndarray) -> np.ndarray:
    return np.cumsum(counts) - counts


def _groups_and_doors(day: Day) -> tuple[np.ndarray, np.ndarray]:
    trucks = np.tile([day.inbound_count, len(day.release) - day.inbound_count], len(day.capacity))
    doors = day.doors.T.flatten()
    group = table(GROUP, len(doors), doors=doors, first_door=_starts(doors), first_waiting=_starts(trucks))
    return group, table(DOOR, doors.sum(), group=np.repeat(np.arange(len(doors)), doors), first=NOBODY, weight=1)


def _lines(day: Day) -> tuple[np.ndarray, ...]:
    by_product = np.lexsort((day.release[day.line_truck], day.line_product))
    counts = np.bincount(day.line_product)
    masks = np.bitwise_or.reduce(day.handles.T << np.arange(len(day.capacity)), axis=1)
    blocks, rank = -(-counts // BLOCK_SIZE), np.empty_like(by_product)
    rank[by_product] = np.arange(len(rank)) - np.repeat(_starts(counts), counts)
    block, bit = _starts(blocks)[day.line_product] + rank // BLOCK_SIZE, rank % BLOCK_SIZE
    inbound = np.zeros(blocks.sum(), np.int64)
    np.bitwise_or.at(inbound, block, (day.line_truck < day.inbound_count) << bit)
    return (
        table(LINE, len(rank), truck=day.line_truck, product=day.line_product, block=block, bit=bit),
        table(PEER, len(by_product), line=by_product, truck=day.line_truck[by_product]),
        table(BLOCK, len(inbound), inbound=inbound, first_peer=_starts(np.bincount(block))),
        table(PRODUCT, len(counts), docks=masks, first_block=_starts(blocks), end_block=np.cumsum(blocks)),
    )


def _profiles(day: Day) -> tuple[np.ndarray, np.ndarray, int]:
    """Profile `dock * product_count + product`. After these, `stock` has one more for each dock's floor space."""
    goods = (day.handles * np.bincount(day.line_product)).flatten()
    sizes = np.concatenate([goods, (day.capacity < UNLIMITED) * len(day.release)]) + 2
    begin = _starts(sizes)
    profile = table(PROFILE, len(goods), begin=begin[: len(goods)], weight=1)
    return profile, table(STOCK, len(sizes), begin=begin), int(sizes.sum())
