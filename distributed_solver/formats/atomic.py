"""Writing a file so that a reader sees the old one or the new one, never a part."""

import os
import secrets
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..problem.errors import InputError
from ..problem.text import printable


def write_atomically(path: str | Path, content: bytes) -> None:
    target = Path(path)
    scratch = _scratch_beside(target)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with scratch.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(target)
    except OSError as error:
        raise _unwritable(target, error) from error
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()


def require_writable(path: str | Path) -> None:
    """Fail now, before the work whose result would have nowhere to go."""
    target = Path(path)
    try:
        if target.is_dir():
            raise InputError(f"{target}: cannot be written: it is a folder")
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = _scratch_beside(target)
        scratch.touch()
        scratch.unlink()
        if target.is_file() and sys.platform == "win32":  # there, a file that Excel has open cannot be replaced
            target.open("r+b").close()
    except OSError as error:
        raise _unwritable(target, error) from error


def _unwritable(target: Path, error: OSError) -> InputError:
    may_be_open = isinstance(error, PermissionError) and sys.platform == "win32" and os.path.lexists(target)
    advice = ". If it is open in Excel or another program, close it there." if may_be_open else ""
    return InputError(f"{target}: cannot be written: {error.strerror}{advice}")


def require_inputs_kept(outputs: Iterable[object], inputs: Iterable[object]) -> None:
    """Refuse an output that is one of the inputs. What is no path, such as None, is passed over."""
    sources = list(inputs)
    for output in outputs:
        if any(is_same_file(output, source) for source in sources):
            raise InputError(
                f"{printable(output)}: this is an input, and writing would overwrite it; choose another name"
            )


def is_same_file(one: object, other: object) -> bool:
    """Also through links, and through a folder that writing would create, as in `new/../day.xlsx`."""
    if isinstance(one, str | os.PathLike) and isinstance(other, str | os.PathLike):
        with suppress(OSError, ValueError):
            return Path(os.path.realpath(one)).samefile(os.path.realpath(other))
    return False


def _scratch_beside(target: Path) -> Path:
    return target.parent / f".{secrets.token_hex(8)}.tmp"
