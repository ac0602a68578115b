"""Which runs and instances a store holds, kept current as any writer appends."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .folder import Folder
from .parts import open_file, parts_of
from .record import hash_without_name
from .result import FINISHED

_RUN_COLUMNS = ("run_key", "status", "version", "time_limit", "workers", "instance_hash", "source", "run_id")


class Provenance(NamedTuple):
    """What may set a stored run apart from one that is made now with the same key."""

    version: str
    had_more_workers: bool  # than one, under a time limit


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
        self.instances = Keys()
        self.unread: dict[str, list[str]] = defaultdict(list)  # by file: the runs that failed to read it
        self._finished: dict[Provenance, Keys] = defaultdict(Keys)
        self._folder = folder
        self._seen: dict[str, tuple[tuple[int, int], int]] = {}  # by file: its size and time, and the rows read

    def provenance(self, key: str) -> Provenance | None:
        """`None` unless the run is finished."""
        return next((provenance for provenance, keys in list(self._finished.items()) if key in keys), None)

    def read_runs(self) -> None:
        for rows in self._new_rows("runs", _RUN_COLUMNS):
            finished = defaultdict(list)
            for key, status, version, time_limit, workers, digest, source, run_id in rows:
                if key and status in FINISHED:
                    finished[version, time_limit is not None and (workers or 1) > 1].append(key)
                elif source and digest is None:
                    self.unread[source].append(run_id)
            for provenance, keys in finished.items():
                self._finished[Provenance(*provenance)].update(keys)

    def read_instances(self) -> None:
        for rows in self._new_rows("instances", ("instance_hash",)):
            self.instances.update(digest for (digest,) in rows if digest)

    def instance_names(self) -> dict[str, str]:
        """By the hash without the name: the name that each day was first stored under. This reads every instance."""
        names: dict[str, str] = {}
        for name in parts_of(self._folder, "instances"):
            for instance, text in self._rows(name, ("instance", "json")):
                names.setdefault(hash_without_name(text), instance)
        return names

    def stored_among(self, run_ids: set[str]) -> set[str]:
        """This reads every run, so it is for after a failure."""
        files = parts_of(self._folder, "runs")
        return {run_id for name in files for (run_id,) in self._rows(name, ("run_id",)) if run_id in run_ids}

    def _new_rows(self, table: str, columns: tuple[str, ...]) -> Iterator[list[tuple[Any, ...]]]:
        for name, info in parts_of(self._folder, table).items():
            stamp, count = self._seen.get(name, (None, 0))
            if stamp != (info.size, info.mtime_ns):
                yield (rows := self._rows(name, columns, count))
                self._seen[name] = (info.size, info.mtime_ns), count + len(rows)

    def _rows(self, name: str, columns: tuple[str, ...], first: int = 0) -> list[tuple[Any, ...]]:
        rows = open_file(self._folder, name).read(list(columns), use_threads=False).slice(first)
        return list(zip(*(rows[column].to_pylist() for column in columns), strict=True))


def _digest(key: str) -> bytes:
    return hashlib.blake2b(key.encode(), digest_size=16).digest()
