"""The cells of an .xlsx workbook.

The sheets' XML is streamed here, since no library does all that is needed: openpyxl takes too long over a million
cells and cannot tell an uncalculated formula from an empty cell, and calamine reads #N/A as empty and 007 as 7.
"""

import posixpath
from typing import Any
from xml.parsers import expat
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.utils.escape import unescape

from .cells import Unreadable
from .grid import KNOWN_FORMATS, UNCALCULATED, Grid, Style, iso_days, spreadsheet_error

_TRUE = ("1", "true")


class Xlsx:
    """What the cells of all sheets refer to. A sheet itself is parsed only when it is asked for."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        main = next(path for kind, path in self._relations("").values() if kind == "officeDocument")
        book, relations = fromstring(archive.read(main)), self._relations(main)
        parts = dict(relations.values())
        self.paths = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            if link and relations[link][0] == "worksheet":  # macros and charts have no cells
                self.paths[sheet.get("name")] = relations[link][1]
        mac = any(flags.get("date1904") in _TRUE for flags in book.iterfind("{*}workbookPr"))
        self.calculation: dict[str, str] = next((flags.attrib for flags in book.iterfind("{*}calcPr")), {})
        self.plain = Style("", False, MAC_EPOCH if mac else WINDOWS_EPOCH)
        self.styles = self._styles(parts["styles"]) if "styles" in parts else {}
        self.strings = self._parse(parts["sharedStrings"], True).strings if "sharedStrings" in parts else []

    def grid(self, name: str, whole: bool) -> Grid:
        grid = self._parse(self.paths[name], whole).grid
        grid.marks.stale = self.calculation.get("calcMode") == "manual" and bool(grid.results)
        return grid

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        return {
            relation.get("Id"): (
                posixpath.basename(relation.get("Type")),
                posixpath.normpath(posixpath.join(folder, relation.get("Target"))).lstrip("/"),
            )
            for relation in fromstring(self._archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        }

    def _styles(self, part: str) -> dict[str, Style]:
        styles = fromstring(self._archive.read(part))
        own = {int(code.get("numFmtId")): code.get("formatCode") for code in styles.iterfind("{*}numFmts/{*}numFmt")}
        codes, fonts = KNOWN_FORMATS | own, styles.findall("{*}fonts/{*}font")
        struck = {n for n, font in enumerate(fonts) for s in font.iterfind("{*}strike") if s.get("val", "1") in _TRUE}
        keys = ((int(xf.get("numFmtId", 0)), int(xf.get("fontId", 0))) for xf in styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(n): Style(codes.get(k, ""), font in struck, self.plain.epoch) for n, (k, font) in enumerate(keys)}

    def _parse(self, part: str, whole: bool) -> "_Collector":
        collector, parser = _Collector(self), expat.ParserCreate()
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


def _refuse_doctype(*_: Any) -> None:
    raise ValueError("entities could expand without limit, and no spreadsheet program writes them")


def _unescaped(text: str) -> str:
    """An emoji is escaped as two halves, which only UTF-16 joins."""
    return unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass") if "_x" in text else text


class _Collector:
    """Gathers the cells of a sheet, or the shared strings, from a stream of XML."""

    def __init__(self, book: Xlsx) -> None:
        self.text: list[str] = []
        self.strings: list[str] = []
        self.grid, self._book = Grid(), book
        self._cell: dict[str, str] = {}
        self._value = ""
        self._has_formula = self._in_pronunciation = False
        self._row = self._column = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c" or tag == "si":
            self._cell, self._value, self._has_formula = attributes, "", False
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in _TRUE or attributes.get("ht") == "0":
                self.grid.marks.hidden_rows.add(self._row)
        elif tag == "f":
            self._has_formula = True
        elif tag == "rPh":
            self._in_pronunciation = True
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            self.grid.merge(range(top, bottom + 1), range(left - 1, right))
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            self.grid.marks.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))

    def end(self, tag: str) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            reference = self._cell.get("r")
            self._column = column_index_from_string(reference.rstrip("0123456789")) if reference else self._column + 1
            if self._value or self._has_formula:
                value, style = self._content(self._book.styles.get(self._cell.get("s", "0"), self._book.plain))
                self.grid.put(self._row, self._column - 1, value, style)
                self.grid.results += [value] * self._has_formula
        elif tag == "v" or (tag == "t" and not self._in_pronunciation):
            self._value += "".join(self.text)
        elif tag == "si":
            self.strings.append(_unescaped(self._value))
        elif tag == "rPh":
            self._in_pronunciation = False

    def _content(self, style: Style) -> tuple[str | float | bool | Unreadable, Style]:
        kind, value = self._cell.get("t", "n"), self._value
        # A library that leaves formulas to the spreadsheet asks for this, and gives them the result 0.
        if self._has_formula and value in ("", "0") and self._book.calculation.get("fullCalcOnLoad") in _TRUE:
            return UNCALCULATED, style
        if kind == "s":
            return self._book.strings[int(value)], style
        if kind == "n":
            if len(value) > 15 and value.isdecimal():  # a long code, which a float would round
                return value, style
            return float(value) if value else UNCALCULATED, style
        if kind == "d" and value and not value.endswith("Z"):
            days, style = iso_days(value, style)
            return days - value.startswith(("1900-01", "1900-02")), style  # Excel counts a 29 February 1900
        if kind == "e":
            return spreadsheet_error(value), style
        return value != "0" if kind == "b" else _unescaped(value), style
