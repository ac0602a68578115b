"""Closures, breaks and rosters as they are typed, put on the days that a plan can touch."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import count, pairwise, takewhile
from math import ceil
from typing import Any, NamedTuple

from ...problem.clock import show_duration, show_time
from ...problem.description import Description
from ...problem.errors import Faults, InputError
from ...problem.instance import SIDES, Dock, Side, Truck
from ...problem.text import counted, quoted
from ...problem.times import LATEST, MINUTES_A_DAY, Time, from_thousandths
from ..source import note
from .clock import HOUR, DayClock, Reading, days_later

_LIKELY_SLIP = 4 * HOUR  # an end so shortly before its start is more likely mistyped than on the next day
_BETWEEN_SHIFTS = 4 * HOUR  # the shortest closure that ends a shift
_WEEK, _MOST_DAYS = 7 * MINUTES_A_DAY, 2000
_MOST_TRUCKS_NAMED = 5
_DAILY = "like all in bare times, it holds on every day. Write +0d or a date for one day only."


class Period(NamedTuple):
    """An entry of a dock's `closed`, `breaks` or `crew`. A step of a roster has no end, nor has an open closure."""

    field: str
    dock: str
    start: Reading
    end: Reading | None
    rest: dict[str, Any]  # its other keys in JSON
    place: str

    @property
    def is_daily(self) -> bool:
        """Also from 22:00 to 24:00, or to 06:00 +1d."""
        if self.end is None or not self.start.is_bare:
            return False
        return self.end.is_bare or MINUTES_A_DAY <= self.end.time <= self.start.time + MINUTES_A_DAY


def with_periods(day: Description, clock: DayClock, periods: Sequence[Period], since: Time) -> Description:
    """`since` is the time before which no more work can be done."""
    faults, entries = Faults(), defaultdict[tuple[str, str], list[dict[str, Any]]](list)
    for dock in day.docks:
        if steps := [period for period in periods if (period.dock, period.field) == (dock.name, "crew")]:
            entries[dock.name, "crew"] = _roster(day, clock, steps)
    spans = [(p, span) for p in periods if p.field != "crew" and (span := faults.attempt(p.place, _span, clock, p))]
    faults.raise_any()
    day = _with_entries(day, entries)
    entries.clear()
    is_open = any(period.is_daily or period.end is None for period, _ in spans)
    reach = _reach(day, clock, spans, since) if is_open else LATEST
    far = MINUTES_A_DAY * ceil((2 * reach + _WEEK) / MINUTES_A_DAY)
    notes: dict[str, str] = {}  # by place, since one row may stand for many docks and doors
    for period, (start, end) in spans:
        if period.end is None:
            end = max(far, days_later(start, 7))
            notes[period.place] = f"has no end, so it holds until further notice, counted as {show_time(day, end)}."
        elif end <= 0:
            notes[period.place] = "is over before the first day, so it is not used."
        times = [*_every_day(start, end, clock.first, reach)] if period.is_daily else [(start, end)] * (end > 0)
        if period.is_daily and times != [(start, end)] and _DAILY not in notes.values():
            notes[period.place] = _DAILY
        entries[period.dock, period.field] += [{"from": max(a, 0), "to": b, **period.rest} for a, b in times]
    for place, message in notes.items():
        note(place, message)
    day = _with_entries(day, entries)
    _name_misfits(day, reach, far)
    for dock in day.docks:
        on_both = range((dock.shared_doors or 0) + 1, min(map(dock.door_count, SIDES)) + 1)
        for door in sorted({one.door or 0 for one in dock.closed if not one.side and one.door in on_both}):
            note(
                "",
                f"dock {quoted(dock.name)} has a door {door} on each side, and both are closed. Give a side for one.",
            )
    return day


def _with_entries(day: Description, entries: dict[tuple[str, str], list[dict[str, Any]]]) -> Description:
    added: dict[str, dict[str, Any]] = defaultdict(dict)
    for (name, field), some in entries.items():
        added[name][field] = [*(() if field == "crew" else getattr(day.dock_named[name], field)), *some]
    return replace(day, docks=[replace(dock, **added[dock.name]) if added[dock.name] else dock for dock in day.docks])


def _span(clock: DayClock, period: Period) -> tuple[Time, Time]:
    """On the first day, if it is daily."""
    start, end = period.start, period.end
    if end is None:
        return (begins := start.not_before(clock.begins())), begins
    begins = start.time if period.is_daily else start.not_before(min(clock.begins(), end.time - MINUTES_A_DAY))
    ends = end.not_before(begins)
    if ends <= begins or (end.is_bare and end.time and ends - begins > MINUTES_A_DAY - _LIKELY_SLIP):
        what = "closure" if period.field == "closed" else "break"
        raise InputError(f"a {what} must end after it starts{'; write +1d for the next day' * end.is_bare}")
    return begins, ends


def _every_day(start: Time, end: Time, first: Time, reach: Time) -> Iterator[tuple[Time, Time]]:
    """The occurrences between `first` and `reach`, and the day's own even if the trucks miss it."""
    own = max(0, ceil((first - 12 * HOUR - end) / MINUTES_A_DAY))
    for days in takewhile(lambda days: days <= own or start + days * MINUTES_A_DAY < reach, count(own - 1)):
        if days == own or end + days * MINUTES_A_DAY > first:
            yield days_later(start, days), days_later(end, days)


def _roster(day: Description, clock: DayClock, steps: Sequence[Period]) -> list[dict[str, Any]]:
    """Bare steps run round the clock from the one listed first, and again for as long as trucks come."""
    timed = [(step.start.not_before(clock.begins()), step) for step in steps]
    if clock.first and all(step.start.is_bare for step in steps):
        opens = steps[0].start.not_before(clock.first)
        in_force_for = min((clock.first - step.start.time) % MINUTES_A_DAY for step in steps)
        opens -= MINUTES_A_DAY if opens - clock.first > in_force_for else 0
        timed = []
        for step in steps:
            timed.append((time := days_later(step.start.time, ceil((opens - step.start.time) / MINUTES_A_DAY)), step))
            while time < 0 or time + MINUTES_A_DAY <= min(clock.last, _MOST_DAYS * MINUTES_A_DAY):
                timed.append((time := days_later(time, 1), step))
    timed.sort(key=lambda pair: pair[0])
    timed = timed[max(0, sum(time <= 0 for time, _ in timed) - 1) :]
    if timed[0][0] > clock.first + HOUR > HOUR:
        note(timed[0][1].place, f"dock {quoted(steps[0].dock)} has no crew before {show_time(day, timed[0][0])}.")
    return [{"from": max(time, 0), **step.rest} for time, step in timed]


def _work_done(day: Description, lost_doors: Sequence[str], since: Time) -> tuple[Time, Time]:
    """A late estimate of when all trucks are served if no dock ever stops, and the longest visit.

    Each side queues for its doors in order of arrival, and at each dock one side may have to wait for all of the other.
    `lost_doors` names a dock for each of its closures until further notice.
    """

    @cache
    def lanes(side: Side, product: str, door_type: str | None, crew: int) -> dict[str, int]:
        """How many such trucks each dock that takes the product can serve at once."""
        found = {}
        for dock in (dock for dock in day.docks if not product or dock.handles(product)):
            if doors := dock.doors_for(side, door_type):
                teams = min((step.size // crew or 1 for step in dock.roster if crew), default=len(doors))
                found[dock.name] = max(min(len(doors) - lost_doors.count(dock.name), teams), 1)
        return found

    since = max([since, *(b.start for dock in day.docks for a, b in pairwise(dock.roster) if b.size > a.size)])
    stop = day.changeover_time + max(day.travel(one.name, other.name) for one in day.docks for other in day.docks)
    work, done = defaultdict[tuple[str, Side], float](float), defaultdict[tuple[str, Side], float](float)
    longest, chained = 0.0, 0.0
    for (side, _), truck in sorted(day.fleet.items(), key=lambda item: item[1].release):
        longest = max(longest, length := _length(day, truck) + stop)
        chained += length if truck.after else 0
        for product, units in truck.load.items() or [("", 1)]:
            usable = lanes(side, product, truck.door_type, truck.crew)
            share = length * units / (sum(truck.load.values()) or 1) / (sum(usable.values()) or 1)
            for key in ((dock, side) for dock in usable):
                work[key] += share
                done[key] = max(done[key], truck.release, since) + share
    ends = (time + work.get((dock, SIDES[side == "inbound"]), 0) for (dock, side), time in done.items())
    return max(ends, default=since) + chained + longest + day.transfer_time, longest


def _reach(day: Description, clock: DayClock, spans: Sequence[tuple[Period, tuple[Time, Time]]], since: Time) -> Time:
    """A time by which a plan is done, with closures and breaks. Each of them may cost a visit's length as well."""
    done, longest = _work_done(day, [period.dock for period, _ in spans if period.end is None], since)
    limit = done + 4 * (done - max(clock.last, since)) + _WEEK  # where a truck fits no shift, there is no such time
    if day.clock and limit - clock.first > _MOST_DAYS * MINUTES_A_DAY:
        raise InputError(f"the day could last over {_MOST_DAYS:,} days; give each closure and break a date and an end")
    stops = {(one.start, one.end) for dock in day.docks for some in (dock.closed, dock.breaks) for one in some}
    for period, span in spans:
        stops |= {*_every_day(*span, clock.first, limit)} if period.is_daily else {span}
    for start, end in sorted(stops):
        if start < done and end > clock.first:
            done += end - max(start, clock.first) + longest * (start > clock.first)
    return min(done, limit)


def _length(day: Description, truck: Truck) -> Time:
    return from_thousandths(day.visit_length(truck, sum(truck.load.values())))


def _name_misfits(day: Description, reach: Time, far: Time) -> None:
    """Trucks that must wait for the next shift even if no other is in their way."""
    if all(closure.end - closure.start < _BETWEEN_SHIFTS for dock in day.docks for closure in dock.closed):
        return

    @cache
    def unlike_doors(dock: Dock, side: Side, door_type: str | None) -> list[int]:
        return [*{tuple(dock.closures(side, door)): door for door in dock.doors_for(side, door_type)}.values()]

    faults, notes = Faults(), []
    for (side, name), truck in day.fleet.items():
        docks = [dock for dock in day.docks if not truck.load or any(map(dock.handles, truck.load))]
        doors = [(dock, door) for dock in docks for door in unlike_doors(dock, side, truck.door_type)]
        length = _length(day, truck)
        start = min((dock.earliest_start(side, door, truck.release, length) for dock, door in doors), default=0)
        who = f"{side} truck {quoted(name)}"
        needs = f"it comes at {show_time(day, truck.release)} and needs {show_duration(day, length)}"
        if start >= far:
            notes.append(f"{who} has no door: {needs}, and all that it could use are closed until further notice.")
        elif start + length > reach and len(docks) == 1:
            faults.add(who, f"does not fit any shift: {needs}, but no door stays open that long; split its load")
        elif truck.release and start - truck.release >= _BETWEEN_SHIFTS:
            notes.append(f"{who} does not fit its shift: {needs}, so it must wait until {show_time(day, start)}.")
    faults.raise_any()
    for message in notes[:_MOST_TRUCKS_NAMED]:
        note("", message)
    if rest := notes[_MOST_TRUCKS_NAMED:]:
        note("", f"{counted(len(rest), 'more truck')} must wait for a door to open.")
