"""Looking at the whole day between blocks of moves: counting the cost afresh, and finding the rules that are broken."""

import math

from ...jit import Row, entry, kernel
from ...jit.bitsets import lowest, rest
from ...jit.rng import below
from ..solution import View
from ..solution.journal import rebuild_presence
from ..solution.visits import list_visits
from ..solution.workspace import NOBODY, Workspace
from ..timetable.exact import adopt_times, time_by_start
from ..timing import INBOUND, OUTBOUND
from .backlog import rebuild_backlog
from .links import cost_of_delays, rebuild_delays
from .packing import ahead_of, extent, rebuild_packing
from .price import pool
from .profiles import level_at, rebuild_shortage, stock_time
from .resources import is_floor_full, rebuild_resources
from .trucks import broken_ticks, last_visit, rebuild_trucks

_HEAVIEST = 1000.0


@entry
def review(s: Workspace, learn: bool, target: int) -> float:
    """Work out the cost, and all that `price_move` relies on, from the decisions alone.

    With `learn`, weights and prices first take a step. If `target` is new, every outbound visit moves with it.
    """
    list_visits(s)
    rebuild_presence(s)
    s.now.troubled = s.now.next_look = s.now.any_door = 0
    if s.now.in_view == View.EXACT:
        s.now.cost = time_by_start(s, s.order, s.now.visits, math.inf)
        adopt_times(s, s.order, s.now.visits)
        return s.now.cost
    cost = _retime(s, target)
    rebuild_shortage(s)
    rebuild_delays(s)
    cost += rebuild_resources(s, learn)
    if learn:
        _reweigh(s)
    for index in range(s.dock_count * s.product_count):
        cost += s.profile[index].weight * s.profile[index].shortage
    if s.params.makespan_weight and learn:
        _set_soft_target(s)
    s.now.cost = cost + cost_of_delays(s) + rebuild_trucks(s)
    return s.now.cost


@kernel
def _retime(s: Workspace, target: int) -> float:
    """Gives what a target's doors cost."""
    later, s.now.target = target - s.now.target, target
    if s.now.in_view == View.PACKED:
        rebuild_packing(s)
        total = 0
        for index in range(s.now.visits * s.now.has_target):
            total += extent(s, s.visit[s.order[index].visit])
        return s.params.work_weight * total
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        visit.start += later * visit.side
        pool(s, visit)
    return rebuild_backlog(s) if s.now.has_target else 0.0


@kernel
def _reweigh(s: Workspace) -> None:
    """A rule that stays broken gains weight, and one that is kept loses it."""
    s.now.stamp += 1
    for index in range(s.truck_count):
        s.truck[index].weight = _next_weight(s, s.truck[index].weight, broken_ticks(s, index) > 0)
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        if visit.side == OUTBOUND:
            _is_short(s, visit)
    for index in range(s.pinned_count):
        goods = s.pinned_goods[index]
        profile = s.profile[goods.dock * s.product_count + goods.product]
        if goods.units < 0 and level_at(s, profile, goods.time) < 0:
            profile.stamp = s.now.stamp
    for index in range(s.dock_count * s.product_count):
        s.profile[index].weight = _next_weight(s, s.profile[index].weight, s.profile[index].stamp == s.now.stamp)


@kernel
def _next_weight(s: Workspace, weight: float, is_broken: bool) -> float:
    if is_broken:
        return min(weight * s.params.growth + s.params.growth_step, _HEAVIEST)
    return 1 + (weight - 1) * s.params.kept


@kernel
def _is_short(s: Workspace, visit: Row) -> bool:
    """Whether it loads goods that are not there, or brings goods that are loaded already. Stamps their profiles."""
    truck, short, time = s.truck[visit.truck], False, max(0, stock_time(s, visit) - (visit.side == INBOUND))
    for index in range(truck.first_tracked, truck.end_tracked):
        profile = s.profile[visit.dock * s.product_count + s.tracked[index].product]
        is_here = s.portion[s.tracked[index].line * s.dock_count + visit.dock] > 0
        if is_here and profile.shortage > 1e-6 and level_at(s, profile, time) < 0:
            profile.stamp, short = s.now.stamp, True
    for index in range(truck.first_link, truck.end_link):
        if s.delay[s.link[index].number * s.dock_count + visit.dock]:
            s.profile[visit.dock * s.product_count + s.link[index].product].stamp, short = s.now.stamp, True
    return short


@kernel
def find_trouble(s: Workspace) -> None:
    """List the visits that break a rule, so that moves can be aimed at them."""
    s.now.troubled = 0
    for index in range(s.now.movable):
        truck = s.movable[index]
        is_broken, docks = broken_ticks(s, truck) > 0, s.truck[truck].docks & s.now.docks
        while docks:
            visit, docks = s.visit[truck * s.dock_count + lowest(docks)], rest(docks)
            if is_broken or _is_short(s, visit) or (not s.now.has_target and is_floor_full(s, visit)):
                _note(s, visit.id)
                if s.now.has_target:
                    _note(s, _one_ahead(s, visit))


@kernel
def _one_ahead(s: Workspace, visit: Row) -> int:
    """The visit, or any of those that push it to where it is."""
    chosen, count = visit.id, 1
    while ahead_of(s, visit) != NOBODY:
        visit, count = s.visit[ahead_of(s, visit)], count + 1
        if not below(s, count):
            chosen = visit.id
    return chosen


@kernel
def _note(s: Workspace, v: int) -> None:
    s.troubled[s.now.troubled] = v
    s.now.troubled += 1


@kernel
def _set_soft_target(s: Workspace) -> None:
    """To where a tick less would cost the trucks beyond it what a tick of makespan is worth."""
    allowed = s.makespan_rate / (2 * s.params.makespan_weight)
    target = -allowed
    for _ in range(32):  # Newton's method, which on a convex line comes from below
        beyond, trucks = 0.0, 0
        for index in range(s.truck_count):
            over = s.visit[last_visit(s, index)].end - target
            beyond, trucks = beyond + max(0.0, over), trucks + (over > 0)
        if beyond <= 1.01 * allowed:
            break
        target += (beyond - allowed) / trucks
    s.now.soft_target = max(target, s.last_pinned)
