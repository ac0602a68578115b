"""What the driver and the relay say to each other. Actors are known by numbers, which are never reused."""

import pickle
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any, NamedTuple


class Start(NamedTuple):
    """With `folder`, start a Ray of `cpus` there. Else join `address`, or with none use this process's Ray."""

    algorithms: tuple[str, ...]
    address: str | None = None
    folder: str | None = None
    cpus: int = 0


class Want(NamedTuple):
    actors: int


class Request(NamedTuple):
    actor: int
    shared: bytes | None
    call: bytes


class Cpus(NamedTuple):
    total: int


class Ready(NamedTuple):
    actor: int


class Answer(NamedTuple):
    actor: int
    outcome: bytes


class Lost(NamedTuple):
    actor: int


class Broken(NamedTuple):
    """Ray is of no further use."""

    reason: str


def send(pipe: IO[bytes], message: Any) -> None:
    """A closed pipe is ignored here, because whoever reads from the same peer sees it end."""
    with suppress(OSError, ValueError):
        pipe.write(pickle.dumps(message))
        pipe.flush()


def received(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
        while True:
            yield pickle.load(pipe)
