"""The runs of a store, arranged by instance and contender, with the reference that gaps are measured from."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from statistics import fmean
from typing import NamedTuple, TypeVar

from ..formats.names import tidy
from ..formats.source import faults_of
from ..problem.errors import InputError
from ..problem.text import listed, quoted
from ..results.labels import ContenderFacts, DayFacts, Name, contender_names, day_names
from . import Grouping, Reference
from .runs import Run, Runs, read_best_known

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")

OPTIMUM, BOUND, BEST_FOUND, BEST_KNOWN = "optimum", "bound", "best found", "best known"
INFEASIBLE, NO_SCHEDULE = "infeasible", "no schedule"

_MOST_EXACT_SIZES = 5  # in one family; more are joined into classes
_SIZE_CLASSES = [step * 10**power for power in range(1, 7) for step in (1, 2, 5)]  # their most trucks


@dataclass(eq=False)
class Case:
    """An instance. It has no `reference` if no cost is known."""

    label: Name
    runs: Sequence[Run]
    best: float | None
    bound: float | None
    reference: float | None
    kind: str
    origin: float = 0  # the part of every cost that only says at what hour the day begins

    @property
    def name(self) -> str:
        return str(self.label)

    @property
    def day(self) -> str:
        """Variants of one day, and one file under several objectives, share this. They are not independent."""
        first = self.runs[0]
        return first.source or first.day_hash or first.instance_id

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

    def on(self, cases: Iterable[Case]) -> list[Cell]:
        return [self.cells[case] for case in cases if case in self.cells]

    def mean_gap(self, cases: Iterable[Case]) -> float | None:
        """Each day weighs the same, however many seeds and variants it has."""
        means = means_by_day({cell.case: cell.gaps for cell in self.on(cases)})
        return fmean(means) if means else None

    @property
    def solved_share(self) -> float:
        shares = [len(cell.solved) / len(cell.judged) for cell in self.cells.values() if cell.judged]
        return fmean(shares) if shares else 0


class Group(NamedTuple):
    """Instances of one family or folder, and of about one size."""

    name: str
    trucks: str
    cases: list[Case]


@dataclass
class Experiment:
    """Contenders are compared only on what they share, or one that misses the hard instances would look better."""

    runs: Runs
    cases: list[Case]
    contenders: list[Contender]  # by the share of runs with a schedule, then by mean score
    run_by_all: list[Case]  # for comparisons in which a run without a schedule loses
    solved_by_all: list[Case]  # for means of gaps; a contender that solved nothing has no say in this
    has_best_known: bool


def experiment_of(runs: Runs, reference: Reference, best_known: str | Path | None = None) -> Experiment:
    by_instance = grouped(runs.rows, lambda run: run.instance_id)
    names = day_names({key: _facts(DayFacts, its[0]) for key, its in by_instance.items()})
    known = {} if best_known is None else _best_known_by_instance(best_known, by_instance)
    cases = {key: _case(names[key], its, reference, known.get(key)) for key, its in by_instance.items()}
    in_order = sorted(cases.values(), key=lambda case: natural_order(case.name))

    by_contender = grouped(runs.rows, lambda run: run.contender_id)
    contenders = []
    for key, name in contender_names({k: _facts(ContenderFacts, its[0]) for k, its in by_contender.items()}).items():
        its_runs = grouped(by_contender[key], lambda run: cases[run.instance_id])
        cells = {case: Cell(case, cell_runs) for case, cell_runs in its_runs.items()}
        contenders.append(Contender(str(name), by_contender[key], cells))
    run_by_all = _shared(in_order, contenders, lambda cell: cell.judged)
    solved_by_all = _shared(in_order, contenders, lambda cell: cell.solved)

    def standing(one: Contender) -> tuple[float, float, str]:
        scores = means_by_day({cell.case: cell.scores for cell in one.on(solved_by_all)})
        return -one.solved_share, fmean(scores or [0]), one.name

    return Experiment(runs, in_order, sorted(contenders, key=standing), run_by_all, solved_by_all, bool(known))


def groups_of(cases: Sequence[Case], grouping: Grouping) -> list[Group]:
    folders = {case: PureWindowsPath(case.runs[0].source or "").parent.parts for case in cases}  # either kind of slash
    distinct = set(folders.values())
    depth = 1
    while len({folder[-depth:] for folder in distinct}) < len(distinct):
        depth += 1

    def name(case: Case) -> str:
        by_folder = grouping == "folder" or (grouping == "auto" and len(distinct) > 1)
        return "/".join(folders[case][-depth:]) if by_folder and folders[case] else _family(case.runs[0].instance)

    groups = []
    for title, members in sorted(grouped(cases, name).items(), key=lambda item: natural_order(item[0])):
        sizes = {case: case.runs[0].trucks or 0 for case in members}
        edges = sorted(set(sizes.values())) if len(set(sizes.values())) <= _MOST_EXACT_SIZES else _SIZE_CLASSES
        for above, most in zip([-1, *edges], edges, strict=False):
            if alike := [case for case in members if above < sizes[case] <= most]:
                ends = dict.fromkeys(f"{end(sizes[case] for case in alike):,}" for end in (min, max))
                groups.append(Group(title, "\N{EN DASH}".join(ends), alike))
    return groups


def means_by_day(values: Mapping[Case, Sequence[float]]) -> list[float]:
    """One figure for each day that has any: the mean, over its cases, of their means."""
    days = grouped((case for case in values if values[case]), lambda case: case.day)
    return [fmean(fmean(values[case]) for case in cases) for cases in days.values()]


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def _facts(kind: type[Item], run: Run) -> Item:
    return kind(*(getattr(run, name) for name in kind._fields))  # type: ignore[attr-defined]


def _shared(cases: Sequence[Case], contenders: Sequence[Contender], runs: Callable[[Cell], object]) -> list[Case]:
    """The cases on which each contender has such runs, if it has any at all."""
    covered = [its for one in contenders if (its := {case for case, cell in one.cells.items() if runs(cell)})]
    return [case for case in cases if covered and all(case in its for its in covered)]


def _family(name: str) -> str:
    """A name up to its first number: `zoned` of zoned-40-2, `table1` of table1-08, and `ta` of ta017."""
    return re.sub(r"(?<=.)[-_ .]+\d.*|(?<=\D)\d+$", "", name, count=1, flags=re.DOTALL)


def _best_known_by_instance(path: str | Path, by_instance: Mapping[str, Sequence[Run]]) -> dict[str, float]:
    """A row names a day by its name, or by the end of its file's path. It does not hold for a varied day."""
    table, days = read_best_known(path), defaultdict(list)
    for key, (run, *_) in by_instance.items():
        file = PureWindowsPath(run.source or "")
        ends = ["/".join(file.parts[start:]) for start in range(len(file.parts))]
        spellings = [*(form for end in ends for form in (end, end.removesuffix(file.suffix))), run.instance]
        if not run.variant and (name := next(filter(table.__contains__, map(tidy, spellings)), None)):
            days[name].append(key)
    with faults_of(path):
        if not days:
            examples = listed(list(dict.fromkeys(quoted(its[0].instance) for its in by_instance.values())))
            raise InputError(f"it has a cost for none of the days that were run without --vary. Days: {examples}")
        for name, keys in days.items():
            if len(table[name]) > 1:
                costs = listed([f"{cost:.15g}" for cost in sorted(table[name])])
                raise InputError(f"{quoted(name)} has several costs, {costs}; keep one, or write FOLDER/NAME")
            if len(keys) > 1:
                advice = "write FOLDER/NAME, or choose one folder or objective with --where"
                raise InputError(f"{quoted(name)} could be any of {len(keys)} instances in the store; {advice}")
    return {key: min(table[name]) for name, (key,) in days.items()}


def _case(name: Name, runs: Sequence[Run], reference: Reference, best_known: float | None) -> Case:
    costs = [run.final_cost for run in runs if run.final_cost is not None]
    best, origin = min(costs, default=None), runs[0].cost_origin or 0
    bound = max((run.lower_bound for run in runs if run.lower_bound is not None), default=None)
    if best_known is not None:
        return Case(name, runs, best, bound, best_known, BEST_KNOWN, origin)
    if best is None:
        proven = any(run.status == "infeasible" for run in runs)
        return Case(name, runs, None, bound, None, INFEASIBLE if proven else NO_SCHEDULE)
    if best == bound:
        return Case(name, runs, best, bound, best, OPTIMUM, origin)
    # A lone schedule has no gap to itself, which would read as a success.
    if bound is not None and bound < best and (reference == "bound" or (reference == "auto" and len(costs) == 1)):
        return Case(name, runs, best, bound, bound, BOUND, origin)
    return Case(name, runs, best, bound, best, BEST_FOUND, origin)


def natural_order(name: str) -> list[str]:
    """zoned-40 comes before zoned-100."""
    return [part.rjust(20, "0") if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", name))]
