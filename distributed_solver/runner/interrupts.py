"""Turns Ctrl-C and SIGTERM into a flag, so that a run ends between two steps and saves what it has."""

import os
import signal
import threading
from typing import Any

_SIGNALS = ("SIGINT", "SIGTERM", "SIGBREAK")  # the last is Ctrl-Break, on Windows


class Interrupts:
    """Only the main thread can catch signals. In any other this does nothing."""

    def __init__(self) -> None:
        self._caught: set[int] = set()
        self._previous: dict[int, Any] = {}
        self._slow_end: str | None = None

    def __enter__(self) -> "Interrupts":
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)):
                if signal.getsignal(number) is not None:  # a handler from outside Python could not be put back
                    self._previous[number] = signal.signal(number, self._catch)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def expect_slow_end(self, seconds: float) -> None:
        """From now on a first signal is answered at once, and a second one ends the process."""
        saving = f"Checking and saving the best schedule so far may take {seconds:.0f} s"
        self._slow_end = f"\nStopping. {saving}. Signal again to end now, without it.\n"
        if self._caught:
            os.write(2, self._slow_end.encode())

    def _catch(self, number: int, _: object) -> None:
        if self._slow_end and self._caught:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        elif self._slow_end:
            os.write(2, self._slow_end.encode())  # the signal may have come while `sys.stderr` was being written
        self._caught.add(number)

    def caught(self) -> bool:
        return bool(self._caught)

    def pass_on_termination(self) -> None:
        """A library has no right to keep its caller alive after SIGTERM."""
        if signal.SIGTERM in self._caught:
            signal.raise_signal(signal.SIGTERM)
