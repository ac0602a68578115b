"""The cells of an .xlsx workbook.

The sheets' XML is streamed here, since no library does all that is needed: openpyxl takes too long over a million
cells and cannot tell an uncalculated formula from an empty cell, and calamine reads #N/A as empty and 007 as 7.
"""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers import expat

from defusedxml.ElementTree import fromstring
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.utils.escape import unescape

from ...problem.errors import InputError
from .cells import UNCALCULATED, Cell, Marks, Row, Sheet, Unreadable, sheet_of
from .number_formats import KNOWN_FORMATS, number, number_reader

LARGEST_UNPACKED = 400 * 10**6
MOST_CELLS = 30 * 10**6  # of a sheet, counting the empty ones left of a full one

_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, expat.ExpatError, EOFError, OSError, RuntimeError)
_NONSENSE = (LookupError, ValueError, TypeError, OverflowError, StopIteration)
_TRUE = ("1", "true")


@dataclass
class _Reading:
    """What the cells of all sheets refer to."""

    uncalculated: bool  # saved by a program that leaves formulas to the spreadsheet, and gives them the result 0
    strings: list[str] = field(default_factory=list)
    numbers: dict[str, Callable[[str], Cell]] = field(default_factory=dict)  # by style
    struck: set[str] = field(default_factory=set)


class Workbook:
    def __init__(self, content: bytes) -> None:
        self._sheets: dict[str, Sheet] = {}
        with _damage_reported():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            require_unpacked_fits(self._archive)
            main = next(path for kind, path in self._relations("").values() if kind == "officeDocument")
            self._read_contents(main)

    def _read_contents(self, main: str) -> None:
        book, relations = fromstring(self._archive.read(main)), self._relations(main)
        parts = dict(relations.values())
        self._paths = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            if link and relations[link][0] == "worksheet":  # macros and charts have no cells
                self._paths[sheet.get("name")] = relations[link][1]
        mac = any(flags.get("date1904") in _TRUE for flags in book.iterfind("{*}workbookPr"))
        calculation: dict[str, str] = next((flags.attrib for flags in book.iterfind("{*}calcPr")), {})
        self._manual = calculation.get("calcMode") == "manual"
        self._reading = _Reading(uncalculated=calculation.get("fullCalcOnLoad") in _TRUE)
        if "styles" in parts:
            self._read_styles(parts["styles"], MAC_EPOCH if mac else WINDOWS_EPOCH)
        if "sharedStrings" in parts:
            self._reading.strings = self._parse(parts["sharedStrings"]).strings

    @property
    def names(self) -> list[str]:
        return list(self._paths)

    def sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            with _damage_reported():
                found = self._parse(self._paths[name])
                all_zero = len(found.results) > 1 and set(found.results) == {"0"}
                found.marks.stale = all_zero or (self._manual and bool(found.results))
                self._sheets[name] = sheet_of(name, found.rows, found.marks)
        return self._sheets[name]

    def head(self, name: str) -> Sheet:
        with _damage_reported():
            return sheet_of(name, self._parse(self._paths[name], whole=False).rows, Marks())

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        return {
            relation.get("Id"): (
                posixpath.basename(relation.get("Type")),
                posixpath.normpath(posixpath.join(folder, relation.get("Target"))).lstrip("/"),
            )
            for relation in fromstring(self._archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        }

    def _read_styles(self, part: str, epoch: datetime) -> None:
        styles = fromstring(self._archive.read(part))
        own = {int(code.get("numFmtId")): code.get("formatCode") for code in styles.iterfind("{*}numFmts/{*}numFmt")}
        codes, fonts = KNOWN_FORMATS | own, styles.findall("{*}fonts/{*}font")
        struck = {n for n, font in enumerate(fonts) for s in font.iterfind("{*}strike") if s.get("val", "1") in _TRUE}
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            self._reading.numbers[str(index)] = number_reader(codes.get(int(style.get("numFmtId", 0)), ""), epoch)
            if int(style.get("fontId", 0)) in struck:
                self._reading.struck.add(str(index))

    def _parse(self, part: str, *, whole: bool = True) -> "_Collector":
        collector, parser = _Collector(self._reading), expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = collector.start, collector.end
        parser.CharacterDataHandler = collector.text.append
        parser.StartDoctypeDeclHandler = _refuse_doctype
        with self._archive.open(part) as stream:
            while chunk := stream.read(1 << 18):
                parser.Parse(chunk, False)
                if not whole:
                    return collector
        parser.Parse(b"", True)
        return collector


def require_unpacked_fits(archive: zipfile.ZipFile) -> None:
    # zipfile never unpacks more than a member's stated size.
    if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
        raise InputError(f"unpacked, the workbook is larger than the limit of {LARGEST_UNPACKED // 10**6} MB")


def require_cells_fit(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"a sheet spans more than the limit of {MOST_CELLS:,} cells")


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

    def __init__(self, reading: _Reading) -> None:
        self.text: list[str] = []
        self.strings: list[str] = []
        self.rows: list[Row] = []
        self.marks = Marks()
        self.results: list[str] = []  # of the formulas
        self._reading = reading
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
            self.rows.append(Row(int(attributes.get("r", self.rows[-1].number + 1 if self.rows else 1)), []))
            if attributes.get("hidden") in _TRUE or attributes.get("ht") == "0":
                self.marks.hidden_rows.add(self.rows[-1].number)
        elif tag == "f":
            self._has_formula = True
        elif tag == "rPh":
            self._in_pronunciation = True
        elif tag in ("mergeCell", "col"):
            self._note_layout(tag, attributes)

    def end(self, tag: str) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            reference = self._cell.get("r")
            self._column = column_index_from_string(reference.rstrip("0123456789")) if reference else self._column + 1
            if self._value or self._has_formula:
                self._place(self.rows[-1].cells, self._column, self._content())
        elif tag == "v" or (tag == "t" and not self._in_pronunciation):
            self._value += "".join(self.text)
        elif tag == "si":
            self.strings.append(unescape(self._value))
        elif tag == "rPh":
            self._in_pronunciation = False

    def _content(self) -> Cell:
        kind, value = self._cell.get("t", "n"), self._value
        style = self._cell.get("s", "0")
        if style in self._reading.struck:
            self.marks.struck_rows.add(self.rows[-1].number)
        if self._has_formula:
            if self._reading.uncalculated and value in ("", "0"):
                return UNCALCULATED
            self.results.append(value)
        if kind == "s":
            return self._reading.strings[int(value)]
        if kind == "n":
            return self._reading.numbers.get(style, number)(value) if value else UNCALCULATED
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
        require_cells_fit(self._size)

    def _note_layout(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            self._count((bottom - top) * left)
            self.marks.merges.append((range(top, bottom + 1), range(left - 1, right)))
        elif attributes.get("hidden") in _TRUE:
            self.marks.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
