"""The columns `release` and `due` of a table of trucks. The releases decide whether the day has clock times."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import Any

from ...problem.errors import InputError
from ...problem.text import quoted
from ...problem.times import MINUTES_A_DAY
from ...problem.values import as_time
from ..names import folded, keyword
from ..sheets.cells import Cell, Unreadable, cell_number, cell_text, decimal_mark, is_blank
from ..sheets.table import Table
from ..sheets.units import cell_duration, is_counted
from ..source import note
from ..times.clock import HOUR, DayClock, Reading
from ..times.spelling import (
    Moment,
    cell_moment,
    date_order,
    doubt_about,
    is_mere_date,
    is_span,
    looks_like_moment,
    moments_in,
    with_colons,
)

Column = list[Reading | None]  # by row. On a day without clock times, a reading's time may be a Duration.

_NONE = re.compile(r"[-\u2013\u2014?/.]+|n/?a|n\.a\.|none|null|nan|nat|open|any( ?time)?|tb[acd]")
_WITH_POINT = re.compile(r"\s*\d\d?[.,]\d\d\s*")
_DATE_HEADINGS = {
    "release": r"(release|arrival|appointment|delivery|eta|slot)?(date|day|datum)",
    "due": r"(due|departure|deadline|etd|cutoff)(date|day)",
}
_TIME_HEADINGS = {"release": r"(release|arrival|appointment|eta|slot)?(time|uhrzeit)", "due": "$^"}
_LONGEST_LULL = timedelta(hours=14)  # between the times of one date, beyond which they look like a night shift


def holds_a_time(cell: Cell) -> bool:
    """Or what was surely meant as one, such as 9:75."""
    try:
        if is_mere_date(cell):
            return False
        return looks_like_moment(cell) or is_counted(cell) or cell_moment(cell, "day first", ".") is not None
    except InputError:
        return not isinstance(cell, str) or cell.startswith("#") or bool(re.fullmatch(r"\s*\d[\d.,]*\s*", cell))


def due_cells(table: Table) -> set[Cell]:
    """Those that give a due time, unlike a dash or `none`."""
    return {cell for cell in table.filled("due") if not (isinstance(cell, str) and _NONE.fullmatch(folded(cell)))}


def join_dates(table: Table, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Put a column of dates and the times beside it together. Returns the settings, with a date that follows."""
    words = {word: column for column, word in table.other_columns().items()}
    if "release" not in table.positions and {"date", "time"} <= words.keys():
        table.positions["release"] = words["time"]
    of_shift = _join_date(table, "release", words, is_shift=settings.get("day_starts") is not None)
    _join_date(table, "due", words, is_shift=False)
    return {"first_day": of_shift, **settings} if of_shift else dict(settings)


def _join_date(table: Table, name: str, words: dict[str, int], *, is_shift: bool) -> date | None:
    """If the day `is_shift` with a start of its own, a single date is that of its start, and is only returned."""
    holds_dates = all(map(is_mere_date, table.filled(name)))
    pattern = _TIME_HEADINGS[name] if holds_dates else _DATE_HEADINGS[name]
    others = [column for word, column in words.items() if re.fullmatch(pattern, word)]
    if len(others) != 1 or not table.filled(name):
        return None
    dates, times = (table.positions[name], others[0]) if holds_dates else (others[0], table.positions[name])
    days, filled = table.distinct(dates), table.distinct(times) if name == "release" else due_cells(table)
    respelt = with_colons(filled, "hhmm" if holds_dates else table.said_of(name))
    moments = {cell: found[0] for cell in filled if (found := moments_in([respelt.get(cell, cell)]))}
    if not (days and moments and all(map(is_mere_date, days))) or any(moment.day for moment in moments.values()):
        return None
    table.positions |= {f"{name} date": dates, name: times}
    order = date_order([*days, *table.filled("due")])
    read = table.read(f"{name} date", lambda cell: cell_moment(cell, order), required=False)
    by_row = [moment.day if isinstance(moment, Moment) else None for moment in read]
    if is_shift and len(days) == 1:
        return next(filter(None, by_row), None)
    for row, day in zip(table.rows, by_row, strict=True):
        if day and (cell := row.at(times)) in moments:
            row.cells[times] = f"{day} {_as_text(respelt.get(cell, cell))}"
    if len(days) == 1 and any(b - a > _LONGEST_LULL for a, b in pairwise(sorted(m.time for m in moments.values()))):
        note(table.heading_place(dates), "is the date of every time. If a shift passes midnight, set day_starts.")
    return None


def _as_text(cell: Cell) -> Cell:
    if not isinstance(cell, timedelta):
        return cell
    return (datetime.min + cell % timedelta(days=1)).time().isoformat() + f" {cell.days:+}d" * bool(cell.days)


def read_releases(table: Table, given: Mapping[str, Any], other_times: Collection[Cell]) -> tuple[Column, DayClock]:
    """`given` are the site's settings. Where the releases set no clock, the day's `other_times` do."""
    cells, filled, day = table.cells("release"), table.filled("release"), DayClock.of(given)
    plain, order = given.get("clock") is False, date_order([*filled, *other_times], day.first_day)
    if filled <= {0, "0"}:
        others = moments_in((with_colons([cell], "").get(cell, cell) for cell in other_times), order)
        is_clock = not plain and (others or any(map(looks_like_moment, other_times)))
        return table.read("release", lambda _: Reading(0), required=False), day.set_by(others) if is_clock else day
    place, unit = table.heading_place(table.positions["release"]), table.moment_unit("release")
    mark = decimal_mark(table.sheet, cells)
    if respelt := {} if plain or unit not in (None, "hours") else with_colons(filled, table.said_of("release")):
        _note_respelt(place, respelt)
    elif any(map(is_counted, filled)) or (unit and not any(map(looks_like_moment, filled))):
        return table.read("release", lambda c: Reading(cell_duration(c, mark, unit, place)), required=False), day
    read = table.read("release", lambda cell: cell_moment(respelt.get(cell, cell), order, mark), required=False)
    values = {cell: value for cell, value in zip(cells, read, strict=True) if value is not None}
    kinds = {cell: _kind(value) for cell, value in values.items()}
    usual = next((kind for kind, _ in Counter(filter(None, map(kinds.get, cells))).most_common(1)), None)
    if moments := [value for cell, value in values.items() if isinstance(value, Moment) and kinds[cell] == usual]:
        day = day.set_by(moments)
        _note_calendar(table, day, given, moments)
    elif not plain and _heed_doubt(table, "release", read):
        return [None] * len(cells), day

    def release(cell: Cell) -> Reading | None:
        if kinds.get(cell, usual) != usual:
            cause = f"is {kinds[cell]}, while other rows give {usual}; that is ambiguous, so write them all alike"
            raise InputError(f"{quoted(cell)} {cause}")
        if not isinstance(value := values.get(cell), Moment):
            return None if value is None else Reading(as_time(value))
        if (reading := day.reading(value)).time < 0 and value.day:
            raise InputError(f"is before the first_day of the site, {day.first_day}")
        return reading._replace(time=as_time(reading.time))

    return table.read("release", release, required=False), day


def _kind(value: object) -> str:
    if not isinstance(value, Moment):
        return "a plain number"
    return ("a date and time" if value.day else "a time of day") + " with a zone" * (value.zone is not None)


def _note_calendar(table: Table, day: DayClock, given: Mapping[str, Any], moments: Sequence[Moment]) -> None:
    place = table.heading_place(table.positions["release"])
    if day.shows_zone and "utc_offset" not in given and all(is_span(c, 4 * HOUR) for c in table.filled("release")):
        table.faults.add(place, "seems to hold spans of time; give each truck the one time from which it can start")
    elif day.shows_zone:
        note(place, f"all times are shown by one clock, {timezone(day.zone or timedelta(0))}, and say so.")
    elif day.zone is not None and (not day.zone or len({moment.zone for moment in moments}) > 1):
        note(place, f"is in {timezone(day.zone)}, and so are all times that are shown.")
    if all(moment.lacks_time for moment in moments):
        note(place, "holds dates without times, so trucks can start at 00:00.")


def _note_respelt(place: str, respelt: dict[Cell, str]) -> None:
    example = min(respelt, key=respelt.__getitem__)
    note(place, f"is read as clock times, such as {respelt[example]} for {quoted(example)}.")


def _heed_doubt(table: Table, name: str, numbers: Sequence[object]) -> bool:
    """Whether the column's plain numbers are refused."""
    cells = table.cells(name)
    plain = {c: Decimal(str(n)) for c, n in zip(cells, numbers, strict=True) if isinstance(n, int | float | Decimal)}
    if (doubt := doubt_about(plain)) is None:
        return False
    place = table.place(cells.index(doubt.cell), name)
    if doubt.refused:
        table.faults.add(place, f"{quoted(doubt.cell)} {doubt.cause}")
    else:
        note(place, f"{quoted(doubt.cell)} is read as a plain number, but {doubt.cause}.")
    return doubt.refused


def read_dues(table: Table, day: DayClock, releases: Column, *, doubts: bool) -> Column:
    """Under such a heading, tables also hold sums of money and remarks. With `doubts`, numbers could be clock times."""
    nothing: Column = [None] * len(table.rows)
    if not (filled := due_cells(table)):
        return nothing
    place, unit = table.heading_place(table.positions["due"]), table.moment_unit("due")
    order = date_order([*filled, *table.filled("release")], day.first_day)
    mark, respelt = decimal_mark(table.sheet, filled), {}
    are_numbers = not (moments_in(filled) or any(map(_was_meant_as_a_moment, filled)))
    if are_numbers and day.clock and (respelt := _as_clock_times(table, filled, day, releases)):
        _note_respelt(place, respelt)
    elif are_numbers and day.clock and not day.takes_minutes:
        if _lost_their_format(filled):
            table.faults.add(place, "seems to hold times that lost their format; format the column as times or dates")
        else:
            note(place, "holds plain numbers beside clock times, so it is not used. Write due times as 09:30.")
        return nothing
    elif are_numbers and _is_about_lines(table, filled):
        note(place, "differs between the rows of most trucks, so it is not taken for their due times.")
        return nothing

    @cache
    def due(cell: Cell) -> Reading | None:
        if cell not in filled:
            return None
        if not day.clock and (is_counted(cell) or (unit and not looks_like_moment(cell))):
            return Reading(cell_duration(cell, mark, unit, place))
        reading = day.read(respelt.get(cell, cell), order, mark)
        if reading.time < 0 and day.first_day:
            raise InputError(f"{quoted(cell)} is before the first day; if that is meant, give the setting first_day")
        return reading._replace(time=as_time(reading.time))

    if re.search("depart|etd", keyword(str(table.header.at(table.positions["due"])))):
        with suppress(InputError):  # told when the column is read
            pairs = {pair for pair in zip(table.cells("due"), releases, strict=True) if pair[0] in filled}
            if all(_precedes(day.read(cell, order), release) for cell, release in pairs):
                note(
                    place, "lies before every release, so it is taken for a departure from elsewhere, and is not used."
                )
                return nothing
    dues = table.read("due", due, required=False)
    if doubts and not day.clock:
        _heed_doubt(table, "due", [due and due.time for due in dues])
    words = [
        row.number for row, c in zip(table.rows, table.cells("due"), strict=True) if not (c in filled or is_blank(c))
    ]
    table.note_rows(words, "the due time is a dash or a word, so there is none.")
    return dues


def _was_meant_as_a_moment(cell: Cell) -> bool:
    return looks_like_moment(cell) or isinstance(cell, Unreadable) or str(cell).startswith("#")


def _precedes(departure: Reading, release: Reading | None) -> bool:
    if release is None or not isinstance(release.time, int | float):
        return False
    before = release.time - departure.time
    return 0 < before % MINUTES_A_DAY < 12 * HOUR if departure.is_bare else before > 0


def _is_about_lines(table: Table, filled: set[Cell]) -> bool:
    """Such as the sum owed for each product. Two numbers for one truck alone are more likely a slip."""
    by_truck: dict[tuple[Cell, Cell], list[Cell]] = defaultdict(list)
    for side, truck, cell in zip(*map(table.cells, ("side", "truck", "due")), strict=True):
        if cell in filled and not is_blank(truck):
            by_truck[side, truck].append(cell)
    differing = [len(set(cells)) > 1 for cells in by_truck.values() if len(cells) > 1]
    return sum(differing) > max(1, len(differing) / 2)


def _lost_their_format(cells: set[Cell]) -> bool:
    try:
        doubt = doubt_about({cell: Decimal(str(cell_number(cell, "."))) for cell in cells})
    except InputError:
        return False
    return doubt is not None and doubt.lost_format and any("." in str(cell) for cell in cells)


def _as_clock_times(table: Table, filled: set[Cell], day: DayClock, releases: Column) -> dict[Cell, str]:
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
    dues = {cell: DayClock(clock=True).read(text) for cell, text in respelt.items()}
    rows = zip(table.cells("due"), releases, strict=True)
    return {} if any(_precedes(dues[cell], release) for cell, release in rows if cell in dues) else respelt
