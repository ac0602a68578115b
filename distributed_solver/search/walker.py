"""A chain while it runs: its workspace, and the slow decisions that Python takes between spells of moves."""

import math
from dataclasses import replace

import numpy as np

from ..problem.day import Day, Plan
from .chain import Chain, Improvement
from .chance import seeded
from .construct import construct
from .course import Cycle, Situation, plan_cycle
from .dials import turn_dials
from .draft import best_plan, draft_of_plan, load_draft, save_draft
from .evaluation.pooled import spread_over_doors
from .evaluation.price import harvest, refresh
from .settings import settings_of
from .stages import EXACT, POOLED, LocalStage
from .state import ALL_DOCKS, Lessons, State, Steering
from .steering import steer
from .walk import walk
from .workspace import make_workspace

_SPELL = 4096  # moves between two looks at the clock
_SPELL_VISITS = 500_000  # the same in visits timed, for the exact view
_REVIEW_EVERY = 16  # moves for each visit
_FEWEST_REVIEWS = 100  # in a cycle, or the target has no time to settle


class Walker:
    def __init__(self, day: Day, chain: Chain, progress: float, budget: float, bound: int) -> None:
        self.day, self.chain, self.budget, self.settings = day, chain, budget, settings_of(chain)
        self.best, self.improvements, self.scores = chain.best, list[Improvement](), list[float]()
        self.space = s = make_workspace(day)
        s.now["bound"], s.now["evaluations"] = bound, chain.evaluations
        if chain.best is not None:
            s.now["best_makespan"] = chain.best.makespan
        self.next_review, self.progress = 0, 0.0
        if chain.state is None:
            s.random[:] = seeded(chain.seed, chain.island)
            # The first real cycle is planned with the first moves: only then is the budget known.
            self.cycle = Cycle(0, 0, (), from_best=chain.best is not None)
            self._start_afresh(np.random.default_rng(s.random))
        else:
            self._resume(chain.state)

    @property
    def evaluations(self) -> int:
        return int(self.space.now["evaluations"])

    @property
    def meets_bound(self) -> bool:
        return bool(self.space.now["best_makespan"] <= self.space.now["bound"])

    def advance(self, progress: float, most_moves: int) -> None:
        """Make one spell of moves, as the run's `progress` calls for."""
        s = self.space
        if progress >= self.cycle.end:
            self._next_cycle(progress)
        stage, stage_progress = self.cycle.locate(progress)
        self.progress = (progress - self.cycle.begin) / (self.cycle.end - self.cycle.begin)
        if stage != self.stage:
            self._enter(stage)
        if self.evaluations >= self.next_review:
            self._review(stage_progress)
        spell = max(1, _SPELL_VISITS // s.now["visits"]) if s.now["stage"] == EXACT else _SPELL
        walk(s, int(min(most_moves, spell, _SPELL)))
        self._note_best()

    def finish(self) -> Chain:
        s = self.space
        self._harvest()
        queues, doors, trucks = (table["weight"].copy() for table in (s.queue, s.door, s.truck))
        lessons = Lessons(queues, doors, trucks, s.kind.copy(), s.memory.copy(), int(s.now["step"]))
        score = float(np.mean(self.scores[len(self.scores) // 2 :])) if self.scores else math.inf
        draft, random, docks = save_draft(s), s.random.copy(), int(s.now["docks"])
        state = State(draft, random, self.cycle, self.stage, self.steering, lessons, self.progress, score, docks)
        overflows = (self.chain.least_overflow or math.inf, int(s.now["least_overflow"]))
        return replace(
            self.chain,
            best=self.best,
            state=state,
            evaluations=self.evaluations,
            improvements=tuple(self.improvements),
            least_overflow=None if self.best else int(min(overflows)),
        )

    def _resume(self, state: State) -> None:
        s, lessons = self.space, state.lessons
        self.cycle, self.stage, self.steering = state.cycle, state.stage, state.steering
        load_draft(s, state.draft)
        s.random[:], s.now["docks"], s.now["target"] = state.random, state.docks, round(state.steering.target)
        if state.stage is not None:
            s.now["stage"] = state.cycle.legs[state.stage].stage.view
        s.queue["weight"], s.door["weight"], s.truck["weight"], s.kind[:], s.memory[:], s.now["step"] = lessons

    def _next_cycle(self, progress: float) -> None:
        first, random = not self.cycle.legs, np.random.default_rng(self.space.random)
        self._harvest()
        can_reheat = self.cycle.from_best if first else self.best is not None
        situation = Situation(progress, self.budget, first, can_reheat, self.settings["exact_below"])
        self.cycle = plan_cycle(self.day, situation, random)
        if not first:
            self._start_afresh(random)

    def _start_afresh(self, random: np.random.Generator) -> None:
        s, self.stage = self.space, None
        s.now["docks"] = ALL_DOCKS
        if self.cycle.from_best and self.best is not None:
            self._take_up(self.best)
        else:
            construct(s, self.day, random)
            s.now["target"] = s.now["makespan"]
            self.steering = Steering(int(s.now["makespan"]))
            self._note_best()

    def _take_up(self, plan: Plan) -> None:
        load_draft(self.space, draft_of_plan(self.day, plan))
        harvest(self.space)  # a schedule from a person may have idle time to take out
        self._note_best()
        self.space.now["target"] = plan.makespan
        self.steering = Steering(plan.makespan, reached=plan.makespan)

    def _enter(self, stage: int) -> None:
        s = self.space
        if self.stage is not None and s.now["stage"] == POOLED:
            spread_over_doors(s)
        self.stage, self.next_review, self.scores = stage, 0, []
        s.now["stage"] = self.cycle.legs[stage].stage.view
        s.queue["weight"] = s.door["weight"] = s.truck["weight"] = 1
        s.kind[:] = s.memory[:] = 0

    def _review(self, progress: float) -> None:
        """Cool, steer and count the cost afresh. This reads the whole day, and so is rarer on large ones."""
        s, stage = self.space, self.cycle.legs[self.stage or 0].stage
        turn_dials(s, stage, progress, self.chain.algorithm == "tabu", self.settings)
        if isinstance(stage, LocalStage):
            self.steering = steer(s, stage, self.steering)
            self.scores.append(s.now["target"] + s.now["cost"] / s.dial["pressure"])
        else:
            self.scores.append(refresh(s))
        s.now["least_cost"] = s.now["cost"]
        s.memory["uses"] //= 2
        visits, cycle_moves = int(s.now["visits"]), self.budget * (self.cycle.end - self.cycle.begin)
        pause = min(_REVIEW_EVERY * visits, max(2 * visits, cycle_moves / _FEWEST_REVIEWS))
        self.next_review = self.evaluations + max(_SPELL, int(pause))

    def _harvest(self) -> None:
        if self.stage is not None and self.space.now["stage"] != POOLED:
            harvest(self.space)
            self._note_best()

    def _note_best(self) -> None:
        s = self.space
        if s.now["best_rows"] and (self.best is None or s.now["best_makespan"] < self.best.makespan):
            self.best = best_plan(s)
            self.improvements.append(Improvement(self.evaluations, self.best.makespan))
