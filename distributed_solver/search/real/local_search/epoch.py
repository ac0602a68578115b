"""One epoch of annealing or tabu search on a real day."""

import math
from dataclasses import replace

import numpy as np

from ....jit.rng import seeded
from ....problem.day import Day
from ...chain import Chain, Epoch, Improvement
from ...cooling.blocks import Blocks
from ...cooling.plan import Cycle, Situation
from ...timing import earliest_starts_after
from ..construction import can_be_placed, construct
from ..cooling.parameters import enter_stage, horizon_after, set_horizon, set_parameters, tick_worth
from ..cooling.plan import plan_cycle
from ..cooling.state import AdaptiveWeights, Part, State
from ..evaluation.review import decode, review
from ..islands.parts import extract
from ..solution.convert import best_plan, load_solution, save_solution, solution_of_plan, visit_numbers
from ..solution.tables import make_workspace
from ..solution.workspace import EXACT, PACKED, POOLED, RESOURCES, Workspace
from .confine import confine, most_windows
from .loop import make_moves

_USUAL_RATE = 1_500_000  # moves a second
_BLOCK = 4096  # moves between two looks at the clock
_BLOCK_VISITS = 200_000  # the same in visits timed, for the exact view
_REVIEW_EVERY = 20  # moves for each visit
_FEWEST_REVIEWS = 300  # in a cycle, or prices have no time to settle
_DECODE_EVERY = 8  # reviews, in the pooled view


def run_epoch(day: Day, chain: Chain, epoch: Epoch) -> Chain:
    blocks = Blocks(epoch, _USUAL_RATE)
    space = make_workspace(day)
    if not can_be_placed(space):
        return replace(chain, improvements=())
    search = _Search(space, day, chain, blocks.budget, epoch.bound)
    for progress, most_moves in blocks.follow(lambda: search.evaluations - chain.evaluations):
        if search.meets_bound:
            break
        search.advance(progress, most_moves)
    return search.finish(epoch)


class _Search:
    """A chain while it runs: its workspace, and the decisions that Python takes between blocks of moves."""

    def __init__(self, s: Workspace, day: Day, chain: Chain, budget: float, bound: int) -> None:
        self.space, self.day, self.chain, self.budget = s, day, chain, budget
        self.best, self.improvements, self.scores = chain.best, list[Improvement](), list[float]()
        s.now["bound"], s.now["evaluations"] = bound, chain.evaluations
        if chain.best is not None:
            s.now["best_cost"] = chain.best.cost
        self.next_review, self.reviews, self.invalid = 0, 0, 1.0
        self.part: Part | None = None
        if chain.state is None:
            s.random[:] = seeded(chain.seed, chain.island)
            # The first real cycle is planned with the first moves: only then is the budget known.
            self.cycle = Cycle(0, 0, (), from_best=chain.best is not None)
            self._start_afresh()
        else:
            self._resume(chain.state)

    @property
    def evaluations(self) -> int:
        return int(self.space.now["evaluations"])

    @property
    def meets_bound(self) -> bool:
        return bool(self.space.now["best_cost"] <= self.space.now["bound"]) or not self.space.truck_count

    def advance(self, progress: float, most_moves: int) -> None:
        """Make one block of moves, as the run's `progress` calls for."""
        s = self.space
        if progress >= self.cycle.end and not self.part:
            self._next_cycle(progress)
        stage, stage_progress = self.cycle.locate(progress)
        if stage != self.stage and self.part:  # parts can be joined only within one stage
            stage_progress = 1.0
        elif stage != self.stage:
            self._enter(stage)
        if self.evaluations >= self.next_review:
            self._review(stage_progress)
        block = max(1, _BLOCK_VISITS // s.now["visits"]) if s.now["stage"] == EXACT else _BLOCK
        make_moves(s, int(min(most_moves, block, _BLOCK, self.next_review - self.evaluations)))
        self._note_best()

    def finish(self, epoch: Epoch) -> Chain:
        s = self.space
        self._decode()
        prices = s.price[: s.dock_count * RESOURCES * s.now["periods"]].copy()
        profiles, trucks = s.profile["weight"].copy(), s.truck["weight"].copy()
        weights = AdaptiveWeights(profiles, trucks, prices, s.memory.copy(), int(s.now["step"]), self.invalid)
        score = float(np.mean(self.scores[len(self.scores) // 2 :])) if self.scores else math.inf
        horizon, solution = int(s.now["horizon"]), save_solution(s)
        if self.part:
            solution, by_period = extract(self.day, solution, self.part), prices.reshape(-1, s.now["periods"])
            by_period[:, : s.now["own_from"]] = by_period[:, s.now["own_until"] :] = 0
        state = State(
            solution,
            s.random.copy(),
            self.cycle,
            self.stage,
            horizon,
            self.worth,
            weights,
            self.reviews,
            self._windows(epoch),
            score,
            self.part,
        )
        overflow = min(self.chain.least_overflow or math.inf, int(s.now["least_overflow"]))
        return replace(
            self.chain,
            best=self.best,
            state=state,
            evaluations=self.evaluations,
            improvements=tuple(self.improvements),
            least_overflow=None if self.best or overflow >= 2**61 else int(overflow),
        )

    def _resume(self, state: State) -> None:
        s, weights = self.space, state.weights
        self.cycle, self.stage, self.worth, self.invalid = state.cycle, state.stage, state.worth, weights.invalid
        load_solution(s, state.solution)
        set_horizon(s, state.horizon)
        if state.stage is not None:
            enter_stage(s, state.cycle.phases[state.stage].stage)
        s.random[:], s.memory[:], s.now["step"] = state.random, weights.memory, weights.step
        s.profile["weight"], s.truck["weight"] = weights.profiles, weights.trucks
        s.price[: len(weights.prices)] = weights.prices
        self.reviews = state.reviews
        if state.part:
            self.part = state.part
            confine(s, state.part)

    def _windows(self, epoch: Epoch) -> int:
        """Only the pooled view can be cut: at a packed door, two members' changes push each other down the day."""
        is_pooled = self.stage is not None and self.space.now["stage"] == POOLED
        stays = is_pooled and self.cycle.locate(2 * epoch.end - epoch.begin)[0] == self.stage
        return most_windows(self.space) if stays else 1

    def _next_cycle(self, progress: float) -> None:
        first, random = not self.cycle.phases, np.random.default_rng(self.space.random)
        self._decode()
        can_reheat = self.cycle.from_best if first else self.best is not None
        situation = Situation(progress, self.budget, first, can_reheat, self.chain.parameters["exact_below"])
        self.cycle = plan_cycle(self.day, situation, random)
        if not first:
            self._start_afresh()

    def _start_afresh(self) -> None:
        s, self.stage = self.space, None
        if self.cycle.from_best and self.best is not None:
            load_solution(s, solution_of_plan(s, self.day, self.best))
            decode(s, False, True)  # a schedule from a person may have idle time to take out
        else:
            construct(s)
        self._note_best()
        s.profile["weight"] = s.truck["weight"] = 1
        s.price[: s.dock_count * RESOURCES * s.now["periods"]] = 0
        set_horizon(s, horizon_after(s, int(s.now["makespan"])))
        self.worth = tick_worth(s) if s.truck_count else 1.0

    def _enter(self, index: int) -> None:
        s, stage = self.space, self.cycle.phases[index].stage
        if self.stage is not None:
            decode(s, s.now["stage"] == POOLED, True)
            self._note_best()
        self.stage, self.next_review, self.scores = index, 0, []
        enter_stage(s, stage)
        s.memory[:] = 0
        if stage.view == PACKED:
            review(s, False)
            numbers = visit_numbers(s)
            visits = s.visit[numbers]
            s.visit["hold"][numbers] *= s.waiting_helps
            s.visit["hold"][numbers] *= visits["start"] > earliest_starts_after(s, s.visit["end"][visits["previous"]])

    def _review(self, progress: float) -> None:
        """Cool, adapt and count the cost afresh. This reads the whole day, and so is rarer on large ones."""
        s, stage = self.space, self.cycle.phases[self.stage or 0].stage
        if self.reviews and self.reviews % _DECODE_EVERY == 0:
            self.worth *= (tick_worth(s) / self.worth) ** 0.3
        set_parameters(s, stage, progress, self.worth, self.chain.algorithm == "tabu", self.chain.parameters)
        s.params["broken_weight"] = self.invalid * self.worth * s.visit_length
        if stage.view == PACKED or (self.reviews + 1) % _DECODE_EVERY == 0:
            self._decode()
        self.scores.append(review(s, True))
        if stage.view == EXACT:
            self.invalid = min(max(self.invalid * (1.3 if s.now["broken"] else 0.95), 1), 1e6)
        self.reviews += 1
        s.now["least_cost"] = s.now["cost"]
        visits, cycle_moves = int(s.now["visits"]), self.budget * (self.cycle.end - self.cycle.begin)
        own_visits = visits * s.now["movable"] / s.truck_count
        pause = max(2 * visits, min(_REVIEW_EVERY * own_visits, cycle_moves / _FEWEST_REVIEWS))
        self.next_review = self.evaluations + max(512 if stage.view == EXACT else 2048, int(pause))

    def _decode(self) -> None:
        s = self.space
        if self.stage is not None and s.now["stage"] != EXACT and not self.part:
            decode(s, s.now["stage"] == POOLED, False)
            self._note_best()

    def _note_best(self) -> None:
        s = self.space
        if s.now["best_cost"] < (2**62 if self.best is None else self.best.cost):
            self.best = best_plan(s)
            self.improvements.append(Improvement(self.evaluations, self.best.cost, self.best.makespan))
