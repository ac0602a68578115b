"""Confidence intervals, Friedman's test of all contenders, and Wilcoxon's of each two, with Holm's correction."""

from collections.abc import Sequence
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.stats import friedmanchisquare, rankdata, sem, t, wilcoxon

from .experiment import Case, Contender, Experiment, grouped, means_by_day

LEVEL = 0.05
MOST_FOR_ALL_PAIRS = 10  # beyond this, the leader meets each of the others
FEWEST_INSTANCES = 10  # with fewer, pairing by instance can show next to nothing, and runs are paired by seed
FEWEST_FOR_FRIEDMAN = 5  # days; its p-value is an approximation that needs several
_MOST_ENUMERATED = 13

Scores = dict[Case, dict[int, float]]  # by instance and seed


class Comparison(NamedTuple):
    first: str
    second: str
    by_seed: bool
    wins: int
    ties: int
    losses: int
    p: float | None  # `None` where no runs pair up
    first_ranks_better: bool
    corrected: float | None = None
    too_few: bool = False  # even winning every pair would not have been significant

    @property
    def pairs(self) -> int:
        return self.wins + self.ties + self.losses

    @property
    def verdict(self) -> str:
        if self.corrected is None:
            return "no runs in common"
        if self.corrected < LEVEL:
            return f"{self.first if self.first_ranks_better else self.second} is better"
        return "too few runs" if self.too_few else "no difference shown"


class Ranking(NamedTuple):
    """Of the days that all contenders ran. `statistic` and `p` are Friedman's, where his test applies."""

    days: int
    mean_ranks: dict[Contender, float]
    statistic: float | None = None
    p: float | None = None

    @property
    def verdict(self) -> str:
        if len(self.mean_ranks) < 3:
            return "needs three contenders with days in common"
        if self.p is None:
            return "too few days"
        return "the contenders differ" if self.p < LEVEL else "no difference shown"


def margin(values: Sequence[float]) -> float | None:
    """Half the width of Student's confidence interval for their mean."""
    return float(t.ppf(1 - LEVEL / 2, len(values) - 1) * sem(values)) if len(values) > 1 else None


def rank(experiment: Experiment) -> Ranking:
    cases = experiment.run_by_all
    if not cases:
        return Ranking(0, {})
    scores = {one: its for one, its in _scores_of(experiment).items() if any(its.values())}
    by_day = np.round([means_by_day({case: [*its[case].values()] for case in cases}) for its in scores.values()], 12)
    ranks = rankdata(by_day, axis=0)
    ranking = Ranking(ranks.shape[1], dict(zip(scores, ranks.mean(axis=1).tolist(), strict=True)))
    if len(scores) < 3 or ranking.days < FEWEST_FOR_FRIEDMAN:
        return ranking
    statistic, p = friedmanchisquare(*by_day) if np.ptp(ranks) else (0, 1)  # SciPy divides by 0 where all tie
    return ranking._replace(statistic=float(statistic), p=float(p))


def compare(experiment: Experiment) -> list[Comparison]:
    contenders, scores = experiment.contenders, _scores_of(experiment)
    if len(contenders) <= MOST_FOR_ALL_PAIRS:
        pairs = list(combinations(contenders, 2))
    else:
        pairs = [(contenders[0], other) for other in contenders[1:]]
    comparisons = [_test(one.name, other.name, scores[one], scores[other]) for one, other in pairs]
    tested = [comparison.p for comparison in comparisons if comparison.p is not None]
    # The leader was picked after the fact, so every pair that might have been tested counts.
    family = len(tested) if len(contenders) <= MOST_FOR_ALL_PAIRS else len(contenders) * (len(contenders) - 1) // 2
    corrected = iter(holm(tested, family))
    return [
        one
        if one.p is None
        else one._replace(corrected=next(corrected), too_few=family * 0.5 ** (one.pairs - 1) >= LEVEL)
        for one in comparisons
    ]


def holm(p_values: Sequence[float], family: int) -> list[float]:
    """Corrected p-values, in the order given, for some of `family` hypotheses."""
    corrected, highest = [1.0] * len(p_values), 0.0
    for place, index in enumerate(np.argsort(p_values)):
        highest = max(highest, (family - place) * p_values[index])
        corrected[index] = min(highest, 1.0)
    return corrected


def _scores_of(experiment: Experiment) -> dict[Contender, Scores]:
    """A run without a schedule is further behind any schedule than two schedules are apart."""
    known = [0, *(score for one in experiment.contenders for cell in one.cells.values() for score in cell.scores)]
    return {one: _scores(one, without_schedule=2 * max(known) - min(known) + 1) for one in experiment.contenders}


def _scores(contender: Contender, without_schedule: float) -> Scores:
    scores = {}
    for case, cell in contender.cells.items():
        known = {run.row: score for run, score in zip(cell.solved, cell.scores, strict=True)}
        by_seed = grouped(cell.judged, lambda run: run.seed).items()
        scores[case] = {seed: fmean(known.get(run.row, without_schedule) for run in runs) for seed, runs in by_seed}
    return scores


def _test(first: str, second: str, ours: Scores, theirs: Scores) -> Comparison:
    shared = {
        case: [score - theirs[case][seed] for seed, score in ours[case].items() if seed in theirs[case]]
        for case in ours
        if case in theirs
    }
    paired = means_by_day(shared)
    if by_seed := len(paired) < FEWEST_INSTANCES:
        seeds = [(case, seed) for case in shared for seed in ours[case] if seed in theirs[case]]
        pairs = grouped(seeds, lambda run: (run[0].day, run[1])).values()
        paired = [fmean(ours[case][seed] - theirs[case][seed] for case, seed in pair) for pair in pairs]
    differences = np.round(paired, 12)  # so that rounding errors neither break ties nor win pairs
    wins, ties, losses = (int(np.sum(np.sign(differences) == sign)) for sign in (-1, 0, 1))
    if not wins + losses:
        return Comparison(first, second, by_seed, 0, ties, 0, 1.0 if ties else None, False)
    differences = differences[differences != 0]
    signed_ranks = np.sign(differences) * rankdata(abs(differences))
    return Comparison(first, second, by_seed, wins, ties, losses, p_value(signed_ranks), bool(signed_ranks.sum() < 0))


def p_value(signed_ranks: np.ndarray) -> float:
    count = len(signed_ranks)
    if count > _MOST_ENUMERATED or len(set(abs(signed_ranks))) == count:
        return float(wilcoxon(signed_ranks).pvalue)
    # With few pairs and tied ranks SciPy tries every choice of signs, one by one, for seconds. This does all at once.
    signs = 1 - 2 * (np.arange(2**count)[:, None] >> np.arange(count) & 1)
    return float(np.mean(abs(signs @ signed_ranks) >= abs(signed_ranks.sum())))
