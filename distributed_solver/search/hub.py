"""The ordered view, for a hub of two stages: one dock, no releases, room on the floor, and goods that are all linked.

There the order of unloading nearly decides the makespan, if outbound trucks are served as they get ready. The same
holds in the day's mirror image, where time runs backward and the outbound trucks lead. This view anneals the leading
side's order, and turns the day round now and then. A truck's customers are a set of bits, so that a move costs the
same however many products it holds.
"""

import math
from typing import NamedTuple

import numpy as np

from ..jit import Column, Row, by_reference, entry, kernel, record
from ..jit.bitsets import lowest, rest
from ..jit.rng import below, exponential
from .solution.visits import list_visits
from .solution.workspace import Workspace
from .timetable.exact import adopt_times, time_by_start
from .timing import NEVER

MOST_TRUCKS = 1 << 10  # on a side: a leader's number is kept in the low bits of its end
_BITS = 10


class Hub(NamedTuple):
    """One direction of the day. Followers are numbered longest first, which settles ties among them."""

    is_mirrored: bool
    leaders: int
    followers: int
    words: int  # in a set of followers
    lead_doors: int
    follow_doors: int
    truck: Column  # by leader, and after them by follower
    length: Column  # the same, with the changeover
    feeds: Column  # by leader: the followers that wait for it
    order: Column
    best_order: Column
    ended: Column  # the leaders by their ends
    completes: Column  # for each of those, the followers that it is the last to feed; first, those that need none
    free: Column  # when the doors are, soonest first
    start: Column  # by leader and follower
    now: Row


def make_hub(s: Workspace, is_mirrored: bool) -> Hub:
    """With the leaders in the order that the current solution has."""
    visits = s.visit[: s.truck_count]
    length = visits["end"] - visits["start"] + s.changeover
    leaders, followers = (np.flatnonzero(visits["side"] == side) for side in (is_mirrored, not is_mirrored))
    followers = followers[np.argsort(-length[followers], kind="stable")]
    trucks, words = np.append(leaders, followers), -(-len(followers) // 64)
    number = np.zeros(s.truck_count, np.int64)
    number[leaders], number[followers] = np.arange(len(leaders)), np.arange(len(followers))
    owner = np.repeat(np.arange(s.truck_count), s.truck["end_link"] - s.truck["first_link"])
    leading = visits["side"][owner] == is_mirrored
    leader, follower = number[owner[leading]], number[s.link["truck"][leading]]
    feeds = np.zeros(len(leaders) * words, np.int64)
    np.bitwise_or.at(feeds, leader * words + follower // 64, 1 << follower % 64)
    order = np.argsort(-visits["end"][leaders] if is_mirrored else visits["start"][leaders], kind="stable")
    doors = [min(int(s.group["doors"][int(side)]), MOST_TRUCKS) for side in (is_mirrored, not is_mirrored)]
    hub = Hub(
        is_mirrored,
        len(leaders),
        len(followers),
        words,
        doors[0],
        doors[1],
        truck=trucks,
        length=length[trucks],
        feeds=feeds,
        order=order,
        best_order=order.copy(),
        ended=np.zeros(len(leaders) + doors[0], np.int64),
        completes=np.zeros((len(leaders) + 1) * words, np.int64),
        free=np.zeros(max(doors) + 1, np.int64),
        start=np.zeros(len(trucks), np.int64),
        now=np.zeros(1, record(i8="makespan"))[0],
    )
    return by_reference(hub)


@entry
def anneal_order(s: Workspace, hub: Hub, moves: int) -> None:
    """Try `moves` moves, keep the best schedule on the way, and leave the last as the current solution."""
    cost, shortest = _cost(s, hub), s.now.best_cost
    for _ in range(moves):
        source, target, is_swap = below(s, hub.leaders), below(s, hub.leaders), below(s, 2)
        _move(hub, source, target, is_swap)
        trial = _cost(s, hub)
        if hub.now.makespan < shortest:
            shortest = hub.now.makespan
            for index in range(hub.leaders):
                hub.best_order[index] = hub.order[index]
        if trial <= cost + s.params.temperature * exponential(s):
            cost = trial
        else:
            _move(hub, target, source, is_swap)
    if shortest < s.now.best_cost:
        _trade_orders(hub)
        _adopt(s, hub)
        _trade_orders(hub)
    _adopt(s, hub)
    s.now.cost, s.now.evaluations = cost, s.now.evaluations + moves


@kernel
def _move(hub: Hub, source: int, target: int, is_swap: int) -> None:
    leader = hub.order[source]
    if is_swap:
        hub.order[source] = hub.order[target]
    else:
        step = 1 if target > source else -1
        for index in range(source, target, step):
            hub.order[index] = hub.order[index + step]
    hub.order[target] = leader


@kernel
def _trade_orders(hub: Hub) -> None:
    for index in range(hub.leaders):
        hub.order[index], hub.best_order[index] = hub.best_order[index], hub.order[index]


@kernel
def _cost(s: Workspace, hub: Hub) -> float:
    _serve_leaders(hub)
    for word in range(hub.words):
        waiting = -1 if hub.followers >= 64 * (word + 1) else (1 << hub.followers % 64) - 1
        for rank in range(hub.leaders, 0, -1):
            fed = hub.feeds[(hub.ended[hub.lead_doors + rank - 1] & MOST_TRUCKS - 1) * hub.words + word]
            hub.completes[rank * hub.words + word], waiting = waiting & fed, waiting & ~fed
        hub.completes[word] = waiting
    _open_doors(hub, hub.follow_doors)
    for rank in range(hub.leaders + 1):
        ready = (hub.ended[hub.lead_doors + rank - 1] >> _BITS) - s.changeover + s.transfer if rank else 0
        for word in range(hub.words):
            followers = hub.completes[rank * hub.words + word]
            while followers:
                follower, followers = hub.leaders + 64 * word + lowest(followers), rest(followers)
                hub.start[follower] = max(ready, hub.free[0])
                _hold_first_door(hub, hub.follow_doors, hub.start[follower] + hub.length[follower])
    total = 0
    for door in range(hub.follow_doors):
        total += hub.free[door]
    last_leader = hub.ended[hub.lead_doors + hub.leaders - 1] >> _BITS
    hub.now.makespan = max(hub.free[hub.follow_doors - 1], last_leader) - s.changeover
    return hub.now.makespan + s.params.softness * (total / hub.follow_doors - hub.now.makespan)


@kernel
def _serve_leaders(hub: Hub) -> None:
    """Doors fall free in order of time, so noting whom each was held by sorts the leaders by their ends."""
    _open_doors(hub, hub.lead_doors)
    for index in range(hub.leaders):
        leader, hub.ended[index] = hub.order[index], hub.free[0]
        hub.start[leader] = hub.free[0] >> _BITS
        _hold_first_door(hub, hub.lead_doors, (hub.start[leader] + hub.length[leader]) << _BITS | leader)
    for door in range(hub.lead_doors):
        hub.ended[hub.leaders + door] = hub.free[door]


@kernel
def _open_doors(hub: Hub, doors: int) -> None:
    for door in range(doors):
        hub.free[door] = 0
    hub.free[doors] = NEVER


@kernel
def _hold_first_door(hub: Hub, doors: int, until: int) -> None:
    """Keeps `free` sorted, without a branch for the processor to guess wrong."""
    held = until
    for door in range(doors):
        later = hub.free[door + 1]
        hub.free[door], held = min(later, held), max(later, held)


@kernel
def _adopt(s: Workspace, hub: Hub) -> None:
    """Have the exact timetable serve the trucks as `order` does, which gives them doors and keeps the best."""
    _cost(s, hub)
    for index in range(hub.leaders + hub.followers):
        start = hub.start[index]
        s.visit[hub.truck[index]].start = (
            hub.now.makespan - start - hub.length[index] + s.changeover if hub.is_mirrored else start
        )
    list_visits(s)
    s.now.any_door = 1
    time_by_start(s, s.order, s.now.visits, math.inf)
    adopt_times(s, s.order, s.now.visits)
    s.now.any_door = 0
