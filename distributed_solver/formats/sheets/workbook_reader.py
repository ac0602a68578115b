"""The cells of an .xlsx workbook.

The sheets' XML is streamed here, since no library does all that is needed: openpyxl takes too long over a million
cells and cannot tell an uncalculated formula from an empty cell, and calamine reads #N/A as empty and 007 as 7.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cache, partial
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers import expat

from defusedxml.ElementTree import fromstring
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.utils.escape import unescape

from ...problem.errors import InputError
from .cells import Cell, Row, Sheet, Unreadable, is_blank

LARGEST_UNPACKED = 400 * 10**6
MOST_CELLS = 30 * 10**6  # of a sheet, counting the empty ones left of a full one

_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, expat.ExpatError, EOFError, OSError, RuntimeError)
_NONSENSE = (LookupError, ValueError, TypeError, OverflowError, StopIteration)
_UNCALCULATED = Unreadable("holds a formula without a result; open and save the file in a spreadsheet program")
_FIRST_REAL_DATE = 367  # a smaller number in a date cell is a time that has run past 24 hours


class Workbook:
    def __init__(self, content: bytes) -> None:
        if not content:
            raise InputError("the file is empty")
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("this workbook has a password or is in the old .xls format; save it as a plain .xlsx")
        self._sheets: dict[str, Sheet] = {}
        with _damage_reported():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            # zipfile never unpacks more than a member's stated size.
            if sum(member.file_size for member in self._archive.infolist()) > LARGEST_UNPACKED:
                raise InputError(f"unpacked, the workbook is larger than the limit of {LARGEST_UNPACKED // 10**6} MB")
            main = next(path for kind, path in self._relations("").values() if kind == "officeDocument")
            self._read_contents(main)

    def _read_contents(self, main: str) -> None:
        book, relations = fromstring(self._archive.read(main)), self._relations(main)
        parts = dict(relations.values())
        self._paths = {
            sheet.get("name"): relations[next(value for key, value in sheet.items() if key.endswith("}id"))][1]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
        }
        mac = any(flags.get("date1904") in ("1", "true") for flags in book.iterfind("{*}workbookPr"))
        codes = self._number_formats(parts["styles"]) if "styles" in parts else []
        self._styles = {
            str(n): _number_reader(code, MAC_EPOCH if mac else WINDOWS_EPOCH) for n, code in enumerate(codes)
        }
        self._strings: list[str] = []
        if "sharedStrings" in parts:
            self._strings = self._parse(parts["sharedStrings"]).strings

    @property
    def names(self) -> list[str]:
        return list(self._paths)

    def sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            with _damage_reported():
                self._sheets[name] = Sheet(name, self._parse(self._paths[name]).finished_rows())
        return self._sheets[name]

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        return {
            relation.get("Id"): (
                posixpath.basename(relation.get("Type")),
                posixpath.normpath(posixpath.join(folder, relation.get("Target"))).lstrip("/"),
            )
            for relation in fromstring(self._archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        }

    def _number_formats(self, part: str) -> list[str]:
        styles = fromstring(self._archive.read(part))
        own = {int(code.get("numFmtId")): code.get("formatCode") for code in styles.iterfind("{*}numFmts/{*}numFmt")}
        codes = BUILTIN_FORMATS | own
        return [codes.get(int(style.get("numFmtId", 0)), "") for style in styles.iterfind("{*}cellXfs/{*}xf")]

    def _parse(self, part: str) -> "_Collector":
        collector, parser = _Collector(self._strings, self._styles), expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = collector.start, collector.end
        parser.CharacterDataHandler = collector.text.append
        parser.StartDoctypeDeclHandler = _refuse_doctype
        with self._archive.open(part) as stream:
            while chunk := stream.read(1 << 20):
                parser.Parse(chunk, False)
        parser.Parse(b"", True)
        return collector


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, *_NONSENSE) as error:
        raise InputError("this is not an .xlsx workbook, or it is damaged; save it again as .xlsx") from error


def _refuse_doctype(*_: Any) -> None:
    raise ValueError("entities could expand without limit, and no spreadsheet program writes them")


class _Collector:
    """Gathers the cells of a sheet, or the shared strings, from a stream of XML."""

    def __init__(self, shared: list[str], styles: dict[str, Callable[[str], Cell]]) -> None:
        self.text: list[str] = []
        self.strings: list[str] = []
        self._shared, self._styles = shared, styles
        self._rows: list[Row] = []
        self._merged: list[str] = []
        self._cell: dict[str, str] = {}
        self._value = ""
        self._has_formula = self._in_pronunciation = False
        self._column = self._size = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c" or tag == "si":
            self._cell, self._value, self._has_formula = attributes, "", False
        elif tag == "row":
            self._column = 0
            self._rows.append(Row(int(attributes.get("r", self._rows[-1].number + 1 if self._rows else 1)), []))
        elif tag == "f":
            self._has_formula = True
        elif tag == "rPh":
            self._in_pronunciation = True
        elif tag == "mergeCell":
            self._merged.append(attributes["ref"])

    def end(self, tag: str) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            reference = self._cell.get("r")
            self._column = column_index_from_string(reference.rstrip("0123456789")) if reference else self._column + 1
            if self._value or self._has_formula:
                self._place(self._rows[-1].cells, self._column, self._content())
        elif tag == "v" or (tag == "t" and not self._in_pronunciation):
            self._value += "".join(self.text)
        elif tag == "si":
            self.strings.append(unescape(self._value))
        elif tag == "rPh":
            self._in_pronunciation = False

    def _content(self) -> Cell:
        kind, value = self._cell.get("t", "n"), self._value
        if kind == "s":
            return self._shared[int(value)]
        if kind == "n":
            return self._styles.get(self._cell.get("s", "0"), _number)(value) if value else _UNCALCULATED
        if kind == "e":
            return Unreadable(f"holds the spreadsheet error {value[:20]!a}")
        return ("false" if value == "0" else "true") if kind == "b" else unescape(value)

    def _place(self, cells: list[Cell], column: int, content: Cell) -> None:
        if (missing := column - len(cells)) > 0:
            self._count(missing)
            cells += [""] * missing
        cells[column - 1] = content

    def _count(self, cells: int) -> None:
        self._size += cells
        if self._size > MOST_CELLS:
            raise InputError(f"a sheet spans more than the limit of {MOST_CELLS:,} cells")

    def finished_rows(self) -> list[Row]:
        """The rows that hold something. A cell merged down several of them belongs to each."""
        rows = {row.number: row for row in self._rows if not all(map(is_blank, row.cells))}
        for reference in self._merged:
            column, top, _, bottom = range_boundaries(reference)
            self._count(bottom - top)
            if top in rows and column <= len(rows[top].cells):
                for number in range(top + 1, bottom + 1):
                    if number in rows:
                        self._place(rows[number].cells, column, rows[top].cells[column - 1])
        return list(rows.values())


def _number_reader(code: str, epoch: datetime) -> Callable[[str], Cell]:
    """What a number means under a number format."""
    if is_date_format(code) or re.match(r"\[(h+|m+|s+)\]", code, re.IGNORECASE):
        return cache(partial(_moment, epoch))
    if re.fullmatch("00+", code):
        return lambda text: str(n).zfill(len(code)) if isinstance(n := _number(text), int) else n
    return _number


def _number(text: str) -> int | float:
    if text.isdecimal():
        return int(text)
    number = float(f"{float(text):.15g}")  # spreadsheets show 15 digits; the rest is noise from arithmetic
    return int(number) if number.is_integer() else number


def _moment(epoch: datetime, text: str) -> Cell:
    days = float(text)
    try:
        length = timedelta(milliseconds=round(days * 86_400_000))
        return epoch + length if days >= _FIRST_REAL_DATE else length
    except (OverflowError, ValueError):
        return Unreadable(f"is formatted as a date, but {days} is none")
