"""The release column of a table of trucks, which also decides whether the day has clock times."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from ...problem.errors import InputError
from ...problem.text import quoted
from ...problem.times import MINUTES_A_DAY, Time
from ...problem.values import as_time
from ..names import folded, keyword
from ..sheets.cells import Cell, Unreadable, cell_number, cell_text, decimal_mark, is_blank
from ..sheets.table import Table
from ..sheets.units import cell_duration, is_counted
from ..source import note
from ..times.clock import DayClock, Reading, minutes_of
from ..times.spelling import (
    DateOrder,
    Moment,
    cell_moment,
    date_order,
    doubt_about,
    is_bare_date,
    looks_like_moment,
    looks_like_window,
    names_its_day,
    with_colons,
    zone_of,
)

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


_NONE = re.compile(r"[-\u2013\u2014?/.]+|n/?a|n\.a\.|none|null|nan|nat|open|any( ?time)?|tb[acd]")
_WITH_POINT = re.compile(r"\s*\d\d?[.,]\d\d\s*")


def holds_a_time(cell: Cell) -> bool:
    """Or what was surely meant as one, such as 9:75."""
    if is_bare_date(cell):
        return False
    try:
        return looks_like_moment(cell) or is_counted(cell) or cell_moment(cell, "day first", ".") is not None
    except InputError:
        return not isinstance(cell, str) or cell.startswith("#") or bool(re.fullmatch(r"\s*\d[\d.,]*\s*", cell))


def due_cells(table: Table) -> set[Cell]:
    """Those that give a due time, unlike a dash or `none`."""
    cells = set(table.cells("due"))
    return {cell for cell in cells if not (is_blank(cell) or (isinstance(cell, str) and _NONE.fullmatch(folded(cell))))}


def read_dues(table: Table, day: DayClock, releases: Sequence[Any], *, doubts: bool) -> list[Reading | None]:
    """By row, as `releases` are. With `doubts`, plain numbers could be clock times."""
    nothing: list[Reading | None] = [None] * len(table.rows)
    if not (filled := due_cells(table)):
        return nothing
    place, unit = table.heading_place(table.positions["due"]), table.moment_unit("due")
    order = date_order([*filled, *table.cells("release")], day.first_day)
    mark, respelt = decimal_mark(table.sheet, filled), {}
    if day.clock and not any(map(_is_moment, filled)):
        if respelt := _as_clock_times(table, filled, day, releases):
            example = min(respelt, key=respelt.__getitem__)
            note(place, f"is read as clock times, such as {respelt[example]} for {quoted(example)}.")
        elif not day.takes_minutes and _lost_their_format(filled):
            table.faults.add(place, "seems to hold times that lost their format; format the column as times or dates")
            return nothing
        elif not day.takes_minutes:
            note(place, "holds plain numbers beside clock times, so it is not used. Write due times as 09:30.")
            return nothing

    if not any(map(_is_moment, filled)) and not respelt and _is_about_lines(table, filled):
        note(place, "differs between the rows of most trucks, so it is not taken for their due times.")
        return nothing
    if _is_from_elsewhere(table, filled, day, releases, order):
        note(place, "lies before every release, so it is taken for a departure from elsewhere, and is not used.")
        return nothing

    def due(cell: Cell) -> Reading | None:
        if cell not in filled:
            return None
        if not day.clock and (is_counted(cell) or (unit and not looks_like_moment(cell))):
            return Reading(cell_duration(cell, mark, unit, place))
        reading = day.read(respelt.get(cell, cell), order, mark)
        if reading.time < 0:
            raise InputError(f"{quoted(cell)} is before the first day; if that is meant, give the setting first_day")
        return reading

    dues = table.read("due", due, required=False)
    if doubts and not day.clock:
        heed_doubt(table, "due", [due.time if due and isinstance(due.time, int | float) else None for due in dues])
    unset = [row.number for row, cell in zip(table.rows, table.cells("due"), strict=True) if _is_word(cell, filled)]
    table.note_rows(unset, "the due time is a dash or a word, so there is none.")
    return dues


def _is_about_lines(table: Table, filled: set[Cell]) -> bool:
    """Such as the sum owed for each product. Two numbers for one truck alone are more likely a slip."""
    by_truck: dict[tuple[Cell, Cell], list[Cell]] = defaultdict(list)
    for side, truck, cell in zip(*map(table.cells, ("side", "truck", "due")), strict=True):
        if cell in filled and not is_blank(truck):
            by_truck[side, truck].append(cell)
    differing = [len(set(cells)) > 1 for cells in by_truck.values() if len(cells) > 1]
    return sum(differing) > max(1, len(differing) / 2)


def _is_from_elsewhere(
    table: Table, filled: set[Cell], day: DayClock, releases: Sequence[Any], order: DateOrder | None
) -> bool:
    """Beside an arrival, `ETD` may be when the truck set out."""
    if not re.search("depart|etd", keyword(str(table.header.at(table.positions["due"])))):
        return False
    rows = {(cell, release) for cell, release in zip(table.cells("due"), releases, strict=True) if cell in filled}
    try:
        return all(isinstance(at, int | float) and day.near(day.read(cell, order), at) < at for cell, at in rows)
    except InputError:
        return False


def _lost_their_format(cells: set[Cell]) -> bool:
    try:
        doubt = doubt_about({cell: Decimal(str(cell_number(cell, "."))) for cell in cells})
    except InputError:
        return False
    return doubt is not None and "lost its format" in doubt.cause and any("." in str(cell) for cell in cells)


def _is_word(cell: Cell, filled: set[Cell]) -> bool:
    return cell not in filled and not is_blank(cell)


def _is_moment(cell: Cell) -> bool:
    try:
        return isinstance(cell_moment(cell, "day first", "."), datetime | timedelta)
    except InputError:
        return looks_like_moment(cell) or isinstance(cell, Unreadable) or str(cell).startswith("#")


def _as_clock_times(table: Table, filled: set[Cell], day: DayClock, releases: Sequence[Time | None]) -> dict[Cell, str]:
    """Numbers are clock times if they are spelt as the releases are, or if each such time follows its release."""
    alike = with_colons(filled | table.filled("release"), table.said_of("due"))
    if respelt := {cell: alike[cell] for cell in filled if alike} or with_colons(filled, table.said_of("due")):
        return respelt
    texts = [*map(cell_text, filled)]
    if day.takes_minutes:
        return {}
    if all(map(_WITH_POINT.fullmatch, texts)):
        respelt = with_colons(filled, "hh.mm")
    elif all(len(text.strip()) > 2 for text in texts):
        respelt = with_colons(filled, "hhmm")
    dues = {cell: DayClock(clock=True).read(text).time for cell, text in respelt.items()}
    rows = zip(table.cells("due"), releases, strict=True)
    return {} if any(dues[cell] < (release or 0) % MINUTES_A_DAY for cell, release in rows if cell in dues) else respelt
