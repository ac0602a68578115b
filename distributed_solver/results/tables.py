"""Writing the files of the tables, as one transaction.

A file is named after its content and never changes, so one name never holds two contents. Each write adds a file to
each table that gets rows. To keep them few, a writer now and then swaps its own small files for one that holds them
all. It never touches what other writers left. So two copies of a store share exactly the files from before the copy,
and can be merged by copying files.

A journal lists the files of a swap beforehand. The swap counts once all its new files are there, and the next writer
completes or undoes one that was cut short. Callers of `append` and `settle` hold the lock.
"""

import hashlib
import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from .folder import Folder
from .parts import files_of, first_releases, open_file, parts_of, parts_without, require_known, upgraded
from .schema import FORMAT_VERSION, SCHEMAS

FORMAT_FILE, JOURNAL = "format.json", ".journal"
MENDED_FILE = "mended.json"  # the ids of runs that failed on a file that has since been read

FULL_BYTES, FULL_ROWS = 1_000_000, 50_000  # a file of this size is left as it is
MOST_SMALL_FILES = 16  # a swap may trip up another program that is reading, so it should be rare


def is_file_of_a_store(file: Path) -> bool:
    """Days may lie in a store's folder, and a day may be called format.json."""
    is_at_the_top = file.name in (FORMAT_FILE, MENDED_FILE, JOURNAL, ".lock")
    if not (is_at_the_top or (file.parent.name in SCHEMAS and file.suffix == ".parquet")):
        return False
    with suppress(OSError):
        return b'"format_version"' in (file.absolute().parents[0 if is_at_the_top else 1] / FORMAT_FILE).read_bytes()
    return False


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
    mark = {FORMAT_FILE: b'{"format_version": %d}\n' % FORMAT_VERSION}
    folder.prepare(mark | dict(map(_placeholder, reversed(SCHEMAS))))
    with folder.lock():
        is_marked = check_format(folder) == FORMAT_VERSION
        settle(folder)
        missing = dict(_placeholder(table) for table in reversed(SCHEMAS) if not files_of(folder, table))
        # Even where nothing is missing, writing a journal shows that writing works.
        folder.replace({JOURNAL: b"{}", **({} if is_marked else mark), **missing})
        folder.delete(JOURNAL)
        if parts_without(folder, "runs", *SCHEMAS["runs"].names):
            _upgrade(folder)


def _upgrade(folder: Folder) -> None:
    """Plain readers take a table's columns from its first file, so every file gets the new ones.

    `runs` goes last, and so the next writer sees an upgrade that was cut short, or old files that were copied in.
    """
    releases = first_releases(folder)
    for table in reversed(SCHEMAS):
        for name in parts_without(folder, table, *SCHEMAS[table].names):
            rows = upgraded(table, open_file(folder, name).read(use_threads=False), releases)
            _swap(folder, dict([_file(table, _number(name), rows)]), [name])


def append(folder: Folder, rows: Mapping[str, pa.Table], own: Collection[str]) -> set[str]:
    """Add rows to several tables: all of them, or none. Takes and returns the small files that this writer made."""
    new, old, small = {}, [], set(own)
    for table in sorted(rows, key=lambda table: table == "runs"):  # so that a run never lacks its other rows
        files, content = files_of(folder, table), rows[table]
        if len(joined := [name for name in files if name in own]) >= MOST_SMALL_FILES:
            content = pa.concat_tables([*(open_file(folder, name).read(use_threads=False) for name in joined), content])
            old += joined
        name, encoded = _file(table, max(map(_number, files), default=0) + 1, content)
        new[name] = encoded
        if len(encoded) < FULL_BYTES and len(content) < FULL_ROWS:
            small.add(name)
    _swap(folder, new, old)
    return small.difference(old)


def _swap(folder: Folder, new: Mapping[str, bytes], old: Sequence[str]) -> None:
    old = [name for name in old if name not in new]
    try:
        folder.replace({JOURNAL: json.dumps([list(new), old]).encode(), **new})
    except OSError:
        with suppress(OSError):  # or else the next writer does it
            settle(folder)
        raise
    _delete(folder, [*old, JOURNAL])


def settle(folder: Folder) -> None:
    """Complete or undo a swap that was cut short."""
    if (content := folder.read(JOURNAL)) is None:
        return
    present = {name for table in SCHEMAS for name in files_of(folder, table)}
    match json.loads(content):
        case [new, old]:
            _delete(folder, present.intersection(old if present.issuperset(new) else new))
        case lengths:
            _cut_back(folder, {name: length for name, length in lengths.items() if name in present})
    folder.delete(JOURNAL)


def _cut_back(folder: Folder, lengths: Mapping[str, int]) -> None:
    """Before format 3, files grew in place, and the journal held their lengths. A grown `runs` had committed."""
    files = {name: open_file(folder, name).read(use_threads=False) for name in lengths}
    grown = [name for name, rows in files.items() if len(rows) > lengths[name]]
    if not any(name.startswith("runs/") for name in grown):
        for name in grown:
            folder.replace({name: _encode(files[name].slice(0, lengths[name]))})


def _delete(folder: Folder, names: Iterable[str]) -> None:
    for name in names:
        folder.delete(name)


@cache
def _placeholder(table: str) -> tuple[str, bytes]:
    return _file(table, 0, pa.Table.from_batches([], SCHEMAS[table]))


def _file(table: str, number: int, rows: pa.Table) -> tuple[str, bytes]:
    """The number keeps rows in the order in which they came."""
    content = _encode(rows)
    return f"{table}/{number:06}-v{FORMAT_VERSION}-{hashlib.sha256(content).hexdigest()[:16]}.parquet", content


def _number(name: str) -> int:
    return int(match[1]) if (match := re.match(r"\w+/(\d{6,9})-", name)) else 0


def _encode(rows: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(rows.combine_chunks(), sink, compression="zstd")
    return sink.getvalue().to_pybytes()
