"""How a batch stands."""

import math
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean

import pyarrow as pa

from ...problem.text import counted, printable
from ...results.store import runs_with_keys

_MOST_ERRORS_KEPT = 10
_KEY_BYTES = 16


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
    address: str = field(default="", repr=False)  # of the store, with any secret that `results` leaves out
    _keys: bytearray = field(default_factory=bytearray, repr=False)

    @cached_property
    def runs(self) -> pa.Table:
        """The store's row for each run of the batch, whenever it was made. Read it once the batch has returned."""
        keys = [self._keys[at : at + _KEY_BYTES].hex() for at in range(0, len(self._keys), _KEY_BYTES)]
        return runs_with_keys(self.address, keys)

    @property
    def mean_cost(self) -> float:
        """Over all runs, or infinity unless each has finished with a schedule. This is what a tuner minimises."""
        runs = self.runs.select(["status", "cost"]).to_pylist()
        costs = [run["cost"] for run in runs if run["status"] in ("optimal", "feasible")]
        return fmean(costs) if costs and len(costs) == self.total else math.inf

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

    def add(self, key: str) -> None:
        self.total += 1
        self._keys += bytes.fromhex(key)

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
