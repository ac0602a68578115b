"""Turns Ctrl-C and SIGTERM into a flag, so that a run ends between two steps and saves what it has."""

import signal
import threading
from typing import Any

_SIGNALS = ("SIGINT", "SIGTERM", "SIGBREAK")  # the last is Ctrl-Break, on Windows


class Interrupts:
    """Only the main thread can catch signals. In any other this does nothing."""

    def __init__(self) -> None:
        self._caught: set[int] = set()
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> "Interrupts":
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)):
                if signal.getsignal(number) is not None:  # a handler from outside Python could not be put back
                    self._previous[number] = signal.signal(number, lambda caught, _: self._caught.add(caught))
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def caught(self) -> bool:
        return bool(self._caught)

    def pass_on_termination(self) -> None:
        """A library has no right to keep its caller alive after SIGTERM."""
        if signal.SIGTERM in self._caught:
            signal.raise_signal(signal.SIGTERM)
