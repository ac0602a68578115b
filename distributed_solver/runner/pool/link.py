"""The driver's end of the Ray proxy."""

import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from subprocess import Popen
from threading import Thread
from typing import IO, Any

from ...processes import received, send, spawn
from .messages import Broken, Start

# Ray adds about 70 bytes for a socket, whose path holds 103, and reads that path as a URL. On Windows it uses ports.
_FIT_FOR_SOCKETS = re.compile(r"[\w/.-]{1,20}", re.ASCII)
_OTHER_TEMPORARY_FOLDERS = ("/tmp", "/var/tmp")
_EXIT_SECONDS = 2.0


def caller_has_ray() -> bool:
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


def private_folder() -> str:
    """A new folder in which Ray can work. Raises `OSError` if there is no place for one."""
    usual = tempfile.gettempdir()
    if sys.platform == "win32":
        places = [usual] if usual.isascii() else []
    else:
        places = list(filter(_FIT_FOR_SOCKETS.fullmatch, (usual, *_OTHER_TEMPORARY_FOLDERS)))
    for place in places:
        with suppress(OSError):
            return tempfile.mkdtemp(prefix="ray-", dir=place)
    raise OSError(f"it needs a writable temporary folder with a short, plain name, unlike {usual}")


class Link:
    """Starts a proxy, and hands each of its messages to `deliver` from another thread."""

    def __init__(self, start: Start, deliver: Callable[[Any], None]) -> None:
        self._folder = start.folder
        self._process: Popen[bytes] | None = None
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
        self._remove_folder()

    def _remove_folder(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _spawn(self) -> tuple[IO[bytes], IO[bytes]]:
        try:
            self._process = spawn(f"{__package__}.proxy")
        except OSError:
            self._remove_folder()
            raise
        assert self._process.stdin and self._process.stdout
        return self._process.stdin, self._process.stdout

    def _embed(self) -> tuple[IO[bytes], IO[bytes]]:
        from .proxy import serve_in_thread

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
