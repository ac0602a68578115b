"""Which runs and instances a store holds, kept current as any writer appends. Callers hold the store's lock."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .folder import Folder
from .parts import parts_of, read_rows
from .record import hash_without_name
from .result import FINISHED

_RUN_COLUMNS = (
    "run_id",
    "run_key",
    "status",
    "version",
    "instance_hash",
    "source",
    "algorithm_digest",
    "algorithm_code",
)


class StoredCode(NamedTuple):
    """What the runs of one `algorithm_digest` say of their code. runner/plugins/identity.py explains it."""

    digests: set[tuple[str | None, str | None]]  # of its text and of its behaviour
    files: set[tuple[str, str]]  # the path and the digest of each further file that they loaded


class Keys:
    """A set of strings in 16 bytes each. One thread may add while others look."""

    def __init__(self) -> None:
        self._sorted = np.empty(0, "S16")

    def __contains__(self, key: str) -> bool:
        known, digest = self._sorted, _digest(key)
        return bool(known.searchsorted(digest, "left") != known.searchsorted(digest, "right"))

    def update(self, keys: Iterable[str]) -> None:
        known, given = self._sorted, np.unique(np.fromiter(map(_digest, keys), "S16"))
        places = known.searchsorted(given, "left")
        is_new = places == known.searchsorted(given, "right")
        self._sorted = np.insert(known, places[is_new], given[is_new])


class Known:
    def __init__(self, folder: Folder) -> None:
        self.instances, self.finished = Keys(), Keys()
        self.versions: set[str] = set()  # that made the finished runs of batches
        self.unread: dict[str, set[str]] = defaultdict(set)  # by file: the runs that failed to read it
        self.code: dict[str, StoredCode] = {}
        self._folder = folder
        self._seen: set[str] = set()

    def read_runs(self) -> None:
        for rows in self._new_files("runs", _RUN_COLUMNS):
            finished = []
            for run_id, key, status, version, instance_hash, source, digest, code in rows:
                if key and status in FINISHED:
                    finished.append(key)
                    self.versions.add(version)
                elif source and instance_hash is None:
                    self.unread[source].add(run_id)
                if digest and code:
                    stored, marks = self.code.setdefault(digest, StoredCode(set(), set())), json.loads(code)
                    stored.digests.add((marks.get("text"), marks.get("behaviour")))
                    stored.files.update(marks.get("files", {}).items())
            self.finished.update(finished)

    def read_instances(self) -> None:
        for rows in self._new_files("instances", ("instance_hash",)):
            self.instances.update(digest for (digest,) in rows if digest)

    def instance_names(self) -> dict[str, str]:
        """By the hash without the name: the name that each day was first stored under. This reads every instance."""
        names: dict[str, str] = {}
        for instance, text in self._all_rows("instances", "instance", "json"):
            names.setdefault(hash_without_name(text), instance)
        return names

    def labels(self) -> dict[str, str]:
        """By the key of a run: the label that it was given last. This reads every run."""
        given = [*self._all_rows("runs", "started_at", "run_key", "label")]
        given += self._all_rows("labels", "given_at", "run_key", "label")
        return {key: label for _, key, label in sorted(filter(all, given))}

    def stored_among(self, run_ids: set[str]) -> set[str]:
        """This reads every run, so it is for after a failure."""
        return {run_id for (run_id,) in self._all_rows("runs", "run_id") if run_id in run_ids}

    def _new_files(self, table: str, columns: tuple[str, ...]) -> Iterator[list[tuple[Any, ...]]]:
        for name, info in parts_of(self._folder, table).items():
            if name not in self._seen:
                yield self._rows(name, info.size, columns)
                self._seen.add(name)

    def _all_rows(self, table: str, *columns: str) -> Iterator[tuple[Any, ...]]:
        for name, info in parts_of(self._folder, table).items():
            yield from self._rows(name, info.size, columns)

    def _rows(self, name: str, size: int, columns: tuple[str, ...]) -> list[tuple[Any, ...]]:
        rows = read_rows(self._folder, name, size, list(columns))
        present, blanks = set(rows.column_names), [None] * len(rows)
        return list(zip(*(rows[name].to_pylist() if name in present else blanks for name in columns), strict=True))


def _digest(key: str) -> bytes:
    return hashlib.blake2b(key.encode(), digest_size=16).digest()
