"""Where a store lies: whole files by relative name, on a disk or in a bucket."""

import os
import secrets
import shutil
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
from filelock import FileLock, Timeout
from pyarrow import fs

from ..problem.errors import InputError
from ..problem.text import printable

T = TypeVar("T")

LOCK_PATIENCE = 120.0  # seconds
SHARING_PATIENCE = 30.0 if sys.platform == "win32" else 0.0  # seconds


class StoreError(InputError):
    """The store cannot be used. What it held before is unharmed."""


class Folder(ABC):
    def __init__(self, name: str, filesystem: fs.FileSystem, root: str) -> None:
        self.name, self.filesystem, self.root = name, filesystem, root
        self.columns: dict[str, list[str] | None] = {}  # of each Parquet file seen; `None` for one that is not ours

    @abstractmethod
    def replace(self, files: Mapping[str, bytes]) -> None:
        """Put each file in place whole, in the order given."""

    @abstractmethod
    def lock(self) -> AbstractContextManager[None]:
        """Keep other writers out. A killed holder does not keep them out for good."""

    def prepare(self, first_files: Mapping[str, bytes]) -> None:  # noqa: B027 (a bucket has no folders)
        """Make the folders that these files need, and fail if one is not writable. A new store gets the files too."""

    def path(self, name: str) -> str:
        return f"{self.root}/{name}"

    def listing(self, folder: str) -> dict[str, fs.FileInfo]:
        infos = self.filesystem.get_file_info(fs.FileSelector(self.path(folder), allow_not_found=True))
        return {f"{folder}/{info.base_name}": info for info in sorted(infos, key=lambda i: i.path) if info.is_file}

    def read(self, name: str) -> bytes | None:
        try:
            with self.filesystem.open_input_stream(self.path(name), compression=None) as file:
                return file.read()
        except FileNotFoundError:
            return None

    def delete(self, name: str) -> None:
        self.filesystem.delete_file(self.path(name))

    def error(self, cause: str) -> StoreError:
        return StoreError(printable(f"{self.name}: {cause}"))

    def locked_out(self) -> StoreError:
        return self.error(f"another process has kept the results locked for {LOCK_PATIENCE:.0f} s")

    @contextmanager
    def explaining(self, verb: str) -> Iterator[None]:
        try:
            yield
        except (OSError, pa.ArrowException) as error:
            cause = os.strerror(code) if (code := getattr(error, "errno", None)) else str(error)
            raise self.error(f"the results cannot be {verb}: {cause}") from error


class Disk(Folder):
    """A folder of this machine, or of a network file system."""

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
