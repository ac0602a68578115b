"""One epoch on a shop. Cycles double in length, and each takes a timetable through the methods that suit its shape."""

import time
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ...jit.rng import seeded
from ...problem.day import Day
from ..chain import Chain, Epoch, Improvement
from ..timing import NEVER, OUTBOUND, first_interruption
from .branching import branch, learnt_weights, make_tree
from .critical_path import tabu_search
from .dispatch import redispatch
from .graph import make_graph, settle
from .reduction import Shop, Timetable, as_shop
from .resplit import resplit

_FIRST_CYCLE, _LONGEST_CYCLE = 2**12, 2**21  # moves
_BLOCK, _BLOCK_VISITS = 2**14, 2_000_000  # between two looks at the clock: moves, and visits timed
_MOST_PAIRS = 10_000  # for branching
_MOVES_FOR_A_PAIR = 64  # in the longest cycle with branching, which stays near its start and gains from new ones
_DEAD_ENDS = (100, 300, 1000)  # before branching starts again
_FIRST_TOLERANCE, _LAST_TOLERANCE = 0.03, 1e-4  # of a re-split, in mean visits


class Method(Enum):
    DISPATCH = auto()
    TABU = auto()
    BRANCH = auto()
    RESPLIT = auto()


class State(NamedTuple):
    cycle: int
    made: int  # moves of this cycle
    current: Timetable
    incumbent: Timetable  # the best of this cycle
    pair_weights: np.ndarray
    random: np.ndarray


def choose_mix(day: Day, shop: Shop) -> dict[Method, int]:
    """The methods of a cycle in their order, each with its part of the moves."""
    has_routes, has_choice = np.bincount(shop.truck).max() > 1, day.doors[OUTBOUND].max() > 1
    few_pairs = _pairs(shop) <= _MOST_PAIRS
    mix = {
        Method.DISPATCH: 1 + 3 * (has_routes and not few_pairs),
        Method.TABU: 2 + 10 * (has_routes and has_choice),
        Method.BRANCH: 16 * (few_pairs and (has_routes or not has_choice)),
        Method.RESPLIT: has_choice * (1 if has_routes else 60),
    }
    return {method: int(part) for method, part in mix.items() if part}


def _pairs(shop: Shop) -> int:
    """Of visits that share a truck or a dock."""
    return sum(int(visits @ (visits - 1)) // 2 for visits in map(np.bincount, (shop.truck, shop.dock)))


def run_epoch(day: Day, chain: Chain, epoch: Epoch) -> Chain:
    began, search = time.monotonic(), _Search(day, chain, epoch.bound)
    while epoch.moves and not search.meets_bound:
        made = search.evaluations - chain.evaluations
        if made and (time.monotonic() - began >= epoch.seconds if epoch.seconds else made >= epoch.moves):
            break
        search.advance(_BLOCK if epoch.seconds else epoch.moves - made)
    return search.finish()


class _Search:
    def __init__(self, day: Day, chain: Chain, bound: int) -> None:
        shop = as_shop(day)
        assert shop
        self.day, self.shop, self.chain, self.mix = day, shop, chain, choose_mix(day, shop)
        self.best, self.evaluations, self.improvements = chain.best, chain.evaluations, list[Improvement]()
        self.longest_cycle = _MOVES_FOR_A_PAIR * _pairs(shop) if Method.BRANCH in self.mix else _LONGEST_CYCLE
        self.graph = s = make_graph(day, shop)
        self.first_door, s.now["bound"] = s.dock["first_door"][shop.dock], bound
        if chain.state is None:
            s.random[:] = seeded(chain.seed, chain.island)
            self.cycle, self.made = 0, 0
            self.weights = np.ones((s.visit_count * (Method.BRANCH in self.mix),) * 2, np.float32)
            self._start_cycle(from_best=True)
        else:
            self.cycle, self.made, current, incumbent, self.weights, s.random[:] = chain.state
            self._load(incumbent)
            self._load(current)

    @property
    def meets_bound(self) -> bool:
        return self.best is not None and self.best.cost <= self.graph.now["bound"]

    def advance(self, most_moves: int) -> None:
        s, length = self.graph, max(_FIRST_CYCLE, min(_FIRST_CYCLE << self.cycle, self.longest_cycle))
        ends = np.cumsum([0, *self.mix.values()]) * length // sum(self.mix.values())
        index = int(np.searchsorted(ends, self.made, "right"))
        begin, end = ends[index - 1 : index + 1].tolist()
        if self.made == begin:
            self._load(self._timetable("best_"))
        moves, s.now["moves"] = min(most_moves, end - self.made, _BLOCK, _BLOCK_VISITS // s.visit_count, length // 8), 0
        self._run(list(self.mix)[index - 1], moves, (self.made - begin) / (end - begin))
        made = min(moves, int(s.now["moves"]))
        self.made, self.evaluations = self.made + made, self.evaluations + made
        self._note_best()
        if self.made == length:
            self.cycle, self.made, self.weights = self.cycle + 1, 0, np.sqrt(self.weights)
            self._start_cycle(from_best=self.cycle % 3 == 1)

    def finish(self) -> Chain:
        state = State(
            self.cycle, self.made, self._timetable(), self._timetable("best_"), self.weights, self.graph.random
        )
        improvements = tuple(self.improvements)
        return replace(self.chain, best=self.best, state=state, evaluations=self.evaluations, improvements=improvements)

    def _run(self, method: Method, moves: int, progress: float) -> None:
        s = self.graph
        if method == Method.DISPATCH:
            redispatch(s, moves)
        elif method == Method.TABU:
            tabu_search(s, moves)
        elif method == Method.BRANCH:
            tree = make_tree(s, self.weights)
            branch(s, tree, moves, _DEAD_ENDS[int(s.random[0]) % len(_DEAD_ENDS)])
            self.weights = learnt_weights(tree, self.weights)
        else:
            tolerance = _FIRST_TOLERANCE * (_LAST_TOLERANCE / _FIRST_TOLERANCE) ** progress
            resplit(s, moves, self.chain.parameters["heat"] * tolerance * self.shop.length.mean())

    def _start_cycle(self, from_best: bool) -> None:
        self.graph.now["best_makespan"] = NEVER
        if from_best and self.best is not None:
            self._load(self.shop.timetable(self.best))
        else:
            redispatch(self.graph, 1)
        self._note_best()

    def _load(self, timetable: Timetable) -> None:
        s = self.graph
        s.visit["door"], s.order[:] = timetable.door + self.first_door, np.argsort(timetable.start, kind="stable")
        settle(s)

    def _timetable(self, prefix: str = "") -> Timetable:
        visits = self.graph.visit
        return Timetable(visits[prefix + "door"] - self.first_door, visits[prefix + "start"].copy())

    def _note_best(self) -> None:
        if self.graph.now["best_makespan"] < (self.best.makespan if self.best else first_interruption(self.day) + 1):
            self.best = self.shop.plan(self.day, self._timetable("best_"))
            self.improvements.append(Improvement(self.evaluations, self.best.cost, self.best.makespan))
