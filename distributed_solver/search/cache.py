"""Where compiled kernels are kept. Importing this does not import Numba.

Numba's own cache watches only the file of the function that it stores, and would serve stale code after a change
to a callee. So each state of the sources gets a folder of its own.
"""

import hashlib
import os
import platform
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path


@cache
def cache_folder() -> Path:
    """A writable folder for the kernels as they are now."""
    compiler = (sys.version, version("numba"), os.environ.get("NUMBA_BOUNDSCHECK"), _processor())
    key = hashlib.sha256(repr(compiler).encode())
    search = Path(__file__).parent
    for source in [*sorted(search.rglob("*.py")), search.parent / "problem" / "day.py"]:  # kernels freeze constants
        # Numba also compiles again when a file's path or date changes, and we want to know when it will.
        key.update(f"{source} {source.stat().st_mtime_ns}".encode() + source.read_bytes())
    root = Path(os.environ.get("DISTRIBUTED_SOLVER_CACHE") or user_cache_path("distributed-solver"))
    folder = root / key.hexdigest()[:16]
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    return Path(_scratch_folder().name)


@cache
def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="distributed-solver-")


def _processor() -> str:
    """Machines that share a home folder may differ in the instructions that they have."""
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        return next((line for line in lines if line.startswith(("flags", "Features"))), platform.machine())
    return platform.machine()
