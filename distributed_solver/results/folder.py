"""Where a store lies: whole files by relative name, on a disk or in a bucket."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import pyarrow as pa
from filelock import FileLock, Timeout
from pyarrow import fs

from ..problem.errors import InputError
from ..problem.text import printable

LOCK_PATIENCE = 120.0  # seconds


class StoreError(InputError):
    """The store cannot be used. What it held before is unharmed."""


class Folder(ABC):
    def __init__(self, name: str, filesystem: fs.FileSystem, root: str) -> None:
        self.name, self.filesystem, self.root = name, filesystem, root

    @abstractmethod
    def replace(self, files: Mapping[str, bytes]) -> None:
        """Put each file in place whole, in the order given."""

    @abstractmethod
    def lock(self) -> AbstractContextManager[None]:
        """Keep other writers out. A killed holder does not keep them out for good."""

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

    @contextmanager
    def explaining(self, verb: str) -> Iterator[None]:
        try:
            yield
        except (OSError, pa.ArrowException) as error:
            cause = os.strerror(code) if (code := getattr(error, "errno", None)) else str(error)
            raise self.error(f"the results cannot be {verb}: {cause}") from error


class Disk(Folder):
    def __init__(self, name: str, root: Path) -> None:
        super().__init__(name, fs.LocalFileSystem(), root.absolute().as_posix())

    def replace(self, files: Mapping[str, bytes]) -> None:
        # All are written before any is renamed, so a full disk changes nothing. Only the lock's holder writes, so
        # one scratch name a folder will do, and what a killed writer leaves is overwritten by the next.
        targets = [Path(self.path(name)) for name in files]
        scratches = [Path(self.path(f".{name.split('/')[0]}.tmp")) for name in files]
        try:
            for scratch, content in zip(scratches, files.values(), strict=True):
                with scratch.open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
            for scratch, target in zip(scratches, targets, strict=True):
                target.parent.mkdir(exist_ok=True)
                scratch.replace(target)
        finally:
            for scratch in scratches:
                scratch.unlink(missing_ok=True)

    @contextmanager
    def lock(self) -> Iterator[None]:
        if Path(self.root).is_file():
            raise self.error("the results cannot be written: it is a file, not a folder")
        Path(self.root).mkdir(parents=True, exist_ok=True)
        try:
            with FileLock(self.path(".lock"), timeout=LOCK_PATIENCE):
                yield
        except Timeout as error:
            raise self.error(f"another process has kept the results locked for {LOCK_PATIENCE:.0f} s") from error


def folder_at(location: str | os.PathLike[str]) -> Folder:
    name = os.fspath(location)
    scheme, is_uri, rest = name.partition("://")
    if is_uri and scheme.lower() == "s3":
        from .bucket import Bucket

        return Bucket(rest)
    if is_uri or not name or "\0" in name:
        raise StoreError(f"{name!r}: results go to a folder or to an s3:// address")
    if name.encode(errors="replace").decode() != name:
        raise StoreError(f"{name!r}: the name of a results folder must be valid UTF-8")
    return Disk(name, Path(name).expanduser())
