"""The Parquet files that make up a table, as against those that only lie in its folder."""

import json
import logging

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import fs

from ..problem.text import printable
from .folder import Folder
from .schema import FORMAT_1_COLUMNS, FORMAT_VERSION, SCHEMAS, VERSION_KEY

_NEVER_NULL = {
    "runs": ("run_id", "instance", "algorithm", "status", "seconds", "parameters", "version", "host", "started_at"),
    "trace": ("run_id", "seconds"),
    "instances": ("instance_hash", "instance", "json"),
}
_JSON_OBJECTS = ("parameters", "settings", "objective", "json")


def files_of(folder: Folder, table: str) -> dict[str, fs.FileInfo]:
    listing = folder.listing(table).items()
    return {name: info for name, info in listing if info.extension == "parquet" and info.base_name[0] not in "._"}


def parts_of(folder: Folder, table: str) -> dict[str, fs.FileInfo]:
    """The files that have the table's columns. Any other gets a note, once."""
    files = files_of(folder, table)
    for name in files:
        if name not in folder.columns:
            schema = _schema_of(folder, name)
            fault = _misfit(schema, table)
            if not fault and VERSION_KEY not in (schema.metadata or {}):
                fault = _unfit_values(open_file(folder, name), table)
            folder.columns[name] = None if fault else schema.names
            if fault:
                note = f"Note: {folder.name}: {name} is left out: {fault}. Move it, since other readers trip over it."
                logging.getLogger("distributed_solver").warning(printable(note))
    return {name: info for name, info in files.items() if folder.columns[name] is not None}


def outdated_parts(folder: Folder, table: str) -> list[str]:
    """Those that lack the columns that came after format 1."""
    return [
        name for name in parts_of(folder, table) if not set(SCHEMAS[table].names) <= set(folder.columns[name] or ())
    ]


def open_file(folder: Folder, name: str) -> pq.ParquetFile:
    """A file as it is now. It is read whole, since a writer may replace it at any moment."""
    try:
        file = pq.ParquetFile(pa.BufferReader(folder.read(name) or b""))
    except pa.ArrowInvalid as error:
        raise folder.error(f"{name} is not a whole Parquet file. Move it out of the store.") from error
    _require_known_file(folder, file.schema_arrow)
    return file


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
    except (OSError, pa.ArrowException):  # it is broken, or was replaced between two requests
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
        elif field.name in FORMAT_1_COLUMNS[table]:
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
