"""This process's end of the child processes that hold users' code (child.py). Each serves one task at a time."""

import math
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from subprocess import TimeoutExpired
from typing import Any, NamedTuple

import psutil

from ...problem.errors import InputError
from ...problem.features import Feature
from ...processes import PRINTED, kill_family, received, send, spawn
from ..pool.calls import Failed, Failure
from .code import Code
from .context import News, Task
from .sources import PACKAGE

DECODER_SEARCH = "sa"  # whose kernels `Decoder` uses
LINGER = 5.0  # seconds that an empty sandbox waits for another call, as when a tuner makes many small batches
_POLL_SECONDS = 0.5
_SECONDS_TO_END = 5.0

is_loading = False  # set in a child while it imports the user's module

_lock = threading.RLock()  # the garbage collector may call `release` at any moment
_sandboxes: list["Sandbox"] = []
_released: set[str] = set()  # tokens


class Ready(NamedTuple):
    """The answer to `End`: the child holds no user's code, and waits for another `Load`."""


class Load(NamedTuple):
    code: Code
    warms_decoder: bool  # a run that had to compile its kernels would be stopped as an overrun
    is_first: bool


class Loaded(NamedTuple):
    pid: int
    in_epochs: bool
    can_migrate: bool
    defaults: Mapping[str, Any] | None  # None where it does not say which parameters it has
    features: frozenset[Feature]
    behaviour_digest: str | None


class End(NamedTuple):
    """The run is over: drop its code, and all that it has started."""


class Sandbox:
    """`take` one, and `give_back` or `close` it. Once it has raised `Failure` it is closed."""

    loaded: Loaded

    def __init__(self, code: Code) -> None:
        self._setting, self._name = _setting_for(code), code.name
        self._token: str | None = None  # of the code that it holds
        self._last_token: str | None = code.token  # of the code that it was last taken for
        self._run: str | None = None  # that has used that code
        self._user, self._is_busy, self._is_warm, self._given_back = threading.current_thread(), True, False, 0.0
        self._answers: SimpleQueue[Any] = SimpleQueue()
        try:
            self._process = spawn(f"{__package__}.child", stderr=PRINTED.file, PYTHONHASHSEED="0", PYTHONUNBUFFERED="1")
        except OSError as error:
            raise Failure(Failed(f"{code.name} cannot be given a process: {error.strerror}")) from None
        threading.Thread(target=self._listen, daemon=True).start()

    @classmethod
    def take(cls, code: Code, run: str | None = None, *, is_first: bool = False) -> "Sandbox":
        """One whose code no other run has used. The first only shows what the code is, and so need not be warm."""
        if is_loading:
            raise InputError('a run while it was being imported. Put that under `if __name__ == "__main__":`')
        with _lock:
            if code.token in _released:
                raise Failure(Failed(f"{code.name} was stopped"))
            free = [sandbox for sandbox in _sandboxes if sandbox._is_free_for(code, run)]
            if not free:
                _sandboxes.append(cls(code))
            box = max(free or _sandboxes[-1:], key=lambda one: (one._holds(code, run), one._run == run, one._is_warm))
            box._user, box._is_busy, box._last_token = threading.current_thread(), True, code.token
        warms = needs_decoder(code) and not (is_first or box._is_warm)
        try:
            if warms or not box._holds(code, run):
                if not box._empty():
                    return cls.take(code, run, is_first=is_first)
                box._load(Load(code, warms, is_first))
        except KeyboardInterrupt:
            box.close()
            raise
        return box

    def begin(self, run: str, task: Task) -> None:
        self._run, self._cpu_before = run, self._cpu_so_far(with_family=False)
        self._ask(task)

    def cpu_seconds(self, *, with_family: bool = False) -> float:
        """Since `begin` or the last call. Looking for the processes that it has started takes milliseconds."""
        before, self._cpu_before = self._cpu_before, max(self._cpu_so_far(with_family), self._cpu_before)
        return self._cpu_before - before

    def give_back(self, *, has_ended: bool = False) -> None:
        """With `has_ended`, nothing that the run has left behind goes on."""
        if not has_ended or self._empty():
            self._is_busy, self._given_back = False, time.monotonic()

    def release(self, token: str) -> None:
        with _lock:
            if self._last_token != token:
                return
            was_busy, self._is_busy, self._last_token = self._is_busy, True, None
        if was_busy:
            self.close()
            return
        self.give_back(has_ended=True)
        timer = threading.Timer(LINGER, self._close_if_unused, [self._given_back])
        timer.daemon = True
        timer.start()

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

    def answers(self, until: float = math.inf) -> Iterator[Any]:
        """Up to the first that is no `News`, or those that have come when `time.monotonic()` is `until`."""
        overdue = math.inf  # answers that may still be taken, so that a flood of them cannot hold the caller
        while overdue:
            left, has_died = until - time.monotonic(), self._process.poll() is not None
            if left <= 0 and not has_died:
                overdue = min(overdue - 1, self._answers.qsize())
            try:
                answer = self._answers.get(timeout=_POLL_SECONDS if has_died else min(max(left, 0), _POLL_SECONDS))
            except Empty:
                if not has_died:
                    continue
                answer = None  # a process that it started holds the pipe open
            if answer is None or isinstance(answer, Failed):
                failed = answer or Failed(f"{self._name} crashed: its process {self._manner_of_death()}")
                self.close()
                raise Failure(failed)
            yield answer
            if not isinstance(answer, News):
                return

    def _holds(self, code: Code, run: str | None) -> bool:
        return self._token == code.token and self._run in (None, run)

    def _is_free_for(self, code: Code, run: str | None) -> bool:
        """A run that another thread is working on keeps its sandbox between two epochs."""
        is_kept = self._run not in (None, run) and self._user.is_alive() and self._user != threading.current_thread()
        return not (self._is_busy or is_kept) and self._process.poll() is None and self._setting == _setting_for(code)

    def _empty(self) -> bool:
        """End the code that it holds. If the child does not outlive that, the sandbox is closed."""
        if self._token is None:
            return True
        self._ask(End())
        self._token = self._run = None
        with suppress(Failure):
            answers = self.answers(time.monotonic() + _SECONDS_TO_END)
            if self.loaded.pid != self._process.pid and any(isinstance(answer, Ready) for answer in answers):
                return True
        self.close()
        return False

    def _load(self, load: Load) -> None:
        self._token, self._name = load.code.token, load.code.name
        self._ask(load)
        self.loaded = next(self.answers())
        self._is_warm |= load.warms_decoder

    def _ask(self, request: object) -> None:
        assert self._process.stdin
        send(self._process.stdin, request)

    def _cpu_so_far(self, with_family: bool) -> float:
        with suppress(psutil.Error):
            child = psutil.Process(self.loaded.pid)
            return sum(sum(one.cpu_times()[:4]) for one in [child, *(child.children(True) if with_family else [])])
        return 0.0

    def _close_if_unused(self, since: float) -> None:
        with _lock:
            if not self._is_busy and self._given_back == since:
                self.close()

    def _listen(self) -> None:
        assert self._process.stdout
        try:
            for answer in received(self._process.stdout):
                self._answers.put(answer)
        except Exception as error:
            self._answers.put(Failed(f"{self._name} gave something that only its own process can read: {error}"))
        self._answers.put(None)

    def _manner_of_death(self) -> str:
        with suppress(TimeoutExpired):
            if (code := self._process.wait(1)) >= 0:
                return f"ended with exit code {code}"
            return f"was ended by signal {-code} ({signal.strsignal(-code)})"
        return "closed its pipe"


def needs_decoder(code: Code) -> bool:
    return code.mentions("Decoder") or code.mentions("import_module")


def _setting_for(code: Code) -> object:
    """What a child inherits or keeps, and so must be the same for all the code that it gets."""
    with suppress(OSError):
        packages = {name.partition(".")[0] for name in code.libraries} - {PACKAGE, "numpy"}
        return packages, Path.cwd(), dict(os.environ), list(sys.path), os.fstat(2).st_ino
    return code.token


def release(token: str) -> None:
    """End the runs of this code, busy or not, and start no more."""
    _released.add(token)
    for box in list(_sandboxes):
        box.release(token)


def is_released(token: str) -> bool:
    return token in _released
