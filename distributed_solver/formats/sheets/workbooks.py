"""Workbooks of any kind, told apart by what they hold, since exports often bear the wrong suffix."""

import io
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import ZipFile

from ...problem.errors import InputError
from ...problem.text import printable, quoted
from ..names import keyword
from ..source import read_bytes
from .cells import Sheet, is_blank

if TYPE_CHECKING:
    from .grid import Grid

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
LARGEST_UNPACKED = 400 * 10**6

_MOST_NAMED = 5


class Book:
    """`names` are the sheets that have cells. `grid` reads one of them: whole, or at least its first rows."""

    def __init__(self, names: list[str], grid: Callable[[str, bool], "Grid"]) -> None:
        self.names, self._grid, self._sheets = names, grid, dict[str, Sheet]()

    def sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            with _damage_reported():
                self._sheets[name] = self._grid(name, True).sheet(name)
        return self._sheets[name]

    def head(self, name: str) -> Sheet:
        """At least the first rows, to see what a sheet is about."""
        with _damage_reported():
            return self._grid(name, False).sheet(name)


def find_sheet(book: Book, wanted: str) -> str | None:
    found = [name for name in book.names if keyword(name).removesuffix("s") == keyword(wanted).removesuffix("s")]
    exact = [name for name in found if "(" not in name]  # rather than a copy, "trucks (2)"
    return next(iter(exact or found), None)


def open_workbook(content: bytes, suffix: str = ".xlsx") -> Book:
    if not content:
        raise InputError("the file is empty")
    is_archive, is_compound = content.startswith(b"PK"), content.startswith(b"\xd0\xcf\x11\xe0")
    if not (is_archive or is_compound) and suffix in (".xls", ".ods"):
        raise InputError(f"this is text or a web page, not a real {suffix} workbook; open it and save it as .xlsx")
    with _damage_reported():
        archive = None if is_compound else ZipFile(io.BytesIO(content))
        # zipfile never unpacks more than a member's stated size.
        if archive and sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
            raise InputError(f"unpacked, the workbook is larger than the limit of {LARGEST_UNPACKED // 10**6} MB")
        if archive and "content.xml" not in archive.namelist():
            from .xlsx import Xlsx

            book = Xlsx(archive)
            return Book(list(book.paths), book.grid)
        from .other_workbooks import ods_grids, xls_grids

        grids = dict(ods_grids(archive) if archive else xls_grids(content))
        return Book(list(grids), lambda name, _: grids[name])


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:  # a damaged file can make a parser fail in any way
        raise InputError("this is not a workbook, or it is damaged or has a password; save it as .xlsx") from error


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
