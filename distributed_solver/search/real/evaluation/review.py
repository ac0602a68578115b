"""Looking at the whole day between blocks of moves: counting the cost afresh, adapting weights, and timing exactly."""

import math

from ....jit import Row, entry, kernel
from ....problem.day import UNLIMITED
from ..solution.visits import event_time, list_visits, profile_of
from ..solution.workspace import EXACT, INBOUND, PACKED, Workspace
from .exact import adopt_times, timed_cost
from .packed import rebuild_packing
from .pooled import pool
from .resources import is_floor_full, measure_supply, rebuild_resources
from .shortage import can_run_out, level_at, rebuild_shortage
from .trucks import last_end, overlap, rebuild_trucks

_HEAVIEST = 1000.0


@entry
def review(s: Workspace, learn: bool) -> float:
    """Work out the cost, and all that `price_move` relies on, from the decisions alone."""
    list_visits(s)
    s.now.troubled = s.now.any_door = 0
    if s.now.stage == EXACT:
        s.now.cost = timed_cost(s, s.order, s.now.visits, math.inf, False)
        adopt_times(s, s.order, s.now.visits)
        return s.now.cost
    if s.now.stage == PACKED:
        rebuild_packing(s)
    else:
        for index in range(s.now.visits):
            pool(s, s.visit[s.order[index].visit])
    rebuild_shortage(s)
    if not s.now.supplied:
        measure_supply(s)
        s.now.supplied = 1
    cost = rebuild_resources(s, learn)
    _find_trouble(s, learn)
    for index in range(s.dock_count * s.product_count):
        cost += s.profile[index].weight * s.profile[index].shortage
    if s.params.target_weight:
        _aim_at_makespan(s)
    s.now.cost = cost + rebuild_trucks(s)
    return s.now.cost


@entry
def decode(s: Workspace, any_door: bool, adopt: bool) -> bool:
    """Time the visits exactly in order of their starts, keep the schedule if it is the best, and say if it is valid.

    With `adopt` its doors, and if it is valid its times, become the current solution's.
    """
    list_visits(s)
    s.now.any_door = any_door
    for patient in range(2):
        timed_cost(s, s.order, s.now.visits, math.inf, patient == 1)
        if not s.now.broken:
            break
    if adopt:
        adopt_times(s, s.order, s.now.visits)
    s.now.any_door = 0
    return not s.now.broken


@kernel
def _find_trouble(s: Workspace, learn: bool) -> None:
    """List the visits that break a rule. A rule that stays broken gains weight, and one that is kept loses it."""
    s.now.stamp += 1
    growth, kept = (s.params.growth, s.params.kept) if learn else (1.0, 1.0)
    for index in range(s.truck_count):
        truck = s.truck[index]
        if overlap(s, index) or last_end(s, index) > s.deadline:
            truck.stamp = s.now.stamp
        truck.weight = min(max(1.0, truck.weight * (growth if truck.stamp == s.now.stamp else kept)), _HEAVIEST)
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        if s.truck[visit.truck].frozen:
            continue
        if _is_short(s, visit) or s.truck[visit.truck].stamp == s.now.stamp or _overfills(s, visit):
            s.troubled[s.now.troubled] = visit.id
            s.now.troubled += 1
    for index in range(s.pinned_count):
        goods = s.pinned_goods[index]
        profile = s.profile[goods.dock * s.product_count + goods.product]
        if goods.units < 0 and level_at(s, profile, goods.time) < 0:
            profile.stamp = s.now.stamp
    for index in range(s.dock_count * s.product_count):
        profile = s.profile[index]
        profile.weight = min(max(1.0, profile.weight * (growth if profile.stamp == s.now.stamp else kept)), _HEAVIEST)


@kernel
def _is_short(s: Workspace, visit: Row) -> bool:
    """Whether it loads goods that are not there, or brings goods that somebody has already loaded."""
    short = False
    for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
        profile = s.profile[profile_of(s, line, visit.dock)]
        if profile.shortage and s.portion[line * s.dock_count + visit.dock] and can_run_out(s, line, visit.dock):
            time = min(event_time(s, visit), s.now.horizon)
            if level_at(s, profile, time - (visit.side == INBOUND)) < 0:
                short = True
                if visit.side != INBOUND:
                    profile.stamp = s.now.stamp
    return short


@kernel
def _overfills(s: Workspace, visit: Row) -> bool:
    return s.dock[visit.dock].capacity < UNLIMITED and is_floor_full(s, visit.dock, event_time(s, visit))


@kernel
def _aim_at_makespan(s: Workspace) -> None:
    """Put the target where a tick less would cost the trucks beyond it what a tick of makespan is worth."""
    allowed = s.makespan_rate / (2 * s.params.target_weight)
    target = -allowed
    for _ in range(32):  # Newton's method, which on a convex line comes from below
        beyond, trucks = 0.0, 0
        for index in range(s.truck_count):
            over = last_end(s, index) - target
            beyond, trucks = beyond + max(0.0, over), trucks + (over > 0)
        if beyond <= 1.01 * allowed:
            break
        target += (beyond - allowed) / trucks
    s.now.target = max(target, s.last_pinned)
