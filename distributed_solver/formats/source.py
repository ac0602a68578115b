"""The one place where files are read, and where faults and notes get their file's name."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ..problem.errors import Faults, InputError
from ..problem.text import printable

LARGEST_FILE = 200 * 10**6

log = logging.getLogger("distributed_solver")

_file: ContextVar[str | Path] = ContextVar("file", default="")
_silent = ContextVar("silent", default=False)


@contextmanager
def faults_of(path: str | Path) -> Iterator[None]:
    """Put the file's name before each fault that is raised within, and before each note."""
    token = _file.set(path)
    try:
        yield
    except InputError as error:
        faults = Faults()
        faults.include(printable(path), error)
        raise faults.error() from None
    finally:
        _file.reset(token)


def read_bytes(path: str | Path) -> bytes:
    too_large = f"the file is larger than the limit of {LARGEST_FILE // 10**6} MB"
    try:
        if Path(path).stat().st_size > LARGEST_FILE:
            raise InputError(too_large)
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_FILE + 1)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error
    if len(content) > LARGEST_FILE:
        raise InputError(too_large)
    return content


def suffix_of(path: str | Path, known: Sequence[str], verb: str, content: bytes = b"") -> str:
    suffix = Path(path).suffix.lower()
    if not suffix and content.lstrip().startswith(b"{"):  # a pipe has no suffix
        return ".json"
    if suffix not in known and suffix in (".xls", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"a {suffix} workbook cannot be {verb}; use .xlsx")
    if suffix not in known:
        raise InputError(f"cannot be {verb}: the name must end in {', '.join(known[:-1])} or {known[-1]}")
    return suffix


def remark(path: str | Path, message: str) -> None:
    """Say what was assumed or passed over. Unless the caller has set up logging, this goes to standard error."""
    if not _silent.get():
        log.warning("Note: %s: %s", printable(path), message)


def note(place: str, message: str) -> None:
    """A remark on a place in the file that is being read."""
    remark(_file.get(), f"{place}: {message}" if place else message)


def current_file() -> str | Path:
    return _file.get()


def place_in(file: str | Path, place: str) -> str:
    """Some of a site is understood only while the trucks' file is read, and must not be blamed on that."""
    return place if file == _file.get() else f"{printable(file)}: {place}".removesuffix(": ")


@contextmanager
def unremarked() -> Iterator[None]:
    """For reading what has been remarked on before."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)
