"""A whole day in one workbook."""

from ..problem.errors import Faults, InputError
from ..problem.instance import Instance
from ..problem.text import quoted
from .clock import time_cell
from .instance_json import Site
from .names import keyword
from .sheets.cells import Sheet
from .sheets.table import find_header
from .sheets.workbook_reader import Workbook
from .sheets.workbook_writer import Page, write_workbook
from .site_sheets import names_a_setting, read_docks, read_settings, read_travel, site_pages
from .truck_table import TRUCK_COLUMNS, instance_from_table, truck_rows

_SHEETS = ("trucks", "docks", "settings", "travel")
_TEXT_COLUMNS = ("truck", "product", "dock", "products", "from", "to")


def find_sheet(book: Workbook, wanted: str) -> str | None:
    found = [name for name in book.names if keyword(name).removesuffix("s") == keyword(wanted).removesuffix("s")]
    exact = [name for name in found if "(" not in name]  # rather than a copy, "trucks (2)"
    return next(iter(exact or found), None)


def instance_from_workbook(book: Workbook, site: Site | None, name: str) -> Instance:
    """`site` serves a workbook that has no sheet `docks`."""
    faults = Faults()
    own = site_from_workbook(book, faults)
    if not find_sheet(book, "docks"):
        if site is None:
            raise InputError(f"there is no sheet 'docks' ({_listing(book)}); add one, or give the docks with --site")
        own = Site(site.docks, site.settings | own.settings)
    return instance_from_table(_truck_sheet(book), own, name, faults)


def site_from_workbook(book: Workbook, faults: Faults) -> Site:
    docks, settings = [], {}
    if name := find_sheet(book, "docks"):
        docks = faults.attempt("", read_docks, book.sheet(name), faults) or []
    if name := find_sheet(book, "settings"):
        settings = read_settings(book.sheet(name), faults)
    elif docks:
        for sheet in _other_sheets(book):
            if any(names_a_setting(cell) for row in sheet.rows[:20] for cell in row.cells):
                faults.add(f"sheet {quoted(sheet.name)}", "seems to hold settings; name it 'settings'")
    if name := find_sheet(book, "travel"):
        if "travel_time" in settings:
            faults.add(f"sheet {quoted(name)}", "travel_time is in the settings too; keep only one of the two")
        settings["travel_time"] = faults.attempt("", read_travel, book.sheet(name), docks, faults)
    return Site(docks, settings)


def _truck_sheet(book: Workbook) -> Sheet:
    if name := find_sheet(book, "trucks"):
        return book.sheet(name)
    tables = [sheet for sheet in _other_sheets(book) if find_header(sheet, TRUCK_COLUMNS)[1] >= 3]
    if len(tables) != 1:
        raise InputError(f"there is no sheet 'trucks' ({_listing(book)}); give that name to the table of trucks")
    return tables[0]


def _other_sheets(book: Workbook) -> list[Sheet]:
    known = {find_sheet(book, name) for name in _SHEETS}
    return [book.sheet(name) for name in book.names if name not in known]


def _listing(book: Workbook) -> str:
    return f"only {', '.join(map(quoted, book.names[:20]))}"


def instance_to_workbook(instance: Instance) -> bytes:
    pages = [("trucks", list(TRUCK_COLUMNS), truck_rows(instance, time_cell)), *site_pages(instance)]
    return write_workbook([Page(*page, _TEXT_COLUMNS) for page in pages])
