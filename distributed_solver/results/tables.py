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

from .folder import Folder
from .parts import files_of, open_file, outdated_parts, parts_of, require_known
from .schema import FORMAT_VERSION, SCHEMAS
from .upgrade import first_releases, upgraded

FORMAT_FILE, JOURNAL = "format.json", ".journal"
MENDED_FILE = "mended.json"  # the ids of runs that failed on a file that has since been read

# These bound the work of one append.
FULL_BYTES, FULL_ROWS, MOST_ROW_GROUPS = 1_000_000, 50_000, 16

_OUR_FILE = re.compile(r"\w+/(\d{6,})-[0-9a-f]{8}\.parquet")


def check_format(folder: Folder) -> int | None:
    """The recorded format, if there is one. Refuses a store that this release might misread."""
    parts_of(folder, "runs")  # each file has the version too, for stores that were copied in part
    content = folder.read(FORMAT_FILE)
    if content is None:
        return None
    try:
        version = int(json.loads(content)["format_version"])
    except (ValueError, KeyError, TypeError) as error:
        raise folder.error(f"{FORMAT_FILE} is not that of a results store") from error
    require_known(folder, version)
    return version


def mended_runs(folder: Folder) -> set[str]:
    try:
        return set(map(str, json.loads(folder.read(MENDED_FILE) or b"[]")))
    except (ValueError, TypeError) as error:
        raise folder.error(f"{MENDED_FILE} is not a list of runs. Move it out of the store.") from error


def open_for_writing(folder: Folder) -> None:
    """Give each table a file, as DuckDB and Polars refuse a folder without one. Mend and upgrade what is there."""
    empty = {table: {_new_name(table, 0): _encode(table, [])} for table in reversed(SCHEMAS)}
    mark = {FORMAT_FILE: b'{"format_version": %d}\n' % FORMAT_VERSION}
    folder.prepare(reduce(or_, empty.values(), mark))
    with folder.lock():
        is_marked = check_format(folder) == FORMAT_VERSION
        roll_back(folder)
        missing = [files for table, files in empty.items() if not files_of(folder, table)]
        # Even where nothing is missing, writing a journal shows that writing works.
        folder.replace(reduce(or_, missing, {JOURNAL: b"{}", **({} if is_marked else mark)}))
        folder.delete(JOURNAL)
        if outdated_parts(folder, "runs"):
            _upgrade(folder)


def _upgrade(folder: Folder) -> None:
    """Plain readers take a table's columns from its first file, so every file gets the new ones.

    `runs` goes last, and so the next writer sees an upgrade that was cut short, or old files that were copied in.
    """
    releases = first_releases(folder)
    for table in ("chains", "trace", "runs"):
        for name in outdated_parts(folder, table):
            rows = upgraded(table, open_file(folder, name).read(use_threads=False), releases)
            folder.replace({name: _encode(table, [rows])})
            folder.columns[name] = rows.column_names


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
