"""The one error that users are meant to see, and a way to report many faults in it."""

from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

Fault = tuple[str, str]  # place and cause

MOST_FAULTS_SHOWN = 200


class InputError(ValueError):
    """A file, option or value that cannot be used. The message names the place and the cause."""

    def __init__(self, message: str, faults: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.faults = faults or (message,)


class Faults:
    """Collects what is wrong with some input, so that the user can mend it all in one go."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, place: str, cause: str) -> None:
        self.found.append(f"{place}: {cause}" if place else cause)

    def include(self, place: str, error: InputError) -> None:
        for fault in error.faults:
            self.add(place, fault)

    def attempt(self, place: str, function: Callable[..., T], *arguments: object) -> T | None:
        """The function's result, or None once its complaint is noted."""
        try:
            return function(*arguments)
        except InputError as error:
            self.include(place, error)
            return None

    def error(self) -> InputError:
        if len(self.found) == 1:
            return InputError(self.found[0])
        lines = [f"{len(self.found):,} faults", *self.found[:MOST_FAULTS_SHOWN]]
        if len(self.found) > MOST_FAULTS_SHOWN:
            lines.append(f"and {len(self.found) - MOST_FAULTS_SHOWN:,} more")
        return InputError("\n  ".join(lines), tuple(self.found))

    def raise_any(self) -> None:
        if self.found:
            raise self.error()
