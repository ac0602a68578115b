"""The one place where files become bytes and bytes become text."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..problem.errors import Faults, InputError
from ..problem.text import printable

LARGEST_FILE = 200 * 10**6

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


@contextmanager
def faults_of(path: str | Path) -> Iterator[None]:
    """Put the file's name before each fault that is raised within."""
    try:
        yield
    except InputError as error:
        faults = Faults()
        faults.include(printable(path), error)
        try:
            faults.raise_any()
        except InputError as named:
            raise named from None


def read_bytes(path: str | Path) -> bytes:
    too_large = f"the file is larger than the limit of {LARGEST_FILE // 10**6} MB"
    try:
        if Path(path).stat().st_size > LARGEST_FILE:
            raise InputError(too_large)
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_FILE + 1)  # a pipe has no size to ask for
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from error
    if len(content) > LARGEST_FILE:
        raise InputError(too_large)
    return content


def decode(content: bytes) -> str:
    return content.decode(next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8"))
