"""Writing runs to the Parquet store."""

import json
import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Self

import pyarrow as pa

from ..problem.instance import Instance
from . import tables
from .known import Known
from .parts import folder_at, parts_of, read_rows
from .record import Record, as_utf8, instance_batch, pack, unpack
from .result import FINISHED
from .schema import SCHEMAS

WRITE_EVERY = 3.0  # seconds: what a killed batch can lose
HURRY_BYTES = 8_000_000  # with this much queued, the thread writes at once
MOST_WAITING_BYTES = 48_000_000  # and with this much, `add` waits for it


class Store:
    """A folder or `s3://` address, open for adding runs. Any number of processes may have it open at once.

        with Store("results") as store:
            if not store.is_finished(key):
                store.add(record_of(result, key=key), instance)

    Opening creates the tables, mends what a killed writer left, and shows that writing works. A thread writes what
    was added within `WRITE_EVERY` seconds. Every failure is a `StoreError`, which is an `InputError`.
    """

    def __init__(self, location: str | os.PathLike[str]) -> None:
        self._folder = folder_at(location)
        self.address = os.fspath(location) if "://" in self.name else self._folder.root  # by which to read it later
        self._known = Known(self._folder)
        self._has_read = False
        self._names: dict[str, str] | None = None
        self._mended: set[str] = set()
        self._small_files: set[str] = set()
        self._records: list[Record] = []
        self._instances: dict[str, bytes] = {}
        self._waiting_bytes = 0
        self._failure: Exception | None = None
        self._adding, self._writing = threading.Lock(), threading.Lock()
        self._hurry, self._closing = threading.Event(), False
        self._writer: threading.Thread | None = None
        self._in_doubt = False  # a write that failed may have committed first
        with self._folder.explaining("written"):
            tables.open_for_writing(self._folder)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def name(self) -> str:
        """The location, to show to users."""
        return self._folder.name

    def contents(self) -> Known:
        """The first call reads the store, and the others take no time. Each write brings news of other writers."""
        if not self._has_read:
            with self._reading():
                self._known.read_runs()
                self._known.read_instances()
            self._has_read = True
        return self._known

    def is_finished(self, key: str) -> bool:
        """Whether a run with this key is stored and neither failed nor was interrupted."""
        return key in self.contents().finished

    def has_instance(self, instance_hash: str) -> bool:
        return instance_hash in self.contents().instances

    def name_of_instance(self, hash_without_name: str) -> str | None:
        if self._names is None:
            with self._reading():
                self._names = self._known.instance_names()
        return self._names.get(hash_without_name)

    def note_readable(self, source: str) -> None:
        """Earlier failures to read this file no longer count, even if there is no run left to make on it."""
        self._mended.update(self.contents().unread.get(as_utf8(os.path.abspath(source)), ()))  # noqa: PTH100

    def relabel(self, labels: Mapping[str, str]) -> None:
        """Give stored runs, by their keys, the labels that they do not have yet."""
        if not labels:
            return
        with self._reading(), self._folder.explaining("written"):
            given, now = self._known.labels(), datetime.now(UTC).replace(tzinfo=None)
            if changes := [(key, label, now) for key, label in labels.items() if given.get(key) != label]:
                self._append({"labels": unpack("labels", [pack("labels", changes)])})

    def add(self, record: Record, instance: Instance | None = None) -> None:
        """Queue a run, which is dropped if its key is finished by the time it is written.

        `instance` is looked at only if the store lacks it. Raises the error of the last write, if that failed.
        """
        with self._adding:
            digest = record.instance_hash
            if instance and digest and digest not in self._instances and digest not in self._known.instances:
                self._instances[digest] = instance_batch(instance, digest)
            self._records.append(record)
            self._waiting_bytes += _size(record)
        if self._failure is not None:
            raise self._failure
        if self._waiting_bytes > MOST_WAITING_BYTES:
            self.flush()
        elif self._waiting_bytes > HURRY_BYTES:
            self._hurry.set()
        if self._writer is None:
            self._writer = threading.Thread(target=self._write_regularly, name="store", daemon=True)
            self._writer.start()

    def flush(self) -> None:
        """Write what is queued. After a failure it is still queued."""
        with self._writing:
            with self._adding:
                records, instances = self._records[:], dict(self._instances)
            if not records:
                return
            with self._folder.explaining("written"), self._folder.lock():
                self._commit(records, instances)
            with self._adding:
                del self._records[: len(records)]
                self._instances = {key: row for key, row in self._instances.items() if key not in instances}
                self._waiting_bytes -= sum(map(_size, records))
            self._in_doubt = False
            pa.default_memory_pool().release_unused()

    def close(self) -> None:
        self._closing = True
        self._hurry.set()
        if self._writer is not None:
            self._writer.join()
        self.flush()
        if self._mended:
            with self._folder.explaining("written"), self._folder.lock():
                if not self._mended <= (noted := tables.mended_runs(self._folder)):
                    self._folder.replace({tables.MENDED_FILE: json.dumps(sorted(noted | self._mended)).encode()})

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with self._writing, self._folder.explaining("read"), self._folder.lock():
            tables.settle(self._folder)
            yield

    def _write_regularly(self) -> None:
        while not self._closing:
            self._hurry.wait(WRITE_EVERY)
            if self._closing:
                return
            try:
                self.flush()
                self._failure = None
            except Exception as error:
                self._failure = error
            self._hurry.clear()

    def _commit(self, records: list[Record], instances: dict[str, bytes]) -> None:
        if self._folder.read(tables.FORMAT_FILE) is None:
            raise self._folder.error("the results cannot be written: the store was moved or deleted while in use")
        tables.settle(self._folder)
        self._catch_up(records)
        fresh = self._not_yet_stored(records)
        if not fresh:
            return
        batches = {table: [run.batches[table] for run in fresh if table in run.batches] for table in SCHEMAS}
        batches["instances"] = [row for digest, row in instances.items() if digest not in self._known.instances]
        self._in_doubt = True
        self._append({table: unpack(table, rows) for table, rows in batches.items() if rows})
        self._catch_up(records)

    def _append(self, rows: Mapping[str, pa.Table]) -> None:
        self._small_files = tables.append(self._folder, rows, self._small_files)

    def _catch_up(self, records: list[Record]) -> None:
        self._known.read_instances()
        if any(record.key for record in records):
            self._known.read_runs()

    def _not_yet_stored(self, records: list[Record]) -> list[Record]:
        run_ids = self._known.stored_among({record.run_id for record in records}) if self._in_doubt else set()
        fresh, keys = [], set()
        for record in records:
            key = record.key
            if record.run_id in run_ids or (key and (key in keys or key in self._known.finished)):
                continue
            fresh.append(record)
            if record.status in FINISHED:
                keys.add(key)
        return fresh


def runs_with_keys(location: str, keys: Sequence[str]) -> pa.Table:
    """The finished or else the latest attempt at each, in the order of `keys`. This is quicker than starting DuckDB."""
    folder, schema, wanted = folder_at(location), SCHEMAS["runs"], set(keys)
    found = [schema.empty_table()]
    with folder.explaining("read"), folder.lock():
        for name, info in parts_of(folder, "runs").items():
            rows = read_rows(folder, name, info.size)
            if places := [place for place, key in enumerate(rows["run_key"].to_pylist()) if key in wanted]:
                found.append(rows.take(places).select(schema.names).cast(schema))
    runs = pa.concat_tables(found)
    attempts = enumerate(runs.select(["run_key", "status", "started_at"]).to_pylist())
    ranked = sorted(attempts, key=lambda attempt: (attempt[1]["status"] in FINISHED, attempt[1]["started_at"]))
    last = {run["run_key"]: row for row, run in ranked}
    return runs.take(pa.array([last[key] for key in keys if key in last], pa.int64()))


def _size(record: Record) -> int:
    return sum(map(len, record.batches.values()))
