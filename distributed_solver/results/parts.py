"""Finding a store and the Parquet files that make up its tables, whichever release or program wrote them."""

import json
import logging
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import fs

from ..problem.text import printable
from .folder import Disk, Folder, StoreError
from .schema import FIRST_COLUMNS, FORMAT_VERSION, SCHEMAS, VERSION_KEY

_NEVER_NULL = {
    "runs": ("run_id", "instance", "algorithm", "status", "seconds", "parameters", "version", "host", "started_at"),
    "trace": ("run_id", "seconds"),
    "instances": ("instance_hash", "instance", "json"),
}
_SMALL_BYTES = 20_000
_JSON_OBJECTS = ("parameters", "settings", "objective", "json", "variant", "algorithm_code")

# The name of a file of today's format vouches for its columns, which spares opening thousands of them.
CURRENT_FILE = re.compile(rf"\w+/\d{{6,}}-v{FORMAT_VERSION}-[0-9a-f]{{16}}\.parquet")

# In format 1 every day was a paper day, whose cost is its makespan. By table: each later column that repeats one.
COPIES = {
    "runs": {"cost": "makespan", "settings": "parameters"},
    "chains": {"best_cost": "best_makespan"},
    "trace": {"cost": "makespan"},
}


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
    return Disk(name, Path(os.path.expanduser(name)))  # noqa: PTH111 (Path's raises on an unknown user)


def files_of(folder: Folder, table: str) -> dict[str, fs.FileInfo]:
    listing = folder.listing(table).items()
    return {name: info for name, info in listing if info.extension == "parquet" and info.base_name[0] not in "._"}


def parts_of(folder: Folder, table: str) -> dict[str, fs.FileInfo]:
    """The files that have the table's columns. Any other gets a note, once."""
    files = files_of(folder, table)
    for name in files:
        if CURRENT_FILE.fullmatch(name):
            folder.columns[name] = SCHEMAS[table].names
        elif name not in folder.columns:
            schema = _schema_of(folder, name)
            fault = _misfit(schema, table)
            if not fault and VERSION_KEY not in (schema.metadata or {}):
                fault = _unfit_values(open_file(folder, name), table)
            folder.columns[name] = None if fault else schema.names
            if fault:
                note = f"Note: {folder.name}: {name} is left out: {fault}. Move it, since other readers trip over it."
                logging.getLogger("distributed_solver").warning(printable(note))
    return {name: info for name, info in files.items() if folder.columns[name] is not None}


def parts_without(folder: Folder, table: str, *columns: str) -> list[str]:
    """The files that lack any of these columns, since an earlier release wrote them."""
    return [name for name in parts_of(folder, table) if not set(columns) <= set(folder.columns[name] or ())]


def open_file(folder: Folder, name: str) -> pq.ParquetFile:
    """It is read whole, since a writer may remove it at any moment. If one has, this raises `FileNotFoundError`."""
    if (content := folder.read(name)) is None:
        raise FileNotFoundError(f"{name} was removed while it was being read")
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
    except pa.ArrowInvalid as error:
        raise folder.error(f"{name} is not a whole Parquet file. Move it out of the store.") from error
    _require_known_file(folder, file.schema_arrow)
    return file


def read_rows(folder: Folder, name: str, size: int, columns: Sequence[str] | None = None) -> pa.Table:
    """It may have more columns than were asked for, and an old file may lack some."""
    if size < _SMALL_BYTES and (content := folder.read(name)):
        with suppress(pa.ArrowInvalid):
            return _decoded(content)
    return open_file(folder, name).read(columns, use_threads=False)


@lru_cache(512)
def _decoded(content: bytes) -> pa.Table:
    """Each of a tuner's many small batches leaves a file, which all later ones would otherwise decode again."""
    return pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)


def upgraded(table: str, rows: pa.Table, first_releases: Mapping[str, float]) -> pa.Table:
    """Older rows with today's columns. No stored value changes, and columns that a user added go to the end."""
    columns = {name: rows[old] for name, old in COPIES.get(table, {}).items()}
    if table == "runs" and "cost" not in rows.column_names:
        hashes = rows["instance_hash"].to_pylist()
        columns["cost_origin"] = pa.array([first_releases.get(digest) for digest in hashes], pa.float64())
        columns["objective"] = pa.array([digest and '{"makespan": 1}' for digest in hashes], pa.string())
    columns |= dict(zip(rows.column_names, rows.columns, strict=True))
    schema = SCHEMAS[table]
    ours = [columns.get(field.name, pa.nulls(len(rows))).cast(field.type) for field in schema]
    result = pa.Table.from_arrays(ours, schema=schema)
    for field in rows.schema:
        if field.name not in schema.names:
            result = result.append_column(field, rows[field.name])
    return result


def first_releases(folder: Folder) -> dict[str, float]:
    """By the instance's hash, for the runs of format 1, which lack `cost_origin`."""
    releases = {}
    for name in parts_of(folder, "instances") if parts_without(folder, "runs", "cost") else ():
        for row in open_file(folder, name).read(["instance_hash", "json"], use_threads=False).to_pylist():
            day = json.loads(row["json"])
            trucks = (truck for side in ("inbound", "outbound") for truck in day.get(side, ()))
            releases[row["instance_hash"]] = min((truck.get("release", 0) for truck in trucks), default=0)
    return releases


def require_known(folder: Folder, version: int) -> None:
    if version > FORMAT_VERSION:
        raise folder.error(
            f"these results have format {version}, and this release knows formats up to {FORMAT_VERSION}. "
            "Upgrade distributed-solver."
        )


def _require_known_file(folder: Folder, schema: pa.Schema) -> None:
    if (version := (schema.metadata or {}).get(VERSION_KEY, b"")).isdigit():
        require_known(folder, int(version))


def _schema_of(folder: Folder, name: str) -> pa.Schema:
    try:
        with folder.filesystem.open_input_file(folder.path(name)) as file:
            schema = pq.read_schema(file)
    except (OSError, pa.ArrowException):  # it is broken, or gone
        return open_file(folder, name).schema_arrow
    _require_known_file(folder, schema)
    return schema


def _misfit(schema: pa.Schema, table: str) -> str | None:
    """A file that a user has rewritten with DuckDB or pandas fits, though its types are not quite ours."""
    for field in SCHEMAS[table]:
        if field.name in schema.names:
            if schema.names.count(field.name) > 1:
                return f"it has the column {field.name} twice"
            if (kind := _kind(schema.field(field.name).type)) not in (_kind(field.type), "null"):
                return f"its column {field.name} holds {kind}, not {_kind(field.type)}"
        elif field.name in FIRST_COLUMNS[table]:
            return f"it lacks the column {field.name} of the table {table}"
    return None


def _unfit_values(file: pq.ParquetFile, table: str) -> str | None:
    """Only a file that another program wrote is read through for this."""
    fields = [field for field in SCHEMAS[table] if field.name in file.schema_arrow.names]
    for rows in file.iter_batches(columns=[field.name for field in fields], use_threads=False):
        for field in fields:
            try:
                column = rows[field.name].cast(field.type)
            except pa.ArrowException:
                return f"its column {field.name} holds values that are no {field.type}"
            if column.null_count and field.name in _NEVER_NULL.get(table, ()):
                return f"its column {field.name} has blanks"
            if field.name in _JSON_OBJECTS and not all(map(_is_object, column.drop_null().unique().to_pylist())):
                return f"its column {field.name} holds text that is no JSON object"
    return None


def _is_object(text: str) -> bool:
    try:
        return isinstance(json.loads(text), dict)
    except ValueError:
        return False


def _kind(kind: pa.DataType) -> str:
    if pa.types.is_dictionary(kind):
        return _kind(kind.value_type)
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return "numbers"
    if pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_string_view(kind):
        return "text"
    return "times" if pa.types.is_timestamp(kind) else str(kind)
