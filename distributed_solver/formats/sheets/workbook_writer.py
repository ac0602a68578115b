"""Workbooks that read well on screen and on paper, and in which text is never a formula."""

import io
import re
from collections.abc import Callable, Collection, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from ...problem.errors import InputError
from ...problem.text import printable

Value = str | int | float | datetime | timedelta | None

_MOST_ROWS = 2**20
_LINE_HEIGHT, _TALLEST_ROW = 15, 400  # points
# XML cannot hold these, so the format spells them _xHHHH_, and then must spell that spelling too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ALIGNMENT = Alignment(horizontal="left", vertical="top", wrap_text=True)
_BOLD = Font(name="Calibri", size=11, bold=True)


class Page(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    text_columns: Sequence[str] = ()  # formatted as text, so that a 007 typed later stays 007
    bold_rows: Collection[int] = ()  # indices into `rows`
    widest_column: int = 70  # characters
    print_header: str = ""  # above every printed page


def write_workbook(pages: Sequence[Page]) -> bytes:
    for page in pages:
        if len(page.rows) >= _MOST_ROWS:
            raise InputError(f"a sheet holds {_MOST_ROWS:,} rows, but {page.name!r} needs more; use .csv or .json")
    book = Workbook(write_only=True)
    book.properties.creator = "distributed-solver"
    for page in pages:
        sheet = book.create_sheet(page.name)
        formats = _lay_out(sheet, page)
        fillers = {bold: [_filler(sheet, code, bold=bold) for code in formats] for bold in (False, True)}
        sheet.append([_heading(sheet, text) for text in page.header])
        for number, row in enumerate(page.rows, 2):
            if (lines := _height(row, page.widest_column)) > 1:
                sheet.row_dimensions[number].height = min(lines * _LINE_HEIGHT, _TALLEST_ROW)
            cells = zip(row, fillers[number - 2 in page.bold_rows], strict=True)
            sheet.append([fill(value) for value, fill in cells])
    book.save(content := io.BytesIO())
    return content.getvalue()


def _lay_out(sheet: Any, page: Page) -> list[str | None]:
    """Set up the sheet, and return each column's number format."""
    formats = []
    for index, heading in enumerate(page.header):
        values = {row[index] for row in page.rows}
        formats.append(code := "@" if heading in page.text_columns else _time_format(values))
        lengths = [len(str(value)) for value in values if not isinstance(value, datetime | timedelta)]
        column = sheet.column_dimensions[get_column_letter(index + 1)]
        column.width = min(max(len(heading) + 2, len(code or ""), *lengths), page.widest_column) + 3
        column.number_format, column.alignment = code or "General", _ALIGNMENT
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(page.header))}{len(page.rows) + 1}"
    sheet.print_title_rows = "1:1"
    if page.print_header:
        # An ampersand starts a code there, and the header as a whole may have 255 characters.
        sheet.oddHeader.center.text = printable(page.print_header).replace("&", "&&")[:240].rstrip("&")
        sheet.oddFooter.center.text = "Page &P of &N"
    sheet.print_options.gridLines = True
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return formats


def _time_format(values: set[Value]) -> str | None:
    dates = [value - datetime.min for value in values if isinstance(value, datetime)]
    times = dates or [value for value in values if isinstance(value, timedelta)]
    if not times:
        return None
    start = "yyyy-mm-dd hh:mm" if dates else "[hh]:mm" if max(times).days else "hh:mm"
    if any(time.microseconds for time in times):
        return f"{start}:ss.00"
    return f"{start}:ss" if any(time.seconds % 60 for time in times) else start


def _heading(sheet: Any, text: str) -> Any:
    cell = _filler(sheet, None, bold=True)(text)  # a heading may be the planner's own
    cell.fill = PatternFill("solid", fgColor="DDE6F0")
    return cell


def _height(row: Sequence[Value], width: int) -> int:
    """In lines. Not every program fits a row to its wrapped text."""
    texts = (value for value in row if isinstance(value, str))
    return max((len(text) // width + text.count("\n") + 1 for text in texts), default=1)


def _filler(sheet: Any, code: str | None, *, bold: bool) -> Callable[[Value], Any]:
    """Styling a cell is slow, and a row is written as soon as it is appended. So a column fills the same two cells."""
    plain, guarded = WriteOnlyCell(sheet), WriteOnlyCell(sheet)
    for cell in (plain, guarded):
        cell.number_format, cell.alignment = code or "General", _ALIGNMENT
        if bold:
            cell.font = _BOLD
    guarded.quotePrefix = True  # or Excel would make a formula of it, once the cell is edited

    def fill(value: Value) -> Any:
        if not isinstance(value, str):
            plain.value = value
            return plain
        cell = guarded if value.startswith(("=", "+", "-", "@", "'")) else plain
        cell.value = _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
        cell.data_type = "s"  # openpyxl would take =1+1 for a formula
        return cell

    return fill
