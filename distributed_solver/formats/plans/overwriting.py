"""Writing a workbook replaces the whole file, so one that holds more than we would write is left alone."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from ...problem.errors import InputError
from ...problem.text import printable, quoted
from ..names import keyword
from ..sheets.cells import is_blank
from ..sheets.workbooks import Book, open_workbook
from ..source import read_bytes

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
