"""Workbooks of any kind, told apart by what they hold, since exports often bear the wrong suffix."""

from typing import Protocol

from ...problem.errors import InputError
from .cells import Sheet

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"


class Book(Protocol):
    @property
    def names(self) -> list[str]:
        """The sheets that have cells, unlike charts and macros."""

    def sheet(self, name: str) -> Sheet: ...

    def head(self, name: str) -> Sheet:
        """At least the first rows, to see what a sheet is about."""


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
    from .workbook_reader import Workbook

    return Workbook(content)
