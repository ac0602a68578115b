"""What a worker does for a batch: whole runs, a slice of time at a call.

A slice holds several short runs or a part of a long one. So the driver has little to do for either, and a lost
worker costs one slice.
"""

import time
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from ...problem.day import Day
from ...problem.encoding import Encoding
from ...results.record import Record, record_of
from ...results.result import Result
from ..milp import bounding_pass
from ..pool.calls import Failed
from ..run import Run
from ..settings import Settings
from ..verdict import Verdict
from .loading import LoadedInstance


class Entry(NamedTuple):
    key: str
    run: Run


class EncodedInstance(NamedTuple):
    """What the runs on one instance share."""

    loaded: LoadedInstance
    encoding: Encoding


class Bounds(NamedTuple):
    """What is proven about an instance, and the bound that its searches are told."""

    verdict: Verdict
    for_search: int


class Ended(NamedTuple):
    record: Record
    error: str | None


class Slice(NamedTuple):
    ended: list[Ended]
    unfinished: list[Entry]


def find_bounds(encoded: EncodedInstance, settings: Settings, runs: int) -> Bounds:
    """How far the MILP gets depends on the machine and on the batch's size, so searches are not told its bound."""
    counted = Verdict.by_counting(encoded.encoding)
    return Bounds(bounding_pass(encoded.encoding, counted, settings, runs), counted.bound)


def run_slice(encoded: EncodedInstance, bounds: Bounds, entries: Sequence[Entry], seconds: float) -> Slice:
    end = time.monotonic() + seconds
    ended: list[Ended] = []
    for entry in entries:
        run = entry.run
        if ended and time.monotonic() >= end:
            break
        if not bounds.verdict.infeasible:
            try:
                if run.islands is None:
                    run.started_at = datetime.now(UTC)
                    run.begin(encoded.encoding.day, bounds.for_search, instance=encoded.encoding.instance)
                _advance(run, encoded.encoding.day, bounds.verdict.bound, end)
            except Exception as error:
                run.failure = Failed.by(error)
            if not run.finished:
                break
        ended.append(conclude(encoded, bounds.verdict, entry))
    return Slice(ended, list(entries[len(ended) :]))


def _advance(run: Run, day: Day, proven: int, end: float) -> None:
    """A timed run stops at a proven optimum, which changes its seconds but not its cost. A counted one must repeat."""

    def pause() -> bool:
        islands = run.islands
        if islands and islands.best and islands.best.cost <= proven and run.settings.iterations is None:
            islands.bound = proven
        return time.monotonic() >= end

    run.advance(day, pause)


def conclude(encoded: EncodedInstance, verdict: Verdict, entry: Entry, *, interrupted: bool = False) -> Ended:
    try:
        return _ended(encoded.loaded, entry, entry.run.result(encoded.encoding, verdict, interrupted=interrupted))
    except Exception as error:
        return fail(encoded.loaded, entry, Failed.by(error).error)


def fail(loaded: LoadedInstance, entry: Entry, error: str) -> Ended:
    result = Result(instance=loaded.instance, status="failed", error=error, settings=entry.run.settings.stored({}))
    return _ended(loaded, entry, result)


def _ended(loaded: LoadedInstance, entry: Entry, result: Result) -> Ended:
    digest = loaded.digest if loaded.instance else None
    day = {"instance_hash": digest, "variant": loaded.variant, "base_hash": loaded.base_hash}
    return Ended(record_of(result, key=entry.key, source=loaded.source, **day), result.error)
