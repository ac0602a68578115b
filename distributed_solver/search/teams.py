"""Islands that work on one schedule together."""

from collections.abc import Sequence

from ..problem.day import Day
from .chain import Chain


def team_size(day: Day, algorithm: str, islands: int) -> int:
    return 1


def regroup(day: Day, chains: Sequence[Chain]) -> list[Chain]:
    return list(chains)
