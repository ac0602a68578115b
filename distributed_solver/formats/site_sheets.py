"""A workbook's sheets `docks`, `settings` and `travel`."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import Any

from ..problem.errors import Faults, InputError
from ..problem.instance import DOCK_FIELDS, SETTINGS, Dock, Instance
from ..problem.text import quoted, suggestion
from ..problem.values import as_name, as_time
from .instance_json import site_settings
from .names import Spellings, folded, keyword, tidy
from .sheets.cells import Cell, Sheet, cell_number, cell_text, decimal_mark, is_blank, plain_text
from .sheets.lists import item_name, join_list, list_item, split_list
from .sheets.moments import cell_moment
from .sheets.table import Column, Table, cell_place
from .truck_table import cell_name

DOCK_COLUMNS = {
    "dock": Column(True, "name docks dockname"),
    "doors": Column(False, "door"),
    "inbound_doors": Column(False, "indoors receivingdoors doorsin"),
    "outbound_doors": Column(False, "outdoors shippingdoors doorsout"),
    "capacity": Column(False),
    "products": Column(False, "product"),
}
TRAVEL_COLUMNS = {
    "from": Column(True, "origin"),
    "to": Column(True, "target"),
    "time": Column(True, "traveltime minutes"),
}

_MEANINGS = {
    "name": "what the day is called",
    "handling_time": "to load or unload one unit (in minutes, if releases are clock times)",
    "travel_time": "for a truck to go from one dock to another",
    "changeover_time": "between two trucks at one door",
    "transfer_time": "from the end of unloading until the goods can be loaded",
    "clock": "whether times are minutes from the first midnight",
    "first_day": "the date of the first midnight",
}
_SETTING_WORDS = {keyword(name): name for name in SETTINGS} | {name.removesuffix("_time"): name for name in SETTINGS}
_UNLIMITED = ("unlimited", "nolimit", "null", "inf", "infinite")


def read_docks(sheet: Sheet, faults: Faults) -> list[Dock]:
    """A dock's products may go on over further rows of the same name."""
    table = Table(sheet, DOCK_COLUMNS, faults)
    names = table.read("dock", cell_name)
    columns = {
        key: table.read(key, lambda cell, key=key: _dock_value(key, cell), required=False)  # type: ignore[misc]
        for key in list(DOCK_COLUMNS)[1:]
    }
    docks: dict[str, dict[str, Any]] = {}
    for index, name in enumerate(names):
        given = {key: values[index] for key, values in columns.items() if values[index] is not None}
        if name is None:
            continue
        dock = docks.get(folded(name))
        if dock is None:
            docks[folded(name)] = {"name": name, **given}
        elif (
            "products" in dock
            and "products" in given
            and all(dock.get(k) == given[k] for k in given.keys() - {"products"})
        ):
            dock["products"] += given["products"]
        else:
            table.fault(index, "dock", f"the name {quoted(name)} is repeated; a further row may only add products")
    built = [faults.attempt(f"sheet {quoted(sheet.name)}", partial(Dock, **dock)) for dock in docks.values()]
    return [dock for dock in built if dock]


def _dock_value(key: str, cell: Cell) -> Any:
    if key == "products":
        text = cell_text(cell)
        if folded(text) in ("all", "none"):
            return None if folded(text) == "all" else ()
        return tuple(as_name(tidy(item_name(item))) for item in split_list(text))
    if key == "capacity" and isinstance(cell, str) and keyword(cell) in _UNLIMITED:
        return None
    return DOCK_FIELDS[key](cell_number(cell))


def read_travel(sheet: Sheet, docks: list[Dock], faults: Faults) -> dict[str, dict[str, Any]]:
    table, names = Table(sheet, TRAVEL_COLUMNS, faults), [dock.name for dock in docks]
    spelt, mark = Spellings(names), decimal_mark(sheet, table.cells("time"))

    def dock(cell: Cell) -> str:
        if (name := spelt(cell_text(cell))) in names:
            return name
        raise InputError(f"unknown dock {quoted(name)}{suggestion(name, names)}")

    matrix: dict[str, dict[str, Any]] = {}
    times = table.read("time", lambda cell: as_time(_duration(cell, mark)))
    for index, (origin, target) in enumerate(zip(table.read("from", dock), table.read("to", dock), strict=True)):
        if origin and target and matrix.setdefault(origin, {}).setdefault(target, times[index]) != times[index]:
            table.fault(index, "time", f"an earlier row gives another time from {quoted(origin)} to {quoted(target)}")
    return matrix


def names_a_setting(cell: Cell) -> bool:
    return isinstance(cell, str) and keyword(cell) in _SETTING_WORDS and keyword(cell) != "name"


def read_settings(sheet: Sheet, faults: Faults) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    mark = decimal_mark(sheet, (cell for row in sheet.rows for cell in row.cells))
    for label, cell, place in _labelled_cells(sheet):
        key = _SETTING_WORDS.get(keyword(str(label)))
        if key in settings:
            faults.add(place, f"{key} is given twice")
        elif key and is_blank(cell) and key.endswith("_time"):
            faults.add(f"{place} ({key})", "is empty; give a number, or remove the setting")
        elif key and not is_blank(cell):
            settings[key] = faults.attempt(f"{place} ({key})", _setting, key, cell, mark)
        elif not key and not is_blank(cell):
            # Titles and notes are passed over, but a number is surely meant to count.
            hint = suggestion(str(label), SETTINGS) if len(str(label)) < 20 else ""
            if re.match(r"\s*[\d.,]+\s*(min\w*)?\s*$", str(cell)):
                known = f"; the settings are {', '.join(SETTINGS)}"
                faults.add(place, f"unknown setting {quoted(label)}{hint or known}")
    return {key: value for key, value in settings.items() if value is not None}


def _labelled_cells(sheet: Sheet) -> Iterator[tuple[Cell, Cell, str]]:
    """Each value stands to the right of its name or, if one row names several settings, below it."""
    across = next((i for i, row in enumerate(sheet.rows) if sum(map(names_a_setting, row.cells)) > 1), None)
    if across is not None:
        for row in sheet.rows[across + 1 :]:
            for column, label in enumerate(sheet.rows[across].cells):
                yield label, row.at(column), cell_place(sheet, row.number, column)
        return
    labels = next((c for row in sheet.rows for c, cell in enumerate(row.cells) if names_a_setting(cell)), 0)
    headed = (c for row in sheet.rows for c, cell in enumerate(row.cells) if keyword(str(cell)) == "value")
    values = next(headed, labels + 1)
    for row in sheet.rows:
        if keyword(str(row.at(values))) != "value":
            yield row.at(labels), row.at(values), cell_place(sheet, row.number, values)


def _setting(key: str, cell: Cell, mark: str | None) -> Any:
    value: Any
    if key == "name":
        value = str(cell.date()) if isinstance(cell, datetime) else cell_name(cell)
    elif key == "clock":
        value = {"true": True, "yes": True, "false": False, "no": False}.get(keyword(cell_text(cell)), cell)
    elif key == "first_day":
        value = moment.date() if isinstance(moment := cell_moment(cell, None, mark), datetime) else moment
    else:
        value = _duration(cell, mark)
    return SETTINGS[key](value)


def _duration(cell: Cell, mark: str | None) -> Any:
    return cell_number(re.sub(r"(?i) ?min(ute)?s?\.?$", "", plain_text(cell)) if isinstance(cell, str) else cell, mark)


def site_pages(instance: Instance) -> list[tuple[str, list[str], list[list[Any]]]]:
    """The name, header and rows of each sheet."""
    docks = []
    for dock in instance.docks:
        first, *more = ["all"] if dock.products is None else join_list(map(list_item, dock.products))
        docks.append([dock.name, dock.doors, dock.inbound_doors, dock.outbound_doors, dock.capacity, first or "none"])
        docks += [[dock.name, None, None, None, None, products] for products in more]
    settings = site_settings(instance)
    matrix = settings.pop("travel_time") if isinstance(instance.travel_time, dict) else {}
    travel = [[origin, target, time] for origin, row in matrix.items() for target, time in row.items()]
    return [
        ("docks", list(DOCK_COLUMNS), docks),
        (
            "settings",
            ["setting", "value", "meaning"],
            [[key, value, _MEANINGS[key]] for key, value in settings.items()],
        ),
        *([("travel", list(TRAVEL_COLUMNS), travel)] if travel else []),
    ]
