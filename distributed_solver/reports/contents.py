"""The tables of the report."""

import json
from collections import Counter
from collections.abc import Sequence
from statistics import fmean, stdev

from ..problem.objective import TERMS
from ..results.labels import spelt
from .caveats import budgets
from .experiment import Case, Cell, Contender, Experiment, grouped
from .significance import Comparison
from .table import Column, Strong, Table, Value

MOST_SIDE_BY_SIDE = 6

_COUNT, _PERCENT, _EXACT = ",", ".2f", ",.15g"
_CASE = [Column("instance"), Column("reference", _EXACT), Column("reference is"), Column("bound", _EXACT)]
_UNSOLVED = ("infeasible", "unknown", "failed", "interrupted")
_LONGEST_CAUSE = 300


def tables_of(experiment: Experiment, comparisons: Sequence[Comparison]) -> dict[str, Table]:
    return {
        "overview": _overview(experiment),
        "gaps": _gaps(experiment),
        "costs": _costs(experiment),
        "tests": _tests(comparisons),
        "unsolved": _unsolved(experiment),
        "settings": _settings(experiment),
        "machines": _machines(experiment),
    }


def _overview(experiment: Experiment) -> Table:
    counts = [Column(title, _COUNT) for title in ("runs", "with schedule", "at best found", *_UNSOLVED)]
    columns = [Column("contender"), Column("mean gap %", _PERCENT), Column("worst gap %", _PERCENT), *counts]
    rows = []
    for one in experiment.contenders:
        cells, statuses = one.cells.values(), Counter(run.status for run in one.runs)
        worst = max((gap for cell in cells for gap in cell.gaps), default=None)
        at_best = sum(cell.costs.count(cell.case.best) for cell in cells if cell.case.best is not None)
        seconds = [run.seconds for run in one.runs if run.status not in ("failed", "interrupted")]
        tally = [len(one.runs), sum(len(cell.solved) for cell in cells), at_best, *(statuses[s] for s in _UNSOLVED)]
        rows.append([one.name, _percent(one.mean_gap), _percent(worst), *tally, fmean(seconds) if seconds else None])
    return Table([*columns, Column("mean seconds", ",.2f")], rows)


def _gaps(experiment: Experiment) -> Table:
    cells: dict[Case, list[tuple[Contender, Cell]]] = {case: [] for case in experiment.cases}
    for contender in experiment.contenders:
        for case, cell in contender.cells.items():
            cells[case].append((contender, cell))
    spreads = {case: _spreads(its_cells) for case, its_cells in cells.items()}
    gaps = [Column(f"{title} gap %", _PERCENT) for title in ("best", "mean", "sd of")]
    tidy = Table(
        [*_CASE, Column("contender"), *gaps, Column("with schedule", _COUNT), Column("runs", _COUNT)],
        [
            [*_case(case), one.name, *spreads[case][one], len(cell.solved), len(cell.runs)]
            for case in experiment.cases
            for one, cell in cells[case]
        ],
    )
    contenders = experiment.contenders
    filled = len(tidy.rows) / (len(cells) * len(contenders))
    return tidy if len(contenders) > MOST_SIDE_BY_SIDE or filled <= 0.5 else _side_by_side(contenders, spreads, tidy)


def _side_by_side(
    contenders: Sequence[Contender], spreads: dict[Case, dict[Contender, list[Value]]], tidy: Table
) -> Table:
    columns = [Column(title, _PERCENT, one.name) for one in contenders for title in ("best", "mean", "sd", "runs")]
    rows = []
    for case, by_contender in spreads.items():
        row = _case(case)
        for one in contenders:
            cell = one.cells.get(case)
            row += [*by_contender[one], f"{len(cell.solved)}/{len(cell.runs)}"] if cell else [None] * 4
        rows.append(row)
    return Table([*_CASE, *columns], rows, tidy)


def _spreads(cells: Sequence[tuple[Contender, Cell]]) -> dict[Contender, list[Value]]:
    """Best, mean and standard deviation. The lowest mean stands out, among those with a schedule from every run."""
    means = {one: round(100 * fmean(cell.gaps), 9) for one, cell in cells if cell.gaps}
    complete = {one for one, cell in cells if cell.gaps and len(cell.solved) == len(cell.judged)}
    lowest = min((means[one] for one in complete), default=None) if len(cells) > 1 else None
    return {
        one: [
            _percent(min(cell.gaps, default=None)),
            Strong(means[one]) if one in complete and means[one] == lowest else means.get(one),
            _percent(stdev(cell.gaps) if len(cell.gaps) > 1 else None),
        ]
        for one, cell in cells
    }


def _costs(experiment: Experiment) -> Table:
    rows: list[list[Value]] = []
    for case in experiment.cases:
        objective = spelt(json.loads(case.runs[0].objective or "{}"))
        for one in experiment.contenders:
            if (cell := one.cells.get(case)) and cell.costs:
                terms = ([getattr(run, term) for run in cell.solved] for term in TERMS)
                means = (None if None in values else fmean(values) for values in terms)  # format 1 had no terms
                rows.append([case.name, objective, one.name, min(cell.costs), fmean(cell.costs), *means])
    names = [Column(title) for title in ("instance", "objective", "contender")]
    figures = [Column("best cost", _EXACT), *(Column(title, ",.2f") for title in ("mean cost", *TERMS))]
    return Table([*names, *figures], rows)


def _tests(comparisons: Sequence[Comparison]) -> Table:
    counts = [Column(title, _COUNT) for title in ("pairs", "first wins", "ties", "second wins")]
    columns = [Column("first"), Column("second"), Column("paired by"), *counts, Column("p", ".2g")]
    rows: list[list[Value]] = []
    for one in comparisons:
        names = [one.first, one.second, "instance and seed" if one.by_seed else "instance"]
        rows.append([*names, one.pairs, one.wins, one.ties, one.losses, one.p, one.corrected, one.verdict])
    return Table([*columns, Column("corrected p", ".2g"), Column("verdict")], rows)


def _unsolved(experiment: Experiment) -> Table:
    rows: list[list[Value]] = []
    for one in experiment.contenders:
        for case, cell in one.cells.items():
            unsolved = (run for run in cell.runs if run.status in _UNSOLVED)
            for status, runs in grouped(unsolved, lambda run: run.status).items():
                cause = runs[0].error or (runs[0].reason if status != "interrupted" else None)
                rows.append([case.name, one.name, status, len(runs), cause and _shortened(cause)])
    rows.sort(key=lambda row: row[2] != "failed")  # errors first, as they are what can be mended
    columns = [Column("instance"), Column("contender"), Column("status"), Column("runs", _COUNT)]
    return Table([*columns, Column("cause of the first")], rows)


def _settings(experiment: Experiment) -> Table:
    rows: list[list[Value]] = []
    for one in experiment.contenders:
        seeds = len({run.seed for run in one.runs})
        rows.append(
            [one.name, "; ".join(budgets(one)), len(one.cells), seeds, spelt(json.loads(one.runs[-1].parameters))]
        )
    columns = [Column("contender"), Column("budget"), Column("instances", _COUNT), Column("seeds", _COUNT)]
    return Table([*columns, Column("settings")], rows)


def _machines(experiment: Experiment) -> Table:
    rows: list[list[Value]] = []
    for (version, machine), runs in grouped(experiment.runs.rows, lambda run: (run.version, run.machine)).items():
        hosts = _shortened(", ".join(sorted({run.host for run in runs})))
        first, last = (f"{run.started_at:%Y-%m-%d %H:%M}" for run in (runs[0], runs[-1]))
        rows.append([version, machine, hosts, len(runs), first, last])
    columns = [Column("version"), Column("machine"), Column("hosts"), Column("runs", _COUNT)]
    return Table([*columns, Column("first start (UTC)"), Column("last start (UTC)")], rows)


def _case(case: Case) -> list[Value]:
    return [case.name, case.reference, case.kind, case.bound]


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 9)


def _shortened(text: str) -> str:
    line = " ".join(text.split())
    half = _LONGEST_CAUSE // 2  # a traceback names its cause at the end
    return line if len(line) <= _LONGEST_CAUSE else f"{line[:half]} ... {line[-half:]}"
