"""Trucks, docks and times as the reasons for bounds name them."""

from collections.abc import Iterable

from ..problem.clock import show_time
from ..problem.encoding import Encoding
from ..problem.text import counted, quoted

MOST_NAMED = 4


def truck_name(encoding: Encoding, truck: int) -> str:
    side, name = list(encoding.loads)[truck]
    return f"{side} truck {quoted(name)}"


def time_of(encoding: Encoding, ticks: int) -> str:
    return show_time(encoding.instance, encoding.time(ticks))


def listed(noun: str, names: Iterable[str]) -> str:
    """Such as `docks 'D1' and 'D2'`."""
    shown = [*map(quoted, names)]
    if len(shown) > MOST_NAMED:
        shown[MOST_NAMED - 1 :] = [f"{len(shown) - MOST_NAMED + 1:,} more"]
    return f"{noun} {shown[0]}" if len(shown) == 1 else f"{noun}s {', '.join(shown[:-1])} and {shown[-1]}"


def dock_names(encoding: Encoding, docks: Iterable[int]) -> str:
    names = [encoding.instance.docks[dock].name for dock in docks]
    return "all docks" if len(names) == len(encoding.instance.docks) > 1 else listed("dock", names)


def too_few_loads(encoding: Encoding, dock: int, until: int) -> str:
    doors = f"the {counted(encoding.day.doors[1, dock], 'outbound door')} of {dock_names(encoding, [dock])}"
    return f"until {time_of(encoding, until)} too few loads are complete to keep {doors} busy"
