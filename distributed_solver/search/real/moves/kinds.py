"""The kinds of move."""

from enum import IntEnum


class Kind(IntEnum):
    RELOCATE = 0
    RETIME = 1
    SWAP = 2
    SWAP_SEGMENTS = 3
    SWAP_TAILS = 4
    REROUTE = 5
    MOVE_VISIT = 6
    MERGE_VISIT = 7
    MOVE_LINE = 8
    MOVE_UNITS = 9


NEED_TWO_DOCKS = [kind for kind in Kind if kind >= Kind.REROUTE]
