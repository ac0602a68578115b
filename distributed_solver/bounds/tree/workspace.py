"""The arrays of one thread's search. Level 0 holds the root, and each level after it a child of the one before."""

from typing import NamedTuple

import numpy as np

from ...jit import Column, Row, by_reference, record, table
from .layout import Layout, Root

# An option is `later - earlier >= lag`. Where it does not hold, the difference is at least a `step` less.
OPTION = record(i8="earlier later lag step is_refuted")
_CLASH = record(i8="first", f8="size")  # its options end where those of the next begin
_NODE = record(i8="first next last rows terms")  # its options in `path`, and the rows and terms of its LP
_ROW = record(i8="first", f8="least")
_TERM = record(i8="variable", f8="coefficient")
_VISIT = record(i8="dock fullest", f8="length made")  # in the LP's solution, `made` is the share of portion `fullest`
_PORTION = record(i8="visit most")
_TOP = record(i8="level rows terms clashes options pivots")
_HISTORY = record(f8="gain shortfall share tries")  # sums over an option's probes, in which old ones fade

_MOST_LEVELS, _MOST_TABLEAU_BYTES, _MOST_ROWS, _MOST_TERMS = 2000, 2**28, 50_000, 500_000
_LEAST_TOLERANCE, _TOLERANCE, _CUT_TOLERANCE = 1e-5, 1e-8, 5e-4  # in ticks, and then as shares of the trial


class Workspace(NamedTuple):
    trial: int
    handling: int
    transfer: int
    tolerance: float  # by which a row may be broken
    cut_tolerance: float  # by which a cut on the makespan must be broken to be worth adding
    # The day, as in `Layout`
    events: int
    variables: int
    visit_count: int
    dock_count: int
    group_count: int
    visits: Column
    portions: Column  # [variable]
    stocks: Column
    docks: Column
    groups: Column
    members: Column
    travel: Column  # [origin, target]
    # The stack
    top: Row
    most_levels: int
    most_rows: int  # and options on the path
    most_terms: int
    nodes: Column  # [level]
    path: Column
    rows: Column
    terms: Column
    least_lags: Column  # [level, earlier, later]
    height: int  # the variables and the cost
    width: int
    values: Column  # [level, variable]
    line_at: Column  # [level, variable], where in `tableau` its line begins
    tableau: Column  # [level, variable, column]
    tight: Column  # [level, column]
    # Choosing a clash
    clashes: Column
    options: Column
    history: Column  # [earlier, later]
    # Scratch
    pivot_line: Column  # [column]
    row_sum: Column  # [variable]
    marks: Column  # [variable] or [visit]


def blank_history(layout: Layout) -> np.ndarray:
    """It only guides the choice of clashes, so trials and threads can share one without a lock."""
    return table(_HISTORY, layout.variables**2, gain=1e-3, shortfall=1e-3, share=0.1, tries=1)


def workspace(root: Root, history: np.ndarray) -> Workspace:
    """Memory that the search never reaches is never touched."""
    layout, (height, width) = root.layout, root.tableau.shape
    levels = min(_MOST_LEVELS, _MOST_TABLEAU_BYTES // max(root.tableau.nbytes, root.least_lags.nbytes))
    visits, most_options = len(layout.truck), (int(layout.groups["doors"].max()) + 1) ** 2
    most_clashes = int(((layout.groups["last"] - layout.groups["first"]) ** 2).sum()) + layout.variables
    # Past the limits there is room for a round of cuts, and for the options of a node or of a whole path.
    longest_path = _MOST_ROWS + most_options + 1
    spare_cuts = len(layout.stocks) + 7 * len(layout.docks) + 2 * len(layout.groups)
    rows = table(_ROW, _MOST_ROWS + longest_path + spare_cuts + 1)
    terms = table(_TERM, _MOST_TERMS + 2 * longest_path + 2 * spare_cuts * layout.variables)
    rows["first"][: len(root.rows) + 1] = edges = np.cumsum([0, *(len(row) for row, _ in root.rows)])
    rows["least"][: len(root.rows)] = [least for _, least in root.rows]
    terms[: edges[-1]] = [term for row, _ in root.rows for term in row]
    nodes = table(_NODE, levels)
    nodes[0] = 0, 0, 0, len(root.rows), edges[-1]

    def stacked(bottom: np.ndarray) -> np.ndarray:
        stack = np.zeros(levels * bottom.size, bottom.dtype)
        stack[: bottom.size] = bottom.ravel()
        return stack

    def by_variable(of_portions: np.ndarray) -> np.ndarray:
        return np.pad(of_portions, (layout.events, 0))

    fields = Workspace(
        trial=root.trial,
        handling=layout.day.handling,
        transfer=layout.day.transfer,
        tolerance=max(_LEAST_TOLERANCE, _TOLERANCE * root.trial),
        cut_tolerance=_CUT_TOLERANCE * root.trial,
        events=layout.events,
        variables=layout.variables,
        visit_count=visits,
        dock_count=len(layout.docks),
        group_count=len(layout.groups),
        visits=table(_VISIT, visits, dock=layout.dock),
        portions=table(
            _PORTION, height - 1, visit=by_variable(layout.portion_visit), most=by_variable(layout.portion_most)
        ),
        stocks=layout.stocks,
        docks=layout.docks,
        groups=layout.groups,
        members=layout.members,
        travel=layout.travel.ravel(),
        top=table(_TOP, 1)[0],
        most_levels=levels,
        most_rows=_MOST_ROWS,
        most_terms=_MOST_TERMS,
        nodes=nodes,
        path=table(OPTION, longest_path),
        rows=rows,
        terms=terms,
        least_lags=stacked(root.least_lags.astype(np.int32)),
        height=height,
        width=width,
        values=stacked(root.values),
        line_at=stacked(np.arange(height) * width),
        tableau=stacked(root.tableau),
        tight=stacked(root.tight),
        clashes=table(_CLASH, most_clashes + 1),
        options=table(OPTION, most_clashes * most_options),
        history=history,
        pivot_line=np.zeros(width),
        row_sum=np.zeros(layout.variables),
        marks=np.zeros(layout.variables, np.int64),
    )
    return by_reference(fields)
