"""The tables of the report."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev
from typing import Any

from ..problem.values import TERMS
from ..results.labels import spelt
from . import Grouping
from .caveats import budgets
from .experiment import Case, Cell, Contender, Experiment, Group, grouped, groups_of, means_by_day
from .significance import Comparison, Ranking, margin, rank
from .table import Column, Strong, Table, Value

MOST_SIDE_BY_SIDE = 6

_COUNT, _PERCENT, _EXACT = ",", ".2f", ",.15g"
_CASE = [Column("instance"), Column("reference", _EXACT), Column("reference is"), Column("bound", _EXACT)]
_UNSOLVED = ("infeasible", "unknown", "failed", "interrupted")
_LONGEST_CAUSE = 300


def tables_of(experiment: Experiment, comparisons: Sequence[Comparison], grouping: Grouping) -> dict[str, Table]:
    ranking = rank(experiment)
    tables = {
        "overview": _overview(experiment, ranking),
        "groups": _groups(experiment, ranking, grouping),
        "gaps": _gaps(experiment),
        "costs": _costs(experiment),
        "friedman": _friedman(ranking),
        "tests": _tests(comparisons),
        "unsolved": _unsolved(experiment),
        "settings": _settings(experiment),
        "machines": _machines(experiment),
    }
    return tables | ({"variants": variants} if (variants := _variants(experiment)).rows else {})


def _overview(experiment: Experiment, ranking: Ranking) -> Table:
    counts = [Column(title, _COUNT) for title in ("runs", "with schedule", "at best found", *_UNSOLVED)]
    columns = [Column("contender"), Column("mean gap %", _PERCENT), Column("worst gap %", _PERCENT), *counts]
    columns += [Column(title, ",.2f") for title in ("mean seconds", "mean CPU seconds", "mean rank")]
    rows = []
    for one in experiment.contenders:
        cells, statuses, shared = one.cells.values(), Counter(run.status for run in one.runs), experiment.solved_by_all
        gaps = [one.mean_gap(shared), max((gap for cell in one.on(shared) for gap in cell.gaps), default=None)]
        at_best = sum(cell.costs.count(cell.case.best) for cell in cells if cell.case.best is not None)
        tally = [len(one.runs), sum(len(cell.solved) for cell in cells), at_best, *(statuses[s] for s in _UNSOLVED)]
        finished = [run for run in one.runs if run.status not in ("failed", "interrupted")]
        seconds = [_mean([getattr(run, clock) for run in finished]) for clock in ("seconds", "cpu_seconds")]
        rows.append([one.name, *map(_percent, gaps), *tally, *seconds, ranking.mean_ranks.get(one)])
    return Table(columns, rows, narrow=_without(Table(columns, rows), _UNSOLVED))  # `unsolved` has those


def _groups(experiment: Experiment, ranking: Ranking, grouping: Grouping) -> Table:
    """The main table: each contender's mean gap and its confidence interval, by family or folder and by size."""
    contenders, cases = experiment.contenders, [case for case in experiment.solved_by_all if case.scale]
    groups = groups_of(cases, grouping)
    heads = [Column("group"), Column("trucks", _COUNT), Column("days", _COUNT)]
    tidy: list[list[Value]] = []
    rows: list[list[Value]] = []
    for group in [*groups, Group("all", "", cases)] if len(groups) > 1 else groups:
        days = len({case.day for case in group.cases})
        head: list[Value] = [group.name, group.trucks, days]
        means: dict[Contender, tuple[float, float | None]] = {}
        for one in contenders:
            if sample := _sample(one.on(group.cases), by_seed=days == 1):
                mean, half = means[one] = 100 * fmean(sample), _percent(margin(sample))
                ends = [None, None] if half is None else [mean - half, mean + half]
                tidy.append([*head, one.name, round(mean, 9), *ends, "seeds" if days == 1 else "days"])
        rows.append([*head, *_means_with(means, "±{:.2f}", contenders, group.cases)])
    figures = [Column(title, _PERCENT) for title in ("mean gap %", "95% interval from", "95% interval to")]
    long = Table([*heads, Column("contender"), *figures, Column("interval over")], tidy)
    if len(contenders) > MOST_SIDE_BY_SIDE:
        return long
    if rows and len(contenders) > 1:
        rows.append(["mean rank", "", ranking.days, *map(ranking.mean_ranks.get, contenders)])
    return Table([*heads, *(Column(one.name, _PERCENT) for one in contenders)], rows, long)


def _sample(cells: Sequence[Cell], *, by_seed: bool) -> list[float]:
    """Independent gaps: one for each day or, of a single day, one for each seed."""
    if not by_seed:
        return means_by_day({cell.case: cell.gaps for cell in cells})
    runs = grouped((pair for cell in cells for pair in zip(cell.solved, cell.gaps, strict=True)), lambda p: p[0].seed)
    return [fmean(gap for _, gap in pairs) for pairs in runs.values()]


def _means_with(
    means: Mapping[Contender, tuple[float, float | None]],
    spread_as: str,
    contenders: Sequence[Contender],
    cases: Sequence[Case],
) -> list[Value]:
    """Each mean with its spread. The lowest stands out, among the contenders with a schedule from every run."""
    complete = [one for one in means if all(len(cell.solved) == len(cell.judged) for cell in one.on(cases))]
    lowest = min((round(means[one][0], 9) for one in complete), default=None) if len(means) > 1 else None
    texts: dict[Contender, str] = {}
    for one, (mean, spread) in means.items():
        text = f"{mean:.2f} {'' if spread is None else spread_as.format(spread)}".strip()
        texts[one] = Strong(text) if one in complete and round(mean, 9) == lowest else text
    return [texts.get(one) for one in contenders]


def _gaps(experiment: Experiment) -> Table:
    contenders = experiment.contenders
    tidy: list[list[Value]] = []
    wide: list[list[Value]] = []
    narrow: list[list[Value]] = []
    for case in experiment.cases:
        cells = {one: one.cells[case] for one in contenders if case in one.cells}
        spreads = {one: _spread(cell.gaps, 100) for one, cell in cells.items()}
        means = {one: (mean, sd) for one, (_, mean, sd) in spreads.items() if mean is not None}
        tidy += [[*_case(case), one.name, *spreads[one], len(it.solved), len(it.runs)] for one, it in cells.items()]
        narrow.append([case.name, case.reference, *_means_with(means, "({:.2f})", contenders, [case])])
        wide.append(_case(case))
        for one, mean in zip(contenders, _means_with(means, "", contenders, [case]), strict=True):
            best, _, sd = spreads.get(one, [None] * 3)
            wide[-1] += [best, mean, sd, f"{len(cells[one].solved)}/{len(cells[one].runs)}" if one in cells else None]
    gaps = [Column(f"{title} gap %", _PERCENT) for title in ("best", "mean", "sd of")]
    long = Table([*_CASE, Column("contender"), *gaps, Column("with schedule", _COUNT), Column("runs", _COUNT)], tidy)
    if len(contenders) > MOST_SIDE_BY_SIDE or len(tidy) <= len(wide) * len(contenders) / 2:
        return Table(long.columns, tidy, narrow=_without(long, ("reference is", "bound")))
    columns = [Column(title, _PERCENT, one.name) for one in contenders for title in ("best", "mean", "sd", "runs")]
    printed = Table([*_CASE[:2], *(Column(one.name, _PERCENT) for one in contenders)], narrow)
    return Table([*_CASE, *columns], wide, long, printed)


def _spread(values: Sequence[float], factor: float = 1) -> list[float | None]:
    """The least, the mean and the sample standard deviation."""
    figures = [min(values, default=None), _mean(values), stdev(values) if len(values) > 1 else None]
    return [None if figure is None else round(factor * figure, 9) for figure in figures]


def _variants(experiment: Experiment) -> Table:
    rows: list[list[Value]] = [
        [case.name, one.name, *_spread(cell.costs), max(cell.costs, default=None), len(cell.solved), len(cell.runs)]
        for case in experiment.cases
        for one in experiment.contenders
        if case.runs[0].variant and (cell := one.cells.get(case))
    ]
    figures = [Column(f"{title} cost", ",.2f") for title in ("best", "mean", "sd of", "worst")]
    counts = [Column("with schedule", _COUNT), Column("runs", _COUNT)]
    return Table([Column("instance"), Column("contender"), *figures, *counts], rows)


def _costs(experiment: Experiment) -> Table:
    rows: list[list[Value]] = []
    for case in experiment.cases:
        objective = spelt(json.loads(case.runs[0].objective or "{}"))
        for one in experiment.contenders:
            if (cell := one.cells.get(case)) and cell.costs:
                means = (_mean([getattr(run, term) for run in cell.solved]) for term in TERMS)
                rows.append([case.name, objective, one.name, min(cell.costs), fmean(cell.costs), *means])
    names = [Column(title) for title in ("instance", "objective", "contender")]
    figures = [Column("best cost", _EXACT), *(Column(title, ",.2f") for title in ("mean cost", *TERMS))]
    return Table([*names, *figures], rows, narrow=_without(Table([*names, *figures], rows), ("objective", *TERMS)))


def _friedman(ranking: Ranking) -> Table:
    columns = [Column("days", _COUNT), Column("contenders", _COUNT), Column("chi-squared", ".2f"), Column("p", ".2g")]
    row: list[Value] = [ranking.days, len(ranking.mean_ranks), ranking.statistic, ranking.p, ranking.verdict]
    return Table([*columns, Column("verdict")], [row])


def _tests(comparisons: Sequence[Comparison]) -> Table:
    counts = [Column(title, _COUNT) for title in ("pairs", "first wins", "ties", "second wins")]
    columns = [Column("first"), Column("second"), Column("paired by"), *counts, Column("p", ".2g")]
    rows: list[list[Value]] = []
    for one in comparisons:
        names = [one.first, one.second, "instance and seed" if one.by_seed else "instance"]
        rows.append([*names, one.pairs, one.wins, one.ties, one.losses, one.p, one.corrected, one.verdict])
    columns += [Column("corrected p", ".2g"), Column("verdict")]
    return Table(columns, rows, narrow=_without(Table(columns, rows), ("paired by", "p")))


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


def _without(table: Table, titles: Sequence[str]) -> Table:
    kept = [index for index, column in enumerate(table.columns) if column.title not in titles]
    return Table([table.columns[index] for index in kept], [[row[index] for index in kept] for row in table.rows])


def _mean(values: Sequence[Any]) -> float | None:
    """None if one is missing, as what an older release did not store is."""
    return None if not values or None in values else fmean(values)


def _case(case: Case) -> list[Value]:
    return [case.name, case.reference, case.kind, case.bound]


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 9)


def _shortened(text: str) -> str:
    line = " ".join(text.split())
    half = _LONGEST_CAUSE // 2  # a traceback names its cause at the end
    return line if len(line) <= _LONGEST_CAUSE else f"{line[:half]} ... {line[-half:]}"
