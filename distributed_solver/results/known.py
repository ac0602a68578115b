"""Which runs and instances a store holds, kept current as any writer appends."""

import hashlib
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa

from .folder import Folder
from .result import FINISHED
from .tables import files_of, open_file


class Keys:
    """A set of strings in 16 bytes each. One thread may add while others look."""

    def __init__(self) -> None:
        self._sorted = np.empty(0, "S16")

    def __contains__(self, key: str) -> bool:
        known, digest = self._sorted, _digest(key)
        return bool(known.searchsorted(digest, "left") != known.searchsorted(digest, "right"))

    def update(self, keys: Iterable[str]) -> None:
        new = np.sort(np.fromiter(map(_digest, keys), "S16"))
        self._sorted = np.insert(self._sorted, self._sorted.searchsorted(new), new)


class Known:
    def __init__(self, folder: Folder) -> None:
        self.finished, self.instances = Keys(), Keys()
        self._folder = folder
        self._seen: dict[str, tuple[tuple[int, int], int]] = {}  # by file: its size and time, and the rows read

    def read_runs(self) -> None:
        for rows in self._new_rows("runs", ["run_key", "status"]):
            pairs = zip(rows["run_key"].to_pylist(), rows["status"].to_pylist(), strict=True)
            self.finished.update(key for key, status in pairs if key and status in FINISHED)

    def read_instances(self) -> None:
        for rows in self._new_rows("instances", ["instance_hash"]):
            self.instances.update(filter(None, rows["instance_hash"].to_pylist()))

    def stored_among(self, run_ids: set[str]) -> set[str]:
        """This reads every run, so it is for after a failure."""
        files = (open_file(self._folder, name) for name in files_of(self._folder, "runs"))
        columns = (file.read(["run_id"], use_threads=False)["run_id"] for file in files)
        return {run_id for column in columns for run_id in column.to_pylist() if run_id in run_ids}

    def _new_rows(self, table: str, columns: list[str]) -> Iterator[pa.Table]:
        for name, info in files_of(self._folder, table).items():
            stamp, count = self._seen.get(name, (None, 0))
            if stamp != (info.size, info.mtime_ns):
                rows = open_file(self._folder, name).read(columns, use_threads=False)
                if rows.num_columns == len(columns):  # a file that a user put there may lack them
                    yield rows.slice(count)
                self._seen[name] = (info.size, info.mtime_ns), len(rows)


def _digest(key: str) -> bytes:
    return hashlib.blake2b(key.encode(), digest_size=16).digest()
