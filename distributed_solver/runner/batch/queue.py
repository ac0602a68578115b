"""Which piece of a batch the next free worker gets."""

import time
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Protocol

from ...problem.encoding import encode
from ...problem.errors import InputError
from ...problem.instance import Instance
from ...results.store import Store
from ..clock import Clock
from ..pool.calls import Call, Failed, Outcome, Shared
from ..run import Run, Spread
from ..settings import Settings
from .loading import LoadedInstance
from .plan import Grid
from .slices import Bounds, EncodedInstance, Ended, Entry, conclude, fail, find_bounds, run_slice
from .tally import Tally

SLICE_SECONDS = 1.0
SLICE_SECONDS_PER_WORKER = 0.003  # bounds the calls that the driver has to answer in a second
_MOST_RUNS_A_SLICE = 100


class Pool(Protocol):
    @property
    def active(self) -> int: ...


@dataclass
class _OpenInstance:
    """An instance that has runs to hand out."""

    encoded: EncodedInstance
    shared: Shared
    fresh: Iterator[Entry]
    bounds: Bounds = field(init=False)
    returned: deque[Entry] = field(default_factory=deque)  # handed out, but not begun
    runs_a_slice: int = 1


class Queue:
    """Paused runs come first, then new runs, then a new instance's bound, then single epochs of the last runs.

    A run's clock goes only while a worker has it. Only counted runs spread over workers: their answer is the same.
    """

    def __init__(self, pending: Iterator[LoadedInstance], grid: Grid, pool: Pool, store: Store, tally: Tally) -> None:
        self._instances, self._grid, self._pool, self._store, self._tally = pending, grid, pool, store, tally
        self._cases: deque[_OpenInstance] = deque()
        self._paused: deque[tuple[_OpenInstance, Entry]] = deque()
        self._spread: list[tuple[_OpenInstance, Entry, Spread]] = []
        self._calls_out = 0
        self._opened_all = False

    @property
    def finished(self) -> bool:
        return self._opened_all and not (self._cases or self._paused or self._spread or self._calls_out)

    def next_call(self) -> Call | None:
        return self._resume() or self._begin_runs() or self._open_instance() or self._next_epoch()

    def save_unfinished(self, seconds: float) -> None:
        """Store the runs that were cut short, as far as `seconds` allow."""
        end = time.monotonic() + seconds
        for case, entry in [*self._paused, *(member[:2] for member in self._spread)]:
            if time.monotonic() < end:
                ended = conclude(case.encoded, case.bounds.verdict, entry, interrupted=True)
                self._keep(case.encoded.loaded, ended)

    def _resume(self) -> Call | None:
        while self._paused:
            case, entry = self._paused.popleft()
            islands = entry.run.islands
            if not (islands and islands.in_lockstep and len(islands.chains) > 1 and self._workers_are_spare()):
                return self._slice(case, [entry])
            self._spread_out(case, entry)
        return None

    def _workers_are_spare(self) -> bool:
        return self._tally.left < self._pool.active

    def _begin_runs(self) -> Call | None:
        while self._cases:
            case = self._cases[0]
            size = min(case.runs_a_slice, max(self._tally.left // (2 * max(self._pool.active, 1)), 1))
            entries = [case.returned.popleft() for _ in range(min(size, len(case.returned)))]
            entries += islice(case.fresh, size - len(entries))
            if entries:
                return self._slice(case, entries)
            self._cases.popleft()
        return None

    def _open_instance(self) -> Call | None:
        for loaded in self._instances:
            if loaded.instance is None:
                self._fail_all(loaded, self._missing(loaded), loaded.error or "")
                continue
            one_of_each = {id(contender.method): contender for contender in self._grid.contenders}
            refusals = {method: _refusal(contender, loaded.instance) for method, contender in one_of_each.items()}
            fresh = self._accepted(loaded, refusals)
            contenders = [contender for contender in self._grid.contenders if not refusals[id(contender.method)]]
            if not contenders:
                deque(fresh, maxlen=0)
                continue
            try:
                encoded = EncodedInstance(loaded, encode(loaded.instance))
            except InputError as error:
                self._fail_all(loaded, fresh, str(error))
                continue
            case = _OpenInstance(encoded, Shared(encoded), fresh)
            self._calls_out += 1
            scout = next((contender for contender in contenders if not contender.plugin), contenders[0])
            arguments = (scout.for_day(loaded.instance), len(contenders) * len(self._grid.seeds))
            return Call(find_bounds, case.shared, arguments, partial(self._take_bounds, case))
        self._opened_all = True
        return None

    def _next_epoch(self) -> Call | None:
        for member in self._spread[:]:
            case, entry, epochs = member
            if call := epochs.next_call():
                return call
            if entry.run.finished:
                self._spread.remove(member)
                return self._slice(case, [entry])  # which polishes and checks it, as it does any other run
        return None

    def _accepted(self, loaded: LoadedInstance, refusals: Mapping[int, str | None]) -> Iterator[Entry]:
        """The missing runs. Those of an algorithm that cannot take the day fail on the way."""
        for entry in self._missing(loaded):
            if cause := refusals[id(entry.run.settings.method)]:
                self._keep(loaded, fail(loaded, entry, cause))
            else:
                yield entry

    def _missing(self, loaded: LoadedInstance) -> Iterator[Entry]:
        before = len(self._grid) - loaded.missing
        for key, settings in self._grid.jobs(loaded.key):
            if not self._store.is_finished(key):
                yield Entry(key, Run(settings.for_day(loaded.instance) if loaded.instance else settings))
            elif (before := before - 1) < 0:  # another batch has done it meanwhile
                self._tally.stored_before += 1

    def _slice(self, case: _OpenInstance, entries: list[Entry]) -> Call:
        self._calls_out += 1
        seconds = max(SLICE_SECONDS, SLICE_SECONDS_PER_WORKER * self._pool.active)
        then = partial(self._take_slice, case, entries, seconds)
        return Call(run_slice, case.shared, (case.bounds, entries, seconds), then)

    def _spread_out(self, case: _OpenInstance, entry: Entry) -> None:
        run = entry.run
        self._spread.append(
            (case, entry, Spread(run, case.encoded.encoding.day, Clock(run.seconds), lambda: run.workers))
        )

    def _take_bounds(self, case: _OpenInstance, outcome: Outcome) -> None:
        self._calls_out -= 1
        if isinstance(outcome, Failed):
            self._fail_all(case.encoded.loaded, case.fresh, outcome.error)
        else:
            case.bounds = outcome.value
            self._cases.append(case)

    def _take_slice(self, case: _OpenInstance, entries: list[Entry], seconds: float, outcome: Outcome) -> None:
        self._calls_out -= 1
        if isinstance(outcome, Failed) and len(entries) > 1:  # find out which run is to blame
            self._paused += ((case, entry) for entry in entries)
        elif isinstance(outcome, Failed):
            self._fail_all(case.encoded.loaded, iter(entries), outcome.error)
        else:
            ended, unfinished = outcome.value
            for run in ended:
                self._keep(case.encoded.loaded, run)
            case.runs_a_slice = min(max(int(len(ended) * seconds / max(outcome.seconds, 1e-6)), 1), _MOST_RUNS_A_SLICE)
            self._put_back(case, unfinished)

    def _put_back(self, case: _OpenInstance, entries: list[Entry]) -> None:
        self._paused += ((case, entry) for entry in entries if entry.run.islands)
        case.returned += (entry for entry in entries if not entry.run.islands)
        if case.returned and not any(case is other for other in self._cases):
            self._cases.appendleft(case)

    def _fail_all(self, loaded: LoadedInstance, entries: Iterator[Entry], error: str) -> None:
        for entry in entries:
            self._keep(loaded, fail(loaded, entry, error))

    def _keep(self, loaded: LoadedInstance, ended: Ended) -> None:
        self._store.add(ended.record, loaded.instance)
        self._tally.count(ended.record.status, ended.error)


def _refusal(settings: Settings, instance: Instance) -> str | None:
    try:
        settings.require_able(instance)
    except InputError as error:
        return str(error)
    return None
