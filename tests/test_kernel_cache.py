"""Taking turns at compiling, also where locks are only files."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from filelock import FileLock, SoftFileLock

from distributed_solver import kernel_cache


class Unsupported(FileLock):
    def acquire(self, *_, **__):
        raise OSError(37, "No locks available")


@pytest.fixture(autouse=True)
def impatient(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "cache_folder", lambda _: tmp_path)
    monkeypatch.setattr(kernel_cache, "SILENCE", 0.5)


def compilations(seconds):
    """Of three that ask at once."""
    done = []
    with ThreadPoolExecutor(3) as threads:
        for asked in [
            threads.submit(kernel_cache.fill_cache, None, lambda: done.append(time.sleep(seconds))) for _ in "abc"
        ]:
            asked.result()
    return len(done)


@pytest.mark.parametrize("lock", [FileLock, Unsupported])
def test_a_slow_holder_is_waited_for(lock, monkeypatch):
    monkeypatch.setattr(kernel_cache, "FileLock", lock)
    assert compilations(1.2) == 1


def test_the_lock_of_a_holder_that_died_on_another_machine_is_passed_by(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "FileLock", SoftFileLock)
    (tmp_path / "lock-0").write_text("4242\nanother-node\n")
    assert compilations(0) == 1


@pytest.mark.parametrize("command", ["solve", "batch"])
def test_a_disabled_compiler_is_refused_by_name(tmp_path, command):
    words = [sys.executable, "-m", "distributed_solver", command, "instances/small/table1-01.json", "--workers", "1"]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([*words, "--results", tmp_path], env=environment, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "NUMBA_DISABLE_JIT is set" in done.stderr
