"""On which side of midnight each bare release lies.

The setting `day_starts` decides, or else the plan in force, or else the longest quiet gap on the clock.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ...problem.errors import InputError
from ...problem.instance import SIDES, Side
from ...problem.schedule import Schedule
from ...problem.text import listed, quoted
from ...problem.times import MINUTES_A_DAY, Time
from .clock import HOUR, DayClock, Reading, days_later, time_of_day

YET_UNREAD = Schedule([])  # stands for a plan that needs a first draft of the day to be read

_SHORTEST_GAP = 2 * HOUR  # a site without one as long works round the clock
_POSSIBLE, _AS_LIKELY = 0.4, 0.6  # shares of the longest quiet gap
_LONG_WAIT = 4 * HOUR
_SETTING = "give the setting day_starts in the site file or in the sheet 'settings'"


class Arrival(NamedTuple):
    side: Side
    truck: str
    release: Reading
    products: Collection[str]


def place_releases(day: DayClock, arrivals: Sequence[Arrival], plan: Schedule | None) -> tuple[list[Time], list[str]]:
    """Each truck's release, and notes on what was chosen. `arrivals` are in the order of their rows."""
    if not any(arrival.release.is_bare for arrival in arrivals):
        return [arrival.release.time for arrival in arrivals], []
    if day.day_starts is None and plan and plan.visits:
        times = _by_plan(arrivals, plan)
        return times, [*_notes_on_plan(arrivals, times, plan)]
    try:
        start, reason = _by_quiet_gap(arrivals) if day.day_starts is None else (day.day_starts, "")
    except InputError:
        if plan is not YET_UNREAD:
            raise
        start, reason = 0, ""
    times = _from(start, arrivals)
    moved = [arrival for arrival, time in zip(arrivals, times, strict=True) if time != arrival.release.time]
    if day.day_starts is not None:
        early = [arrival for arrival in moved if start - arrival.release.time <= _SHORTEST_GAP]
        return times, [f"{_who(early)} is on the next day, since day_starts is {time_of_day(start)}."] if early else []
    if not (moved or reason):
        return times, []
    effect = f", so {_who(moved)} is after midnight" if moved else ""
    begins = f"the day is taken to start at {time_of_day(start)}, {reason or 'after the longest quiet gap'}"
    return times, [f"{begins}{effect}. If that is wrong, {_SETTING}."]


def _from(start: Time, arrivals: Sequence[Arrival]) -> list[Time]:
    return [arrival.release.not_before(start) for arrival in arrivals]


def _who(arrivals: Sequence[Arrival]) -> str:
    more = f" (with {len(arrivals) - 1:,} more)" if arrivals[1:] else ""
    return f"{time_of_day(arrivals[0].release.time)} of truck {quoted(arrivals[0].truck)}{more}"


def _by_quiet_gap(arrivals: Sequence[Arrival]) -> tuple[Time, str]:
    """The first release, with the reason if the gap alone did not decide."""
    gaps = _quiet_gaps([arrival.release for arrival in arrivals])
    longest, midnight = max(gaps.values()), min(gaps)
    if len(gaps) == 1:
        return midnight, ""
    if longest < _SHORTEST_GAP:
        firsts = {arrival.side: arrival.release.time for arrival in reversed(arrivals)}.values()
        start = _by_order_of_rows([start for start in set(firsts) if start in gaps], arrivals)
        return (midnight, "since trucks come round the clock") if start is None else (start, "as the rows do")
    waits = {s: _long_waits(s, arrivals) for s, gap in gaps.items() if gap >= _POSSIBLE * longest or s == midnight}
    fitting = [start for start in waits if waits[start] == min(waits.values())]
    widest = max(gaps[start] for start in fitting)
    likely = [start for start in fitting if gaps[start] >= _AS_LIKELY * widest]
    if widest < _POSSIBLE * longest:  # the goods speak for one start, and the clock clearly for another
        likely = [midnight, max(gaps, key=gaps.__getitem__)]
    elif len(likely) == 1:
        is_plain = all(gap < _AS_LIKELY * widest for start, gap in gaps.items() if start != likely[0])
        return likely[0], "" if is_plain else "so that goods come before they leave"
    elif (start := _by_order_of_rows(likely, arrivals)) is not None:
        return start, "as the rows do"
    starts = [*map(time_of_day, sorted(likely))]
    either = listed(starts, 4).replace(" and ", " or ")
    raise InputError(f'is ambiguous: the day could start at {either}; {_SETTING}, as "day_starts": "{starts[0]}"')


def _quiet_gaps(releases: Sequence[Reading]) -> dict[Time, Time]:
    """For each release that could be the first: how much of 24 hours is then left after the last."""
    bare = sorted({release.time for release in releases if release.is_bare})
    named = [release.time for release in releases if not release.is_bare]
    gaps = {}
    for start in [*bare, *([min(named)] if named and bare[-1] < min(named) < MINUTES_A_DAY else [])]:
        before = bisect_left(bare, start)
        edges = [start, bare[before - 1] + MINUTES_A_DAY if before else bare[-1]]
        edges += [min(named), max(named)] if named else []
        gaps[start] = MINUTES_A_DAY - (max(edges) - min(edges))
    return gaps


def _long_waits(start: Time, arrivals: Sequence[Arrival]) -> int:
    """How many outbound trucks would come hours before the first unit of one of their products."""
    timed = sorted(zip(_from(start, arrivals), arrivals, strict=True), key=lambda pair: -pair[0])
    comes = {product: time for time, one in timed if one.side == "inbound" for product in one.products}
    outbound = ((time, one.products) for time, one in timed if one.side == "outbound")
    return sum(any(comes.get(product, 0) > time + _LONG_WAIT for product in products) for time, products in outbound)


def _by_order_of_rows(starts: Sequence[Time], arrivals: Sequence[Arrival]) -> Time | None:
    """The only start that puts the rows in order of time: all of them, or else those of each side."""
    for groups in ([arrivals], [[one for one in arrivals if one.side == side] for side in SIDES]):
        fitting = [s for s in starts if all((times := _from(s, group)) == sorted(times) for group in groups)]
        if len(fitting) == 1:
            return fitting[0]
    return None


def _plan_start(plan: Schedule, arrivals: Sequence[Arrival]) -> Time:
    """If the plan has kept no start, or only the 00:00 of empty releases, it is the first visit of these trucks."""
    planned = _planned(plan)
    return plan.day_starts or min((planned[one[:2]] for one in arrivals if one[:2] in planned), default=0)


def _planned(plan: Schedule) -> dict[tuple[Side, str], Time]:
    return {(visit.side, visit.truck): visit.start for visit in sorted(plan.visits, key=lambda visit: -visit.start)}


def _by_plan(arrivals: Sequence[Arrival], plan: Schedule) -> list[Time]:
    """A time shortly before the plan's start is of a truck that comes early, unless it was planned for much later."""
    start, planned, times = _plan_start(plan, arrivals), _planned(plan), []
    quiet = start + MINUTES_A_DAY - (plan.makespan or 0)
    for side, truck, release, _ in arrivals:
        early = days_later(time := release.not_before(start), -1)
        if (side, truck) not in planned:
            is_early = start - early <= min(_LONG_WAIT, quiet / 2)
        elif not plan.day_starts or start - early <= _SHORTEST_GAP:
            is_early = planned[side, truck] - early < 12 * HOUR
        else:
            is_early = planned[side, truck] - early <= _LONG_WAIT
        times.append(max(early, 0) if release.is_bare and is_early and early > -_LONG_WAIT else time)
    return times


def _notes_on_plan(arrivals: Sequence[Arrival], times: Sequence[Time], plan: Schedule) -> Iterator[str]:
    planned, bare = _planned(plan), [pair for pair in zip(arrivals, times, strict=True) if pair[0].release.is_bare]
    for found, effect in (
        ([one for one, time in bare if time > one.release.time], "is after midnight. Write +0d for the day before"),
        ([one for one, time in bare if time < one.release.time], "is the evening before, and counts as 00:00"),
        (
            [one for one, time in bare if planned.get((one.side, one.truck), time) - time > 12 * HOUR],
            "is over 12 hours before its visit. Write +1d if the truck comes on the next day",
        ),
    ):
        if found:
            start = time_of_day(_plan_start(plan, arrivals))
            yield f"by the plan in force, which starts at {start}, {_who(found)} {effect}."
