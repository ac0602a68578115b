"""The kinds of move."""

from enum import IntEnum


class Kind(IntEnum):
    RELOCATE = 0
    SWAP = 1
    SWAP_TAILS = 2
    SWAP_PAIR = 3
    REORDER_ROUTE = 4
    SWAP_TRUCKS = 5
    CHANGE_HOLD = 6
    MOVE_VISIT = 7
    MERGE_VISIT = 8
    MOVE_LINE = 9
    MOVE_UNITS = 10
    BRING_TOGETHER = 11
    SCATTER = 12


NEED_TIGHT_FLOOR = [Kind.BRING_TOGETHER, Kind.SCATTER]
NEED_TWO_DOCKS = [Kind.REORDER_ROUTE, Kind.SWAP_TRUCKS, *range(Kind.MOVE_VISIT, Kind.MOVE_UNITS + 1)]
