"""The store as a DuckDB database. Reading takes no lock and writes nothing."""

import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import duckdb
import pyarrow as pa
import pyarrow.dataset as ds

from ..problem.errors import InputError
from ..problem.text import printable
from .folder import Folder
from .location import folder_at
from .parts import open_file, outdated_parts, parts_of
from .result import FINISHED
from .schema import SCHEMAS
from .tables import JOURNAL, check_format, mended_runs
from .upgrade import COPIES, first_releases, upgraded

Answer = TypeVar("Answer")
Database = duckdb.DuckDBPyConnection
Sizes = Mapping[str, Mapping[str, int]]  # by table and file


def _mended(file: str, content: str) -> str:
    return f"""
        SELECT {file}, {content} FROM attempts WHERE {content} IS NOT NULL GROUP BY {file}, {content}
        QUALIFY bool_and(status = 'failed') AND max(started_at) < max(min(started_at)) OVER (PARTITION BY {file})
    """


# The rows of `runs` that count. An attempt that was made again gives way to the finished or the latest one.
# A file that could not be read has no hash, so `instance_id` falls back on its path. Its rows give way once it has
# been read. So do those of a day's or an algorithm's file that only ever failed, once an edited file has been run.
LAST_ATTEMPTS = f"""
    WITH attempts AS (
        SELECT *, status IN {FINISHED} AS finished,
               coalesce(instance_hash, md5(coalesce(source, instance, ''))) AS instance_id
        FROM runs
    ),
    mended_days AS ({_mended("source", "instance_hash")}),
    mended_algorithms AS ({_mended("algorithm", "algorithm_digest")})
    SELECT *, count(*) OVER work - 1 AS earlier_attempts
    FROM attempts ANTI JOIN mended_days USING (source, instance_hash)
    ANTI JOIN mended_algorithms USING (algorithm, algorithm_digest)
    LEFT JOIN (
        SELECT source, max(started_at) AS last_read FROM runs WHERE instance_hash IS NOT NULL GROUP BY source
    ) USING (source)
    WHERE instance_hash IS NOT NULL
       OR NOT (coalesce(last_read > started_at, false) OR run_id IN (SELECT run_id FROM notes.mended))
    WINDOW work AS (PARTITION BY coalesce(run_key, run_id))
    QUALIFY row_number() OVER (work ORDER BY finished DESC, started_at DESC) = 1
"""

_MOST_RETRIES = 3
_LISTEN_EVERY = 0.1  # seconds
_FAULTS_OF_THE_SQL = (duckdb.ParserException, duckdb.BinderException, duckdb.CatalogException)


def read_store(results: str | os.PathLike[str], read: Callable[[Database], Answer]) -> Answer:
    """Call `read` on a database of the five tables, and again if a writer replaced a file under it."""
    folder = folder_at(results)
    with folder.explaining("read"):
        if not check_format(folder) and not parts_of(folder, "runs"):
            raise folder.error("there are no results here. Give the folder that --results named.")
        retries = _MOST_RETRIES
        while True:
            sizes = _sizes(folder)
            try:
                return _read_once(folder, sizes, read)
            except _FAULTS_OF_THE_SQL as error:
                raise _query_error(error) from error
            except (duckdb.Error, OSError, pa.ArrowException) as error:
                if not retries or _sizes(folder) == sizes:
                    _name_any_broken_file(folder, sizes, str(error))
                    raise _query_error(error) from error
            retries -= 1


def _read_once(folder: Folder, sizes: Sizes, read: Callable[[Database], Answer]) -> Answer:
    with tempfile.TemporaryDirectory() as spill, duckdb.connect(config={"temp_directory": spill}) as database:
        database.execute("SET autoinstall_known_extensions = false; SET python_enable_replacements = false")
        database.execute("SET enable_progress_bar = false")
        database.execute("CREATE SCHEMA notes")
        database.from_arrow(pa.table({"run_id": pa.array(mended_runs(folder), pa.string())})).create("notes.mended")
        mid_append = folder.read(JOURNAL) is not None
        for table in SCHEMAS:
            rows = _table(database, folder, table, list(sizes[table]))
            if mid_append and table not in ("runs", "instances"):
                rows = rows.filter("run_id IN (SELECT run_id FROM runs)")
            rows.create_view(table)
        return _interruptibly(database, read)


def _table(database: Database, folder: Folder, table: str, names: list[str]) -> duckdb.DuckDBPyRelation:
    """Files of format 1 read as if they had been upgraded. Only those of `runs` are held in memory for that."""
    schema, outdated = SCHEMAS[table], set(outdated_parts(folder, table)) if table in COPIES else set()

    def dataset(names: Iterable[str]) -> ds.Dataset:
        # pyarrow does the reading: DuckDB would download an extension for S3, and take `[` in a path for a glob.
        return ds.dataset([*map(folder.path, names)], schema=schema, filesystem=folder.filesystem, format="parquet")

    if not outdated:
        return database.from_arrow(dataset(names))
    if table != "runs":
        copies = ", ".join(f"coalesce({new}, {old}) AS {new}" for new, old in COPIES[table].items())
        return database.from_arrow(dataset(names)).project(f"* REPLACE ({copies})")
    releases = first_releases(folder)
    old = [upgraded(table, open_file(folder, name).read(), releases).select(schema.names) for name in sorted(outdated)]
    return database.from_arrow(ds.dataset([ds.dataset(old), dataset(name for name in names if name not in outdated)]))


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


def _sizes(folder: Folder) -> Sizes:
    return {table: {name: info.size for name, info in parts_of(folder, table).items()} for table in SCHEMAS}


def _name_any_broken_file(folder: Folder, sizes: Sizes, message: str) -> None:
    for files in sizes.values():
        for name in files:
            if name in message:
                open_file(folder, name)


def _query_error(error: Exception) -> InputError:
    lines = "\n".join(map(printable, str(error).strip().splitlines()))
    hint = f"\nThe tables are {', '.join(SCHEMAS)}." if isinstance(error, duckdb.CatalogException) else ""
    return InputError(f"the query failed: {lines}{hint}")
