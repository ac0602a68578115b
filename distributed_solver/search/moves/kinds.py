"""The kinds of move."""

KINDS = (
    RELOCATE,
    SWAP,
    SWAP_TAILS,
    SWAP_PAIR,
    REORDER_ROUTE,
    SWAP_TRUCKS,
    CHANGE_HOLD,
    MOVE_VISIT,
    MERGE_VISIT,
    MOVE_LINE,
    MOVE_UNITS,
) = range(11)
