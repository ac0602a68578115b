"""What was understood of a day, in a few lines, so that a misread file shows before the search begins."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ..problem.clock import show_duration, show_time
from ..problem.instance import SIDES, Dock, Instance
from ..problem.text import counted, listed, shortened
from ..problem.times import Time

_MOST_DOCKS_NAMED = 4


def overview(instance: Instance) -> str:
    return "\n".join(f"{label:<12} {text}" for label, text in _lines(instance) if text)


def _lines(instance: Instance) -> Iterator[tuple[str, str]]:
    trucks, docks = [*instance.inbound, *instance.outbound], instance.docks
    sides, products = [], {name for truck in trucks for name in truck.load}
    for side in SIDES:
        units = sum(sum(truck.load.values()) for truck in instance.trucks(side))
        sides.append(f"{len(instance.trucks(side)):,} {side}" + f" with {counted(units, 'unit')}" * bool(products))
    yield "trucks", ", ".join([*sides, counted(len(products), "product") if products else "all bookings"])
    plain = "" if instance.clock else " (plain numbers, not clock times)"
    yield "releases", _span(instance, [truck.release for truck in trucks]) + plain
    if dues := [truck.due for truck in trucks if truck.due is not None]:
        yield "due", f"{counted(len(dues), 'truck')}, {_span(instance, dues)}"
    if len(docks) > _MOST_DOCKS_NAMED:
        yield "docks", f"{len(docks)}, with {_doors(docks)}, {_floor(docks)}"
    else:
        yield from (("dock", f"{shortened(dock.name)}: {_doors([dock])}, {_floor([dock])}") for dock in docks)
    yield from ((field, _periods(instance, field)) for field in ("closed", "breaks"))
    yield from (("crew", _crew(instance, dock)) for dock in [d for d in docks if d.roster][:_MOST_DOCKS_NAMED])
    yield "times", ", ".join(_times(instance))
    yield "also", ", ".join(_rest(instance))


def _span(instance: Instance, times: Sequence[Time]) -> str:
    return f"first {show_time(instance, min(times))}, last {show_time(instance, max(times))}"


def _doors(docks: Sequence[Dock]) -> str:
    shared = sum(dock.shared_doors or 0 for dock in docks)
    counts = {side: sum(dock.door_count(side) for dock in docks) - shared for side in SIDES}
    kinds = [f"{count:,} {kind}" for kind, count in [("shared", shared), *counts.items()] if count]
    return f"{listed(kinds)} door{'s' * (shared + sum(counts.values()) > 1)}"


def _floor(docks: Sequence[Dock]) -> str:
    floors = [dock.capacity for dock in docks if dock.capacity is not None]
    floor = f"floor for {counted(sum(floors), 'unit')}" if floors else "unlimited floor"
    if 0 < len(floors) < len(docks):
        floor += f" at {len(floors)} of them and unlimited at the rest"
    stock = sum(sum(dock.stock.values()) for dock in docks)
    return f"{floor}, {counted(stock, 'unit')} in stock" if stock else floor


def _periods(instance: Instance, field: str) -> str:
    """The closures or breaks, with the docks that have them."""
    docks = defaultdict[tuple[Time, Time], dict[str, None]](dict)
    for dock in instance.docks:
        for period in getattr(dock, field):
            side, door = getattr(period, "side", None), getattr(period, "door", None)
            names = dict.fromkeys(dock.door_name(one, door) for one in ([side] if side else SIDES) if door)
            doors = f"{side or ''} door {'/'.join(names)}".lstrip() if door else f"{side} doors" if side else ""
            docks[period.start, period.end][shortened(f"{dock.name} {doors}".rstrip())] = None
    spans = [
        f"{show_time(instance, start)} to {show_time(instance, end)} ({listed([*docks[start, end]])})"
        for start, end in sorted(docks)
    ]
    return listed(spans, 4)


def _crew(instance: Instance, dock: Dock) -> str:
    steps = [f"{step.size} from {show_time(instance, step.start)}" for step in dock.roster]
    return f"{shortened(dock.name)}: {dock.crew if isinstance(dock.crew, int) else listed(steps, 4)}"


def _times(instance: Instance) -> Iterator[str]:
    def span(times: set[Time]) -> str:
        return (f"{min(times)} to " if len(times) > 1 else "") + show_duration(instance, max(times))

    paces = {instance.pace(truck) for truck in (*instance.inbound, *instance.outbound)}
    yield f"handling {span({each for _, each in paces})} a unit"
    if any(fixed for fixed, _ in paces):
        yield f"visit {span({fixed for fixed, _ in paces})}"
    yield f"changeover {span({instance.changeover_time})}"
    yield f"transfer {span({instance.transfer_time})}"
    names = [dock.name for dock in instance.docks]
    if travel := {instance.travel(origin, target) for origin in names for target in names if origin != target}:
        yield f"travel {span(travel)}"


def _rest(instance: Instance) -> Iterator[str]:
    yield from ["surplus allowed"] * instance.allow_surplus + ["shortage allowed"] * instance.allow_shortage
    for field, usual in (("cost_weight", 1), ("door_type", None), ("after", None)):
        if count := sum(getattr(truck, field) != usual for truck in instance.fleet.values()):
            yield f"{counted(count, 'truck')} with {'an earlier job' if field == 'after' else f'a {field}'}"
    if instance.now is not None:
        yield f"now {show_time(instance, instance.now)}"
    for word, entries in (("pinned", instance.pinned), ("announced", instance.announced)):
        yield from [counted(len(entries), f"{word} visit")] if entries else ()
