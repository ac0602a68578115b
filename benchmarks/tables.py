"""Markdown for the benchmarks, and the table that compares our runs with the baselines."""

import math
from statistics import fmean, stdev
from typing import NamedTuple

NAMES = {"yardstick": "yardstick", "cpsat": "CP-SAT", "first_come": "first come"}


class Score(NamedTuple):
    """A solver's mean makespan over its seeds, or the word for why it has none."""

    value: float | str
    quoted: bool = False  # from reference.csv, not measured here

    @classmethod
    def of(cls, runs):
        missing = [run["status"] for run in runs if run["makespan"] is None]
        if missing:
            return cls(missing[0] if len(missing) == len(runs) else f"{missing[0]} in {len(missing)} of {len(runs)}")
        return cls(fmean(run["makespan"] for run in runs) if runs else "")

    @property
    def number(self):
        return None if isinstance(self.value, str) else self.value

    def __str__(self):
        text = number(self.value) if self.number is not None else self.value
        return f"{text}†" if self.quoted and text else text


class Line(NamedTuple):
    """All that is known of one instance."""

    instance: str
    trucks: int
    best_known: Score
    runs: list[dict]  # ours, one for each seed
    rivals: dict[str, Score]

    @property
    def ours(self):
        return Score.of(self.runs)

    @property
    def losses(self):
        ours = self.ours.number or float("inf")
        return [NAMES[name] for name, score in self.rivals.items() if self.runs and (score.number or ours) < ours]


def markdown(header, rows, *, labels=1):
    """The first `labels` columns are text, and the rest are aligned as numbers."""
    rule = ["---"] * labels + ["---:"] * (len(header) - labels)
    lines = ([str(cell).replace("|", "\\|") for cell in row] for row in (header, rule, *rows))
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def number(value):
    return "" if value is None else f"{round(value, 2):.12g}"


def percent(share):
    return "" if share is None else f"{share:+.2%}"


def mean_with_error(shares):
    """The mean and its standard error."""
    if len(shares) < 2:
        return percent(shares[0] if shares else None)
    return f"{percent(fmean(shares))} ± {stdev(shares) / math.sqrt(len(shares)):.2%}"


def comparison(lines):
    """The table of one set, with its means and losses below."""
    header = ["instance", "trucks", "makespan", "bound", "best known", "gap", *NAMES.values(), "s", "MB", "lost to"]
    means = [_mean_gap([(line.rivals[name], line.best_known) for line in lines], len(lines)) for name in NAMES]
    ours = _mean_gap([(line.ours, line.best_known) for line in lines], len(lines))
    table = markdown(header, [*map(_row, lines), ["**mean gap**", "", "", "", "", ours, *means, "", "", ""]])
    return "\n".join([table, "", *_summary(lines)])


def _row(line):
    def most(key):
        return number(max((run[key] for run in line.runs if run.get(key) is not None), default=None))

    ours, known = line.ours.number, line.best_known.number
    found = sorted(run["makespan"] for run in line.runs if run["makespan"] is not None)
    spread = f" ({number(found[0])} to {number(found[-1])})" if found and found[0] < found[-1] else ""
    return [
        *(line.instance, line.trucks, f"{line.ours}{spread}", most("lower_bound"), line.best_known),
        percent(ours / known - 1) if ours and known else "",
        *(line.rivals[name] for name in NAMES),
        *(most("wall_seconds"), most("megabytes"), ", ".join(f"**{name}**" for name in line.losses)),
    ]


def _mean_gap(pairs, count):
    """Says so when it covers only some of the `count` instances."""
    gaps = [score.number / base.number - 1 for score, base in pairs if score.number and base.number]
    if not gaps:
        return ""
    return percent(fmean(gaps)) + (f" ({len(gaps)} of {count})" if len(gaps) < count else "")


def _summary(lines):
    for name, title in NAMES.items():
        if gap := _mean_gap([(line.ours, line.rivals[name]) for line in lines], len(lines)):
            yield f"- Mean makespan against {title}: {gap}."
    pairs = [(run["makespan"], line.best_known.number) for line in lines if line.best_known.number for run in line.runs]
    if pairs:
        reached = sum(makespan is not None and makespan <= known for makespan, known in pairs)
        yield f"- Best known or better in {reached} of {len(pairs)} runs."
    lost = [f"{line.instance} to {' and '.join(line.losses)}" for line in lines if line.losses]
    yield f"- Losses: {'; '.join(lost) or 'none'}."
