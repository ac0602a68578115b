"""A whole day in one workbook."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from ...problem.errors import Faults, InputError
from ...problem.text import quoted
from ..names import folded, keyword
from ..sheets.cells import Sheet
from ..sheets.table import Column, Columns, cell_place, find_header
from ..sheets.workbooks import Book, find_sheet
from ..site import TypedSite
from ..source import current_file, note
from ..times.spelling import looks_like_moment
from .docks import DOOR_COLUMNS, STOCK_COLUMNS, TRAVEL_COLUMNS, read_docks, read_travel, with_doors, with_stock
from .periods import PERIOD_COLUMNS, with_period_sheet
from .settings import names_a_setting, read_settings
from .truck_columns import TRUCK_COLUMNS

_SITE_SHEETS = ("docks", "settings", "travel", "objective", "doors", "stock", *PERIOD_COLUMNS, "pinned", "announced")
_OTHER_NAMES = {"stock": "opening stock", "closed": "closures", "crew": "roster"}
_COMMITMENTS = ("pinned", "announced")
VISIT_COLUMNS = {
    "side": TRUCK_COLUMNS["side"],
    "truck": TRUCK_COLUMNS["truck"],
    "dock": Column(True),
    "door": Column(True),
}
# A sheet of such a name may well be about something else, so it must also show some of these headings.
_HEADINGS: dict[str, Columns] = {"doors": DOOR_COLUMNS, "stock": STOCK_COLUMNS, **PERIOD_COLUMNS}
_HEADINGS |= dict.fromkeys(_COMMITMENTS, VISIT_COLUMNS)
_TRAVEL_NAME = re.compile("travel|driv(e|ing)(time|$)|distance")


def trucks_and_site(book: Book, given: TypedSite | None, faults: Faults) -> tuple[Sheet, TypedSite]:
    """`given` serves a workbook that has no docks of its own."""
    sheets = _site_sheets(book)
    if "docks" in sheets and given:
        note("", "it has docks of its own, so the site is not used.")
    elif not (given or "docks" in sheets or "doors" in sheets):
        raise InputError(f"there is no sheet 'docks' ({_listing(book)}); add one, or give --site or --doors")
    site = _site(sheets, given if given and "docks" not in sheets else TypedSite(), faults)
    trucks = _truck_sheet(book, sheets)
    _account_for_other_sheets(book, trucks.name, sheets, site, faults)
    return trucks, site


def site_from_workbook(book: Book) -> TypedSite:
    faults, sheets = Faults(), _site_sheets(book)
    site = _site(sheets, TypedSite(), faults)
    _account_for_other_sheets(book, None, sheets, site, faults)
    faults.raise_any()
    return site.require_sound()


def _site_sheets(book: Book) -> dict[str, Sheet]:
    sheets = {}
    for role in _SITE_SHEETS:
        for name in filter(None, (find_sheet(book, wanted) for wanted in (role, _OTHER_NAMES.get(role, role)))):
            if role not in sheets and _may_be(role, sheet := book.sheet(name)):
                sheets[role] = sheet
    return sheets


def _may_be(role: str, sheet: Sheet) -> bool:
    if role not in _HEADINGS:
        return True
    return find_header(sheet, _HEADINGS[role])[1] > 1 and (role in _COMMITMENTS or not _lists_trucks(sheet))


def _site(sheets: dict[str, Sheet], site: TypedSite, faults: Faults) -> TypedSite:
    settings: dict[str, Any] = {}
    if "docks" in sheets:
        site = faults.attempt("", read_docks, sheets["docks"], sheets, faults) or replace(site, docks=[])
    if "doors" in sheets and (site.docks or "docks" not in sheets):
        site = faults.attempt("", with_doors, site, sheets["doors"], faults) or site
    for sheet in (sheets[role] for role in ("settings", "objective", "travel") if role in sheets):
        if sheet is sheets.get("travel"):
            more = {"travel_time": faults.attempt("", read_travel, sheet, site.docks, faults)}
        else:
            more = read_settings(sheet, faults)
        for key in more.keys() & settings.keys():
            faults.add(cell_place(sheet), f"{key} is in the settings too; keep only one of the two")
        settings |= more
    for role in (role for role in ("stock", *PERIOD_COLUMNS) if role in sheets and site.docks):
        read: Any = with_stock if role == "stock" else partial(with_period_sheet, role)
        site = faults.attempt("", read, site, sheets[role], faults) or site
    commitments = {role: (current_file(), sheets[role]) for role in _COMMITMENTS if role in sheets}
    return replace(site.with_settings(settings), commitments=site.commitments | commitments)


def _truck_sheet(book: Book, used: dict[str, Sheet]) -> Sheet:
    if name := find_sheet(book, "trucks"):
        return book.sheet(name)
    tables = [sheet.name for sheet in _other_sheets(book, [s.name for s in used.values()]) if _lists_trucks(sheet)]
    if len(tables) != 1 or tables[0] is None:
        raise InputError(f"there is no sheet 'trucks' ({_listing(book)}); give that name to the table of trucks")
    return book.sheet(tables[0])


def _lists_trucks(sheet: Sheet) -> bool:
    index, count = find_header(sheet, TRUCK_COLUMNS)
    return count >= 3 and find_header(Sheet(None, [sheet.rows[index]]), {"truck": TRUCK_COLUMNS["truck"]})[1] > 0


def _other_sheets(book: Book, used: Collection[str | None]) -> list[Sheet]:
    """The first rows of each sheet that holds something and is not among the `used`."""
    sheets = []
    for name in (name for name in book.names if name not in used):
        sheet = None
        with suppress(InputError):  # its faults do not matter
            sheet = book.head(name)
        if sheet is None or sheet.rows:
            sheets.append(sheet or Sheet(name, []))
    return sheets


def _account_for_other_sheets(
    book: Book, trucks: str | None, used: dict[str, Sheet], site: TypedSite, faults: Faults
) -> None:
    """A sheet is refused if a default would stand in for what it seems to say."""
    for sheet in _other_sheets(book, [trucks, *(sheet.name for sheet in used.values())]):
        place = cell_place(sheet)
        if trucks and _lists_trucks(sheet):
            note(place, f"is not read, though it seems to list trucks too. Only those in {quoted(trucks)} count.")
        elif role := next(
            (r for r in ("stock", "closed", "crew") if r not in used and _has_headings_of(r, sheet)), None
        ):
            or_breaks = " or 'breaks'" * (role == "closed")
            faults.add(
                place, f"has the columns of the sheet {quoted(role)}; give it that name{or_breaks}, or remove it"
            )
        elif role := _role_by_name(sheet, site, used):
            faults.add(place, f"needs a header with the columns {', '.join(list(_HEADINGS[role])[:4])}")
        elif "travel_time" not in site.settings and _seems_travel(sheet, site):
            cause = "seems to hold travel times; name it 'travel', with the columns from, to and time"
            faults.add(place, f"{cause}, or give travel_time in the settings")
        elif _seems_settings(sheet, site, is_second="settings" in used):
            faults.add(place, "seems to hold settings; they are read only from a sheet named 'settings'")
        else:
            note(place, "is not read.")


def _has_headings_of(role: str, sheet: Sheet) -> bool:
    """A copy of a schedule has docks, times and goods too, but it names trucks."""
    columns = dict(list(_HEADINGS[role].items())[:3])
    index, count = find_header(sheet, columns)
    return count == len(columns) and not any("truck" in keyword(str(cell)) for cell in sheet.rows[index].cells)


def _role_by_name(sheet: Sheet, site: TypedSite, used: Collection[str]) -> str | None:
    """Of a sheet that lacks the header, but names a dock or a time."""
    role, docks = keyword(sheet.name or ""), {folded(dock.name) for dock in site.docks}
    cells = (cell for row in sheet.rows[:20] for cell in row.cells)
    is_meant = any(folded(str(cell)) in docks or (role in PERIOD_COLUMNS and looks_like_moment(cell)) for cell in cells)
    return role if role in _HEADINGS and role not in used and is_meant else None


def _seems_settings(sheet: Sheet, site: TypedSite, *, is_second: bool) -> bool:
    """Beside a sheet of settings, a mere word is not enough: it must have a number."""
    given = {"now", "objective"} | {keyword(word) for key in site.settings for word in (key, key.removesuffix("_time"))}
    pairs = (pair for row in sheet.rows[:20] for pair in pairwise([*row.cells, ""]))
    return any(
        names_a_setting(cell) and keyword(str(cell)) not in given and (not is_second or isinstance(value, int | float))
        for cell, value in pairs
    )


def _seems_travel(sheet: Sheet, site: TypedSite) -> bool:
    """By its name, by its headings, or by pairing docks as a list or a matrix does."""
    if len(site.docks) < 2:
        return False
    docks = {folded(dock.name) for dock in site.docks}
    named = [len(docks & {folded(str(cell)) for cell in row.cells}) for row in sheet.rows[:20]]
    between_docks = sum(map(bool, named)) > 1 and max(named) > 1
    has_headings = find_header(sheet, TRAVEL_COLUMNS)[1] == len(TRAVEL_COLUMNS)
    return between_docks or has_headings or bool(_TRAVEL_NAME.search(keyword(sheet.name or "")))


def _listing(book: Book) -> str:
    return f"only {', '.join(map(quoted, book.names[:20]))}"
