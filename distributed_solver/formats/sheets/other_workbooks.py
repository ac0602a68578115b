"""The cells of .xls and .ods workbooks.

Calamine reads their values. It gives an error as an empty cell and tells nothing of hidden rows or of how a number
is shown, so those marks are looked up apart: by xlrd in an .xls file, and in the XML of an .ods file.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import product
from typing import Any
from xml.etree.ElementTree import Element

import xlrd
from defusedxml.ElementTree import iterparse
from openpyxl.utils.datetime import to_excel
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from ...problem.errors import InputError
from .cells import UNCALCULATED, Cell, Marks, Row, Sheet, Unreadable, sheet_of
from .number_formats import number, shown_as_text
from .units import TIME_UNITS
from .xlsx import require_cells_fit, require_unpacked_fits

Corrections = dict[tuple[int, int], Cell]  # by row and column, both from 0

_ISO_DURATION = re.compile(r"PT(\d{1,6})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
_TELLING_TEXT = re.compile(rf"0\d+|\d+(:\d\d)+|[\d.,]+ ?({'|'.join(TIME_UNITS)})")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


class OtherWorkbook:
    def __init__(self, content: bytes) -> None:
        self._sheets: dict[str, Sheet] = {}
        with _damage_reported():
            # Before calamine, which would ask for memory for every cell up to the furthest.
            self._marks = dict(_ods_marks(content)) if content.startswith(b"PK") else {}
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            self._marks = self._marks or dict(_xls_marks(content))
        self.names = [sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    def sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            marks, corrections = self._marks.get(name, (Marks(), {}))
            with _damage_reported():
                values = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
                rows = {index: [*map(_cell, cells)] for index, cells in enumerate(values) if set(cells) != {""}}
            for (index, column), cell in corrections.items():
                cells = rows.setdefault(index, [])
                cells += [""] * (column + 1 - len(cells))
                cells[column] = cell
            self._sheets[name] = sheet_of(name, [Row(index + 1, rows[index]) for index in sorted(rows)], marks)
        return self._sheets[name]

    head = sheet


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except PasswordError:
        raise InputError("this workbook has a password; save it without one") from None
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError("this workbook is damaged or has a password; save it again as a plain .xlsx") from error


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return number(repr(value))
    if isinstance(value, str):
        parts = _ISO_DURATION.fullmatch(value)  # how calamine hands on 24 hours and more
        return _rounded(timedelta(0, 3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3]))) if parts else value
    if isinstance(value, time):
        return _rounded(datetime.combine(date.min, value) - datetime.min)
    if isinstance(value, timedelta):
        return _rounded(value)
    if value.year <= 1900:  # a time that has run past 24 hours
        return _rounded(value - datetime(1899, 12, 30) if value.year < 1900 else timedelta(to_excel(value)))
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    return datetime.min + _rounded(moment - datetime.min)


def _rounded(length: timedelta) -> timedelta:
    return timedelta(length.days, length.seconds, milliseconds=round(length.microseconds / 1000))


def _xls_marks(content: bytes) -> Iterator[tuple[str, tuple[Marks, Corrections]]]:
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
        logfile=io.StringIO(),
    )
    codes = [getattr(book.format_map.get(style.format_key), "format_str", None) or "" for style in book.xf_list]
    shown = [shown_as_text(code) for code in codes]
    for sheet in book.sheets():
        marks, corrections = Marks(), Corrections()
        marks.hidden_rows.update(index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden)
        marks.hidden_columns += [range(index, index + 1) for index, info in sheet.colinfo_map.items() if info.hidden]
        marks.merges += [(range(top + 1, low + 1), range(left, right)) for top, low, left, right in sheet.merged_cells]
        for index, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    error = xlrd.error_text_from_code.get(cell.value, "")
                    corrections[index, column] = Unreadable(f"holds the spreadsheet error {error}")
                elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) and (show := shown[cell.xf_index]):
                    corrections[index, column] = show(number(repr(cell.value)))
                if cell.value != "" and book.font_list[book.xf_list[cell.xf_index].font_index].struck_out:
                    marks.struck_rows.add(index + 1)
        yield sheet.name, (marks, corrections)


def _ods_marks(content: bytes) -> Iterator[tuple[str, tuple[Marks, Corrections]]]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    require_unpacked_fits(archive)
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise PasswordError
    scan = _OdsScan()
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table-column":
            scan.column(element)
        elif element.tag == f"{_TABLE}table-row":
            scan.row(element)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            yield element.get(f"{_TABLE}name"), (scan.marks, scan.corrections)
            scan = _OdsScan()


class _OdsScan:
    """The marks of one sheet, whose rows and cells may each stand for many equal ones."""

    def __init__(self) -> None:
        self.marks, self.corrections = Marks(), Corrections()
        self._rows = self._columns = self._widest = 0

    def column(self, element: Element) -> None:
        columns = range(self._columns, self._columns + _count(element, "columns-repeated"))
        self._columns = columns.stop
        if _is_hidden(element):
            self.marks.hidden_columns.append(columns)

    def row(self, element: Element) -> None:
        rows, columns = range(self._rows, self._rows + _count(element, "rows-repeated")), range(0)
        self._rows = rows.stop
        for cell in element:
            columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
            if not len(cell) and _VALUE_TYPE not in cell.attrib and f"{_TABLE}formula" not in cell.attrib:
                continue
            self._widest = max(self._widest, columns.stop)
            require_cells_fit(rows.stop * self._widest)
            if _is_hidden(element):
                self.marks.hidden_rows.update(range(rows.start + 1, rows.stop + 1))
            down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if down * across > 1:
                top, left = rows.start + 1, columns.start
                self.marks.merges.append((range(top, top + down), range(left, left + across)))
            if (correction := _correction(cell)) is not None:
                self.corrections.update(dict.fromkeys(product(rows, columns), correction))


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _correction(cell: Element) -> Cell | None:
    text = "".join(part for line in cell.iterfind("{*}p") for part in line.itertext())
    if f"{_TABLE}formula" in cell.attrib:
        if text.startswith(("#", "Err:")):
            return Unreadable(f"holds the spreadsheet error {text[:20]!a}")
        if _VALUE_TYPE not in cell.attrib and not len(cell):
            return UNCALCULATED
    return text if cell.get(_VALUE_TYPE) == "float" and _TELLING_TEXT.fullmatch(text) else None
