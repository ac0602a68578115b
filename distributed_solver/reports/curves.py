"""The numbers behind the figures."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from .experiment import Case, Cell, Contender, Experiment
from .runs import Runs


class Convergence(NamedTuple):
    """By moment: the mean gap of the runs that have a schedule by then, and whether all of them have."""

    gaps: np.ndarray
    complete: np.ndarray


def convergence(runs: Runs, cells: Sequence[Cell]) -> Convergence:
    """On an instance without gaps, it is that of the cost above the reference."""
    solved = [
        (run.row, cell.case.reference, cell.case.scale or 1, 1 / len(cell.solved))
        for cell in cells
        for run in cell.solved
    ]
    rows, references, scales, weights = np.array(solved, float).reshape(-1, 4).T
    gaps = (runs.progress[rows.astype(int)] - references[:, None]) / scales[:, None]
    present = np.isfinite(gaps)
    with np.errstate(invalid="ignore"):  # NaN, which is not drawn, before the first schedule
        means = weights @ np.where(present, gaps, 0) / (weights @ present)
    return Convergence(means, present.all(axis=0))


def profile(contender: Contender) -> tuple[np.ndarray, np.ndarray]:
    """The steps of a performance profile: ratios to the least cost found, and the share of runs within each."""
    cells = [cell for cell in contender.cells.values() if cell.judged]
    points = [
        (ratio, 1 / len(cell.judged) / len(cells))
        for cell in cells
        for cost in cell.costs
        if (ratio := _ratio(cost, cell.case)) is not None
    ]
    ratios, weights = np.array([(1, 0), *points], float).T
    steps, step_of = np.unique(ratios, return_inverse=True)
    return steps, np.bincount(step_of, weights).cumsum()


def _ratio(cost: float, case: Case) -> float | None:
    """No ratio takes in a cost above a best of 0."""
    if cost == case.best:
        return 1
    return (cost - case.origin) / (case.best - case.origin) if case.best and case.best > case.origin else None


def most_telling(experiment: Experiment, contenders: Sequence[Contender], count: int) -> list[Case]:
    """The instances on which the contenders' means lie furthest apart, in their usual order."""

    def spread(case: Case) -> tuple[float, float]:
        means = [fmean(cell.scores) for one in contenders if (cell := one.cells.get(case)) and cell.scores]
        return (max(means) - min(means), max(means)) if means else (-1, -1)

    spreads = {case: spread(case) for case in experiment.cases}
    drawable = [case for case in experiment.cases if spreads[case][0] >= 0]
    chosen = set(sorted(drawable, key=spreads.__getitem__, reverse=True)[:count])
    return [case for case in drawable if case in chosen]
