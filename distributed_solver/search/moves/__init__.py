"""The moves. Each only writes wishes into the journal: a door, a start, a hold, or units at a dock."""

from enum import IntEnum


class Kind(IntEnum):
    RELOCATE = 0
    RETIME = 1
    SWAP = 2
    SWAP_SEGMENTS = 3
    SWAP_TAILS = 4
    SWAP_TRUCKS = 5
    REROUTE = 6
    MOVE_VISIT = 7
    MERGE_VISIT = 8
    MOVE_LINE = 9
    MOVE_UNITS = 10


NEED_TWO_DOCKS = slice(Kind.SWAP_TRUCKS, None)
MOVE_LOADS = slice(Kind.MOVE_VISIT, None)
