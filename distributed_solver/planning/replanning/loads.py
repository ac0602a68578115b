"""Changed loads on trucks that have begun or are pinned. The day, not the plan, says what a truck carries."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from ...problem.clock import show_time
from ...problem.description import cut_shortage
from ...problem.errors import Faults
from ...problem.instance import Instance
from ...problem.rules import routes_of
from ...problem.schedule import Schedule, Visit
from ...problem.text import printable
from ...problem.times import Time, from_thousandths, thousandths
from ...problem.values import total
from .progress import Progress

_Loads = dict[Visit, Counter[str]]


def refitted(
    instance: Instance, plan: Schedule, now: Time, progress: Progress
) -> tuple[dict[Visit, Visit | None], list[str]]:
    """Each fixed visit as it fits the day, or None if nothing is left of it, and a note on each that had to change."""
    loads = {visit: Counter(visit.load) for visit in progress.fixed}
    _trim(instance, loads)
    _top_up(instance, plan, now, progress, loads)
    refits, notes = {}, []
    for visit, load in loads.items():
        refits[visit] = refit = _with_load(instance, visit, load, now, plan.marks.get(visit) == "done")
        who = f"{visit.side} truck {visit.truck} at dock {visit.dock}"
        if load != Counter(visit.load):
            moves = f"to move {_listed(load)}, not {_listed(visit.load)}" if load else "to have no visit there"
            notes.append(printable(f"{who} is taken {moves}, since its load has changed."))
        elif refit and refit != visit:
            notes.append(printable(f"{who} is pinned, and with its load it ends at {show_time(instance, refit.end)}."))
    return refits, notes


def _trim(instance: Instance, loads: _Loads) -> None:
    """What a truck no longer carries comes off its last visits."""
    pins = routes_of(instance.pinned)
    for key, route in routes_of(list(loads)).items():
        excess = total(visit.load for visit in (*route, *pins.get(key, ()))) - Counter(instance.fleet[key].load)
        for visit in reversed(route) if excess else ():
            loads[visit], excess = loads[visit] - excess, excess - loads[visit]


def _top_up(instance: Instance, plan: Schedule, now: Time, progress: Progress, loads: _Loads) -> None:
    """More goods go to a truck's fixed visits, unless it has another to come and a dock that can take them then."""
    fixed = [*instance.pinned, *(replace(visit, load=load) for visit, load in loads.items())]
    cuts = cut_shortage(instance.outbound, instance.supply(), fixed) if instance.allow_shortage else {}
    whole_routes, on_the_way, faults = routes_of(fixed), routes_of(progress.movable), Faults()
    docks, used_up = {dock.name: dock for dock in instance.docks}, _used_up(instance, plan)
    for (side, name), route in routes_of(list(loads)).items():
        wanted = Counter(instance.fleet[side, name].load) - Counter(cuts.get(name, {}) if side == "outbound" else {})
        visited = {visit.dock for visit in whole_routes[side, name]}
        for product, units in (wanted - total(visit.load for visit in whole_routes[side, name])).items():
            able = {dock.name for dock in docks.values() if dock.door_count(side) and dock.handles(product)}
            hosts = [visit for visit in route if visit.dock in able]
            if not hosts or ((side, name) in on_the_way and able - visited):
                continue
            if side == "outbound" and hosts[-1].start < now and product in used_up:
                began = f"began loading at {show_time(instance, hosts[-1].start)} without {units:,} of {product}"
                cure = "take them off its load in the day or, if it has them, add them to its row in the plan"
                faults.add("", printable(f"outbound truck {name} {began}, which no shortage cuts from it now; {cure}"))
            loads[hosts[-1]][product] += units
    faults.raise_any()


def _used_up(instance: Instance, plan: Schedule) -> set[str]:
    """Products of which the plan may have sent trucks away short, so that to add units would make up the past."""
    if not instance.allow_shortage:
        return set()
    supply = total([*(v.load for v in plan.visits if v.side == "inbound"), *(dock.stock for dock in instance.docks)])
    return set(instance.demand()) - set(supply - total(v.load for v in plan.visits if v.side == "outbound"))


def _with_load(instance: Instance, visit: Visit, load: Counter[str], now: Time, is_done: bool) -> Visit | None:
    if not load:
        return None
    truck, end = instance.fleet[visit.side, visit.truck], visit.end
    if visit.start >= now and not is_done:
        end = instance.visit_end(truck, visit.start, load.total())
    elif visit.end > now and not is_done:
        more = round(thousandths(instance.pace(truck)[1]) * (load.total() - sum(visit.load.values())))
        end = max(now, from_thousandths(thousandths(end) + more))
    return replace(visit, end=end, load=load)


def _listed(load: Mapping[str, int]) -> str:
    return " and ".join(f"{units:,} of {product}" for product, units in load.items())
