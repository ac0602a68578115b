"""Trucks, docks and times as the reasons for bounds name them."""

from collections.abc import Iterable
from itertools import islice

from ..problem.clock import show_time
from ..problem.encoding import Encoding
from ..problem.text import quoted

MOST_NAMED = 4


def truck_name(encoding: Encoding, truck: int) -> str:
    side, name = next(islice(encoding.loads, truck, None))
    return f"{side} truck {quoted(name)}"


def time_of(encoding: Encoding, ticks: int) -> str:
    return show_time(encoding.instance, encoding.time(ticks))


def listed(noun: str, names: Iterable[str]) -> str:
    """Such as `docks 'D1' and 'D2'`."""
    shown = [*map(quoted, dict.fromkeys(names))]
    if len(shown) > MOST_NAMED:
        shown[MOST_NAMED - 1 :] = [f"{len(shown) - MOST_NAMED + 1:,} more"]
    return f"{noun} {shown[0]}" if len(shown) == 1 else f"{noun}s {', '.join(shown[:-1])} and {shown[-1]}"


def dock_names(encoding: Encoding, docks: Iterable[int]) -> str:
    names = [encoding.instance.docks[dock].name for dock in docks]
    return "all docks" if len(names) == len(encoding.instance.docks) > 1 else listed("dock", names)
