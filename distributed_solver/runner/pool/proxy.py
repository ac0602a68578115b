"""The Ray driver: keeps the wanted number of actors alive, and passes calls to them and answers back."""

import ctypes
import os
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import IO, Any

import psutil

from ... import __version__
from ...processes import pipes_to_parent, received, send
from .actor import Worker
from .connect import join_cluster, start_private_ray
from .messages import Answer, Broken, Compiling, Cpus, Dismiss, Lost, Ready, Request, Start, Want

_CENSUS_SECONDS = 1.0
_PARTING_SECONDS = 1.8
_MOST_FAILED_STARTS = 5  # for each wanted actor, with no success between
_PR_SET_CHILD_SUBREAPER = 36


class RayProxy:
    """One thread does everything, in the order of `_inbox`. Ray's own threads only add to it."""

    def __init__(self, start: Start, answers: IO[bytes]) -> None:
        self._start, self._answers = start, answers
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        self._actors: dict[int, Any] = {}
        self._starting: set[int] = set()
        self._has_ended = Event()
        self._numbers = count()
        self._wanted = self._failed_starts = 0

    def listen(self, requests: Any) -> None:
        for message in requests:
            self._inbox.put(message)

    def stop(self) -> None:
        self._inbox.put(None)

    def leave_cluster(self) -> None:
        """A cluster keeps the actors of a ray:// client that just vanishes for 30 s, in case it comes back."""
        self.stop()
        if self._actors:
            self._has_ended.wait(_PARTING_SECONDS)

    def serve(self) -> None:
        try:
            if self._start.folder:
                start_private_ray(self._start.cpus, self._start.folder)
            elif self._start.address:
                join_cluster(self._start.address)
            self._work()
        except Exception as error:
            send(self._answers, Broken(" ".join(str(error).split()) or type(error).__name__))
        finally:
            for number in list(self._actors):
                self._dismiss(number)
            self._has_ended.set()

    def _work(self) -> None:
        import ray

        actor_class = ray.remote(num_cpus=1)(Worker)
        next_census = 0.0
        while True:
            if time.monotonic() >= next_census:
                total, free = (int(of().get("CPU", 0)) for of in (ray.cluster_resources, ray.available_resources))
                send(self._answers, Cpus(total, free))
                next_census = time.monotonic() + _CENSUS_SECONDS
            while len(self._actors) < self._wanted:
                self._hire(actor_class)
            with suppress(Empty):
                match message := self._inbox.get(timeout=_CENSUS_SECONDS):
                    case None:
                        return
                    case Want(actors):
                        self._wanted = actors
                        while self._starting and len(self._actors) > actors:
                            self._dismiss(max(self._starting))
                    case Dismiss(number):
                        self._dismiss(number)
                    case Request(number, shared, call) if number in self._actors:
                        self._await(number, self._actors[number].call.remote(shared, call), self._answer)
                    case partial():
                        message()

    def _hire(self, actor_class: Any) -> None:
        """An actor beyond the free CPUs waits, which is what makes a cluster grow. Nobody waits for it."""
        number = next(self._numbers)
        self._actors[number] = actor_class.remote()
        self._await(number, self._actors[number].version.remote(), self._admit)
        self._starting.add(number)

    def _admit(self, number: int, version: str) -> None:
        if version != __version__:
            raise RuntimeError(f"a node has distributed-solver {version} and this machine has {__version__}")
        if self._start.folder:  # on this machine the driver compiles
            self._warm_up(number, False)
        else:
            self._await(number, self._actors[number].begin_compiling.remote(self._start.algorithms), self._warm_up)

    def _warm_up(self, number: int, must_compile: bool) -> None:
        if must_compile:
            send(self._answers, Compiling())
        self._await(number, self._actors[number].warm_up.remote(self._start.algorithms), self._announce)

    def _announce(self, number: int, _: None) -> None:
        self._failed_starts = 0
        self._starting.remove(number)
        send(self._answers, Ready(number))

    def _answer(self, number: int, outcome: bytes) -> None:
        send(self._answers, Answer(number, outcome))

    def _await(self, number: int, reference: Any, then: Callable[[int, Any], None]) -> None:
        # The callback holds the reference, since Ray drops the result of a call that nobody refers to.
        settle = partial(self._settle, number, then, reference)
        reference.future().add_done_callback(lambda future: self._inbox.put(partial(settle, future)))

    def _settle(self, number: int, then: Callable[[int, Any], None], _: Any, future: Any) -> None:
        from ray.exceptions import RayTaskError

        if number not in self._actors:
            return
        error = future.exception()
        if error is None:
            then(number, future.result())
            return
        self._failed_starts += number in self._starting
        hopeless = isinstance(error, RayTaskError) or getattr(error, "actor_init_failed", False)
        if hopeless or self._failed_starts > _MOST_FAILED_STARTS * max(self._wanted, 1):
            cause = str(error).strip().rpartition("\n")[2]
            raise RuntimeError(f"a worker cannot run ({cause}). Every node needs distributed-solver {__version__}")
        self._dismiss(number)
        send(self._answers, Lost(number))

    def _dismiss(self, number: int) -> None:
        import ray

        self._starting.discard(number)
        with suppress(Exception):  # the cluster may be gone
            ray.kill(self._actors[number])
        self._actors.pop(number, None)


def serve_in_thread(requests: IO[bytes], answers: IO[bytes]) -> None:
    """For a caller who has started Ray in this process. It stays as it was, less our actors."""
    messages = received(requests)
    proxy = RayProxy(next(messages), answers)
    server = Thread(target=proxy.serve, daemon=True)
    server.start()
    proxy.listen(messages)
    proxy.stop()
    server.join()
    with suppress(OSError):
        answers.close()


def main() -> None:
    """Lives as long as standard input is open, so it ends with the driver even after `kill -9`."""
    messages, answers = pipes_to_parent()
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)  # orphans become ours, to kill and to collect
    start = next(messages)
    proxy = RayProxy(start, answers)

    def listen_then_exit() -> None:
        proxy.listen(messages)
        if start.address:
            proxy.leave_cluster()
        kill_descendants(psutil.Process())
        if start.folder:
            shutil.rmtree(start.folder, ignore_errors=True)
        os._exit(0)

    listener = Thread(target=listen_then_exit)
    listener.start()
    proxy.serve()
    listener.join()


def kill_descendants(parent: psutil.Process) -> None:
    """A private Ray holds nothing worth saving, and shutting it down in good order takes over a second."""
    give_up = time.monotonic() + 1
    while (descendants := parent.children(recursive=True)) and time.monotonic() < give_up:
        for process in descendants:
            with suppress(psutil.Error):
                process.kill()
        with suppress(psutil.Error):
            psutil.wait_procs(descendants, timeout=0.02)
