"""Small NumPy steps that the builders of tables share."""

import numpy as np

from ...jit import table
from ...problem.day import Integers


def starts(counts: np.ndarray) -> Integers:
    """Where each run of rows begins, if they lie end to end."""
    return np.cumsum(counts) - counts


def ranges(name: str, owners: Integers, count: int) -> dict[str, Integers]:
    """The fields `first_name` and `end_name`, from the sorted owner of each row."""
    edges = np.searchsorted(owners, np.arange(count + 1))
    return {f"first_{name}": edges[:-1], f"end_{name}": edges[1:]}


def records(kind: np.dtype, rows: object) -> np.ndarray:
    """Rows of whole numbers as records."""
    names = kind.names or ()
    columns = np.array(rows, np.int64).reshape(-1, len(names)).T
    return table(kind, columns.shape[1], **dict(zip(names, columns, strict=True)))


def masks(flags: np.ndarray) -> Integers:
    """Each row of flags as the bits of one number."""
    return np.bitwise_or.reduce(flags << np.arange(flags.shape[1]), axis=1)


def members(sets: Integers, dock_count: int) -> Integers:
    """`owner * dock_count + dock` for each dock in each owner's set."""
    bits = np.unpackbits(sets.astype("<i8").view(np.uint8).reshape(-1, 8), axis=1, count=dock_count, bitorder="little")
    return np.flatnonzero(bits.view(np.bool_))
