"""A workbook's sheet `settings`."""

import re
from collections.abc import Iterator
from datetime import datetime
from statistics import mode
from typing import Any, NamedTuple

from ...problem.errors import Faults, InputError
from ...problem.instance import SETTINGS
from ...problem.text import quoted, suggestion
from ...problem.values import TERMS, as_objective, as_weight
from ..names import folded, keyword
from ..sheets.cells import Cell, Sheet, Unreadable, cell_number, cell_text, decimal_mark, is_blank
from ..sheets.table import cell_place, note_marks
from ..sheets.units import TIME_UNITS, Duration, bracketed, cell_duration, time_unit
from ..site import typed_time
from ..source import note
from ..times.clock import DayClock
from ..times.spelling import Moment, cell_moment, looks_like_moment
from .truck_columns import cell_name

MEANINGS = {
    "name": "what the day is called",
    "handling_time": "to load or unload one unit (in minutes, if releases are clock times)",
    "travel_time": "for a truck to go from one dock to another",
    "changeover_time": "between two trucks at one door",
    "transfer_time": "from the end of unloading until the goods can be loaded",
    "visit_time": "the fixed part of each visit: backing in, papers",
    "allow_surplus": "whether goods may be left on the floor",
    "allow_shortage": "whether outbound loads are cut when goods are missing",
    "objective": "the weight of each term of the cost",
    "now": "only pinned visits start before this",
    "day_starts": "where a day of bare times begins; earlier ones are after midnight",
    "utc_offset": "the minutes by which the day's clock is ahead of UTC",
    "clock": "whether times are minutes from the first midnight",
    "first_day": "the date of the first midnight",
}
_WORDS = {keyword(word): name for name in MEANINGS for word in (name, name.removesuffix("_time"))}
_TERM_WORDS = {
    keyword(label): term
    for term in TERMS
    for label in (term, f"{term} weight", f"weight {term}", f"weight of {term}", f"objective {term}")
}
_WEIGHT = re.compile(r"(.+?)(?:(?:\s*[=:]\s*|\s+(?=[-\d.]))(.*))?")
_UNIT_LABELS = ("unit", "units", "timeunit", "timeunits", "unitoftime", "timesin")
_HEADINGS = ("setting", "settings", "parameter", "key", "item", "term")
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "on", "x", "1", "wahr", "ja", "vrai", "oui"), True),
    **dict.fromkeys(("false", "no", "n", "off", "0", "falsch", "nein", "faux", "non"), False),
}
_AMOUNT = re.compile(rf"\s*[\d.,]+\s*(min\w*|{'|'.join(TIME_UNITS)})?\.?\s*$", re.IGNORECASE)
_BEGINS_WITH_UNIT = re.compile(rf"(in )?({'|'.join(TIME_UNITS)})\.?($| ?/| per )|\w+ ?(/|per )(h|hr|hour|min|minute)$")


class _Entry(NamedTuple):
    label: Cell
    value: Cell
    place: str
    rest: list[Cell]  # what else its row holds


def names_a_setting(cell: Cell) -> bool:
    return isinstance(cell, str) and keyword(cell) in _WORDS and keyword(cell) not in ("name", "visit")


def read_settings(sheet: Sheet, faults: Faults) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    weights: dict[str, Any] = {}
    mark = decimal_mark(sheet, (cell for row in sheet.rows for cell in row.cells))
    entries = list(_entries(sheet))
    usual = next(filter(None, map(_unit_of_all, entries)), "")
    note_marks(sheet, sheet.rows)
    for entry in entries:
        key = _WORDS.get(keyword(str(entry.label)))
        place = f"{entry.place} ({quoted(entry.label) if bracketed(entry.label) else key})"
        if _unit_of_all(entry) or _heads_values(entry.value):
            continue
        if term := _TERM_WORDS.get(keyword(str(entry.label))):
            _add_weight(weights, term, entry, mark, faults)
        elif key in settings:
            faults.add(entry.place, f"{key} is given twice")
        elif key and is_blank(entry.value) and key.endswith("_time"):
            faults.add(place, "is empty; give a number, or remove the setting")
        elif key and key.endswith("_time"):
            settings[key] = faults.attempt(place, _time, key, entry, usual, mark, place)
        elif key and not is_blank(entry.value):
            settings[key] = faults.attempt(place, _setting, key, entry.value, mark, place)
            _note_rest(entry.rest, place)
        elif not key:
            _pass_over(entry, faults)
    if weights and settings.get("objective"):
        faults.add(cell_place(sheet), "the objective is given twice: in one cell, and by the term")
    elif weights and None not in weights.values():
        settings["objective"] = faults.attempt(f"{cell_place(sheet)} (objective)", as_objective, weights)
    return {key: value for key, value in settings.items() if value is not None}


def _add_weight(weights: dict[str, Any], term: str, entry: _Entry, mark: str | None, faults: Faults) -> None:
    if term in weights:
        faults.add(entry.place, f"{term} is given twice")
    elif not is_blank(entry.value):
        weights[term] = faults.attempt(f"{entry.place} ({term})", lambda: as_weight(cell_number(entry.value, mark)))
    _note_rest(entry.rest, entry.place)


def _is_label(cell: Cell) -> bool:
    return names_a_setting(cell) or keyword(str(cell)) in _TERM_WORDS


def _heads_values(cell: Cell) -> bool:
    return keyword(str(cell)) in ("value", "weight")


def _entries(sheet: Sheet) -> Iterator[_Entry]:
    """Each value stands to the right of its name or, if one row names several settings, below it."""
    across = next((i for i, row in enumerate(sheet.rows) if sum(map(names_a_setting, row.cells)) > 1), None)
    if across is not None and not any(map(_heads_values, sheet.rows[0].cells)):
        names = sheet.rows[across]
        for row in sheet.rows[:across]:
            note(cell_place(sheet, row.number), "passed over, as it lies above the names of the settings.")
        for row in sheet.rows[across + 1 :]:
            for column in range(max(len(names.cells), len(row.cells))):
                yield _Entry(names.at(column), row.at(column), cell_place(sheet, row.number, column), [])
        if names is sheet.rows[-1]:  # names and values by turns
            cells = [*names.cells, ""]
            for column in (column for column, cell in enumerate(cells) if names_a_setting(cell)):
                yield _Entry(cells[column], cells[column + 1], cell_place(sheet, names.number, column + 1), [])
        return
    labels = mode(sorted(c for row in sheet.rows for c, cell in enumerate(row.cells) if _is_label(cell)) or [0])
    headed = (c for row in sheet.rows for c, cell in enumerate(row.cells) if _heads_values(cell))
    values = next(headed, labels + 1)
    for row in sheet.rows:
        rest = [cell for c, cell in enumerate(row.cells) if c not in (labels, values) and not is_blank(cell)]
        yield _Entry(row.at(labels), row.at(values), cell_place(sheet, row.number, values), rest)


def _unit_of_all(entry: _Entry) -> str:
    """The unit in a heading such as `value (s)` or `seconds`, or in a setting `time unit`."""
    label, value = keyword(str(entry.label)), folded(str(entry.value))
    if keyword(value) == "value":
        return bracketed(value)
    return value if label in ("", *_UNIT_LABELS, *_HEADINGS) and value in TIME_UNITS else ""


def _time(key: str, entry: _Entry, usual: str, mark: str | None, place: str) -> Any:
    per_unit = key == "handling_time"
    beside = [cell for cell in entry.rest if isinstance(cell, str) and _BEGINS_WITH_UNIT.match(folded(cell))]
    phrases = [phrase for phrase in (bracketed(entry.label), *map(folded, beside)) if phrase] or [usual]
    units = {phrase: time_unit(phrase, per_unit=per_unit) for phrase in phrases if phrase}
    if len(stated := set(filter(None, units.values()))) > 1:
        raise InputError(f"is said to be in {' and in '.join(sorted(stated))}; keep one of the two")
    _note_rest([*(cell for cell in entry.rest if cell not in beside), *(p for p in units if not units[p])], place)
    time = cell_duration(entry.value, mark, next(iter(stated), None), place, per_unit=per_unit)
    return time if isinstance(time, Duration) else SETTINGS[key](time)


def _setting(key: str, cell: Cell, mark: str | None, place: str) -> Any:
    value: Any
    if key == "now":
        return typed_time(cell, place, mark)
    if key == "name":
        value = str(cell.date()) if isinstance(cell, datetime) else cell_name(cell)
    elif key == "first_day":
        value = (moment.day or cell) if isinstance(moment := cell_moment(cell, None, mark), Moment) else moment
    elif key == "day_starts":
        value = DayClock(clock=True).read(cell).time
    elif key == "objective":
        value = _objective(cell_text(cell), mark)
    elif key == "utc_offset":
        value = cell_number(cell, mark)
    else:
        value = _FLAGS.get(folded(cell_text(cell)).rstrip("."), cell)
    return SETTINGS[key](value)


def _objective(text: str, mark: str | None) -> dict[str, Any]:
    """From `lateness=20; turnaround=1`. A term without a weight has 1."""
    weights = {}
    for item in re.split(r"[;\n]|,(?!\d)|(?<=\d) +(?=[a-zA-Z])", re.sub(r"[{}\"']", "", text)):
        if parts := _WEIGHT.fullmatch(item.strip()):
            if (term := _TERM_WORDS.get(keyword(parts[1]), parts[1])) in weights:
                raise InputError(f"{quoted(term)} is given twice")
            weights[term] = 1 if parts[2] is None else cell_number(parts[2], mark)
    return weights


def _note_rest(cells: list[Cell], place: str) -> None:
    if unused := [quoted(cell) for cell in cells if cell not in MEANINGS.values()]:
        note(place, f"{', '.join(unused[:5])} beside it is not used.")


def _pass_over(entry: _Entry, faults: Faults) -> None:
    """Titles and remarks get a note, but an amount is surely meant to count."""
    label, value = str(entry.label), entry.value
    hint = suggestion(label, [*MEANINGS, *TERMS]) if len(label) < 20 and not is_blank(value) else ""
    is_amount = _AMOUNT.match(str(value)) or isinstance(value, Unreadable)
    if looks_like_moment(value) and re.search("clos|break|lunch", keyword(label)):
        faults.add(
            entry.place,
            f"{quoted(label)} is no setting; closures go in a sheet 'closed' and breaks in 'breaks', with from and to",
        )
    elif is_amount or (hint and (looks_like_moment(value) or keyword(str(value)) in _FLAGS)):
        known = f"; the settings are {', '.join(MEANINGS)}"
        faults.add(entry.place, f"unknown setting {quoted(label)}{hint or known}")
    elif cells := [quoted(cell) for cell in (entry.label, value, *entry.rest) if not is_blank(cell)]:
        note(entry.place, f"{', '.join(cells[:5])} is no setting, and is not used.")
