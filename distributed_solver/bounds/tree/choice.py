"""Which clash to branch on. This decides the size of the tree, and never what it proves."""

from ...jit import Row, kernel
from .lags import end, start
from .layout import FINISH
from .node import enter, leave
from .simplex import value
from .workspace import Workspace

_PATIENCE = 3  # clashes probed in a row without finding a better one
_PROBE_ROUNDS = 2  # of cuts
_FADING = 0.95
_LEAST_SHORTFALL = 0.01  # of the trial
# Most options do not move the finish at first. These favour those that are broken by much, have moved it before, or
# push other visits toward the middle of the day.
_SHORTFALL_WEIGHT, _HISTORY_WEIGHT, _SPREAD_WEIGHT = 0.7, 0.5, 0.12
_PROBED = 1e30


@kernel
def best_clash(s: Workspace) -> int:
    """Probe the clashes that history favours, and return the number of that whose subtrees look smallest."""
    gap = max(s.trial - value(s, FINISH), 0.0) + 0.5
    for clash in range(s.top.clashes):
        s.clashes[clash].size = 0.0
        for at in range(s.clashes[clash].first, s.clashes[clash + 1].first):
            option = s.options[at]
            past = _history(s, option)
            s.clashes[clash].size += _size(s, option, _shortfall(s, option) * past.gain / past.shortfall / gap)
    best, least, failures = 0, _PROBED, 0
    for _ in range(s.top.clashes):
        clash = _take_most_promising(s)
        size, children = 0.0, 0
        for at in range(s.clashes[clash].first, s.clashes[clash + 1].first):
            if size < least or children <= 1:
                size += _probe(s, s.clashes[clash].first, at, gap)
                children += not s.options[at].is_refuted
        if children <= 1:
            return clash
        failures += 1
        if size < least:
            best, least, failures = clash, size, 0
        if failures == _PATIENCE:
            break
    return best


@kernel
def _take_most_promising(s: Workspace) -> int:
    best = 0
    for clash in range(s.top.clashes):
        if s.clashes[clash].size < s.clashes[best].size:
            best = clash
    s.clashes[best].size = _PROBED
    return best


@kernel
def _probe(s: Workspace, first: int, at: int, gap: float) -> float:
    option, finish, spread = s.options[at], value(s, FINISH), _spread(s)
    option.is_refuted = not enter(s, s.options, first, at, _PROBE_ROUNDS)
    gain = gap
    if not option.is_refuted:
        gain, squeeze = min(max(value(s, FINISH) - finish, 0.0), gap), _SPREAD_WEIGHT * max(_spread(s) - spread, 0.0)
        gain += (gap - gain) * squeeze / (1 + squeeze)
    leave(s)
    past = _history(s, option)
    past.gain, past.shortfall = _FADING * past.gain + gain, _FADING * past.shortfall + _shortfall(s, option)
    past.share, past.tries = _FADING * past.share + gain / gap, _FADING * past.tries + 1
    return _size(s, option, gain / gap)


@kernel
def _spread(s: Workspace) -> float:
    """How far unloading reaches into the day from its origin, and loading from its finish, in trials."""
    total = 0.0
    for dock in range(s.dock_count):
        for visit in range(s.groups[2 * dock].first, s.groups[2 * dock].last):
            total += value(s, end(visit))
        for visit in range(s.groups[2 * dock + 1].first, s.groups[2 * dock + 1].last):
            total += value(s, FINISH) - value(s, start(visit))
    return total / s.trial


@kernel
def _history(s: Workspace, option: Row) -> Row:
    return s.history[option.earlier * s.variables + option.later]


@kernel
def _shortfall(s: Workspace, option: Row) -> float:
    return max(option.lag - value(s, option.later) + value(s, option.earlier), 0.0) + _LEAST_SHORTFALL * s.trial


@kernel
def _size(s: Workspace, option: Row, share: float) -> float:
    """A guess at the subtree of an option that closes this share of the gap to the trial, where the node's own is 1."""
    past = _history(s, option)
    favour = _SHORTFALL_WEIGHT * _shortfall(s, option) / s.trial + _HISTORY_WEIGHT * past.share / past.tries
    left = max(1 - share, 0.0) * max(1 - favour, 0.0)
    return left * left**0.5
