"""The release column of a table of trucks, which also decides whether the day has clock times."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from ..problem.errors import InputError
from ..problem.text import quoted
from ..problem.times import MINUTES_A_DAY, Time
from ..problem.values import as_time
from .clock import minutes_of
from .sheets.cells import decimal_mark, is_blank
from .sheets.moments import Moment, cell_moment, date_order, looks_like_moment, names_its_day
from .sheets.table import Table

_LONGEST_LULL = 14 * 60  # minutes without a release, beyond which a day looks like a night shift
_SERIAL_DATES = 36_526, 73_051  # the years 2000 to 2099, as spreadsheets count days
_NUMBER, _CLOCK, _DATED, _ZONED = "a plain number", "a time of day", "a date and time", "a date and time with a zone"


class Releases(NamedTuple):
    times: list[Time | None]  # by row; None where the cell is empty or at fault
    settings: dict[str, Any]  # `clock` and `first_day`, where the cells imply them


def read_releases(table: Table, first_day: date | None) -> Releases:
    """`first_day` is the site's, if it gives one."""
    cells = table.cells("release")
    order, mark = date_order(cells, first_day), decimal_mark(table.sheet, cells)
    moments = table.read("release", lambda cell: cell_moment(cell, order, mark), required=False)
    kind = _keep_one_kind(table, moments)
    _refuse_overlooked_columns(table, kind)
    settings: dict[str, Any] = {"clock": True} if kind in (_CLOCK, _DATED, _ZONED) else {}
    if dated := [moment for moment in moments if isinstance(moment, datetime)]:
        earliest = min(dated)
        settings["first_day"] = first_day = first_day or earliest.date()
        if kind == _ZONED:  # the clock of the first release serves all day, also if summer time begins
            moments = [earliest + (m - earliest) if isinstance(m, datetime) else m for m in moments]
    if kind == _NUMBER and _refuse_serial_dates(table, moments):
        return Releases([None] * len(moments), settings)
    times = _times(table, moments, first_day)
    if kind == _CLOCK and not any(map(names_its_day, set(cells))):
        _refuse_night_shift(table, times)
    return Releases(times, settings)


def _kind(moment: Moment) -> str:
    if isinstance(moment, datetime):
        return _ZONED if moment.tzinfo else _DATED
    return _CLOCK if isinstance(moment, timedelta) else _NUMBER


def _keep_one_kind(table: Table, moments: list[Moment | None]) -> str | None:
    kinds = Counter(_kind(moment) for moment in moments if moment is not None)
    usual = max(kinds, key=kinds.__getitem__, default=None)
    for index, moment in enumerate(moments if len(kinds) > 1 else ()):
        if moment is not None and _kind(moment) != usual:
            cause = f"is {_kind(moment)}, while other rows give {usual}; that is ambiguous, so write them all alike"
            table.fault(index, "release", f"{quoted(table.rows[index].cells[table.positions['release']])} {cause}")
            moments[index] = None
    return usual


def _times(table: Table, moments: list[Moment | None], first_day: date | None) -> list[Time | None]:
    times: dict[Moment | None, Time | None] = {None: None}
    for index, moment in enumerate(moments):
        if moment not in times:
            try:
                times[moment] = as_time(
                    minutes_of(moment, first_day) if isinstance(moment, datetime | timedelta) else moment
                )
            except InputError as error:
                early = isinstance(moment, datetime) and f"is before the first_day of the site, {first_day}"
                table.fault(index, "release", early or str(error))
    return [times.get(moment) for moment in moments]


def _refuse_overlooked_columns(table: Table, kind: str | None) -> None:
    """Unknown columns are passed over, but not one that seems to hold the releases or their dates."""
    for column, heading in table.other_columns().items():
        if not heading:
            continue
        cells = {cell for cell in {row.at(column) for row in table.rows} if not is_blank(cell)}
        if "release" not in table.positions and cells and all(map(looks_like_moment, cells)):
            cause = "holds times, but no column is named 'release'; rename this one, or add an empty 'release' column"
            table.faults.add(table.heading_place(column), cause)
        elif kind == _CLOCK and heading in ("date", "day", "releasedate", "arrivaldate") and len(cells) > 1:
            cause = "holds several days, but the releases have none; put the date in the release, as 2026-03-31 06:30"
            table.faults.add(table.heading_place(column), cause)


def _refuse_serial_dates(table: Table, moments: list[Moment | None]) -> bool:
    numbers = [float(m) for m in moments if m is not None and not isinstance(m, datetime | timedelta)]
    within_a_month = _SERIAL_DATES[0] <= min(numbers) and max(numbers) < min(min(numbers) + 31, _SERIAL_DATES[1])
    if serial := within_a_month and not all(number.is_integer() for number in numbers):
        index = next(index for index, moment in enumerate(moments) if moment is not None)
        table.fault(
            index, "release", f"{moments[index]} looks like a date that lost its format; format the column as dates"
        )
    return serial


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
