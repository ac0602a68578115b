"""A piece of work, and the ways that it can end."""

import pickle
import socket
import time
import traceback
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple


class Shared:
    """A large first argument of many calls. It is pickled once, and an actor keeps the last one that it was sent."""

    def __init__(self, value: Any) -> None:
        self.value = value

    @cached_property
    def pickled(self) -> bytes:
        return pickle.dumps(self.value)


class Done(NamedTuple):
    value: Any
    seconds: float
    host: str
    cpu_seconds: float = 0.0  # of the calling thread


class Failed(NamedTuple):
    """The function raised. Being pure it would raise again, so it is not retried."""

    error: str
    traceback: str = ""

    @classmethod
    def by(cls, error: Exception) -> "Failed":
        if isinstance(error, Failure):
            return error.failed
        return cls(f"{type(error).__name__}: {error}", "".join(traceback.format_exception(error)))


class Failure(Exception):
    """Raised with a cause that is already put in words."""

    def __init__(self, failed: Failed) -> None:
        self.failed = failed


Outcome = Done | Failed


class Call(NamedTuple):
    """`function(shared.value, *arguments)` on some worker, and then `then(outcome)` in the driver."""

    function: Callable[..., Any]
    shared: Shared
    arguments: tuple[Any, ...]
    then: Callable[[Outcome], None]
    losses: int = 0  # workers that died while running it


def attempt(function: Callable[..., Any], *arguments: Any) -> Outcome:
    began = time.perf_counter()  # on Windows, `monotonic` may tick only 64 times a second
    cpu_before = time.thread_time()
    try:
        value = function(*arguments)
        return Done(value, time.perf_counter() - began, socket.gethostname(), time.thread_time() - cpu_before)
    except Exception as error:
        return Failed.by(error)
