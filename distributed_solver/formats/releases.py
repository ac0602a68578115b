"""The release column of a table of trucks, which also decides whether the day has clock times."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from ..problem.errors import InputError
from ..problem.text import quoted
from ..problem.times import MINUTES_A_DAY, Time
from ..problem.values import as_time
from .clock import minutes_of
from .day_clock import DayClock
from .plain_times import doubt_about, with_colons
from .sheets.cells import Cell, decimal_mark
from .sheets.moments import (
    Moment,
    cell_moment,
    date_order,
    is_bare_date,
    looks_like_moment,
    looks_like_window,
    names_its_day,
    zone_of,
)
from .sheets.table import Table
from .sheets.units import cell_duration, is_counted
from .source import note

_LONGEST_LULL = 14 * 60  # minutes without a release, beyond which a day looks like a night shift
_NUMBER, _CLOCK, _UTC = "a plain number", "a time of day", "a time of day in UTC"
_DATED, _ZONED = "a date and time", "a date and time with a zone"


class Releases(NamedTuple):
    times: list[Any]  # by row: a Time or a Duration, or None where the cell is empty or at fault
    day: DayClock


def read_releases(table: Table, given: Mapping[str, Any], other_times: Collection[Cell]) -> Releases:
    """`given` are the site's settings. Where the releases set no clock, the day's `other_times` do."""
    cells, filled, day = table.cells("release"), table.filled("release"), DayClock.of(given)
    plain = given.get("clock") is False
    if filled <= {0, "0"}:
        return Releases(table.read("release", lambda _: 0, required=False), day if plain else _set_by(other_times, day))
    place, unit = table.heading_place(table.positions["release"]), table.moment_unit("release")
    order, mark = date_order([*filled, *other_times], day.first_day), decimal_mark(table.sheet, cells)
    if respelt := {} if plain or unit not in (None, "hours") else with_colons(filled, table.said_of("release")):
        example = min(respelt, key=respelt.__getitem__)
        note(place, f"is read as clock times, such as {respelt[example]} for {quoted(example)}.")
    elif any(map(is_counted, filled)) or (unit and not any(map(looks_like_moment, filled))):
        return Releases(table.read("release", lambda c: cell_duration(c, mark, unit, place), required=False), day)
    moments = table.read("release", lambda cell: cell_moment(respelt.get(cell, cell), order, mark), required=False)
    zones = {cell: zone_of(cell) for cell, time in dict(zip(cells, moments, strict=True)).items() if time is not None}
    kind = _keep_one_kind(table, moments, zones)
    if kind == _NUMBER and not plain and heed_doubt(table, "release", moments):
        return Releases([None] * len(moments), day)
    if kind != _NUMBER:
        day = _with_calendar(replace(day, clock=True), moments, set(zones.values()) - {None})
    if day.zone_changes and "utc_offset" not in given and all(map(looks_like_window, filled)):
        table.faults.add(place, "seems to hold spans of time; give each truck the one time from which it can start")
    elif day.zone_changes:
        note(place, f"all times are shown by one clock, {timezone(day.zone or timedelta(0))}, and say so.")
    elif day.zone == timedelta(0):
        note(place, "is in UTC, and so are all times that are shown.")
    if all(map(is_bare_date, filled)):
        note(place, "holds dates without times, so trucks can start at 00:00.")
    times = _times(table, moments, day)
    if kind in (_CLOCK, _UTC) and not any(map(names_its_day, filled)):
        _refuse_night_shift(table, times)
    return Releases(times, day)


def _with_calendar(day: DayClock, moments: Iterable[Moment | None], zones: set[timedelta | None]) -> DayClock:
    """The clock of the first release serves all day, also if summer time begins."""
    earliest = min((moment for moment in moments if isinstance(moment, datetime)), default=None)
    if day.zone is None and zones:
        day = replace(day, zone=earliest.utcoffset() if earliest else timedelta(0), zone_changes=len(zones) > 1)
    return replace(day, first_day=day.first_day or earliest.date()) if earliest else day


def _set_by(cells: Collection[Cell], day: DayClock) -> DayClock:
    order, moments = date_order(cells, day.first_day), []
    for cell in cells:
        with suppress(InputError):  # told when the cell is read
            moments.append(cell_moment(cell, order, None))
    if not (any(map(looks_like_moment, cells)) or any(isinstance(m, timedelta) for m in moments) or _has_zeros(cells)):
        return day
    zones = {zone_of(cell) for cell in cells if isinstance(cell, str)} - {None} if len(moments) == len(cells) else set()
    alike = [moment for moment in moments if isinstance(moment, datetime) and bool(moment.tzinfo) == bool(zones)]
    return _with_calendar(replace(day, clock=True), alike, zones)


def _has_zeros(cells: Collection[Cell]) -> bool:
    return any(with_colons([cell], "") for cell in cells)


def _kind(moment: Moment, zone: timedelta | None) -> str:
    if isinstance(moment, datetime):
        return _DATED if zone is None else _ZONED
    if isinstance(moment, timedelta):
        return _CLOCK if zone is None else _UTC
    return _NUMBER


def _keep_one_kind(table: Table, moments: list[Moment | None], zones: dict[Cell, timedelta | None]) -> str | None:
    cells = table.cells("release")
    kinds = [None if m is None else _kind(m, zones[cell]) for cell, m in zip(cells, moments, strict=True)]
    counts = Counter(filter(None, kinds))
    usual = max(counts, key=counts.__getitem__, default=None)
    for index, kind in enumerate(kinds if len(counts) > 1 else ()):
        if kind not in (None, usual):
            cause = f"is {kind}, while other rows give {usual}; that is ambiguous, so write them all alike"
            table.fault(index, "release", f"{quoted(cells[index])} {cause}")
            moments[index] = None
    return usual


def _times(table: Table, moments: list[Moment | None], day: DayClock) -> list[Time | None]:
    times: dict[Moment | None, Time | None] = {None: None}
    for index, moment in enumerate(moments):
        if moment not in times:
            try:
                times[moment] = as_time(
                    minutes_of(moment, day.first_day, day.zone) if isinstance(moment, datetime | timedelta) else moment
                )
            except InputError as error:
                early = isinstance(moment, datetime) and f"is before the first_day of the site, {day.first_day}"
                table.fault(index, "release", early or str(error))
    return [times.get(moment) for moment in moments]


def heed_doubt(table: Table, name: str, moments: Sequence[Moment | None]) -> bool:
    """Whether the plain numbers are refused."""
    cells = table.cells(name)
    numbers = {cell: Decimal(str(moment)) for cell, moment in zip(cells, moments, strict=True) if moment is not None}
    if (doubt := doubt_about(numbers)) is None:
        return False
    place = table.place(cells.index(doubt.cell), name)
    if doubt.refused:
        table.faults.add(place, f"{quoted(doubt.cell)} {doubt.cause}")
    else:
        note(place, f"{quoted(doubt.cell)} is read as a plain number, but {doubt.cause}.")
    return doubt.refused


def night_shift(times: Iterable[Time]) -> tuple[Time, Time] | None:
    """An early and a late time that would lie much closer if the early one were on the next day."""
    ordered = sorted(set(times))
    if ordered and ordered[-1] < MINUTES_A_DAY:
        return next(((early, late) for early, late in pairwise(ordered) if late - early > _LONGEST_LULL), None)
    return None


def _refuse_night_shift(table: Table, times: list[Time | None]) -> None:
    if lull := night_shift(time for time in times if time is not None):
        early, late = map(times.index, lull)
        clock = "{:02}:{:02}".format(*divmod(int(lull[0]), 60))
        cause = f"{clock} is ambiguous: it could be before row {table.rows[late].number}, or after midnight"
        table.fault(
            early, "release", f"{cause}; give dates, or write {clock} +1d for the next day and +0d for the same"
        )
