"""The arrays that the shop's kernels work on, and longest paths through its visits.

`order` lists the visits so that each comes after those before it at its door and on its truck. A visit's `start` is
the longest path to it, and its `tail` the longest from its start to the end of the day.
"""

from typing import NamedTuple

import numpy as np

from ...jit import Column, Row, by_reference, entry, kernel, record, table
from ...problem.day import Day
from ..paper_kernels import cost_with, earliest_start_after
from ..timing import NEVER, OUTBOUND
from .reduction import Shop

NOBODY = -1
MOST_RESPLIT = 16  # visits in one subset sum

VISIT = record(i8="truck dock length ready door start tail door_next truck_next tabu_until best_door best_start")
TRUCK = record(i8="free at first work")
DOOR = record(i8="dock free first clock")
DOCK = record(i8="first_door end_door work first_waiting waiting")
SUBSET = record(i8="sum members")
NOW = record(i8="moves makespan best_makespan bound")


class Graph(NamedTuple):
    visit_count: int
    truck_count: int
    door_count: int
    dock_count: int
    changeover: int
    travel: Column
    visit: Column
    truck: Column
    door: Column
    dock: Column
    order: Column
    chosen: Column
    subset: Column
    random: Column
    now: Row


def make_graph(day: Day, shop: Shop) -> Graph:
    doors, docks, count = day.doors[OUTBOUND], len(day.capacity), len(shop.truck)
    trucks, waiting = len(day.release) - day.inbound_count, np.bincount(shop.dock, minlength=docks)
    ends = doors.cumsum()
    graph = Graph(
        visit_count=count,
        truck_count=trucks,
        door_count=int(ends[-1]),
        dock_count=docks,
        changeover=day.changeover,
        travel=np.append(day.travel, np.zeros(docks, np.int64)),  # the last row is from the gate
        visit=table(VISIT, count, truck=shop.truck - day.inbound_count, dock=shop.dock, ready=shop.ready),
        truck=table(TRUCK, trucks),
        door=table(DOOR, ends[-1], dock=np.repeat(np.arange(docks), doors)),
        dock=table(DOCK, docks, first_door=ends - doors, end_door=ends, first_waiting=waiting.cumsum() - waiting),
        order=np.arange(count),
        chosen=np.zeros(count, np.int64),
        subset=table(SUBSET, 2 << MOST_RESPLIT // 2),
        random=np.zeros(1, np.uint64),
        now=table(NOW, 1, best_makespan=NEVER)[0],
    )
    graph.visit["length"] = shop.length
    return by_reference(graph)


@kernel
def drive(s: Graph, origin: int, target: int) -> int:
    return s.travel[origin * s.dock_count + target]


@kernel
def clear(s: Graph) -> None:
    for door in range(s.door_count):
        s.door[door].free = 0
    for truck in range(s.truck_count):
        s.truck[truck].free, s.truck[truck].at = 0, s.dock_count
    s.now.makespan = 0


@kernel
def arrival(s: Graph, visit: Row) -> int:
    truck = s.truck[visit.truck]
    return max(visit.ready, truck.free + drive(s, truck.at, visit.dock))


@kernel
def book(s: Graph, visit: Row) -> None:
    """After all that has been booked at its door and on its truck."""
    door, truck = s.door[visit.door], s.truck[visit.truck]
    visit.start = max(door.free, arrival(s, visit))
    end = visit.start + visit.length
    truck.free, truck.at, door.free = end, visit.dock, earliest_start_after(s, end)
    s.now.makespan = cost_with(s.now.makespan, end)


@kernel
def find_starts(s: Graph, without: int) -> None:
    clear(s)
    for index in range(s.visit_count):
        if s.order[index] != without:
            book(s, s.visit[s.order[index]])


@kernel
def find_tails(s: Graph, without: int) -> None:
    """Also links the visits of each door and truck, from its `first`."""
    for door in range(s.door_count):
        s.door[door].first = NOBODY
    for truck in range(s.truck_count):
        s.truck[truck].first = NOBODY
    for index in range(s.visit_count - 1, -1, -1):
        v = s.order[index]
        if v != without:
            visit = s.visit[v]
            visit.door_next, visit.truck_next = s.door[visit.door].first, s.truck[visit.truck].first
            visit.tail = tail_before(s, visit, visit.door_next, visit.truck_next)
            s.door[visit.door].first = s.truck[visit.truck].first = v


@kernel
def tail_before(s: Graph, visit: Row, door_next: int, truck_next: int) -> int:
    tail = 0 if door_next == NOBODY else earliest_start_after(s, s.visit[door_next].tail)
    if truck_next != NOBODY:
        tail = max(tail, drive(s, visit.dock, s.visit[truck_next].dock) + s.visit[truck_next].tail)
    return visit.length + tail


@kernel
def sort_by_start(s: Graph) -> None:
    for index in range(1, s.visit_count):
        v, hole = s.order[index], index
        while hole and s.visit[s.order[hole - 1]].start > s.visit[v].start:
            s.order[hole] = s.order[hole - 1]
            hole -= 1
        s.order[hole] = v


@kernel
def keep_if_best(s: Graph) -> None:
    """An equal one is kept too, so that the search drifts across plateaus."""
    if s.now.makespan <= s.now.best_makespan:
        s.now.best_makespan = s.now.makespan
        for v in range(s.visit_count):
            visit = s.visit[v]
            visit.best_door, visit.best_start = visit.door, visit.start


@entry
def settle(s: Graph) -> None:
    """Start each visit as early as `order` allows."""
    find_starts(s, NOBODY)
    sort_by_start(s)
    keep_if_best(s)
