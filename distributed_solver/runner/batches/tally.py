"""How a batch stands."""

from collections import Counter
from dataclasses import dataclass, field

from ...problem.text import counted, printable

_MOST_ERRORS_KEPT = 10


@dataclass(kw_only=True)
class Tally:
    """Of `total` runs, `stored_before` were already finished. `statuses` counts those that ended this time."""

    results: str
    total: int = 0
    stored_before: int = 0
    statuses: Counter[str] = field(default_factory=Counter)
    errors: list[str] = field(default_factory=list)  # the first few that differ
    seconds: float = 0.0
    interrupted: bool = False

    @property
    def failed(self) -> int:
        return self.statuses["failed"]

    @property
    def left(self) -> int:
        return max(self.total - self.stored_before - self.statuses.total() + self.statuses["interrupted"], 0)

    @property
    def seconds_left(self) -> float | None:
        ended = self.statuses.total()
        return self.seconds * self.left / ended if ended else None

    def count(self, status: str, error: str | None) -> None:
        self.statuses[status] += 1
        if error and error not in self.errors and len(self.errors) < _MOST_ERRORS_KEPT:
            self.errors.append(error)

    def __str__(self) -> str:
        ended = ", ".join(f"{count:,} {status}" for status, count in sorted(self.statuses.items()))
        facts = [
            ("batch", f"{counted(self.total, 'run')}, {self.stored_before:,} of them already stored"),
            ("ran", f"{self.statuses.total():,} in {self.seconds:.1f} s: {ended}" if ended else "nothing"),
            *(("error", error.partition("\n")[0]) for error in self.errors),
            *([("left", f"{self.left:,}; the same command resumes")] if self.interrupted else []),
            ("stored in", self.results),
        ]
        return "\n".join(f"{title:<13}{printable(text)}" for title, text in facts)
