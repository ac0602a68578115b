"""Tabu search.

Each step prices a list of candidate moves and makes the best one, even if it is uphill. What a move gives up (a
visit's door and hour, or a line's units at a dock) may not be taken again for a while, unless that leads to the
lowest cost yet. Uphill moves also pay for how often they have been made, which drives the search somewhere new.
"""

import math
from collections.abc import Callable
from typing import Any

from ...jit import Row, kernel
from ...jit.rng import below
from . import NO_MOVE, Neighbourhood

_TINY = 1e-9


def tabu_step(moves: Neighbourhood, memory_size: int) -> Callable[[Any, int], int]:
    """`memory_size` is a power of two."""
    propose, price, keep, undo, time_slot = moves

    @kernel
    def place_memory(s: Any, visit: Row) -> Row:
        return s.memory[(visit.id * 2731 + visit.door * 577 + time_slot(s, visit) * 89) & (memory_size - 1)]

    @kernel
    def portion_memory(s: Any, shift: Row) -> Row:
        return s.memory[(shift.line * 1597 + shift.dock * 233) & (memory_size - 1)]

    @kernel
    def recall(s: Any) -> tuple[bool, float]:
        """Whether the move takes back anything that is tabu, and how worn its most used attribute is."""
        until = uses = 0
        for index in range(s.now.shifts):
            if s.shift[index].units > 0:
                memory = portion_memory(s, s.shift[index])
                until, uses = max(until, memory.until), max(uses, memory.uses)
        if not s.now.shifts:
            for slot in range(min(2, s.now.edits)):
                memory = place_memory(s, s.visit[s.saved[slot].id])
                until, uses = max(until, memory.until), max(uses, memory.uses)
        return until > s.now.step, math.log1p(uses)

    @kernel
    def remember(s: Any) -> None:
        until = s.now.step + 2 + below(s, int(s.params.tenure) + 1)
        for index in range(s.now.shifts):
            if s.shift[index].units < 0:
                _forbid(portion_memory(s, s.shift[index]), until)
        if not s.now.shifts:
            for slot in range(min(2, s.now.edits)):
                _forbid(place_memory(s, s.saved[slot]), until)

    @kernel
    def score(s: Any, least: float) -> float:
        kind = propose(s)
        if kind == NO_MOVE:
            return math.inf
        s.kind[kind].tried += 1
        forbidden, uses = recall(s)
        limit = min(least, s.now.least_cost - s.now.cost - _TINY) if forbidden else least
        change = price(s, limit)
        undo(s)
        if change > limit:
            return math.inf
        return change + s.params.wear * uses if change > -_TINY else change

    @kernel
    def step(s: Any, candidates: int) -> int:
        """Make the first of `candidates` moves that improves, or else the best that is admissible."""
        chosen, least, used = s.random[0], math.inf, 0
        while used < candidates and least >= 0:
            used += 1
            seed = s.random[0]
            scored = score(s, least)
            if scored < least:
                chosen, least = seed, scored
        if least < math.inf:
            # A move follows from the random state, so the winner is made again and needs no storing.
            onward, s.random[0] = s.random[0], chosen
            kind = propose(s)
            s.random[0] = onward
            remember(s)
            change = price(s, math.inf)
            keep(s, change)
            s.kind[kind].gained += max(0.0, -change)
            s.now.least_cost = min(s.now.least_cost, s.now.cost)
        s.now.step += 1
        return used

    return step


@kernel
def _forbid(memory: Row, until: int) -> None:
    memory.until, memory.uses = until, memory.uses + 1
