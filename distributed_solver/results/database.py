"""The store as a DuckDB database. Reading takes no lock and writes nothing."""

import os
import tempfile
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TypeVar

import duckdb
import pyarrow as pa
import pyarrow.dataset as ds
from pyarrow.fs import FileInfo

from ..problem.errors import InputError
from ..problem.text import printable
from .folder import Folder
from .parts import COPIES, first_releases, folder_at, open_file, parts_of, parts_without, upgraded
from .result import FINISHED
from .schema import SCHEMAS
from .tables import FULL_BYTES, JOURNAL, check_format, mended_runs

Answer = TypeVar("Answer")
Database = duckdb.DuckDBPyConnection
Files = Mapping[str, Mapping[str, FileInfo]]  # by table and name


def _mended(file: str, content: str) -> str:
    return f"""
        SELECT {file}, {content} FROM attempts WHERE {content} IS NOT NULL GROUP BY {file}, {content}
        QUALIFY bool_and(status = 'failed') AND max(started_at) < max(min(started_at)) OVER (PARTITION BY {file})
    """


# The rows of `runs` that count. An attempt that was made again gives way to the finished or the latest one.
# A file that could not be read has no hash, so `instance_id` falls back on its path. Its rows give way once it has
# been read. So do those of a day's or an algorithm's file that only ever failed, once that file was edited and run.
# A contender is a method, known by its code and not its name, with one setting under one version of the solver.
LAST_ATTEMPTS = f"""
    WITH attempts AS (
        SELECT *, status IN {FINISHED} AS finished,
               coalesce(instance_hash, md5(coalesce(source, instance, ''))) || coalesce(variant, '') AS instance_id,
               coalesce(base_hash, instance_hash) AS day_hash,
               md5(concat_ws(' ', coalesce(algorithm_digest, algorithm), settings, version)) AS contender_id
        FROM runs
    ),
    mended_days AS ({_mended("source", "day_hash")}),
    mended_algorithms AS ({_mended("algorithm_source", "algorithm_digest")}),
    last_labels AS (
        SELECT contender_id, arg_max(label, given_at) AS last_label FROM (
            SELECT contender_id, label, started_at AS given_at FROM attempts
            UNION ALL SELECT contender_id, labels.label, given_at FROM labels JOIN attempts USING (run_key)
        ) GROUP BY contender_id
    )
    SELECT * EXCLUDE (last_label, last_read) REPLACE (last_label AS label), count(*) OVER work - 1 AS earlier_attempts
    FROM attempts ANTI JOIN mended_days USING (source, day_hash)
    ANTI JOIN mended_algorithms USING (algorithm_source, algorithm_digest)
    LEFT JOIN last_labels USING (contender_id)
    LEFT JOIN (
        SELECT source, max(started_at) AS last_read FROM runs WHERE instance_hash IS NOT NULL GROUP BY source
    ) USING (source)
    WHERE instance_hash IS NOT NULL
       OR NOT (coalesce(last_read > started_at, false) OR run_id IN (SELECT run_id FROM notes.mended))
    WINDOW work AS (PARTITION BY coalesce(run_key, run_id))
    QUALIFY row_number() OVER (work ORDER BY finished DESC, started_at DESC) = 1
"""

_MOST_RETRIES = 20
_RECENT = 120.0  # seconds within which a file was written that its writer may be about to swap
_LISTEN_EVERY = 0.1  # seconds
_FAULTS_OF_THE_SQL = (duckdb.ParserException, duckdb.BinderException, duckdb.CatalogException)


def read_store(results: str | os.PathLike[str], read: Callable[[Database], Answer]) -> Answer:
    """Call `read` on a database of the tables, and again if a writer swapped a file under it."""
    folder = folder_at(results)
    with folder.explaining("read"):
        if not check_format(folder) and not parts_of(folder, "runs"):
            raise folder.error("there are no results here. Give the folder that --results named.")
        retries = _MOST_RETRIES
        while True:
            files = _files(folder)
            try:
                return _read_once(folder, files, read)
            except _FAULTS_OF_THE_SQL as error:
                raise _query_error(error) from error
            except (duckdb.Error, OSError, pa.ArrowException) as error:
                if not retries or _names(_files(folder)) >= _names(files):
                    if "parquet" in str(error).lower():
                        for name in sorted(_names(files)):
                            open_file(folder, name)  # which names a broken one
                    raise _query_error(error) from error
            retries -= 1


def _files(folder: Folder) -> Files:
    """`runs` is listed first and written last, so no run lacks its other rows."""
    return {table: parts_of(folder, table) for table in SCHEMAS}


def _names(files: Files) -> set[str]:
    return {name for names in files.values() for name in names}


def _read_once(folder: Folder, files: Files, read: Callable[[Database], Answer]) -> Answer:
    mid_swap = folder.read(JOURNAL) is not None
    datasets = {table: _dataset(folder, table, files[table]) for table in SCHEMAS}
    with tempfile.TemporaryDirectory() as spill, duckdb.connect(config={"temp_directory": spill}) as database:
        database.execute("SET autoinstall_known_extensions = false; SET python_enable_replacements = false")
        database.execute("SET TimeZone = 'UTC'")  # or `now()` would be compared with stored times as local ones
        with suppress(duckdb.Error):  # a notebook without widgets refuses the change, and shows no bar either
            database.execute("SET enable_progress_bar = false")
        database.execute("CREATE SCHEMA notes")
        database.from_arrow(pa.table({"run_id": pa.array(mended_runs(folder), pa.string())})).create("notes.mended")
        # Rows are in two files in mid-swap, and after a merge with a copy that was made while a batch ran.
        runs_repeat = mid_swap or _repeats(datasets["runs"], "run_id")
        for table, dataset in datasets.items():
            rows = database.from_arrow(dataset)
            if table in COPIES and table != "runs":
                copies = ", ".join(f"coalesce({new}, {old}) AS {new}" for new, old in COPIES[table].items())
                rows = rows.project(f"* REPLACE ({copies})")
            if runs_repeat or (table == "instances" and _repeats(dataset, "instance_hash")):
                rows = rows.distinct()
            if mid_swap and table != "runs" and "run_id" in rows.columns:
                rows = rows.filter("run_id IN (SELECT run_id FROM runs)")
            rows.create_view(table)
        return _interruptibly(database, read)


def _dataset(folder: Folder, table: str, files: Mapping[str, FileInfo]) -> ds.Dataset:
    """pyarrow does the reading: DuckDB would download an extension for S3, and take `[` in a path for a glob."""
    schema, parquet = SCHEMAS[table], ds.ParquetFileFormat()
    of_format_1 = parts_without(folder, table, "cost") if table == "runs" else []
    releases = first_releases(folder) if of_format_1 else {}

    def part(name: str, info: FileInfo) -> ds.Dataset:
        if name in of_format_1:
            return ds.dataset(upgraded(table, open_file(folder, name).read(), releases).select(schema.names))
        # Held in memory, or a query that outlasts the pause between two swaps would never end.
        may_go = info.size < FULL_BYTES and info.mtime.timestamp() > time.time() - _RECENT
        content = folder.read(name) if may_go else None
        source = (pa.py_buffer(content),) if content else (folder.path(name), folder.filesystem)
        return ds.FileSystemDataset([parquet.make_fragment(*source)], schema, parquet)

    return ds.UnionDataset(schema, [part(name, info) for name, info in files.items()])


def _repeats(dataset: ds.Dataset, key: str) -> bool:
    keys = dataset.to_table([key])[key]
    return len(keys.unique()) < len(keys)


def _interruptibly(database: Database, read: Callable[[Database], Answer]) -> Answer:
    """DuckDB often misses Ctrl-C, so it works in a thread while this one listens."""
    with ThreadPoolExecutor(1) as thread:
        answer = thread.submit(read, database)
        try:
            while not wait([answer], _LISTEN_EVERY).done:
                pass
        finally:
            while not answer.done():
                database.interrupt()
                wait([answer], _LISTEN_EVERY)
        return answer.result()


def _query_error(error: Exception) -> InputError:
    lines = "\n".join(map(printable, str(error).strip().splitlines()))
    hint = f"\nThe tables are {', '.join(SCHEMAS)}." if isinstance(error, duckdb.CatalogException) else ""
    return InputError(f"the query failed: {lines}{hint}")
