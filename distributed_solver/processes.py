"""Child processes that exchange pickles with their parent over standard input and output, on any system.

Unlike `multiprocessing`, this does not import the caller's main module again.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

import psutil


class Printed:
    """Where users' code prints: to our standard error, or on a worker that nobody watches, to a file."""

    file: IO[bytes] | None = None

    def keep(self) -> None:
        self.file = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115 (it lives as long as the worker)

    def take(self) -> str:
        """What was kept since the last call. Call it while no child is at work."""
        if self.file is None or not self.file.seek(0, os.SEEK_END):
            return ""
        self.file.seek(0)
        text = self.file.read().decode(errors="backslashreplace")
        self.file.seek(self.file.truncate(0))
        return text


PRINTED = Printed()


def spawn(
    module: str, *, stderr: int | IO[bytes] | None = subprocess.DEVNULL, **variables: str
) -> "subprocess.Popen[bytes]":
    """Run `module.main()` with this process's import path. Ctrl-C is for the parent alone. May raise `OSError`."""
    apart: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return subprocess.Popen(
        [sys.executable or "", "-P", "-c", f"import {module} as child; child.main()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), **variables},
        **apart,
    )


def kill_family(pid: int) -> None:
    """A process from `spawn`, with all that it has started."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
        return
    with suppress(psutil.Error):
        for process in [*psutil.Process(pid).children(recursive=True), psutil.Process(pid)]:
            with suppress(psutil.Error):
                process.kill()


def pipes_to_parent() -> tuple[Iterator[Any], IO[bytes]]:
    """In the child: the parent's messages, which end when the parent does, and the pipe for answers.

    Both move off the standard streams. Libraries print there, and on Windows loading NumPy or SciPy deadlocks while
    another thread waits on standard input.
    """
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(2 if sys.stderr else nothing, 1)
    return received(requests), answers


def send(pipe: IO[bytes], message: Any) -> None:
    """A closed pipe is ignored here, because whoever reads from the same peer sees it end."""
    pickled = pickle.dumps(message)
    with suppress(OSError, ValueError):
        pipe.write(pickled)
        pipe.flush()


def received(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
        while True:
            yield pickle.load(pipe)
