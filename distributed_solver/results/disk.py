"""A store in a folder of this machine, or of a network file system."""

import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout
from pyarrow import fs

from .folder import LOCK_PATIENCE, Folder

T = TypeVar("T")

SHARING_PATIENCE = 30.0 if sys.platform == "win32" else 0.0  # seconds


class Disk(Folder):
    def __init__(self, name: str, root: Path) -> None:
        super().__init__(name, fs.LocalFileSystem(), root.absolute().as_posix())

    def prepare(self, first_files: Mapping[str, bytes]) -> None:
        root = Path(self.root)
        if not os.path.lexists(root):
            _appear_whole(root, first_files)
        for folder in sorted({(root / name).parent for name in first_files}):
            if folder.is_file():
                raise self.error(f"the results cannot be written: {folder.name} is a file, not a folder")
            folder.mkdir(exist_ok=True)
            if not os.access(folder, os.W_OK):
                raise self.error(f"the results cannot be written: the folder {folder.name} is read-only")

    def replace(self, files: Mapping[str, bytes]) -> None:
        # All are written before any is renamed, so a full disk changes nothing. Only the lock's holder writes, so
        # one scratch name a table will do, and what a killed writer leaves is overwritten by the next.
        targets = [Path(self.path(name)) for name in files]
        scratches = [Path(self.path(f".{name.split('/')[0]}.tmp")) for name in files]
        try:
            for scratch, content in zip(scratches, files.values(), strict=True):
                _write_durably(scratch, content)
            for scratch, target in zip(scratches, targets, strict=True):
                _once_closed(partial(scratch.replace, target))
        finally:
            for scratch in scratches:
                scratch.unlink(missing_ok=True)

    def read(self, name: str) -> bytes | None:
        return _once_closed(partial(super().read, name))

    def delete(self, name: str) -> None:
        _once_closed(Path(self.path(name)).unlink)

    @contextmanager
    def lock(self) -> Iterator[None]:
        Path(self.root).stat()  # FileLock would make a vanished folder again
        try:
            with FileLock(self.path(".lock"), timeout=LOCK_PATIENCE):
                yield
        except Timeout as error:
            raise self.locked_out() from error


def _appear_whole(root: Path, files: Mapping[str, bytes]) -> None:
    scratch = root.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        for name, content in files.items():
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            _write_durably(scratch / name, content)
        scratch.rename(root)
    except OSError:
        if not root.is_dir():  # or else another writer was first
            raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _write_durably(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _once_closed(action: Callable[[], T]) -> T:
    """Windows will not replace or delete a file while another program has it open, nor read it meanwhile."""
    give_up = time.monotonic() + SHARING_PATIENCE
    while True:
        try:
            return action()
        except PermissionError:
            if time.monotonic() >= give_up:
                raise
            time.sleep(0.05)
