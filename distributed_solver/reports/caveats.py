"""What a reader must know before trusting the comparison."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ..problem.text import counted
from .experiment import BEST_KNOWN, INFEASIBLE, Contender, Experiment, grouped
from .runs import Run
from .significance import Comparison

_FEWEST_SEEDS = 5
_MOST_LISTED = 6
_TOLERATED_SHARE, _TOLERATED_SECONDS = 0.1, 0.5  # beyond a time limit, of a run that found nothing better meanwhile


def caveats(experiment: Experiment, comparisons: Sequence[Comparison]) -> list[tuple[str, str]]:
    """Each is a heading and a sentence or two."""
    checks = (
        _contradictions,
        _versions,
        _best_known,
        _missing,
        _without_gaps,
        _budgets,
        _overruns,
        _coverage,
        _origins,
    )
    return [*(caveat for check in checks for caveat in check(experiment)), *_too_few(experiment, comparisons)]


def budgets(contender: Contender) -> list[str]:
    """More than one where its runs had unequal means, the commonest first."""
    runs = [run for run in contender.runs if run.status != "failed"] or contender.runs
    return [budget for budget, _ in Counter(map(_budget, runs)).most_common()]


def _budget(run: Run) -> str:
    if run.iterations is not None:
        return f"{counted(run.iterations, 'move')} on each of {counted(run.islands or 1, 'island')}"
    if run.time_limit is None:
        return "not recorded"
    seconds = f"{run.time_limit_per_truck:g} s a truck" if run.time_limit_per_truck else f"{run.time_limit:g} s"
    return f"{seconds} on {counted(run.workers or 1, 'worker')}"


def _contradictions(experiment: Experiment) -> Iterator[tuple[str, str]]:
    names = [
        case.name
        for case in experiment.cases
        if case.best is not None
        and ((case.bound or 0) > case.best or any(run.status == INFEASIBLE for run in case.runs))
    ]
    if names:
        yield "The results contradict each other.", f"A schedule beats what another run proved on {_listed(names)}."


def _versions(experiment: Experiment) -> Iterator[tuple[str, str]]:
    if left_out := experiment.runs.superseded:
        taken = {(run.source, run.objective): run for run in experiment.runs.rows}
        files = [
            f"{run.source} ({(run.day_hash or '')[:8]}, last run {run.started_at:%Y-%m-%d %H:%M} UTC)"
            for file in grouped(left_out, lambda run: (run.source, run.objective))
            if (run := taken.get(file))
        ]
        yield (
            f"{counted(len(files), 'file')} changed between runs.",
            f"The versions of a file are not independent days, so this page takes the latest of each, and leaves out "
            f"{counted(len(left_out), 'run')} on earlier ones. It took {_listed(files)}.",
        )
        present = {run.contender_id for run in experiment.runs.rows}
        if gone := sorted({run.label or run.algorithm for run in left_out if run.contender_id not in present}):
            yield "Some contenders ran only on earlier versions.", f"Run them again to compare them: {_listed(gone)}."


def _best_known(experiment: Experiment) -> Iterator[tuple[str, str]]:
    if not experiment.has_best_known:
        return
    known = {case: case.reference or 0 for case in experiment.cases if case.kind == BEST_KNOWN}
    if names := [case.name for case in experiment.cases if case not in known]:
        yield f"No best known cost is given for {counted(len(names), 'instance')}.", f"They are {_listed(names)}."
    if names := [case.name for case, cost in known.items() if cost < (case.bound or 0)]:
        yield "A best known cost is below a proven bound.", f"Check its day and objective: {_listed(names)}."
    if beaten := [case for case, cost in known.items() if case.best is not None and case.best < cost]:
        names = [f"{case.name} ({case.best:,.15g} against {case.reference:,.15g})" for case in beaten]
        yield "Some runs beat the best known cost.", f"Their gaps are negative: {_listed(names)}."


def _missing(experiment: Experiment) -> Iterator[tuple[str, str]]:
    statuses = Counter(run.status for run in experiment.runs.rows)
    wording = {"failed": "failed", "unknown": "found no schedule", "interrupted": "did not finish"}
    if parts := [f"{counted(statuses[status], 'run')} {verb}" for status, verb in wording.items() if statuses[status]]:
        yield (
            f"{', '.join(parts)}.",
            "Gaps cover only finished runs with a schedule, which flatters a contender that often has none. In the "
            "ranks, the tests and the profile, a run that failed or found nothing loses to every schedule.",
        )


def _without_gaps(experiment: Experiment) -> Iterator[tuple[str, str]]:
    if names := [case.name for case in experiment.cases if case.reference is not None and not case.scale]:
        yield (
            f"Gaps leave out {counted(len(names), 'instance')} with a reference of 0.",
            f"The costs, the tests and the profile include {_listed(names)}.",
        )


def _budgets(experiment: Experiment) -> Iterator[tuple[str, str]]:
    given = list(dict.fromkeys(budget for one in experiment.contenders for budget in budgets(one)))
    if len(given) > 1:
        yield "The budgets differ.", f"A lead may come from the budget and not the algorithm: {_listed(given)}."
    elif len({one.runs[0].algorithm for one in experiment.contenders}) > 1 and experiment.runs.rows[0].iterations:
        yield "The budget is in moves, not time.", "Algorithms differ in what a move costs, so compare the seconds too."


def _overruns(experiment: Experiment) -> Iterator[tuple[str, str]]:
    late = Counter(
        one.name
        for one in experiment.contenders
        for cell in one.cells.values()
        for run in cell.judged
        if run.cost != run.final_cost
        or (
            run.time_limit and run.seconds > run.time_limit + max(_TOLERATED_SHARE * run.time_limit, _TOLERATED_SECONDS)
        )
    )
    if late:
        names = _listed([f"{name} ({count:,})" for name, count in late.items()])
        yield (
            f"{counted(late.total(), 'run')} went over the time limit.",
            f"Each counts with the cost that it had at the limit: {names}.",
        )


def _coverage(experiment: Experiment) -> Iterator[tuple[str, str]]:
    work = {frozenset((run.instance_id, run.seed) for run in one.runs) for one in experiment.contenders}
    if len(work) > 1:
        yield (
            "The contenders did not all run on the same instances and seeds.",
            f"Ranks and the profile use the {counted(len(experiment.run_by_all), 'instance')} that all ran. "
            "Each paired test uses what its two contenders share.",
        )
    solved = {case for one in experiment.contenders for case, cell in one.cells.items() if cell.solved}
    if unshared := solved.difference(experiment.solved_by_all):
        yield (
            f"The contenders share schedules on only {len(experiment.solved_by_all):,} of "
            f"{counted(len(solved), 'instance')}.",
            "Mean gaps and the figures of them use the shared instances alone, and leave out "
            f"{_listed([case.name for case in experiment.cases if case in unshared])}.",
        )


def _origins(experiment: Experiment) -> Iterator[tuple[str, str]]:
    runs = experiment.runs.rows
    if len(versions := sorted({run.version for run in runs})) > 1:
        yield "The versions differ.", f"The runs come from {_listed(versions)}."
    if len({run.machine for run in runs if run.time_limit is not None and run.status != "failed"}) > 1:
        yield "The machines differ.", "A time limit buys more on a faster one."
    if len(experiment.contenders) > 1 and (helped := sum(run.helped for run in runs)):
        yield (
            f"In {counted(helped, 'run')}, the search did not find the best schedule itself.",
            "It came from the MILP or from a given start. Switch those off to compare the searches alone.",
        )


def _too_few(experiment: Experiment, comparisons: Sequence[Comparison]) -> Iterator[tuple[str, str]]:
    cells = [cell for one in experiment.contenders for cell in one.cells.values() if cell.judged]
    seeds = min((len({run.seed for run in cell.judged}) for cell in cells), default=_FEWEST_SEEDS)
    if blind := sum(comparison.too_few for comparison in comparisons):
        yield (
            "Too few runs to compare.",
            f"In {blind:,} of {counted(len(comparisons), 'test')}, even winning every pair would prove little or "
            "nothing. Add instances or seeds.",
        )
    elif seeds < _FEWEST_SEEDS:
        yield (
            "Too few runs to judge the spread.",
            f"A contender has only {counted(seeds, 'seed')} on an instance. Use at least {_FEWEST_SEEDS}.",
        )
    if any(comparison.by_seed and comparison.pairs for comparison in comparisons):
        yield (
            "Too few instances to generalise.",
            "Tests that pair runs by seed say which contender is better on these instances, not on others like them.",
        )


def _listed(items: Sequence[str]) -> str:
    rest = len(items) - _MOST_LISTED
    return "; ".join(items[:_MOST_LISTED]) + (f"; and {rest:,} more" if rest > 0 else "")
