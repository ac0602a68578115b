"""Killed writers, rival writers and failing disks."""

import errno
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from distributed_solver import InputError, query
from distributed_solver.results import store as store_module
from distributed_solver.results import tables
from distributed_solver.results.schema import SCHEMAS
from distributed_solver.results.store import Store
from tests.results.samples import add, assert_exactly_once, day, plain_rows, run

KEYS = ["0", "1", "2"]
STEPS = ("fsync", "replace", "rename", "unlink")  # between two of these, a reader sees no change

WRITER = """
import sys
from distributed_solver.results import tables
from distributed_solver.results.store import Store
from tests.results.samples import add, day, run
tables.MOST_SMALL_FILES = 2
with Store(sys.argv[1]) as store:
    print(flush=True)
    sys.stdin.readline()
    for key in range(int(sys.argv[2])):
        add(store, run(day(f"day-{key % 7}")), str(key))
        store.flush()
        print(key, flush=True)
"""


def finish(folder):
    with Store(folder) as store:
        for key in KEYS:
            if not store.is_finished(key):
                add(store, run(day(f"day-{key}")), key)
                store.flush()


def before_each_step(patch, action):
    def preceded(step):
        def call(*arguments, **options):
            action()
            return step(*arguments, **options)

        return call

    for name in STEPS:
        patch.setattr(os, name, preceded(getattr(os, name)))


def states_during(work, folder, copies):
    """Copies of what `kill -9` would leave of `folder` at each step of `work`."""
    states = {}

    def copy():
        state = frozenset((path, path.stat().st_size) for path in folder.rglob("*") if path.suffix != ".tmp")
        if state and state not in states:
            states[state] = shutil.copytree(folder, copies / str(len(states)))

    with pytest.MonkeyPatch.context() as patch:
        before_each_step(patch, copy)
        work(folder)
    return list(states.values())


def start_writer(folder, runs):
    command = [sys.executable, "-c", WRITER, str(folder), str(runs)]
    root = Path(__file__).parents[2]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=root, text=True)


def test_a_kill_at_any_step_leaves_a_store_that_opens_and_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MOST_SMALL_FILES", 2)  # so that the third write swaps files
    states = states_during(finish, tmp_path / "store", tmp_path / "states")
    torn = 0
    for state in states:
        rows = {table: plain_rows(state, table) for table in SCHEMAS}
        runs = len({row["run_id"] for row in rows["runs"]})
        torn += len(rows["visits"]) != 4 * runs
        assert query(state, "FROM runs FULL JOIN visits USING (run_id)").num_rows == 4 * runs
        finish(state)
        assert_exactly_once(state, KEYS)
    assert torn >= len(KEYS)


def test_a_kill_while_mending_after_a_kill_is_mended_too(tmp_path):
    states = states_during(finish, tmp_path / "store", tmp_path / "states")
    torn = [state for state in states if len(plain_rows(state, "instances")) > len(plain_rows(state, "runs"))]
    again = states_during(Store, torn[-1], tmp_path / "again")
    assert len(again) >= 5
    for state in again:
        finish(state)
        assert_exactly_once(state, KEYS)


def test_a_really_killed_writer_keeps_what_it_wrote_and_frees_the_store(tmp_path):
    with start_writer(tmp_path, 10**6) as writer:
        print(file=writer.stdin, flush=True)
        while writer.stdout.readline() != "4\n":
            assert writer.poll() is None
        writer.kill()
    Store(tmp_path)
    count = len(plain_rows(tmp_path, "runs"))
    assert count >= 5
    assert_exactly_once(tmp_path, map(str, range(count)))


def test_two_processes_doing_the_same_runs_store_each_once_while_a_third_reads(tmp_path):
    folder = tmp_path / "new"
    with start_writer(folder, 8) as one, start_writer(folder, 8) as other:
        for writer in (one, other):
            writer.stdout.readline()
        for writer in (one, other):
            print(file=writer.stdin, flush=True)
        while one.poll() is None or other.poll() is None:
            assert query(folder, "SELECT run_key FROM runs GROUP BY ALL HAVING count(*) > 1").num_rows == 0
            time.sleep(0.1)
    assert (one.returncode, other.returncode) == (0, 0)
    assert_exactly_once(folder, map(str, range(8)))


def test_a_writer_learns_what_another_has_finished(tmp_path):
    with Store(tmp_path) as store:
        assert not store.is_finished("1")
        finish(tmp_path)
        add(store, run(day("day-0")), "0")
        store.flush()
        assert store.is_finished("1")
    assert_exactly_once(tmp_path, KEYS)


@pytest.mark.parametrize("trigger", ["WRITE_EVERY", "HURRY_BYTES", "MOST_WAITING_BYTES"])
def test_runs_are_written_while_the_caller_is_busy(tmp_path, monkeypatch, trigger):
    monkeypatch.setattr(store_module, "WRITE_EVERY", 1000)
    monkeypatch.setattr(store_module, trigger, 0.01)
    with Store(tmp_path) as store:
        add(store, run(), "key")
        deadline = time.monotonic() + 120
        while not pq.read_table(tmp_path / "runs").num_rows:
            assert time.monotonic() < deadline
            time.sleep(0.02)


def test_a_disk_that_takes_no_more_bytes_changes_nothing(tmp_path):
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of files")
    finish(tmp_path)
    store = Store(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    add(store, run(), "late")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        with pytest.raises(InputError, match="the results cannot be written: File too large"):
            store.close()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before
    store.flush()
    assert_exactly_once(tmp_path, [*KEYS, "late"])


@pytest.mark.parametrize("failing_step", range(20))
def test_a_write_that_fails_at_any_step_can_be_repeated(tmp_path, failing_step):
    steps = iter(range(1000))

    def fail():
        if next(steps) == failing_step:
            raise OSError(errno.ENOSPC, "")

    with Store(tmp_path) as store:
        add(store, run(status="interrupted"), "key")  # not finished, so its key does not keep it from doubling
        with pytest.MonkeyPatch.context() as patch:
            before_each_step(patch, fail)
            try:
                store.flush()
            except InputError as error:
                assert "No space left on device" in str(error)
            else:
                assert next(steps) <= failing_step
    assert_exactly_once(tmp_path, ["key"])


def test_a_store_that_vanishes_stops_the_caller(tmp_path, monkeypatch):
    monkeypatch.setattr(store_module, "WRITE_EVERY", 0.01)
    store = Store(tmp_path / "store")
    shutil.rmtree(tmp_path / "store")
    deadline = time.monotonic() + 120
    with pytest.raises(InputError, match="cannot be written"):
        while time.monotonic() < deadline:
            add(store, run())
            time.sleep(0.02)
    with pytest.raises(InputError, match="cannot be written"):
        store.close()
    assert not (tmp_path / "store").exists()
