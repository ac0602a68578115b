"""The seconds that count against a run's time limit."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    def __init__(self, spent: float = 0.0) -> None:
        self._zero = time.perf_counter() - spent

    def now(self) -> float:
        return time.perf_counter() - self._zero

    def restart(self) -> None:
        self._zero = time.perf_counter()

    @contextmanager
    def stopped(self) -> Iterator[None]:
        spent = self.now()
        try:
            yield
        finally:
            self._zero = time.perf_counter() - spent
