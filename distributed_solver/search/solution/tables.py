"""Filling a workspace from a day."""

from typing import Any

import numpy as np

from ...jit import by_reference, table
from ...problem.day import Day, Real, as_real
from ..once import once_a_day
from ..timing import NEVER
from . import ALL_DOCKS
from . import workspace as w
from .arrays import ranges, records
from .docks import dock_tables, door_index
from .goods import goods_tables
from .workspace import NOBODY, Workspace

_CHANGED = "dock", "group", "door", "truck", "terms", "line", "block", "product", "profile", "stock"
_SCRATCH = "step", "lot", "crew"


def make_workspace(day: Day, visit_fee: float = 0) -> Workspace:
    """A workspace without any visits. `visit_fee` is what each costs, as a multiple of a mean visit's length.

    Most of the large arrays are touched only at their start, and so take no memory.
    """
    tables = dict(_tables(day))
    tables |= {name: tables[name].copy() for name in _CHANGED} | {
        name: np.empty_like(tables[name]) for name in _SCRATCH
    }
    (docks, products), trucks, doors = day.handles.shape, len(day.release), tables["door_count"]
    slots, portions = trucks * docks, int(day.handles.sum(0)[day.line_product].sum())
    events, links = slots + tables["pinned_count"] + 1, tables["link_count"] * docks
    visit = np.zeros(slots + doors, w.VISIT)
    visit[slots:] = table(w.VISIT, doors, id=slots + np.arange(doors), door=np.arange(doors), end=-NEVER)
    periods = tables["resource_count"] * w.MOST_PERIODS
    whole_day = {"docks": ALL_DOCKS, "movable": trucks, "end_period": NEVER}
    space = Workspace(
        **tables,
        visit_fee=round(visit_fee * tables["visit_length"]),
        visit=visit,
        portion=np.zeros(len(day.line_truck) * docks, np.int32),
        presence=np.zeros(tables["block_count"] * docks, w.PRESENCE),
        saved=np.empty(len(visit), w.VISIT),
        shift=np.empty(2 * w.MOST_SHIFTS, w.SHIFT),
        order=np.empty(slots + 1, w.PLACE),
        trial_order=np.empty(slots + 1, w.PLACE),
        arrivals=np.empty(events, w.PLACE),
        timing=np.zeros(slots, w.TIMING),
        whereabouts=np.zeros(trucks, w.WHEREABOUTS),
        woken=np.empty(slots, np.int32),
        event=np.empty(events, w.EVENT),
        best=np.empty(portions, w.ROW),
        wanted=np.zeros(products, w.WANT),
        path=np.zeros(2 * docks, np.int64),
        merged=np.empty(trucks + tables["pinned_count"] + 4, w.STEP),
        change=np.empty(2 * portions + 4 * w.MOST_SHIFTS, w.CHANGE),
        delay=np.zeros(links, np.int64),
        saved_delay=np.empty(links, w.DELAY),
        excess=np.zeros(periods, np.int32),
        supply=np.zeros(periods, np.int32),
        price=np.zeros(periods, np.float32),
        span=np.empty(5 * slots + 2 * min(slots, 4 * w.MOST_SHIFTS) * len(tables["use"]), w.SPAN),
        backlog=np.zeros(2 * docks * w.PROBES, np.int64),
        trial_backlog=np.zeros(2 * docks * w.PROBES, np.int64),
        leverage=np.ones(2 * w.PROBES, np.int64),
        dirty_truck=np.empty(trucks, np.int32),
        dirty_profile=np.empty(docks * products, np.int32),
        dirty_group=np.empty(2 * docks, np.int32),
        movable=np.arange(trucks, dtype=np.int32),
        troubled=np.empty(2 * slots, np.int32),
        kind=np.zeros(w.MOVE_KINDS, w.KIND),
        memory=np.zeros(w.MEMORY_SIZE, w.MEMORY),
        random=np.zeros(1, np.uint64),
        now=table(w.NOW, 1, best_cost=2 * NEVER, least_overflow=NEVER, bound=-1, **whole_day)[0],
        params=np.zeros(1, w.PARAMETERS)[0],
    )
    return by_reference(space)


def use_docks(s: Workspace, day: Day, docks: int) -> bool:
    """Keep goods from going to other docks than these. Says whether every line then has one."""
    s.line["allowed"] = _tables(day)["line"]["allowed"] & docks
    s.product["docks"] = _tables(day)["product"]["docks"] & docks
    return bool(s.line["allowed"].all())


@once_a_day
def _tables(day: Day) -> dict[str, Any]:
    """All that follows from the day alone."""
    real, (docks, products), trucks = as_real(day), day.handles.shape, len(day.release)
    units = np.bincount(day.line_truck, day.line_units, trucks)
    truckload = float(units[units > 0].mean()) if units.any() else 1.0
    lengths = real.visit_time + real.handling * units
    at_docks, (goods, goods_of_trucks) = dock_tables(day, real, truckload), goods_tables(day, real)
    side = (np.arange(trucks) >= day.inbound_count).astype(np.int64)
    truck, dock, number = real.rates.announced.T
    told = door_index(at_docks["group"], at_docks["usable"], dock, side[truck], number)
    terms, is_plain = _terms(day, real)
    must_wait = (
        day.inbound_count or len(real.pinned_goods) or docks > 1 or at_docks["prices_crews"] or not is_plain.all()
    )
    return {
        **at_docks,
        **goods,
        "dock_count": docks,
        "product_count": products,
        "truck_count": trucks,
        "inbound_count": day.inbound_count,
        "pinned_count": len(real.pinned_goods),
        "leave_by_count": len(real.leave_by),
        "changeover": day.changeover,
        "transfer": day.transfer,
        "makespan_rate": real.rates.makespan,
        "last_pinned": real.rates.last_pinned,
        "change_fee": real.rates.change_fee,
        "has_followers": bool((real.after >= 0).any()),
        "waiting_helps": bool(must_wait),
        "truckload": truckload,
        "visit_length": float(lengths.mean() + day.changeover) if trucks else 1.0,
        "mean_visit_time": float(real.visit_time.mean()) if trucks else 0.0,
        "travel": np.append(day.travel, np.zeros(docks, np.int64)),  # the last row is from the gate
        "truck": table(
            w.TRUCK,
            trucks,
            release=day.release,
            visit_time=real.visit_time,
            handling=real.handling * (units > 0),
            weight=1,
            first_line=day.first_line[:-1],
            end_line=day.first_line[1:],
            groups=2 * docks * (real.door_type + 1) + side,
            flow=(1 - 2 * side) * (units > 0),
            is_plain=is_plain,
            **goods_of_trucks,
        ),
        "terms": terms,
        "stop": records(w.STOP, real.stops[:, 1:]),
        "announced": table(w.ANNOUNCED, len(dock), dock=dock, door=told),
        "pinned_goods": records(w.PINNED_GOODS, real.pinned_goods),
        "leave_by": records(w.LEAVE_BY, real.leave_by),
    }


def _terms(day: Day, real: Real) -> tuple[np.ndarray, np.ndarray]:
    """With the trucks that are plain."""
    rates, trucks = real.rates, len(day.release)
    terms = table(
        w.TERMS,
        trucks,
        **{name: getattr(rates, name) for name in ("arrival", "due", "pinned_until", "turnaround", "lateness")},
        late_fee=rates.late_fee,
        crew=real.crew,
        left_at=real.left_at,
        left_dock=np.where(real.left_dock == NOBODY, len(day.capacity), real.left_dock),
        pinned_dock=real.last_pinned_dock,
        deadline=NEVER,
        after=real.after,
        first_follower=NOBODY,
        **ranges("stop", real.stops[:, 0], trucks),
        **ranges("announced", rates.announced[:, 0], trucks),
    )
    np.minimum.at(terms["deadline"], real.leave_by[:, 0], real.leave_by[:, 2])
    for truck in np.flatnonzero(real.after != NOBODY):
        earlier = terms[real.after[truck]]
        terms["next_follower"][truck], earlier["first_follower"] = earlier["first_follower"], truck
    is_plain = (real.left_dock == NOBODY) & (real.after == NOBODY) & (terms["first_follower"] == NOBODY)
    is_plain[np.concatenate([real.stops[:, 0], rates.announced[:, 0], real.leave_by[:, 0]])] = False
    return terms, is_plain
