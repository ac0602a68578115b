"""The cells of .xls workbooks, which xlrd reads, and of .ods workbooks.

No library tells of an .ods cell its format, its marks and whether it is an error, so that XML is walked here.
"""

import io
from collections.abc import Iterator
from datetime import datetime
from itertools import product
from xml.etree.ElementTree import Element
from zipfile import ZipFile

import xlrd
from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from .cells import Unreadable
from .grid import KNOWN_FORMATS, UNCALCULATED, Grid, Style, iso_days, spreadsheet_error

_OFFICE, _TABLE, _STYLE, _NUMBER, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "style", "datastyle", "text")
)
_KIND_IN_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_LETTERS = {"year": "y", "month": "m", "day": "d", "hours": "h", "minutes": "m", "seconds": "s"}
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}


def xls_grids(content: bytes) -> Iterator[tuple[str, Grid]]:
    options = {"formatting_info": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options)
    codes = KNOWN_FORMATS | {key: code.format_str for key, code in book.format_map.items() if code.format_str}
    epoch, struck = MAC_EPOCH if book.datemode else WINDOWS_EPOCH, [bool(font.struck_out) for font in book.font_list]
    styles = [Style(codes.get(xf.format_key, ""), struck[xf.font_index], epoch) for xf in book.xf_list]
    for sheet in book.sheets():
        grid = Grid()
        grid.marks.hidden_rows.update(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
        grid.marks.hidden_columns += [range(at, at + 1) for at, info in sheet.colinfo_map.items() if info.hidden]
        for top, bottom, left, right in sheet.merged_cells:
            grid.merge(range(top + 1, bottom + 1), range(left, right))
        for row, cells in enumerate(sheet.get_rows(), 1):
            for column, cell in enumerate(cells):
                value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    value = spreadsheet_error(xlrd.error_text_from_code.get(value, ""))
                grid.put(row, column, value, styles[cell.xf_index])
        yield sheet.name, grid


def ods_grids(archive: ZipFile) -> Iterator[tuple[str, Grid]]:
    styles, epoch = dict[str | None, Element](), WINDOWS_EPOCH
    if "styles.xml" in archive.namelist():
        styles |= _named_styles(fromstring(archive.read("styles.xml")))
    sheet = _OdsSheet(styles)
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_OFFICE}automatic-styles":
            styles |= _named_styles(element)
        elif element.tag == f"{_TABLE}null-date":
            epoch = datetime.fromisoformat(element.get(f"{_TABLE}date-value", "1899-12-30"))
        elif element.tag == f"{_TABLE}table-column":
            sheet.add_columns(element)
        elif element.tag == f"{_TABLE}table-row":
            sheet.add_rows(element, epoch)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            yield element.get(f"{_TABLE}name"), sheet.grid
            sheet = _OdsSheet(styles)


def _named_styles(root: Element) -> dict[str | None, Element]:
    return {name: element for element in root.iter() if (name := element.get(f"{_STYLE}name"))}


class _OdsSheet:
    """A sheet whose columns, rows and cells may each stand for many equal ones."""

    def __init__(self, styles: dict[str | None, Element]) -> None:
        self.grid, self._styles, self._next_row = Grid(), styles, 1
        self._columns: list[tuple[range, str | None]] = [(range(0), None)]  # each with its cells' usual style
        self._looks: dict[str | None, tuple[str, bool]] = {}

    def add_columns(self, element: Element) -> None:
        columns = _repeated(element, "columns-repeated", self._columns[-1][0].stop)
        self._columns.append((columns, element.get(f"{_TABLE}default-cell-style-name")))
        if element.get(f"{_TABLE}visibility", "visible") != "visible":
            self.grid.marks.hidden_columns.append(columns)

    def add_rows(self, element: Element, epoch: datetime) -> None:
        rows, columns = _repeated(element, "rows-repeated", self._next_row), range(0)
        self._next_row = rows.stop
        for cell in element:
            columns = _repeated(cell, "columns-repeated", columns.stop)
            if not len(cell) and f"{_OFFICE}value-type" not in cell.attrib and f"{_TABLE}formula" not in cell.attrib:
                continue
            merged = _repeated(cell, "rows-spanned", rows.start), _repeated(cell, "columns-spanned", columns.start)
            if len(merged[0]) * len(merged[1]) > 1:
                self.grid.merge(*merged)
            own = cell.get(f"{_TABLE}style-name") or element.get(f"{_TABLE}default-cell-style-name")
            for row, column in product(rows, columns):
                name = own or next((usual for span, usual in self._columns if column in span), None)
                value, style = _ods_value(cell, Style(*self._look(name), epoch))
                if value == "":
                    break
                self.grid.put(row, column, value, style)
                self.grid.results += [value] * (f"{_TABLE}formula" in cell.attrib)
                if element.get(f"{_TABLE}visibility", "visible") != "visible":
                    self.grid.marks.hidden_rows.add(row)

    def _look(self, name: str | None) -> tuple[str, bool]:
        """A style's number format and whether it strikes text through. What it leaves open, its parent says."""
        if name in self._styles and name not in self._looks:
            style = self._styles[name]
            code, struck = self._look(style.get(f"{_STYLE}parent-style-name"))
            if (data := self._styles.get(style.get(f"{_STYLE}data-style-name"))) is not None:
                positive = (self._styles.get(case.get(f"{_STYLE}apply-style-name"), data) for case in data)
                code = _format_code(next((other for other in positive if other is not data), data))
            for text in style.iterfind(f"{_STYLE}text-properties[@{_STYLE}text-line-through-style]"):
                struck = text.get(f"{_STYLE}text-line-through-style") != "none"
            self._looks[name] = code, struck
        return self._looks.get(name, ("", False))


def _repeated(element: Element, what: str, first: int) -> range:
    return range(first, first + int(element.get(f"{_TABLE}number-{what}", 1)))


def _format_code(data_style: Element) -> str:
    """As much of Excel's spelling of the format as bears on what a number means."""
    code = "[h]" if data_style.get(f"{_NUMBER}truncate-on-overflow") == "false" else ""
    for part in data_style:
        kind = part.tag.removeprefix(_NUMBER)
        if kind == "number":
            within = {int(text.get(f"{_NUMBER}position", 0)): f'"{text.text}"' for text in part}
            digits = max(min(int(part.get(f"{_NUMBER}min-integer-digits", 1)), 100), min(max(within, default=0), 9) + 1)
            code += "".join("0" + within.get(position, "") for position in reversed(range(digits)))
            code += ".0" if int(part.get(f"{_NUMBER}decimal-places", 0)) else ""
        else:
            code += f'"{part.text}"' if kind == "text" and part.text else _LETTERS.get(kind, "")
    return code


def _ods_value(cell: Element, style: Style) -> tuple[str | float | bool | Unreadable, Style]:
    kind, text = cell.get(f"{_OFFICE}value-type"), "\n".join(map(_text, cell.iterfind(f"{_TEXT}p")))
    if cell.get(_KIND_IN_CALC) == "error":
        return spreadsheet_error(text), style
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"]), style
    if kind in ("date", "time"):
        return iso_days(cell.attrib[f"{_OFFICE}{kind}-value"], style)
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true", style
    if kind is None and not len(cell):
        return UNCALCULATED, style
    return cell.get(f"{_OFFICE}string-value") or text, style


def _text(element: Element) -> str:
    if element.tag in _SPACES:
        return _SPACES[element.tag] * min(int(element.get(f"{_TEXT}c", 1)), 1000)
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
