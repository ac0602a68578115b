"""How late trucks come: by two numbers, or as they have been seen to."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import numpy as np

from ..formats.sheets.cells import Cell, Sheet, decimal_mark
from ..formats.sheets.delimited import read_delimited
from ..formats.sheets.table import Column, Table, find_header, heading_test, without_total
from ..formats.sheets.units import OneUnit, cell_duration
from ..formats.sheets.workbooks import WORKBOOK_SUFFIXES, open_workbook
from ..formats.source import decode, faults_of, read_bytes, suffix_of
from ..problem.day import Integers
from ..problem.errors import Faults, InputError
from ..problem.text import counted, quoted
from ..problem.times import Time, thousandths
from ..problem.values import as_number, as_time, as_tuple, described, require_fields

GivenDelays = str | os.PathLike[str] | Mapping[str, float] | Iterable[float] | None

_ASSUMED = {"share": 0.2, "mean": 30}
_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
_COLUMNS = {"delay": Column(required=True, synonyms="delays")}
_LEAST_ROUNDED_MEAN = 10  # below it, whole minutes would distort the delays


@dataclass(frozen=True)
class Delays:
    """A truck is late by one of the `observed` delays or, if there are none, as `share` and `mean` say."""

    share: float = 0
    mean: Time = 0
    observed: tuple[Time, ...] = ()
    assumed: tuple[str, ...] = ()  # which of `share` and `mean` are defaults

    def draw(self, uniform: np.ndarray) -> Integers:
        """In thousandths, a delay for each number from 0 to 1. So under any delays the same trucks are the latest."""
        if self.observed:
            longest_first = np.sort(np.array([*map(thousandths, self.observed)], np.int64))[::-1]
            return longest_first[(uniform * len(longest_first)).astype(np.int64)]
        delays, is_late = np.zeros(uniform.shape, np.int64), uniform < self.share
        step = 1000 if self.mean >= _LEAST_ROUNDED_MEAN else 1
        tail = np.maximum(uniform[is_late] / self.share, np.finfo(float).eps)  # the share of late trucks that are later
        delays[is_late] = np.rint(-np.log(tail) * thousandths(self.mean) / step)
        return delays * step

    def in_words(self, unit: str) -> str:
        if self.observed:
            return f"each truck's delay is drawn from {counted(len(self.observed), 'observed delay')}"
        words = f"{100 * self.share:g}% of the trucks come late, by {self.mean}{unit} on average"
        if not self.assumed:
            return words
        what = f"The {self.assumed[0]}" if len(self.assumed) == 1 else "That"
        return f"{words}. {what} is an assumption, not a measurement; give your own with --delays"


def as_delays(given: GivenDelays) -> Delays:
    """From `share=0.2,mean=30`, a mapping with those keys, the path of a table, or the observed delays themselves."""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and not _has_numbers(given)):
        return Delays(observed=_read_table(Path(given)))
    faults = Faults()
    if given is None or isinstance(given, str | Mapping):
        delays = faults.attempt("delays", _from_numbers, given)
    else:
        delays = faults.attempt("delays", _from_list, given)
    faults.raise_any()
    assert delays
    return delays


def _has_numbers(text: str) -> bool:
    return "=" in text and not text.lower().endswith(_SUFFIXES)


def _from_numbers(given: str | Mapping[str, Any] | None) -> Delays:
    numbers = require_fields(_parsed(given) if isinstance(given, str) else given or {}, (), _ASSUMED)
    faults, values = Faults(), _ASSUMED | dict(numbers)
    share, mean = faults.attempt("share", _as_share, values["share"]), faults.attempt("mean", as_time, values["mean"])
    faults.raise_any()
    return Delays(share or 0, mean or 0, assumed=tuple(name for name in _ASSUMED if name not in numbers))


def _parsed(text: str) -> dict[str, Decimal]:
    numbers = {}
    for part in text.split(","):
        name, _, number = (word.strip() for word in part.partition("="))
        if name in numbers:
            raise InputError(f"{quoted(name)} is given twice")
        try:
            numbers[name] = Decimal(number)
        except InvalidOperation:
            raise InputError(f"{quoted(part)} must be a name and a number, as in share=0.2,mean=30") from None
    return numbers


def _as_share(value: object) -> float:
    if not 0 <= (share := as_number(value)) <= 1:
        raise InputError(f"must be from 0 to 1, such as 0.2 for a fifth of the trucks, not {described(value)}")
    return float(share)


def _from_list(given: Iterable[float]) -> Delays:
    if not (observed := tuple(map(as_time, as_tuple(given)))):
        raise InputError("the list is empty; give at least one observed delay")
    return Delays(observed=observed)


def _read_table(path: Path) -> tuple[Time, ...]:
    with faults_of(path):
        sheet, faults = _sheet(path), Faults()
        table = Table(sheet, _COLUMNS, faults)
        totals = {row.number for row in table.rows if any(without_total(str(cell)) == "" for cell in row.cells)}
        table.rows = [row for row in table.rows if row.number not in totals]
        table.note_rows(sorted(totals), "passed over as a total.")
        mark, unit = decimal_mark(sheet, table.cells("delay")), table.time_unit("delay")

        def delay(cell: Cell) -> Any:
            if re.match(r"\s*[-\u2212][\d.,:]*[1-9]", str(cell)):
                raise InputError(f"cannot be negative, but is {quoted(cell)}; write 0 for a truck that came early")
            return cell_duration(cell, mark, unit, table.heading_place(table.positions["delay"]))

        delays = table.read("delay", delay)
        table.account_for_rest()
        faults.raise_any()
        if not delays:
            raise InputError("the table is empty; give a row for each observed arrival, with 0 if it was on time")
        return tuple(map(OneUnit(delays, clock=True), delays))


def _sheet(path: Path) -> Sheet:
    suffix, content = suffix_of(path, _SUFFIXES, "read as delays"), read_bytes(path)
    if suffix not in WORKBOOK_SUFFIXES:
        return read_delimited(decode(content, path), heading_test(_COLUMNS))
    book = open_workbook(content, suffix)
    names = [name for name in book.names if find_header(book.head(name), _COLUMNS)[1]]
    if len(names) != 1:
        raise InputError(f"one sheet must have a column 'delay', but {len(names) or 'none'} of them have")
    return book.sheet(names[0])
