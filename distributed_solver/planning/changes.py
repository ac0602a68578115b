"""What a schedule changes, truck by truck: from the plan that it replaces, or else from the doors announced."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple, get_args

from ..problem.clock import Times
from ..problem.instance import Instance, Side
from ..problem.schedule import Schedule, Visit
from ..problem.times import thousandths
from ..problem.truck import Announcement

Kind = Literal["cancelled", "added", "moved", "new load", "new time"]
Place = Visit | Announcement


class Change(NamedTuple):
    """`before` and `after` leave out the past. `shift` is the most that a visit's start has moved, in thousandths."""

    side: Side
    truck: str
    kind: Kind
    before: Sequence[Place]
    after: Sequence[Visit]
    shift: int = 0

    def is_new_place(self, dock: str, door: int) -> bool:
        return (dock, door) in _doors(self.after) - _doors(self.before)


def changes(instance: Instance, schedule: Schedule) -> list[Change]:
    """Those that a driver must be told come first, and new times last, the largest first."""
    visits = _by_truck(sorted(schedule.visits, key=lambda visit: visit.start))
    replanned = schedule.now is not None or schedule.previous
    found = _from_the_plan(instance, schedule, visits) if replanned else _from_the_announced(instance, visits)
    return sorted(found, key=lambda change: (get_args(Kind).index(change.kind), -abs(change.shift)))


def _from_the_plan(instance: Instance, schedule: Schedule, visits: dict[tuple[Side, str], list]) -> Iterator[Change]:
    previous = _by_truck(sorted(schedule.previous, key=lambda visit: visit.start))
    for truck in {**visits, **previous}:
        done = {visit.dock for visit in visits.get(truck, ()) if instance.is_past(visit)}
        before, after = ([v for v in plan.get(truck, ()) if v.dock not in done] for plan in (previous, visits))
        if before != after:
            starts = {visit.dock: thousandths(visit.start) for visit in before}
            shifts = (thousandths(visit.start) - starts[visit.dock] for visit in after if visit.dock in starts)
            yield Change(*truck, _kind(before, after, begun=bool(done)), before, after, max(shifts, key=abs, default=0))


def _kind(before: list[Visit], after: list[Visit], *, begun: bool) -> Kind:
    if not (begun or (before and after)):
        return "added" if after else "cancelled"
    if _doors(before) != _doors(after):
        return "moved"
    return "new time" if {v.dock: v.load for v in before} == {v.dock: v.load for v in after} else "new load"


def _from_the_announced(instance: Instance, visits: dict[tuple[Side, str], list]) -> Iterator[Change]:
    for truck, told in _by_truck(instance.announced).items():
        made = visits.get(truck, [])
        if not _doors(told) <= _doors(made):
            after = [v for v in made if not instance.is_past(v) or v.dock in {place.dock for place in told}]
            yield Change(*truck, "moved" if made else "cancelled", told, after)


def _by_truck(places: Iterable[Place]) -> dict[tuple[Side, str], list]:
    by_truck = defaultdict(list)
    for place in places:
        by_truck[place.side, place.truck].append(place)
    return by_truck


def _doors(places: Iterable[Place]) -> set[tuple[str, int]]:
    return {(place.dock, place.door) for place in places}


def door_name(instance: Instance, place: Place) -> str:
    """As painted. A replaced plan may name a dock that the day no longer has."""
    dock = instance.dock_named.get(place.dock)
    return dock.door_name(place.side, place.door) if dock else str(place.door)


def _places(instance: Instance, times: Times, places: Sequence[Place], *, loads: bool) -> str:
    def one(place: Place) -> str:
        words = f"{place.dock} door {door_name(instance, place)}"
        if isinstance(place, Announcement):
            return words
        load = ", ".join(f"{units:,} {product}" for product, units in place.load.items())
        return f"{words} at {times.at(thousandths(place.start))}" + (f" ({load})" if loads else "")

    return ", then ".join(map(one, places)) or "no visit"


def change_in_brief(times: Times, change: Change) -> str:
    if change.kind == "new time" and change.shift:
        return f"{times.length(abs(change.shift))} {'later' if change.shift > 0 else 'earlier'}"
    return change.kind


def before_and_after(instance: Instance, times: Times, change: Change) -> tuple[str, str]:
    loads = change.kind == "new load"
    return _places(instance, times, change.before, loads=loads), _places(instance, times, change.after, loads=loads)


def change_in_words(instance: Instance, times: Times, change: Change) -> str:
    before, after = before_and_after(instance, times, change)
    details = {"added": after, "cancelled": f"was {before}", "new time": after}
    return f"{change_in_brief(times, change)}: {details.get(change.kind, f'{after}; was {before}')}"
