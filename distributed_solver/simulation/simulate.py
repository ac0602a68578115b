"""What a plan costs, and which trucks leave late, over many scenarios of delays."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..formats.atomic import require_writable, write_atomically
from ..formats.json.text import dump_object
from ..planning import review
from ..problem.cost import cost
from ..problem.day import Integers
from ..problem.errors import Faults
from ..problem.instance import Instance, Job, Side
from ..problem.past import as_of
from ..problem.rules import require_valid
from ..problem.schedule import Cost, Schedule
from ..problem.text import counted, printable
from ..problem.times import thousandths
from ..problem.values import as_count
from .delays import GivenDelays, as_delays

StrPath = str | os.PathLike[str]

SUFFIXES = (".json", ".html", ".xlsx", ".png", ".svg")
MOST_SCENARIOS = 10**7

_CELLS_AT_ONCE = 2**18  # scenarios times trucks; few enough to stay in the processor's cache, and to heed Ctrl-C
_STANDARD_ERRORS = NormalDist().inv_cdf(0.975)


class Risk(NamedTuple):
    """A truck's `chance` of leaving after its due time, and the truck whose late arrival most often causes that.

    `cause` is None for a truck that is late even without delays.
    """

    truck: Job
    chance: float
    cause: Job | None


@dataclass(frozen=True)
class Simulation:
    """What `simulate` found.

    Attributes:
        planned_cost: The cost without delays.
        mean_cost: The mean over the scenarios.
        interval: A 95% confidence interval of that mean, or None after one scenario.
        planned_on_time: The share of the trucks with a due time that leave by it without delays; 1 if there are none.
        on_time: The mean of that share over the scenarios.
        with_due_time: How many trucks these shares are of.
        risks: The trucks that were late in some scenario, the likeliest first.
        basis: What was simulated and assumed, in words.
        costs: The cost in each scenario. Plans of one day with one seed meet the same scenarios, in the same order.
    """

    planned_cost: Cost
    mean_cost: float
    interval: tuple[float, float] | None
    planned_on_time: float
    on_time: float
    with_due_time: int
    risks: tuple[Risk, ...] = field(repr=False)
    basis: str = field(repr=False)
    costs: np.ndarray = field(repr=False, compare=False)


def simulate(
    instance: Instance,
    schedule: Schedule,
    *,
    delays: GivenDelays = None,
    scenarios: int = 1000,
    seed: int = 0,
    output: StrPath | Iterable[StrPath] = (),
) -> Simulation:
    """Keep a plan while trucks come late at random. Each visit keeps its door, load and turn, and never starts early.

    Args:
        instance: The day.
        schedule: A valid plan of it.
        delays: `{"share": 0.2, "mean": 30}` or the text `share=0.2,mean=30` makes that share of the trucks late,
            exponentially, with that mean. These two numbers are the default, which is an assumption. Or give observed
            delays, with 0 for a truck that was on time: as a list, or as the path of a table with a column `delay`.
        scenarios: How many days to play through.
        seed: Chooses the scenarios, which do not depend on the plan.
        output: A .json, .html, .xlsx, .png or .svg file to write, or several.

    Raises:
        InputError: If the plan breaks a rule, or an argument cannot be used.
    """
    faults, paths = Faults(), [*map(Path, [output] if isinstance(output, str | os.PathLike) else output)]
    count = faults.attempt("scenarios", as_count, scenarios, 1, MOST_SCENARIOS) or 0
    random = np.random.default_rng(faults.attempt("seed", as_count, seed, 0, 2**64 - 1))
    for path in paths:
        if path.suffix.lower() not in SUFFIXES:
            faults.add(printable(path), f"the name of an output must end in one of {', '.join(SUFFIXES)}")
    faults.raise_any()
    model = as_delays(delays)
    require_valid(instance, schedule, "simulated")
    for path in paths:
        require_writable(path)

    day = as_of(instance, schedule)
    tally = _Tally(day, schedule)
    # A replanned schedule can add jobs for trucks that are there already. They must not shift the others' delays.
    arriving = np.array([key in instance.fleet for key in tally.trucks])
    at_once = max(1, _CELLS_AT_ONCE // len(arriving))
    for done in range(0, count, at_once):
        late_by = np.zeros((min(at_once, count - done), len(arriving)), np.int64)
        late_by[:, arriving] = model.draw(random.random((len(late_by), arriving.sum())))
        tally.add(late_by)
    unit = " min" if day.clock or "mean" in model.assumed else ""
    result = tally.result(f"{counted(count, 'scenario')} with seed {seed}, in which {model.in_words(unit)}.")
    for path in paths:
        _write(instance, schedule, result, path)
    return result


class _Tally:
    """Adds up scenarios, which come in parts so that memory does not grow with their number."""

    def __init__(self, day: Instance, schedule: Schedule) -> None:
        from .replay import Replay  # which loads Numba

        self._replay, self._weights = Replay(day, schedule.visits), day.weights
        self._planned_cost = cost(day, schedule.visits)
        self.trucks = [Job(*key) for key in self._replay.trucks]
        trucks = [day.fleet[key] for key in self.trucks]
        self._release = np.array([thousandths(truck.release) for truck in trucks])
        self._due = np.array([np.inf if truck.due is None else thousandths(truck.due) for truck in trucks])
        self._worth = np.array([truck.cost_weight for truck in trucks], float)
        self._planned = self._replay.under(np.zeros((1, len(trucks)), np.int64)).leaves
        self._costs: list[np.ndarray] = []
        self._times_late, self._overtime = np.zeros(len(trucks), np.int64), 0
        self._causes = Counter[int]()  # by truck * trucks + cause

    def add(self, delays: Integers) -> None:
        leaves, blame, overtime = self._replay.under(delays)
        self._costs.append(float(self._planned_cost) + self._extra_cost(leaves))
        late = leaves > self._due
        self._times_late += late.sum(axis=0)
        self._overtime += int(overtime.sum())
        scenario, truck = np.nonzero(late & (self._planned <= self._due))
        pairs, counts = np.unique(truck * len(self._due) + blame[scenario, truck], return_counts=True)
        self._causes.update(dict(zip(pairs.tolist(), counts.tolist(), strict=True)))

    def _extra_cost(self, leaves: Integers) -> np.ndarray:
        """Beyond the plan's own, so that it is exactly 0 without delays. Trucks keep their doors, and `changes` too."""

        def beyond(times: np.ndarray) -> np.ndarray:
            return (np.maximum(leaves, times) - np.maximum(self._planned, times)) @ self._worth / 1000

        terms = {
            "makespan": lambda: (leaves.max(axis=1) - self._planned.max()) / 1000,
            "lateness": lambda: beyond(np.minimum(self._due, leaves.max())),
            "late_trucks": lambda: ((leaves > self._due) & (self._planned <= self._due)) @ self._worth,
            "turnaround": lambda: beyond(self._release),
        }
        weighed = (weight * terms[term]() for term, weight in self._weights.items() if term in terms)
        return sum(weighed, np.zeros(len(leaves)))

    def result(self, basis: str) -> Simulation:
        costs, jobs = np.concatenate(self._costs), self.trucks
        mean = float(self._planned_cost + (costs - self._planned_cost).mean())
        margin = _STANDARD_ERRORS * float(costs.std(ddof=1)) / len(costs) ** 0.5 if len(costs) > 1 else None
        judged = int((np.isfinite(self._due) & (self._planned > -1)).sum())
        causes: dict[int, Job] = {}
        for pair, _ in self._causes.most_common():
            causes.setdefault(pair // len(jobs), jobs[pair % len(jobs)])
        ranked = np.argsort(-self._times_late, kind="stable")[: np.count_nonzero(self._times_late)].tolist()
        if self._overtime:
            basis += f" In {self._overtime:,} of them a crew is taken to stay on after its roster has ended."
        return Simulation(
            planned_cost=self._planned_cost,
            mean_cost=mean,
            interval=None if margin is None else (mean - margin, mean + margin),
            planned_on_time=1 - int((self._planned > self._due).sum()) / max(judged, 1),
            on_time=1 - int(self._times_late.sum()) / max(judged * len(costs), 1),
            with_due_time=judged,
            risks=tuple(Risk(jobs[n], int(self._times_late[n]) / len(costs), causes.get(n)) for n in ranked),
            basis=basis,
            costs=costs,
        )


def outlook(result: Simulation) -> review.Outlook:
    """The result in the words that the terminal, the page and the workbook share."""
    notes = [f"{_amount(result.planned_cost)} as planned"]
    if result.interval:
        notes.append(f"95% confidence interval {' to '.join(map(_amount, result.interval))}")
    figures = [review.Figure("Mean cost under delays", _amount(result.mean_cost), ", ".join(notes))]
    if result.with_due_time:
        note = f"{result.planned_on_time:.1%} as planned, of {counted(result.with_due_time, 'truck')} with a due time"
        figures.append(review.Figure("On time under delays", f"{result.on_time:.1%}", note))
    risks: dict[tuple[Side, str], review.Risk] = {
        truck: review.Risk(chance, f"most often because {'it' if cause == truck else ' '.join(cause)} comes late")
        for truck, chance, cause in result.risks
        if cause
    }
    if late := len(result.risks) - len(risks):
        figures.append(review.Figure("Late even without delays", counted(late, "truck"), "not listed as at risk"))
    return review.Outlook(figures, result.basis, risks)


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _write(instance: Instance, schedule: Schedule, result: Simulation, path: Path) -> None:
    if path.suffix.lower() != ".json":
        from ..runner.outputs import write_plan

        write_plan(instance, schedule, path, outlook=outlook(result))
        return
    figures = {name: value for name, value in vars(result).items() if name not in ("risks", "costs")}
    risks = [r.truck._asdict() | {"chance": r.chance, "cause": r.cause and r.cause._asdict()} for r in result.risks]
    document = {"instance": instance.name, "scenarios": len(result.costs), **figures, "risks": risks}
    write_atomically(path, dump_object(document).encode())
