"""Where a store lies: whole files by relative name, on a disk or in a bucket."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager

import pyarrow as pa
from pyarrow import fs

from ..problem.errors import InputError
from ..problem.text import printable

LOCK_PATIENCE = 120.0  # seconds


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
