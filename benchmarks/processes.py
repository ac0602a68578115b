"""Runs the commands that the benchmarks measure."""

import hashlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from platformdirs import user_cache_path

from distributed_solver import query

CHECKOUT = Path(__file__).resolve().parents[1]


class Finished(NamedTuple):
    code: int  # negative if a signal ended it
    output: str
    errors: str
    seconds: float
    megabytes: int  # the peak of its largest process


def environment():
    """No run joins a cluster, and all use one folder of compiled kernels."""
    defaults = {"DISTRIBUTED_SOLVER_CACHE": str(user_cache_path("distributed-solver"))}
    return defaults | {name: value for name, value in os.environ.items() if name != "RAY_ADDRESS"}


def solver_command(*arguments):
    """Its private Ray contacts nobody."""
    return [*map(str, [Path(sys.executable).with_name("distributed-solver"), *arguments])]


def code_version():
    """Changes with any source that a makespan depends on."""
    package = CHECKOUT / "distributed_solver"
    sources = sorted(path for part in ("search", "runner", "bounds") for path in (package / part).rglob("*.py"))
    return digest(b"".join(path.read_bytes() for path in sources))


def digest(content):
    return hashlib.sha256(content).hexdigest()[:12]


def folder_for(root, *settings):
    """A folder of its own for each experiment and state of the code, so that resuming never mixes them."""
    return root / digest(repr((code_version(), *settings)).encode())


def run_batch(paths, store, *, algorithms, seeds, options):
    """The last attempt at each run, by (instance, algorithm, seed). Failed runs are among them, with no makespan."""
    chosen = [word for algorithm in algorithms for word in ("--algorithm", algorithm)]
    command = solver_command("batch", *paths, *chosen, "--seeds", seeds, "--results", store, *options)
    code = subprocess.run(command, env=environment(), stdout=sys.stderr).returncode
    if code not in (0, 1):
        sys.exit(f"batch ended with exit code {code}")
    sql = f"""
        SELECT *, (SELECT sum(migrants_adopted)::BIGINT FROM chains WHERE chains.run_id = runs.run_id) AS adopted
        FROM runs WHERE seed < {seeds} ORDER BY started_at
    """
    return {(run["instance"], run["algorithm"], run["seed"]): run for run in query(store, sql).to_pylist()}


def run(command, *, timeout):
    """Run a command to its end, or end it and its children after `timeout` seconds."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began, peak = time.monotonic(), 0
        process = subprocess.Popen(
            [*map(str, command)], stdout=output, stderr=errors, env=environment(), start_new_session=True
        )
        try:
            while process.poll() is None and (elapsed := time.monotonic() - began) < timeout:
                peak = max(peak, _peak_bytes(process.pid))
                with suppress(subprocess.TimeoutExpired):
                    process.wait(min(0.05 + elapsed / 10, 0.5))
            seconds = time.monotonic() - began
        finally:
            _end(process)
        output.seek(0)
        errors.seek(0)
        return Finished(process.returncode, output.read(), errors.read(), round(seconds, 2), round(peak / 1e6))


def _end(process):
    for number in (signal.SIGTERM, signal.SIGKILL):
        if process.poll() is None:
            os.killpg(process.pid, number)
            with suppress(subprocess.TimeoutExpired):
                process.wait(10)


def _peak_bytes(pid):
    """Linux keeps each process's high-water mark, so a peak between two looks is not missed."""
    peak = 0
    with suppress(psutil.Error):
        for process in [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]:
            with suppress(OSError, IndexError):
                kibibytes = Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")[2].split()[0]
                peak = max(peak, int(kibibytes) * 1024)
    return peak
