"""Workbooks of any kind, told apart by what they hold, since exports often bear the wrong suffix."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Protocol

from ...problem.errors import InputError
from ...problem.text import printable, quoted
from ..names import keyword
from ..source import read_bytes
from .cells import Sheet, is_blank

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"


class Book(Protocol):
    @property
    def names(self) -> list[str]:
        """The sheets that have cells, unlike charts and macros."""

    def sheet(self, name: str) -> Sheet: ...

    def head(self, name: str) -> Sheet:
        """At least the first rows, to see what a sheet is about."""


def find_sheet(book: Book, wanted: str) -> str | None:
    found = [name for name in book.names if keyword(name).removesuffix("s") == keyword(wanted).removesuffix("s")]
    exact = [name for name in found if "(" not in name]  # rather than a copy, "trucks (2)"
    return next(iter(exact or found), None)


def open_workbook(content: bytes, suffix: str = ".xlsx") -> Book:
    if not content:
        raise InputError("the file is empty")
    is_archive = content.startswith(b"PK")
    is_ods = is_archive and b"xl/workbook" not in content and (suffix == ".ods" or _ODS_TYPE in content[:200])
    if is_ods or content.startswith(b"\xd0\xcf\x11\xe0"):
        from .other_workbooks import OtherWorkbook

        return OtherWorkbook(content)
    if not is_archive and suffix in (".xls", ".ods"):
        raise InputError(f"this is text or a web page, not a real {suffix} workbook; open it and save it as .xlsx")
    from .xlsx import Workbook

    return Workbook(content)


_MOST_NAMED = 5


def require_sheets_kept(path: str | Path, ours: Mapping[str, Collection[str] | None]) -> None:
    """`ours` are the sheets that may be replaced, each with the headings that it may have, or None for any."""
    if Path(path).suffix.lower() != ".xlsx" or not Path(path).is_file():
        return
    try:
        content = read_bytes(path)
        lost = [*_strangers(open_workbook(content), ours)] if content.startswith((b"PK", b"\xd0\xcf")) else []
    except InputError:
        lost = ["whatever it holds, which cannot be read,"]
    if lost:
        listed = ", ".join(lost[:_MOST_NAMED]) + (" and more" if len(lost) > _MOST_NAMED else "")
        raise InputError(f"{printable(path)}: {listed} would be lost; choose another name, or delete the file first")


def _strangers(book: Book, ours: Mapping[str, Collection[str] | None]) -> Iterator[str]:
    for name in book.names:
        if name not in ours:
            yield f"its sheet {quoted(name)}"
        elif (headings := ours[name]) is not None and (rows := book.sheet(name).rows):
            known = set(map(keyword, headings))
            for column in range(max(len(row.cells) for row in rows)):
                used = [row.at(column) for row in rows if not is_blank(row.at(column))]
                if used and keyword(str(rows[0].at(column))) not in known:
                    yield f"the column {quoted(used[0])} of its sheet {quoted(name)}"
