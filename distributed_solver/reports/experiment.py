"""The runs of a store, arranged by instance and contender, with the reference that gaps are measured from."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import TypeVar

from ..results.labels import differences, instance_labels
from . import Reference
from .runs import Run, Runs

Key = TypeVar("Key", bound=Hashable)

OPTIMUM, BOUND, BEST_FOUND, INFEASIBLE, NO_SCHEDULE = "optimum", "bound", "best found", "infeasible", "no schedule"


@dataclass(eq=False)
class Case:
    """An instance. It has no `reference` if no run found a schedule."""

    name: str
    runs: Sequence[Run]
    best: float | None
    bound: float | None
    reference: float | None
    kind: str
    origin: float = 0  # the part of every cost that only says at what hour the day begins

    @property
    def scale(self) -> float | None:
        """What a gap is a share of. A reference of 0 gives none."""
        return None if self.reference is None or self.reference <= self.origin else self.reference - self.origin


@dataclass(eq=False)
class Cell:
    """The runs of one contender on one instance."""

    case: Case
    runs: Sequence[Run]

    def __post_init__(self) -> None:
        reference, scale = self.case.reference, self.case.scale
        # An interrupted run did not get its budget, so it is counted but not judged.
        self.judged = [run for run in self.runs if reference is not None and run.status != "interrupted"]
        self.solved = [run for run in self.judged if run.cost is not None and run.status != "failed"]
        self.costs = [run.cost for run in self.solved if run.cost is not None]
        self.gaps = [(cost - reference) / scale for cost in self.costs] if scale and reference is not None else []
        self.scores = self.gaps if scale else self._shares_of_the_worst()

    def _shares_of_the_worst(self) -> list[float]:
        """Where there are no gaps, these still rank the runs."""
        reference = self.case.reference or 0
        worst = max((run.cost - reference for run in self.case.runs if run.cost is not None), default=0)
        return [(cost - reference) / worst if worst else 0 for cost in self.costs]


@dataclass(eq=False)
class Contender:
    """An algorithm with one setting of its parameters."""

    name: str
    runs: Sequence[Run]
    cells: dict[Case, Cell] = field(default_factory=dict)

    @property
    def mean_gap(self) -> float | None:
        """Each instance weighs the same, however many seeds it has."""
        return _mean_of_means(cell.gaps for cell in self.cells.values())

    @property
    def mean_score(self) -> float | None:
        return _mean_of_means(cell.scores for cell in self.cells.values())

    @property
    def solved_share(self) -> float:
        shares = [len(cell.solved) / len(cell.judged) for cell in self.cells.values() if cell.judged]
        return fmean(shares) if shares else 0


@dataclass
class Experiment:
    runs: Runs
    cases: list[Case]
    contenders: list[Contender]  # by the share of runs with a schedule, then by mean score


def experiment_of(runs: Runs, reference: Reference) -> Experiment:
    names = instance_labels({run.instance_id: (run.instance, run.objective) for run in runs.rows})
    by_instance = grouped(runs.rows, lambda run: run.instance_id)
    cases = {key: _case(names[key], its_runs, reference) for key, its_runs in by_instance.items()}
    by_setting = grouped(runs.rows, lambda run: (run.algorithm, run.settings, run.algorithm_digest))
    contenders = []
    for setting, difference in differences(by_setting).items():
        its_runs = grouped(by_setting[setting], lambda run: cases[run.instance_id])
        name = f"{setting[0]} ({difference})" if difference else setting[0]
        cells = {case: Cell(case, cell_runs) for case, cell_runs in its_runs.items()}
        contenders.append(Contender(name, by_setting[setting], cells))
    contenders.sort(key=lambda contender: (-contender.solved_share, contender.mean_score or 0, contender.name))
    return Experiment(runs, sorted(cases.values(), key=lambda case: _natural_order(case.name)), contenders)


def grouped(runs: Iterable[Run], key: Callable[[Run], Key]) -> dict[Key, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)


def _mean_of_means(groups: Iterable[Sequence[float]]) -> float | None:
    means = [fmean(group) for group in groups if group]
    return fmean(means) if means else None


def _case(name: str, runs: Sequence[Run], reference: Reference) -> Case:
    costs = [run.cost for run in runs if run.cost is not None]
    best, origin = min(costs, default=None), runs[0].cost_origin or 0
    bound = max((run.lower_bound for run in runs if run.lower_bound is not None), default=None)
    if best is None:
        proven = any(run.status == "infeasible" for run in runs)
        return Case(name, runs, None, bound, None, INFEASIBLE if proven else NO_SCHEDULE)
    if best == bound:
        return Case(name, runs, best, bound, best, OPTIMUM, origin)
    # A lone schedule has no gap to itself, which would read as a success.
    if bound is not None and bound < best and (reference == "bound" or (reference == "auto" and len(costs) == 1)):
        return Case(name, runs, best, bound, bound, BOUND, origin)
    return Case(name, runs, best, bound, best, BEST_FOUND, origin)


def _natural_order(name: str) -> list[str]:
    """zoned-40 comes before zoned-100."""
    return [part.rjust(20, "0") if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", name))]
