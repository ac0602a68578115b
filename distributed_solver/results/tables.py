"""The files of the tables, and appending to all of them as one transaction.

Plain readers take every `TABLE/*.parquet`, so a row may never be in two files. An append therefore replaces the last
file of each table by a longer one, and starts a new file once that is full. This also keeps the files few, however
often we write. `runs` goes last and commits. Beforehand, a journal notes each file's length, so that the next writer
can cut off the rows of an append that did not commit. Callers of `append` and `roll_back` hold the lock.
"""

import json
import re
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import reduce
from operator import or_

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import fs

from .folder import Folder
from .schema import FORMAT_VERSION, SCHEMAS, VERSION_KEY

FORMAT_FILE, JOURNAL = "format.json", ".journal"

# These bound the work of one append.
FULL_BYTES, FULL_ROWS, MOST_ROW_GROUPS = 1_000_000, 50_000, 16

_OUR_FILE = re.compile(r"\w+/(\d{6,})-[0-9a-f]{8}\.parquet")


def files_of(folder: Folder, table: str) -> dict[str, fs.FileInfo]:
    listing = folder.listing(table).items()
    return {name: info for name, info in listing if info.extension == "parquet" and info.base_name[0] not in "._"}


def open_file(folder: Folder, name: str) -> pq.ParquetFile:
    """A file as it is now. It is read whole, since a writer may replace it at any moment."""
    try:
        file = pq.ParquetFile(pa.BufferReader(folder.read(name) or b""))
    except pa.ArrowInvalid as error:
        raise folder.error(f"{name} is not a whole Parquet file. Move it out of the store.") from error
    _require_known(folder, (file.metadata.metadata or {}).get(VERSION_KEY, FORMAT_VERSION))
    return file


def check_format(folder: Folder) -> bool:
    """Refuse a store that this release might misread. False where no format is recorded."""
    for name in list(files_of(folder, "runs"))[-1:]:
        open_file(folder, name)  # each file has the version too, for stores that were copied in part
    content = folder.read(FORMAT_FILE)
    if content is not None:
        try:
            version = int(json.loads(content)["format_version"])
        except (ValueError, KeyError, TypeError) as error:
            raise folder.error(f"{FORMAT_FILE} is not that of a results store") from error
        _require_known(folder, version)
    return content is not None


def open_for_writing(folder: Folder) -> None:
    """Give each table a file, as DuckDB and Polars refuse a folder without one. Mend what a killed writer left."""
    empty = {table: {_new_name(table, 0): _encode(table, [])} for table in reversed(SCHEMAS)}
    mark = {FORMAT_FILE: b'{"format_version": %d}\n' % FORMAT_VERSION}
    folder.prepare(reduce(or_, empty.values(), mark))
    with folder.lock():
        recorded = check_format(folder)
        roll_back(folder)
        missing = [files for table, files in empty.items() if not files_of(folder, table)]
        # Even where nothing is missing, writing a journal shows that writing works.
        folder.replace(reduce(or_, missing, {JOURNAL: b"{}", **({} if recorded else mark)}))
        folder.delete(JOURNAL)


def append(folder: Folder, rows: Mapping[str, pa.Table]) -> None:
    """Add rows to `runs` and other tables: all of them, or none."""
    lengths, files = {}, {}
    for table in sorted(rows, key=lambda table: table == "runs"):
        name, groups = _last_file(folder, table)
        lengths[name] = sum(map(len, groups))
        files[name] = _encode(table, [*groups, rows[table]])
    try:
        folder.replace({JOURNAL: json.dumps(lengths).encode(), **files})
    except OSError:
        with suppress(OSError):  # or else the next writer does it
            roll_back(folder)
        raise
    folder.delete(JOURNAL)


def roll_back(folder: Folder) -> None:
    journal = folder.read(JOURNAL)
    if journal is None:
        return
    lengths = json.loads(journal)
    present = {name for table in SCHEMAS for name in files_of(folder, table)}
    files = {name: open_file(folder, name) for name in lengths if name in present}
    grown = [name for name, file in files.items() if file.metadata.num_rows > lengths[name]]
    if not any(name.startswith("runs/") for name in grown):
        for name in grown:
            kept = files[name].read(use_threads=False).slice(0, lengths[name])
            folder.replace({name: _encode(name.partition("/")[0], [kept])})
    folder.delete(JOURNAL)


def _last_file(folder: Folder, table: str) -> tuple[str, list[pa.Table]]:
    """The name and the row groups of the file that takes the table's next rows."""
    files = files_of(folder, table)
    numbers = {name: int(match[1]) for name in files if (match := _OUR_FILE.fullmatch(name))}
    name = max(numbers, key=numbers.__getitem__, default=None)
    if name is not None and files[name].size < FULL_BYTES:
        file = open_file(folder, name)
        if file.metadata.num_rows < FULL_ROWS and file.schema_arrow.equals(SCHEMAS[table]):
            if file.num_row_groups >= MOST_ROW_GROUPS:
                return name, [file.read(use_threads=False)]
            # The same groups give the same bytes, so a reader who has the old footer can finish on the new file.
            return name, [file.read_row_group(group, use_threads=False) for group in range(file.num_row_groups)]
    return _new_name(table, max(numbers.values(), default=-1) + 1), []


def _new_name(table: str, number: int) -> str:
    # The random part lets users merge two stores by copying files.
    return f"{table}/{number:06}-{secrets.token_hex(4)}.parquet"


def _encode(table: str, groups: Sequence[pa.Table]) -> bytes:
    sink = pa.BufferOutputStream()
    schema = groups[0].schema if groups else SCHEMAS[table]
    with pq.ParquetWriter(sink, schema, compression="zstd") as writer:
        for group in filter(len, groups):
            writer.write_table(group.combine_chunks())
    return sink.getvalue().to_pybytes()


def _require_known(folder: Folder, version: int | bytes) -> None:
    if int(version) > FORMAT_VERSION:
        raise folder.error(
            f"these results have format {int(version)}, and this release knows formats up to {FORMAT_VERSION}. "
            "Upgrade distributed-solver."
        )
