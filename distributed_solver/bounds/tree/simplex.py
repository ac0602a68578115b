"""A dual simplex for a stack of small LPs, each of which adds rows to the one below.

A row says `sum(coefficient * variable) >= least`. The tableau gives every variable in terms of the slacks of the rows
that are tight, so a row costs nothing until it is broken. A level shares the tableau of the one below, and copies a
variable's line of it when a pivot first changes that.

Every decision of the tree is a lag, a least time between two events. Each level also keeps all lags that they imply.
"""

from ...jit import kernel
from .layout import FINISH, FIRST_START
from .workspace import Workspace

SOLVED, REFUTED, STUCK = range(3)

_LEAST_PIVOT, _ZERO, _COST_SLACK = 1e-7, 1e-11, 1e-12
_ROUNDING = 1e-12  # of the size of a certificate's terms: more than adding them up can lose
_PIVOTS_A_VARIABLE = 10


@kernel
def add_term(s: Workspace, variable: int, coefficient: float) -> None:
    """To the row that `add_row` will close."""
    term = s.terms[s.top.terms]
    term.variable, term.coefficient = variable, coefficient
    s.top.terms += 1


@kernel
def add_row(s: Workspace, least: float) -> None:
    s.rows[s.top.rows].least = least
    s.top.rows += 1
    s.rows[s.top.rows].first = s.top.terms


@kernel
def value(s: Workspace, variable: int) -> float:
    return s.values[s.top.level * s.height + variable]


@kernel
def inherit_basis(s: Workspace, source: int) -> None:
    """Start the top level from the solution of level `source`."""
    to, since = s.top.level * s.height, source * s.height
    for variable in range(s.height):
        s.values[to + variable] = s.values[since + variable]
    for variable in range(s.height):
        s.line_at[to + variable] = s.line_at[since + variable]
    for column in range(s.width):
        s.tight[s.top.level * s.width + column] = s.tight[source * s.width + column]


@kernel
def solve(s: Workspace) -> int:
    """Minimise the finish, or prove that it is beyond the trial."""
    trial_row = s.variables
    for _ in range(_PIVOTS_A_VARIABLE * s.height):
        if value(s, FINISH) > s.trial + s.tolerance:
            _express(s, trial_row)
            if _refutes(s, trial_row):
                return REFUTED
        row, shortfall = _most_broken(s)
        if row < 0:
            return SOLVED
        _express(s, row)
        column = _entering(s)
        if column < 0:
            return REFUTED if _refutes(s, row) else STUCK
        _pivot(s, column, shortfall)
        s.tight[s.top.level * s.width + column] = row
    return STUCK


@kernel
def _most_broken(s: Workspace) -> tuple[int, float]:
    """With its shortfall. The rows that keep portions from falling below 0 have their numbers."""
    worst, most, values = -1, s.tolerance, s.top.level * s.height
    for variable in range(s.events, s.variables):
        if -s.values[values + variable] > most:
            worst, most = variable, -s.values[values + variable]
    for row in range(s.variables + 1, s.top.rows):
        shortfall = s.rows[row].least
        for at in range(s.rows[row].first, s.rows[row + 1].first):
            shortfall -= s.terms[at].coefficient * s.values[values + s.terms[at].variable]
        if shortfall > most:
            worst, most = row, shortfall
    return worst, most


@kernel
def _express(s: Workspace, row: int) -> None:
    """Fill `pivot_line` with what each tight row's slack adds to this row."""
    for column in range(s.width):
        s.pivot_line[column] = 0.0
    for at in range(s.rows[row].first, s.rows[row + 1].first):
        line, coefficient = s.line_at[s.top.level * s.height + s.terms[at].variable], s.terms[at].coefficient
        for column in range(s.width):
            s.pivot_line[column] += coefficient * s.tableau[line + column]


@kernel
def _entering(s: Workspace) -> int:
    """Harris's ratio test: of the columns that are about the cheapest, the one with the largest pivot."""
    costs, limit = s.line_at[s.top.level * s.height + s.variables], 1e300
    for column in range(s.width):
        if s.pivot_line[column] > _LEAST_PIVOT:
            limit = min(limit, (max(s.tableau[costs + column], 0.0) + _COST_SLACK) / s.pivot_line[column])
    best, largest = -1, _LEAST_PIVOT
    for column in range(s.width):
        if s.pivot_line[column] > largest and s.tableau[costs + column] <= limit * s.pivot_line[column]:
            best, largest = column, s.pivot_line[column]
    return best


@kernel
def _pivot(s: Workspace, entering: int, shortfall: float) -> None:
    inverse, first = 1 / s.pivot_line[entering], s.top.level * s.height
    s.top.pivots += 1
    for place in range(first, first + s.height):
        line, own = s.line_at[place], place * s.width
        factor = s.tableau[line + entering]
        if abs(factor) > _ZERO:
            factor *= inverse
            if line == own:  # a loop that may write what it reads is vectorised only if it visibly does
                for column in range(s.width):
                    s.tableau[own + column] -= factor * s.pivot_line[column]
            else:
                for column in range(s.width):
                    s.tableau[own + column] = s.tableau[line + column] - factor * s.pivot_line[column]
            s.line_at[place], s.tableau[own + entering] = own, factor
            s.values[place] += factor * shortfall


@kernel
def _refutes(s: Workspace, broken: int) -> bool:
    """Whether the broken row and the tight ones add up to a row that no schedule within the trial keeps.

    The tableau only suggests the weights. The sum is taken from the rows themselves and put in terms of level 0, whose
    tableau is exact and whose slacks lie between 0 and the trial. So round-off in the simplex cannot prove anything.
    """
    for variable in range(s.variables):
        s.row_sum[variable] = 0.0
    needed, size = 0.0, 0.0
    for column in range(-1, s.width):
        row = broken if column < 0 else s.tight[s.top.level * s.width + column]
        weight = 1.0 if column < 0 else -s.pivot_line[column]
        if weight > _ZERO:
            needed += weight * s.rows[row].least
            size += weight * abs(s.rows[row].least)
            for at in range(s.rows[row].first, s.rows[row + 1].first):
                s.row_sum[s.terms[at].variable] += weight * s.terms[at].coefficient
                size += weight * abs(s.terms[at].coefficient) * s.trial
    for column in range(s.width):
        s.pivot_line[column] = 0.0
    for variable in range(s.variables):
        coefficient = s.row_sum[variable]
        if coefficient != 0:
            needed -= coefficient * s.values[variable]
            size += abs(coefficient * s.values[variable])
            for column in range(s.width):
                s.pivot_line[column] += coefficient * s.tableau[variable * s.width + column]
    for column in range(s.width):
        needed -= max(s.pivot_line[column], 0.0) * s.trial
    return needed > _ROUNDING * size


@kernel
def start(visit: int) -> int:
    return FIRST_START + 2 * visit


@kernel
def end(visit: int) -> int:
    return FIRST_START + 2 * visit + 1


@kernel
def length(s: Workspace, visit: int) -> float:
    return value(s, end(visit)) - value(s, start(visit))


@kernel
def add_length(s: Workspace, visit: int, coefficient: float) -> None:
    add_term(s, end(visit), coefficient)
    add_term(s, start(visit), -coefficient)


@kernel
def least_lag(s: Workspace, earlier: int, later: int) -> int:
    return s.least_lags[(s.top.level * s.events + earlier) * s.events + later]


@kernel
def is_made(s: Workspace, visit: int) -> bool:
    return least_lag(s, start(visit), end(visit)) > 0


@kernel
def is_dropped(s: Workspace, visit: int) -> bool:
    return least_lag(s, end(visit), start(visit)) >= 0


@kernel
def inherit_lags(s: Workspace) -> None:
    size = s.events * s.events
    first = s.top.level * size
    for place in range(first, first + size):
        s.least_lags[place] = s.least_lags[place - size]


@kernel
def is_possible(s: Workspace, earlier: int, later: int, lag: int) -> bool:
    """A portion's bound is written as a lag from the origin, but only the LP knows of it."""
    return max(earlier, later) >= s.events or least_lag(s, later, earlier) + lag <= 0


@kernel
def impose(s: Workspace, earlier: int, later: int, lag: int) -> bool:
    """Require `later - earlier >= lag`, unless that contradicts what is known."""
    if not is_possible(s, earlier, later, lag):
        return False
    add_term(s, later, 1.0)
    add_term(s, earlier, -1.0)
    add_row(s, float(lag))
    if max(earlier, later) < s.events:
        first = s.top.level * s.events * s.events
        onward = first + later * s.events
        for event in range(s.events):
            line = first + event * s.events
            through = s.least_lags[line + earlier] + lag
            if through > s.least_lags[line + later]:
                for other in range(s.events):
                    s.least_lags[line + other] = max(s.least_lags[line + other], through + s.least_lags[onward + other])
    return True
