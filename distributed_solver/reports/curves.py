"""The numbers behind the figures."""

import json
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from ..results.labels import spelt
from .experiment import BOUND, Case, Cell, Contender, Experiment
from .runs import Runs

_ROUNDING = 1e-12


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


def reached(runs: Runs, cells: Sequence[Cell], target: float) -> np.ndarray:
    """By moment: the share of runs that have come within `target` of the best cost known. Each cell weighs the same."""
    shares = []
    for cell in cells:
        case = cell.case
        best = case.best if case.kind == BOUND else case.reference  # nobody may ever come near a bound
        assert best is not None
        enough = best + target * (best - case.origin) + _ROUNDING * abs(best)
        shares.append((runs.progress[[run.row for run in cell.solved]] <= enough).sum(axis=0) / len(cell.judged))
    return np.mean(shares, axis=0)


def profile(cells: Sequence[Cell]) -> tuple[np.ndarray, np.ndarray]:
    """The steps of a performance profile: ratios to the least cost found, and the share of runs within each."""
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


class Sweep(NamedTuple):
    """The variants of one day that differ in one field alone, by its value."""

    title: str
    cases: dict[Any, Case]


def sweeps(experiment: Experiment) -> dict[str, list[Sweep]]:
    """By varied field."""
    found: dict[str, dict[tuple[Any, ...], Sweep]] = defaultdict(dict)
    for case in experiment.cases:
        variant = json.loads(case.runs[0].variant or "{}")
        for name, value in variant.items():
            others = spelt({other: its for other, its in variant.items() if other != name})
            details = case.label.details.replace(spelt(variant), others, 1).strip(", ")
            empty = Sweep(str(case.label._replace(details=details)), {})
            sweep = found[name].setdefault((case.day, case.runs[0].objective, others), empty)
            word = "unlimited" if value is None else json.dumps(value)
            sweep.cases[value if type(value) in (int, float, str) else word] = case
    return {name: list(by_day.values()) for name, by_day in found.items()}


def most_telling(experiment: Experiment, contenders: Sequence[Contender], count: int) -> list[Case]:
    """The instances on which the contenders' means lie furthest apart, in their usual order."""

    def spread(case: Case) -> tuple[float, float]:
        means = [fmean(cell.scores) for one in contenders if (cell := one.cells.get(case)) and cell.scores]
        return (max(means) - min(means), max(means)) if means else (-1, -1)

    spreads = {case: spread(case) for case in experiment.cases}
    drawable = [case for case in experiment.cases if spreads[case][0] >= 0]
    chosen = set(sorted(drawable, key=spreads.__getitem__, reverse=True)[:count])
    return [case for case in drawable if case in chosen]
