"""Where compiled kernels are kept. Importing this does not import Numba.

Numba's own cache watches only the file of the function that it stores, and would serve stale code after a change
to a callee. So each state of the sources gets a folder of its own, whatever their paths and dates.
"""

import hashlib
import os
import platform
import re
import secrets
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from itertools import count
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout
from platformdirs import user_cache_path

from .problem.errors import InputError

# Every kernel's module imports this one first, and would otherwise fail deep inside Numba.
if os.environ.get("NUMBA_DISABLE_JIT", "").strip().lstrip("0"):
    raise InputError("NUMBA_DISABLE_JIT is set, but the search and the proofs run only as compiled code. Unset it.")

SILENCE = 20.0  # seconds without a sign of life, after which a process that compiles is taken to be dead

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
    """One process compiles, and others that come meanwhile wait for it: Numba's own writes are not locked."""
    folder = cache_folder(module)
    for attempt in count():
        if is_cached(module):
            return
        # A lock that its holder can no longer free is left alone, and all who waited for it move on to the next.
        with _turn(folder / f"lock-{attempt}", folder / "pulse") as is_ours:
            if is_ours and not is_cached(module):
                run_every_kernel()
                (folder / "done").touch()


@contextmanager
def _turn(path: Path, pulse: Path) -> Iterator[bool]:
    """Hold the lock, or give False once its holder shows no sign of life.

    Where a file system lacks `flock`, a lock is a file that stays behind when its holder dies on another machine.
    """
    lock: BaseFileLock = FileLock(path)
    while True:
        before = _read(pulse)
        try:
            lock.acquire(timeout=SILENCE)
            break
        except Timeout:
            if _read(pulse) == before:
                yield False
                return
        except (NotImplementedError, OSError):
            if isinstance(lock, SoftFileLock):
                raise
            lock = SoftFileLock(path.with_suffix(".soft"))
    has_ended = threading.Event()

    def beat() -> None:
        while not has_ended.wait(SILENCE / 10):
            with suppress(OSError):
                pulse.write_text(secrets.token_hex(8))  # not the time, since machines disagree on that

    (beating := threading.Thread(target=beat, daemon=True)).start()
    try:
        yield True
    finally:
        has_ended.set()
        beating.join()  # a process with threads is not forked
        lock.release()


def _read(pulse: Path) -> str | None:
    with suppress(OSError):
        return pulse.read_text()
    return None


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
