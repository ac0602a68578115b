"""Progress on standard error: one live line on a terminal, and now and then a plain line in a pipe."""

import sys
import time
from collections.abc import Callable
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Column

_REFRESH_SECONDS = 0.2
_FIRST_PAUSE, _LONGEST_PAUSE = 1.0, 60.0  # between plain lines, so that a weekend's log stays short


class ProgressLine:
    def __init__(self) -> None:
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._bar: Progress | None = None
        self._due, self._pause = 0.0, _FIRST_PAUSE

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def notify(self, message: str) -> None:
        if self._bar:
            self._console.print(message, soft_wrap=True)
        else:
            print(message, file=sys.stderr, flush=True)

    def show(self, describe: Callable[[], tuple[float, str]]) -> None:
        """`describe` gives the share done and the text. It is called only when a line is due."""
        if (now := time.monotonic()) < self._due:
            return
        share, text = describe()
        if not self._console.is_interactive:
            self._due, self._pause = now + self._pause, min(1.2 * self._pause, _LONGEST_PAUSE)
            self.notify(text)
            return
        self._due = now + _REFRESH_SECONDS
        self._bar = self._bar or self._started_bar()
        self._bar.update(self._bar.task_ids[0], completed=share, description=text, refresh=True)

    def _started_bar(self) -> Progress:
        text = TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True))
        bar = Progress(BarColumn(12), text, console=self._console, transient=True, auto_refresh=False)
        bar.add_task("", total=1)
        bar.start()
        return bar
