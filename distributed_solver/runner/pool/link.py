"""The driver's end of the relay."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from typing import IO, Any

from .messages import Broken, Start, received, send

_LONGEST_TEMPORARY_PATH = 20  # a socket's path holds 107 bytes, and Ray adds about 70
_EXIT_SECONDS = 2.0


def caller_has_ray() -> bool:
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


def private_folder() -> str:
    usual = tempfile.gettempdir()
    return tempfile.mkdtemp(prefix="ray-", dir=usual if len(os.fsencode(usual)) <= _LONGEST_TEMPORARY_PATH else "/tmp")


class Link:
    """Starts a relay, and hands each of its messages to `deliver` from another thread."""

    def __init__(self, start: Start, deliver: Callable[[Any], None]) -> None:
        self._folder = start.folder
        self._process: subprocess.Popen[bytes] | None = None
        self._requests, answers = self._spawn() if start.folder or start.address else self._embed()
        self._reader = Thread(target=self._read, args=(answers, deliver), daemon=True)
        self._reader.start()
        self.send(start)

    def send(self, message: Any) -> None:
        send(self._requests, message)

    def close(self) -> None:
        with suppress(OSError):
            self._requests.close()
        self._reader.join(_EXIT_SECONDS)
        if self._process:
            self._process.kill()  # Ray's own processes share its fate
            self._process.wait()
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _spawn(self) -> tuple[IO[bytes], IO[bytes]]:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__package__}.relay import serve_in_process; serve_in_process()"],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the driver alone
        )
        assert self._process.stdin and self._process.stdout
        return self._process.stdin, self._process.stdout

    def _embed(self) -> tuple[IO[bytes], IO[bytes]]:
        from .relay import serve_in_thread

        (their_requests, requests), (answers, their_answers) = _pipe(), _pipe()
        Thread(target=serve_in_thread, args=(their_requests, their_answers), daemon=True).start()
        return requests, answers

    @staticmethod
    def _read(answers: IO[bytes], deliver: Callable[[Any], None]) -> None:
        for message in received(answers):
            deliver(message)
        deliver(Broken("the connection to it ended"))


def _pipe() -> tuple[IO[bytes], IO[bytes]]:
    reading, writing = os.pipe()
    return os.fdopen(reading, "rb"), os.fdopen(writing, "wb")
