"""The runs of a store, arranged by instance and contender, with the reference that gaps are measured from."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import TypeVar

from ...results.labels import differences, instance_labels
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


@dataclass(eq=False)
class Cell:
    """The runs of one contender on one instance."""

    case: Case
    runs: Sequence[Run]

    def __post_init__(self) -> None:
        reference = self.case.reference
        # An interrupted run did not get its budget, so it is counted but not judged.
        self.judged = [run for run in self.runs if reference and run.status != "interrupted"]
        self.solved = [run for run in self.judged if run.makespan is not None]
        self.gaps = [run.makespan / reference - 1 for run in self.solved if run.makespan and reference]


@dataclass(eq=False)
class Contender:
    """An algorithm with one setting of its parameters."""

    name: str
    runs: Sequence[Run]
    cells: dict[Case, Cell] = field(default_factory=dict)

    @property
    def mean_gap(self) -> float | None:
        """Each instance weighs the same, however many seeds it has."""
        means = [fmean(cell.gaps) for cell in self.cells.values() if cell.gaps]
        return fmean(means) if means else None

    @property
    def solved_share(self) -> float:
        shares = [len(cell.solved) / len(cell.judged) for cell in self.cells.values() if cell.judged]
        return fmean(shares) if shares else 0


@dataclass
class Experiment:
    runs: Runs
    cases: list[Case]
    contenders: list[Contender]  # by the share of runs with a schedule, then by mean gap


def experiment_of(runs: Runs, reference: Reference) -> Experiment:
    names = instance_labels({run.instance_id: run.instance for run in runs.rows})
    by_instance = grouped(runs.rows, lambda run: run.instance_id)
    cases = {key: _case(names[key], its_runs, reference) for key, its_runs in by_instance.items()}
    by_setting = grouped(runs.rows, lambda run: (run.algorithm, run.settings))
    contenders = []
    for setting, difference in differences(by_setting).items():
        its_runs = grouped(by_setting[setting], lambda run: cases[run.instance_id])
        name = f"{setting[0]} ({difference})" if difference else setting[0]
        cells = {case: Cell(case, cell_runs) for case, cell_runs in its_runs.items()}
        contenders.append(Contender(name, by_setting[setting], cells))
    contenders.sort(key=lambda contender: (-contender.solved_share, contender.mean_gap or 0, contender.name))
    return Experiment(runs, sorted(cases.values(), key=lambda case: _natural_order(case.name)), contenders)


def grouped(runs: Iterable[Run], key: Callable[[Run], Key]) -> dict[Key, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)


def _case(name: str, runs: Sequence[Run], reference: Reference) -> Case:
    makespans = [run.makespan for run in runs if run.makespan is not None]
    best = min(makespans, default=None)
    bound = max((run.lower_bound for run in runs if run.lower_bound), default=None)
    if best is None:
        proven = any(run.status == "infeasible" for run in runs)
        return Case(name, runs, None, bound, None, INFEASIBLE if proven else NO_SCHEDULE)
    if best == bound:
        return Case(name, runs, best, bound, best, OPTIMUM)
    # A lone schedule has no gap to itself, which would read as a success.
    if bound and bound < best and (reference == "bound" or (reference == "auto" and len(makespans) == 1)):
        return Case(name, runs, best, bound, bound, BOUND)
    return Case(name, runs, best, bound, best, BEST_FOUND)


def _natural_order(name: str) -> list[str]:
    """zoned-40 comes before zoned-100."""
    return [part.rjust(20, "0") if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", name))]
