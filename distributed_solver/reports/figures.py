"""The figures of the report, as SVG and PDF."""

import io
import math
import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple, TypeVar

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ..pictures.style import INK, MUTED, PALETTE, drawing, label, render
from .curves import Sweep, convergence, most_telling, profile, reached, sweeps
from .experiment import Case, Cell, Contender, Experiment

MOST_CONTENDERS, MOST_PANELS = 12, 12

_WIDTH = 8.5  # inches; the text stays readable when a paper shrinks it to its line
_MOST_LINES = 4  # of one name
_UNCLIPPED: dict[str, Any] = {"clip_on": False, "zorder": 3}  # or the frame would hide a line at 0%
_MARKERS = "osD^vPX<>ph*"  # so that colour is never the only difference
_PERCENT = FuncFormatter(lambda share, _: f"{100 * share:,.10g}%")
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")

Subject = TypeVar("Subject")


class Line(NamedTuple):
    """How a contender is drawn."""

    name: str
    style: dict[str, Any]


Lines = dict[Contender, Line]


class Figures(NamedTuple):
    svg: dict[str, str]
    pdf: dict[str, bytes]
    contenders: int  # how many are drawn
    panels: int
    varied: dict[str, tuple[str, int]]  # by figure: the field, and how many of its panels there was no room for


def figures(experiment: Experiment, target: float, *, with_pdf: bool) -> Figures:
    drawn = [one for one in experiment.contenders if one.solved_share][:MOST_CONTENDERS]
    if not drawn:
        return Figures({}, {}, 0, 0, {})
    looks = zip(drawn, _wrapped((one.name for one in drawn), 40), cycle(PALETTE[:-1]), _MARKERS)  # yellow is too faint
    lines = {one: Line(name, {"color": colour, "marker": marker}) for one, name, colour, marker in looks}
    has_gaps = any(case.scale for case in experiment.solved_by_all)
    cases = most_telling(experiment, drawn, MOST_PANELS) if len(experiment.cases) > 1 or not has_gaps else []
    converge, box = partial(_convergence, experiment, lines), partial(_boxes, experiment, lines)
    box_height = 0.9 + len(drawn) * (0.1 + 0.15 * max(line.name.count("\n") + 1 for line in lines.values()))
    made, varied = {}, {}
    with drawing():
        if experiment.run_by_all:
            made["profile"] = _panels(partial(_profile, lines), {"": experiment.run_by_all}, 3.2, lines)
            made["time_to_target"] = _panels(partial(_time_to_target, experiment, lines), {"": target}, 3.2, lines)
        if has_gaps:
            made["convergence"] = _panels(converge, {"": None}, 3.2, lines)
            made["boxes"] = _panels(box, {"": None}, box_height)
        if cases:
            by_title = dict(zip(_wrapped((case.name for case in cases), 26), cases, strict=True))
            made["convergence_by_instance"] = _panels(converge, by_title, 2.2, lines)
            made["boxes_by_instance"] = _panels(box, by_title, box_height)
        for field, its in sweeps(experiment).items():
            name = "cost_by_" + re.sub(r"\W", "_", field, flags=re.ASCII)[:80]  # it names a file
            while name.lower() in map(str.lower, made):
                name += "_"
            panels = dict(zip(_wrapped((sweep.title for sweep in its), 26), its[:MOST_PANELS], strict=False))
            made[name] = _panels(partial(_cost_by_value, lines, field), panels, 2.6, lines)
            varied[name] = field, len(its) - len(panels)
        svg = {name: _svg(figure) for name, figure in made.items()}
        pdf = {name: _pdf(figure) for name, figure in made.items() if with_pdf}
    return Figures(svg, pdf, len(drawn), len(cases), varied)


def _wrapped(names: Iterable[str], width: int) -> list[str]:
    """Names often differ only at their ends, so they are wrapped. If any must be cut, all are numbered."""
    whole = [label(name) for name in names]
    pieces = [textwrap.wrap(name, width) if len(name) > width else [name] for name in whole]
    texts = ["\n".join(its if len(its) <= _MOST_LINES else [*its[: _MOST_LINES - 2], "…", its[-1]]) for its in pieces]
    return texts if len(set(texts)) == len(texts) else [f"{text} [{n}]" for n, text in enumerate(texts, 1)]


def _panels(
    draw: Callable[[Axes, Subject], None], subjects: dict[str, Subject], height: float, legend: Lines | None = None
) -> Figure:
    """A panel for each subject, under its title."""
    columns = 2 if len(subjects) in (2, 4) else min(len(subjects), 3)
    rows = math.ceil(len(subjects) / columns)
    height += 0.15 * max(title.count("\n") for title in subjects)
    figure = Figure(figsize=(_WIDTH, height * rows), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    for index, (title, subject) in enumerate(subjects.items()):
        axes = figure.add_subplot(grid[index])
        draw(axes, subject)
        axes.set_title(title, loc="left", fontsize=9, fontweight="bold")
    if legend:
        names = [line.name for line in legend.values()]
        parts = [name.split("\n") for name in names]
        across = min(len(names), max(110 // (max(len(part) for its in parts for part in its) + 10), 1))
        figure.set_figheight(height * rows + 0.18 * max(map(len, parts)) * math.ceil(len(names) / across))
        handles = [Line2D([], [], markersize=4, **line.style) for line in legend.values()]
        figure.legend(handles, names, loc="outside upper center", ncols=across)
    return figure


def _cells(experiment: Experiment, contender: Contender, case: Case | None) -> list[Cell]:
    """Of one instance, or else of all that the contenders share."""
    return contender.on([case] if case else (shared for shared in experiment.solved_by_all if shared.scale))


def _quantity(case: Case | None) -> tuple[str, FuncFormatter, float]:
    """What an axis shows, how it is written, and below what it is linear."""
    if case is None:
        return "gap", _PERCENT, 0.01
    return (f"gap to {case.kind}", _PERCENT, 0.01) if case.scale else (f"cost above {case.reference:,.15g}", _PLAIN, 1)


def _log_ticks(least: float, most: float, room: int) -> list[float]:
    """0 and round numbers, as densely as there is room for."""
    powers = range(math.floor(math.log10(least)), math.floor(math.log10(most)) + 1)
    ticks = [tick for power in powers for step in (1, 2, 5) if (tick := step * 10.0**power) <= most]
    return [0, *(ticks if len(ticks) <= room else ticks[:: 3 * math.ceil(len(powers) / room)])]


def _seconds_axis(axes: Axes, moments: np.ndarray) -> None:
    axes.set_xscale("log")
    axes.set(xlim=(moments[0], moments[-1]), xlabel="seconds")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if moments[-1] < 30 * moments[0] else (1,)))
    axes.xaxis.set_major_formatter(_PLAIN)
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid()


def _steps(axes: Axes, moments: np.ndarray, values: np.ndarray, index: int, style: dict[str, Any]) -> None:
    """The `index` staggers the markers, so that lines which coincide can all be seen."""
    marks = list(range(len(moments) - 1 - index, -1, -MOST_CONTENDERS))
    axes.plot(moments, values, markevery=marks, markersize=4, drawstyle="steps-post", **_UNCLIPPED, **style)


def _convergence(experiment: Experiment, lines: Lines, axes: Axes, case: Case | None) -> None:
    quantity, formatter, least = _quantity(case)
    moments, lowest, highest = experiment.runs.moments, 0, least
    for index, (contender, (_, style)) in enumerate(lines.items()):
        gaps, complete = convergence(experiment.runs, _cells(experiment, contender, case))
        _steps(axes, moments, gaps, index, {"color": style["color"], "linestyle": ":", "linewidth": 1})
        _steps(axes, moments, np.where(complete, gaps, np.nan), index, style)
        lowest, highest = min(lowest, np.nan_to_num(gaps).min()), max(highest, np.nan_to_num(gaps).max())
    axes.set_yscale("symlog", linthresh=least, linscale=0.5)
    below = _log_ticks(least, -1.2 * lowest, 3)[1:] if lowest < 0 else []  # where a best known cost was beaten
    axes.set_yticks([*(-tick for tick in below), *_log_ticks(least, highest * 1.2, 6 if case else 11)])
    axes.set(ylim=(lowest * 1.2, highest * 1.2), ylabel=quantity if case else f"mean {quantity}")
    axes.yaxis.set_major_formatter(formatter)
    axes.yaxis.set_minor_locator(NullLocator())
    _seconds_axis(axes, moments)


def _time_to_target(experiment: Experiment, lines: Lines, axes: Axes, target: float) -> None:
    for index, (contender, (_, style)) in enumerate(lines.items()):
        shares = reached(experiment.runs, contender.on(experiment.run_by_all), target)
        _steps(axes, experiment.runs.moments, shares, index, style)
    axes.set(ylim=(0, 1), ylabel=f"share of runs within {100 * target:g}% of the best")
    axes.yaxis.set_major_formatter(_PERCENT)
    _seconds_axis(axes, experiment.runs.moments)


def _cost_by_value(lines: Lines, field: str, axes: Axes, sweep: Sweep) -> None:
    """The mean over the seeds, and a bar from the least cost to the highest."""
    is_numeric = not any(isinstance(value, str) for value in sweep.cases)
    values = sorted(sweep.cases) if is_numeric else list(sweep.cases)
    places = np.array(values if is_numeric else range(len(values)), float)
    aside = 0.012 * (np.ptp(places) or 1)  # so that the contenders' bars do not hide each other
    for index, (contender, (_, style)) in enumerate(lines.items()):
        costs = [[cost for cell in contender.on([sweep.cases[value]]) for cost in cell.costs] for value in values]
        least, mean, most = (np.array([of(its or [np.nan]) for its in costs]) for of in (np.min, np.mean, np.max))
        shifted = places + aside * (index - (len(lines) - 1) / 2)
        axes.errorbar(shifted, mean, np.abs([mean - least, most - mean]), markersize=4, capsize=2, **style)
    texts = [value if isinstance(value, str) else f"{value:.15g}" for value in values]
    notes = ["" if sweep.cases[value].best is not None else f"\n{sweep.cases[value].kind}" for value in values]
    axes.set_xticks(places, [text + note for text, note in zip(_wrapped(texts, 12), notes, strict=True)])
    axes.set(xlabel=_wrapped([field], 30)[0], ylabel="cost", xlim=(places[0] - 9 * aside, places[-1] + 9 * aside))
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.grid()


def _boxes(experiment: Experiment, lines: Lines, axes: Axes, case: Case | None) -> None:
    quantity, formatter, least = _quantity(case)
    lowest, highest = 0.0, least / 10
    for position, (contender, (_, style)) in enumerate(lines.items()):
        cells = _cells(experiment, contender, case)
        gaps = [gap for cell in cells for gap in cell.gaps or np.subtract(cell.costs, cell.case.reference or 0)]
        lowest, highest = min([lowest, *gaps]), max([highest, *gaps])
        if gaps:
            _box(axes, position, gaps, style["color"])
        if missing := sum(len(cell.judged) - len(cell.solved) for cell in cells):
            place: dict[str, Any] = {"xycoords": ("axes fraction", "data"), "va": "center"}
            axes.annotate(f" +{missing:,}", (1, position), fontsize=7.5, color=MUTED, **place)
    first_column = axes.get_subplotspec().is_first_col()  # type: ignore[union-attr]
    axes.set_yticks(range(len(lines)), [line.name if first_column else "" for line in lines.values()], color=INK)
    room = 0.03 * (highest - lowest)
    axes.set(ylim=(len(lines) - 0.5, -0.5), xlim=(lowest - room, highest + room), xlabel=quantity)
    axes.xaxis.set_major_locator(MaxNLocator(3 if case else 8, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(formatter)
    axes.grid(axis="x")


def _box(axes: Axes, position: int, gaps: Sequence[float], colour: str) -> None:
    parts = axes.boxplot(
        [gaps],
        positions=[position],
        widths=0.62,
        orientation="horizontal",
        patch_artist=True,
        manage_ticks=False,
        boxprops={"facecolor": (colour, 0.3), "edgecolor": colour},
        medianprops={"color": colour, "linewidth": 2.5, "solid_capstyle": "butt"},
        whiskerprops={"color": colour},
        capprops={"color": colour},
        flierprops={"marker": ".", "markersize": 5, "markerfacecolor": colour, "markeredgewidth": 0},
    )
    # Thousands of outliers would only swell the page: keep one of those that fall on the same spot.
    (outliers,) = parts["fliers"]
    values = np.asarray(outliers.get_xdata())
    kept = values[np.unique(np.round(values / (max(gaps) or 1), 3), return_index=True)[1]]
    outliers.set_data(kept, np.full(len(kept), position))


def _profile(lines: Lines, axes: Axes, cases: Sequence[Case]) -> None:
    steps = {contender: profile(contender.on(cases)) for contender in lines}
    widest = max(1.05 * max(ratios[-1] - 1 for ratios, _ in steps.values()), 0.01)
    for index, (contender, (ratios, shares)) in enumerate(steps.items()):
        style, excess = lines[contender].style, ratios - 1
        axes.step([*excess, widest], [*shares, shares[-1]], where="post", color=style["color"], **_UNCLIPPED)
        marks = np.array([0, *(widest * ((np.arange(5) + (index + 1) / (len(lines) + 1)) / 5) ** 2)])
        heights = shares[excess.searchsorted(marks, "right") - 1]
        axes.plot(marks, heights, linestyle="", markersize=4, **_UNCLIPPED, **style)
    if widest > 0.25:
        axes.set_xscale("symlog", linthresh=0.01, linscale=0.5)
        axes.set_xticks(_log_ticks(0.01, widest, 13))
        axes.xaxis.set_minor_locator(NullLocator())
    axes.set(xlim=(0, widest), ylim=(0, 1), xlabel="cost above the best found, at most", ylabel="share of runs")
    axes.xaxis.set_major_formatter(_PERCENT)
    axes.yaxis.set_major_formatter(_PERCENT)
    axes.grid()


def _svg(figure: Figure) -> str:
    text = render(figure, "svg").decode()
    return text[text.index("<svg") :]


def _pdf(figure: Figure) -> bytes:
    """Call it after `_svg`, whose layout it keeps: that is half the work of drawing."""
    figure.set_layout_engine("none")
    content = io.BytesIO()
    with rc_context({"pdf.fonttype": 42}):  # TrueType, since many journals refuse matplotlib's Type 3 fonts
        figure.savefig(content, format="pdf", metadata={"CreationDate": None})
    return content.getvalue()
