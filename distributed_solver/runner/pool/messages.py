"""What the driver and the Ray proxy say to each other. Actors are known by numbers, which are never reused."""

from collections.abc import Sequence
from typing import NamedTuple

from ...search.algorithms.protocol import Algorithm

Algorithms = Sequence[str | Algorithm]  # that a worker loads before it counts as ready


class Start(NamedTuple):
    """With `folder`, start a Ray of `cpus` there. Else join `address`, or with none use this process's Ray."""

    algorithms: Algorithms
    address: str | None = None
    folder: str | None = None
    cpus: int = 0


class Want(NamedTuple):
    """If there are more, those that are not yet ready go at once. The driver dismisses the others when it is done."""

    actors: int


class Dismiss(NamedTuple):
    actor: int


class Request(NamedTuple):
    actor: int
    shared: bytes | None
    call: bytes


class Cpus(NamedTuple):
    total: int
    free: int


class Compiling(NamedTuple):
    """A node is new to the search, so its actors will take a while."""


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
