"""Where compiled kernels are kept. Importing this does not import Numba.

Numba's own cache watches only the file of the function that it stores, and would serve stale code after a change
to a callee. So each state of the sources gets a folder of its own, whatever their paths and dates.
"""

import hashlib
import os
import platform
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(r"^ *from (\.+)([\w.]*) import (\([^)]*|.*)", re.MULTILINE)


@cache
def cache_folder(module: Path) -> Path:
    """A writable folder for the kernels of a source file, as it and all that it imports are now."""
    compiler = (sys.version, version("numba"), os.environ.get("NUMBA_BOUNDSCHECK"), _processor())
    key = hashlib.sha256(repr(compiler).encode())
    for text in sorted(map(_text, sources(module))):
        key.update(text.encode())
    root = Path(os.environ.get("DISTRIBUTED_SOLVER_CACHE") or user_cache_path("distributed-solver"))
    folder = root / key.hexdigest()[:16]
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    return Path(_scratch_folder().name)


def is_cached(module: Path) -> bool:
    return (cache_folder(module) / "done").exists()


def fill_cache(module: Path, run_every_kernel: Callable[[], None]) -> None:
    """One process compiles, and others that come meanwhile wait for it."""
    with FileLock(cache_folder(module) / "lock"):  # Numba's own writes to the cache are not locked
        if not is_cached(module):
            run_every_kernel()
            (cache_folder(module) / "done").touch()


def sources(module: Path) -> set[Path]:
    """The file and those that it imports, however indirectly, from its own layer and from `jit`."""
    layers = _PACKAGE / module.relative_to(_PACKAGE).parts[0], _PACKAGE / "jit"
    found, pending = {_PACKAGE / "problem" / "day.py"}, [module]  # kernels freeze its constants
    while pending:
        if (source := pending.pop()) not in found:
            found.add(source)
            pending += [file for file in _imports(source) if any(map(file.is_relative_to, layers))]
    return found


@cache
def _imports(source: Path) -> list[Path]:
    files = []
    for dots, name, members in _IMPORT.findall(_text(source)):
        target = source.parents[len(dots) - 1].joinpath(*name.split("."))
        for path in (target, *(target / member for member in re.findall(r"\w+", members))):
            files += [path.with_suffix(".py"), path / "__init__.py"]
    return [file for file in files if file.is_file()]


@cache
def _text(source: Path) -> str:
    return source.read_text(encoding="utf-8")


@cache
def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="distributed-solver-")


def _processor() -> str:
    """Machines that share a home folder may differ in the instructions that they have."""
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        return next((line for line in lines if line.startswith(("flags", "Features"))), platform.machine())
    return platform.machine()
