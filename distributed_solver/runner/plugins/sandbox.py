"""Child processes that hold a user's code. Each serves one task at a time, and is kept for the next."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from subprocess import TimeoutExpired
from threading import RLock, Thread
from typing import Any

from ...problem.errors import InputError
from ...processes import kill_family, received, send, spawn
from ..pool.calls import Failed, Failure
from .code import Code
from .messages import Loaded, Reported

_POLL_SECONDS = 0.5

is_loading = False  # set in a child while it imports the user's module

_lock = RLock()  # the garbage collector may call `release` at any moment
_sandboxes: list["Sandbox"] = []
_released: set[str] = set()  # tokens


class Sandbox:
    """`take` one, and `give_back` or `close` it. Once it has raised `Failure` it is closed."""

    loaded: Loaded

    def __init__(self, code: Code) -> None:
        self.token, self._label = code.token, code.label
        self.is_busy, self.is_warm = True, False
        self._answers: SimpleQueue[Any] = SimpleQueue()
        try:
            self._process = spawn(f"{__package__}.child", stderr=None, PYTHONHASHSEED="0", PYTHONUNBUFFERED="1")
        except OSError as error:
            raise Failure(Failed(f"{code.label} cannot be given a process: {error.strerror}")) from None
        Thread(target=self._listen, daemon=True).start()

    @classmethod
    def take(cls, code: Code) -> "Sandbox":
        if is_loading:
            raise InputError('a run while it was being imported. Put that under `if __name__ == "__main__":`')
        with _lock:
            if code.token in _released:
                raise Failure(Failed(f"{code.label} was stopped"))
            for sandbox in list(_sandboxes):
                if sandbox.token == code.token and not sandbox.is_busy and sandbox._process.poll() is None:
                    sandbox.is_busy = True
                    return sandbox
            _sandboxes.append(sandbox := cls(code))
        try:
            sandbox.ask(code)
            sandbox.loaded = next(sandbox.answers())
        except KeyboardInterrupt:
            sandbox.close()
            raise
        return sandbox

    def give_back(self) -> None:
        self.is_busy = False

    def close(self) -> None:
        with _lock:
            if self not in _sandboxes:
                return
            _sandboxes.remove(self)
        kill_family(self._process.pid)
        self._process.wait()
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def ask(self, request: object) -> None:
        assert self._process.stdin
        send(self._process.stdin, request)

    def answers(self, until: float = math.inf, *, wait_for_all: bool = True) -> Iterator[Any]:
        """Up to the last of the task, or those that have come when `time.monotonic()` is `until`."""
        while True:
            left, has_died = until - time.monotonic(), self._process.poll() is not None
            try:
                answer = self._answers.get(timeout=_POLL_SECONDS if has_died else min(max(left, 0), _POLL_SECONDS))
            except Empty:
                if not has_died and left <= _POLL_SECONDS:
                    return
                if not has_died:
                    continue
                answer = None  # a process that it started holds the pipe open
            if answer is None or isinstance(answer, Failed):
                failed = answer or Failed(f"{self._label} crashed: its process {self._manner_of_death()}")
                self.close()
                raise Failure(failed)
            yield answer
            if not isinstance(answer, Reported):
                return
            until = until if wait_for_all else 0

    def _listen(self) -> None:
        assert self._process.stdout
        try:
            for answer in received(self._process.stdout):
                self._answers.put(answer)
        except Exception as error:
            self._answers.put(Failed(f"{self._label} gave something that only its own process can read: {error}"))
        self._answers.put(None)

    def _manner_of_death(self) -> str:
        with suppress(TimeoutExpired):
            if (code := self._process.wait(1)) >= 0:
                return f"ended with exit code {code}"
            return f"was ended by signal {-code} ({signal.strsignal(-code)})"
        return "closed its pipe"


def release(token: str) -> None:
    """End the processes of this code, busy or not, and start no more."""
    _released.add(token)
    for sandbox in list(_sandboxes):
        if sandbox.token == token:
            sandbox.close()


def is_released(token: str) -> bool:
    return token in _released
