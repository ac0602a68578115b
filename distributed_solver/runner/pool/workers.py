"""Whoever can run a call just now: Ray actors, which come and go, and threads that stand in for missing ones."""

import math
import os
import pickle
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Protocol

from ...cpus import cpus_of_ray_task, usable_cpus
from ...problem.errors import InputError
from ...problem.text import printable
from ...search.algorithms import find
from .calls import Call, Failed, Outcome, Shared, attempt
from .link import Link, caller_has_ray, private_folder
from .messages import Algorithms, Answer, Broken, Compiling, Cpus, Dismiss, Lost, Ready, Request, Start, Want

MOST_LOSSES = 5  # a call that this many workers have died on is taken to be what kills them
MOST_WORKERS_PER_CPU = 2
CONNECT_SECONDS = 25
START_SECONDS = 90  # for a private Ray to have its first actor ready
POLL_SECONDS = 0.1
_THREAD_NAME = "distributed-solver worker"


class Source(Protocol):
    def next_call(self) -> Call | None:
        """Asked whenever a worker is free."""


class _Returned(NamedTuple):
    call: Call
    outcome: Outcome


def _present(_: object) -> None:
    """The answer to a roll call."""


def threads_are_running() -> bool:
    """Compiled code cannot be interrupted, so a call may outlive its pool for a moment."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


class Workers:
    """Not thread-safe: the thread that calls `work` also runs every `Call.then`."""

    def __init__(
        self, count: int | None, address: str | None, algorithms: Algorithms, notify: Callable[[str], None]
    ) -> None:
        self._asked, self.algorithms, self._notify = count, tuple(algorithms), notify
        self._address = address or (None if count == 1 or caller_has_ray() else os.environ.get("RAY_ADDRESS"))
        self.on_cluster = self._address != "local" and (bool(self._address) or (count != 1 and caller_has_ray()))
        self.count = (count or 1) if self.on_cluster else self._local_count(count)
        # The most, less one for each actor. Ray tasks that call us may hold every CPU, so each works on its own.
        self.threads = min(cpus_of_ray_task(), count or sys.maxsize) if self.on_cluster else self.count
        self.free_cpus = 0  # of the cluster, on joining it
        self.is_compiling = False  # whether a node of the cluster has had to
        self.failure: InputError | None = None  # why the cluster is of no further use
        self._link: Link | None = None
        self._connected = self._broken = False
        self._start_by = math.inf
        self._most_actors = self._wanted = self._busy_threads = 0
        self._events: SimpleQueue[Any] = SimpleQueue()
        self._held: dict[int, Shared | None] = {}  # by every actor that is ready
        self._free: deque[int] = deque()
        self._running: dict[int, Call] = {}
        self._roll_call: set[int] = set()  # actors that must answer before they get their call in `_running`
        self._retries: deque[Call] = deque()

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self.release_algorithms()
        if self._link:
            self._link.close()

    def release_algorithms(self) -> None:
        """End users' code on this machine, so that calls which wait for it come back."""
        for algorithm in self.algorithms:
            find(algorithm).release()

    @property
    def active(self) -> int:
        """How many calls can run at once."""
        return max(len(self._held), self.threads)

    @property
    def actors(self) -> int:
        return len(self._held)

    @property
    def busy(self) -> int:
        return len(self._running) + self._busy_threads + len(self._retries)

    def start_ray(self, actors: int) -> None:
        """Start a private Ray in the background, unless there is a Ray already. If it fails, threads go on."""
        if self._link is None and not self._broken and actors > 0:
            self._connect(lambda: Start(self.algorithms, folder=private_folder(), cpus=actors))
            self._start_by = time.monotonic() + START_SECONDS
            self.employ(actors)

    def join_cluster(self, stop: Callable[[], bool]) -> None:
        if self._link is None:
            self._connect(lambda: Start(self.algorithms, address=self._address))
        give_up = time.monotonic() + CONNECT_SECONDS
        while not (self._connected or self.failure or stop()):
            self.wait(POLL_SECONDS)
            if time.monotonic() > give_up:
                self._break(f"no Ray head answered within {CONNECT_SECONDS} s")
        if self.failure:
            raise self.failure

    def employ(self, most: int) -> None:
        """Have an actor for each worker, but no more than `most`. Any others go as soon as they are free."""
        self._most_actors = most
        if self._link and self._wanted != (wanted := min(most, self.count)):
            self._wanted = wanted
            self._link.send(Want(wanted))
            self._dismiss_spare()

    def work(self, source: Source, seconds: float = POLL_SECONDS) -> None:
        """Give every free worker a call, then wait up to `seconds` for something to happen."""
        while self._free and (call := self._retries.popleft() if self._retries else source.next_call()):
            self._assign(self._free.popleft(), call)
        while self._busy_threads < self.threads - len(self._held):
            if not (call := self._retries.popleft() if self._retries else source.next_call()):
                break
            self.run_here(call)
        is_exhausted = self.active and not self.busy  # then the caller is done, and should see so at once
        self.wait(0 if is_exhausted else seconds)

    def run_here(self, call: Call) -> None:
        def run() -> None:
            self._events.put(_Returned(call, attempt(call.function, call.shared.value, *call.arguments)))

        self._busy_threads += 1
        threading.Thread(target=run, name=_THREAD_NAME, daemon=True).start()

    def wait(self, seconds: float) -> None:
        """Handle one event, so that the worker that it frees gets its next call at once."""
        event = None
        with suppress(Empty):
            event = self._events.get(timeout=max(seconds, 0))
        match event:
            case _Returned(call, outcome):
                self._busy_threads -= 1
                call.then(outcome)
            case Answer(actor, _) if actor in self._roll_call:
                self._roll_call.remove(actor)
                self._send(actor, self._running[actor])
            case Answer(actor, pickled) if actor in self._running:
                self._free.append(actor)
                outcome, printed = pickle.loads(pickled)
                if printed:
                    print(printed, end="", file=sys.stderr, flush=True)
                self._running.pop(actor).then(outcome)
                self._dismiss_spare()
            case Ready(actor) if not self._broken:
                self._held[actor], self._start_by = None, math.inf
                self._free.append(actor)
                self._dismiss_spare()
            case Compiling():
                self.is_compiling = True
            case Lost(actor) if actor in self._held:
                self._notify("A worker was lost. Another takes over its work.")
                self._lose(actor, suspect_call=actor not in self._roll_call)
            case Cpus(total, free) if self.on_cluster:
                self.free_cpus = self.free_cpus if self._connected else free
                self._connected = True
                self.count = self._asked or max(total, 1)
                self.employ(self._most_actors)
            case Broken(reason):
                self._break(reason)
        if self._wanted and time.monotonic() > self._start_by:
            self._break(f"it had no worker ready within {START_SECONDS} s")

    def _connect(self, start: Callable[[], Start]) -> None:
        try:
            self._link = Link(start(), self._events.put)
        except OSError as error:
            self._break(str(error))

    def _assign(self, actor: int, call: Call) -> None:
        """An idle actor's death shows only at its next call. A call that has lost one must not be blamed for more."""
        assert self._link
        self._running[actor] = call
        if call.losses:
            self._roll_call.add(actor)
            self._link.send(Request(actor, None, pickle.dumps((_present, ()))))
        else:
            self._send(actor, call)

    def _send(self, actor: int, call: Call) -> None:
        assert self._link
        shared = None if self._held[actor] is call.shared else call.shared.pickled
        self._held[actor] = call.shared
        self._link.send(Request(actor, shared, pickle.dumps((call.function, call.arguments))))

    def _dismiss_spare(self) -> None:
        """The newest first, which empties the nodes that a cloud added last."""
        while self._link and self._free and len(self._held) > self._wanted:
            self._free.remove(actor := max(self._free))
            del self._held[actor]
            self._link.send(Dismiss(actor))

    def _lose(self, actor: int, *, suspect_call: bool) -> None:
        del self._held[actor]
        self._roll_call.discard(actor)
        if (call := self._running.pop(actor, None)) is None:
            self._free.remove(actor)
        elif (losses := call.losses + suspect_call) < MOST_LOSSES:
            self._retries.append(call._replace(losses=losses))
        else:
            call.then(Failed(f"{MOST_LOSSES} workers died on the same piece of work, perhaps for lack of memory"))

    def _break(self, reason: str) -> None:
        if self._broken:
            return
        self._broken = True
        for actor in list(self._held):
            self._lose(actor, suspect_call=False)
        if self.on_cluster:
            place = f"the Ray cluster at {self._address}" if self._address else "the Ray cluster"
            self.failure = InputError(printable(f"cannot use {place}: {reason}"))
        else:
            self.threads = self.count
            self._notify(printable(f"Ray failed ({reason}). The search goes on in this process."))

    def _local_count(self, asked: int | None) -> int:
        most = MOST_WORKERS_PER_CPU * usable_cpus()
        if asked and asked > most:
            self._notify(f"Using {most} workers, not {asked}: this machine has {usable_cpus()} CPUs.")
        return min(asked or usable_cpus(), most)
