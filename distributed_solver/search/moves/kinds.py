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


NEED_TWO_DOCKS = [Kind.REORDER_ROUTE, Kind.SWAP_TRUCKS, *(kind for kind in Kind if kind >= Kind.MOVE_VISIT)]
