"""The figures of the report, as SVG."""

import math
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ..pictures.style import INK, MUTED, PALETTE, drawing, label, render
from .curves import convergence, most_telling, profile
from .experiment import Case, Cell, Contender, Experiment

MOST_CONTENDERS, MOST_PANELS = 12, 12

_WIDTH = 11.0  # inches
_ABOVE_THE_FRAME = 3  # a line at 0% would be hidden
_MARKERS = "osD^vPX<>ph*"  # so that colour is never the only difference
_PERCENT = FuncFormatter(lambda share, _: f"{100 * share:,.10g}%")
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")

Styles = dict[Contender, dict[str, Any]]


class Figures(NamedTuple):
    svg: dict[str, str]
    contenders: int  # how many are drawn
    panels: int


def figures(experiment: Experiment) -> Figures:
    drawn = [one for one in experiment.contenders if one.mean_score is not None][:MOST_CONTENDERS]
    if not drawn:
        return Figures({}, 0, 0)
    colours = cycle(PALETTE[:-1])  # a yellow line is too faint on white
    styles = {one: {"color": next(colours), "marker": marker} for one, marker in zip(drawn, _MARKERS, strict=False)}
    has_gaps = any(one.mean_gap is not None for one in drawn)
    cases = most_telling(experiment, drawn, MOST_PANELS) if len(experiment.cases) > 1 or not has_gaps else []

    def converge(axes: Axes, case: Case | None) -> None:
        _convergence(axes, experiment, styles, case)

    def box(axes: Axes, case: Case | None) -> None:
        _boxes(axes, styles, case)

    box_height = 0.7 + 0.26 * len(drawn)
    with drawing():
        made = {"profile": _with_legend(_panels(lambda axes, _: _profile(axes, styles), [None], 3.8), styles)}
        if has_gaps:
            made["convergence"] = _with_legend(_panels(converge, [None], 3.8), styles)
            made["boxes"] = _panels(box, [None], box_height + 0.3)
        if cases:
            made["convergence_by_instance"] = _with_legend(_panels(converge, cases, 2.4), styles)
            made["boxes_by_instance"] = _panels(box, cases, box_height + 0.2)
        return Figures({name: _svg(figure) for name, figure in made.items()}, len(drawn), len(cases))


def _panels(draw: Callable[[Axes, Case | None], None], cases: Sequence[Case | None], height: float) -> Figure:
    columns = 2 if len(cases) in (2, 4) else min(len(cases), 3)
    rows = math.ceil(len(cases) / columns)
    figure = Figure(figsize=(_WIDTH, height * rows), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    for index, case in enumerate(cases):
        axes = figure.add_subplot(grid[index])
        draw(axes, case)
        if case is not None:
            axes.set_title(label(case.name, 36), loc="left", fontsize=9, fontweight="bold")
    return figure


def _cells(contender: Contender, case: Case | None) -> list[Cell]:
    if case is None:
        return [cell for cell in contender.cells.values() if cell.case.scale]
    return [contender.cells[case]] if case in contender.cells else []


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


def _convergence(axes: Axes, experiment: Experiment, styles: Styles, case: Case | None) -> None:
    quantity, formatter, least = _quantity(case)
    moments, highest = experiment.runs.moments, least
    for index, (contender, style) in enumerate(styles.items()):
        gaps, complete = convergence(experiment.runs, _cells(contender, case))
        line: dict[str, Any] = {"drawstyle": "steps-post", "clip_on": False, "zorder": _ABOVE_THE_FRAME}
        axes.plot(moments, gaps, color=style["color"], linestyle=":", linewidth=1, **line)
        marks = list(range(len(moments) - 1 - index, -1, -MOST_CONTENDERS))
        axes.plot(moments, np.where(complete, gaps, np.nan), markevery=marks, markersize=4, **style, **line)
        highest = max(highest, np.nan_to_num(gaps).max())
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=least, linscale=0.5)
    axes.set_yticks(_log_ticks(least, highest * 1.2, 6 if case else 13))
    axes.set(xlim=(moments[0], moments[-1]), ylim=(0, highest * 1.2), xlabel="seconds")
    axes.set_ylabel(f"mean {quantity}")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if moments[-1] < 100 * moments[0] else (1,)))
    for axis, its_formatter in ((axes.xaxis, _PLAIN), (axes.yaxis, formatter)):
        axis.set_major_formatter(its_formatter)
        axis.set_minor_locator(NullLocator())
    axes.grid()


def _boxes(axes: Axes, styles: Styles, case: Case | None) -> None:
    quantity, formatter, least = _quantity(case)
    highest = least / 10
    for position, (contender, style) in enumerate(styles.items()):
        cells = _cells(contender, case)
        gaps = [gap for cell in cells for gap in cell.gaps or np.subtract(cell.costs, cell.case.reference or 0)]
        highest = max([highest, *gaps])
        if gaps:
            _box(axes, position, gaps, style["color"])
        if missing := sum(len(cell.judged) - len(cell.solved) for cell in cells):
            place: dict[str, Any] = {"xycoords": ("axes fraction", "data"), "va": "center"}
            axes.annotate(f" +{missing:,} without", (1, position), fontsize=7.5, color=MUTED, **place)
    first_column = axes.get_subplotspec().is_first_col()  # type: ignore[union-attr]
    axes.set_yticks(range(len(styles)), [label(one.name, 44) if first_column else "" for one in styles], color=INK)
    axes.set(ylim=(len(styles) - 0.5, -0.5), xlim=(-0.03 * highest, 1.03 * highest))
    axes.set_xlabel(quantity)
    axes.xaxis.set_major_locator(MaxNLocator(4 if case else 10, steps=[1, 2, 5, 10]))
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


def _profile(axes: Axes, styles: Styles) -> None:
    steps = {contender: profile(contender) for contender in styles}
    unclipped: dict[str, Any] = {"clip_on": False, "zorder": _ABOVE_THE_FRAME}
    widest = max(1.05 * max(ratios[-1] - 1 for ratios, _ in steps.values()), 0.01)
    for index, (contender, (ratios, shares)) in enumerate(steps.items()):
        style, excess = styles[contender], ratios - 1
        axes.step([*excess, widest], [*shares, shares[-1]], where="post", color=style["color"], **unclipped)
        marks = np.array([0, *(widest * ((np.arange(5) + (index + 1) / (len(styles) + 1)) / 5) ** 2)])
        heights = shares[excess.searchsorted(marks, "right") - 1]
        axes.plot(marks, heights, linestyle="", markersize=4, **unclipped, **style)
    if widest > 0.25:
        axes.set_xscale("symlog", linthresh=0.01, linscale=0.5)
        axes.set_xticks(_log_ticks(0.01, widest, 13))
        axes.xaxis.set_minor_locator(NullLocator())
    axes.set(xlim=(0, widest), ylim=(0, 1), xlabel="cost above the best found, at most", ylabel="share of runs")
    axes.xaxis.set_major_formatter(_PERCENT)
    axes.yaxis.set_major_formatter(_PERCENT)
    axes.grid()


def _with_legend(figure: Figure, styles: Styles) -> Figure:
    names = [label(contender.name, 70) for contender in styles]
    columns = max(1, min(len(names), 150 // (max(map(len, names)) + 10)))
    figure.set_figheight(figure.get_figheight() + 0.2 * math.ceil(len(names) / columns))
    handles = [Line2D([], [], markersize=4, **style) for style in styles.values()]
    figure.legend(handles, names, loc="outside upper center", ncols=columns)
    return figure


def _svg(figure: Figure) -> str:
    text = render(figure, "svg").decode()
    return text[text.index("<svg") :]
