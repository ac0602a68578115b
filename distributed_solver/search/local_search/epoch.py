"""One epoch of annealing or tabu search."""

import math
from dataclasses import replace

import numpy as np

from ...jit.rng import seeded
from ...problem.day import Day, Plan
from ..chain import Chain, Epoch, Improvement
from ..construction import construct, serve_in_order
from ..cooling.blocks import FEWEST_STEPS, Blocks
from ..cooling.parameters import set_parameters
from ..cooling.plan import Cycle, Situation, plan_cycle
from ..cooling.state import AdaptiveWeights, Parent, Part, State, Target
from ..cooling.target import close_up, count_afresh, move_target, stretch_day
from ..evaluation import EXACT, PACKED, POOLED
from ..evaluation.pooled import spread_over_doors
from ..evaluation.price import decode
from ..islands import parts
from ..islands.recombination import as_parent, child_of, fittest, recombines
from ..solution.convert import best_plan, load_solution, save_solution, solution_of_plan
from ..solution.workspace import make_workspace
from ..timing import NEVER
from .confine import confine, share_backlog
from .loop import make_moves

_USUAL_RATE, _USUAL_TRUCKS = 700_000, 1000  # moves a second; on larger days they wait for memory
_BLOCK = 4096  # moves between two looks at the clock
_BLOCK_VISITS = 500_000  # the same in visits timed, for the exact view
_REVIEW_EVERY = 16  # moves for each visit
_FEWEST_REVIEWS = 300  # in a cycle, or the target and the weights have no time to settle
_CROSSING_CHANCE = 0.7  # that a cycle which builds on others starts from two parents


def run_epoch(day: Day, chain: Chain, epoch: Epoch) -> Chain:
    blocks = Blocks(epoch, _USUAL_RATE * min(1, _USUAL_TRUCKS / len(day.release)) ** 0.4)
    search = _Search(day, chain, epoch.begin, blocks.budget, epoch.bound)
    for progress, most_moves in blocks.follow(lambda: search.evaluations - chain.evaluations):
        if search.meets_bound:
            break
        search.advance(progress, most_moves)
    return search.finish(epoch)


class _Search:
    """A chain while it runs: its workspace, and the decisions that Python takes between blocks of moves."""

    def __init__(self, day: Day, chain: Chain, progress: float, budget: float, bound: int) -> None:
        self.day, self.chain, self.budget = day, chain, budget
        self.best, self.improvements = chain.best, list[Improvement]()
        self.space = s = make_workspace(day)
        s.now["bound"], s.now["evaluations"] = bound, chain.evaluations
        if chain.best is not None:
            s.now["best_makespan"] = chain.best.makespan
        self.next_review, self.reports = 0, True
        self.part: Part | None = None
        self.pool: tuple[Parent, ...] = ()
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
        """Make one block of moves, as the run's `progress` calls for."""
        s = self.space
        if progress >= self.cycle.end and not self.part:
            self._next_cycle(progress)
        stage, stage_progress = self.cycle.locate(progress)
        if self.part and stage != self.chain.state.upcoming:  # parts can be joined only within one stage
            stage, stage_progress = self.chain.state.upcoming, 1.0
        if stage != self.stage:
            self._enter(stage)
        if self.evaluations >= self.next_review:
            self._review(stage_progress)
        block = max(1, _BLOCK_VISITS // s.now["visits"]) if s.now["stage"] == EXACT else _BLOCK
        make_moves(s, int(min(most_moves, block, _BLOCK)))
        self._note_best()

    def finish(self, epoch: Epoch) -> Chain:
        s = self.space
        if not self.part:
            self._decode()
        profiles, doors, trucks = (table["weight"].copy() for table in (s.profile, s.door, s.truck))
        memory = s.memory[: None if self.chain.algorithm == "tabu" else 1].copy()  # annealing leaves it all zero
        weights = AdaptiveWeights(profiles, doors, trucks, s.kind.copy(), memory, int(s.now["step"]))
        solution, score = save_solution(s), math.inf
        if self.next_review:
            cost = float(s.now["cost"])
            score = cost if s.now["stage"] == EXACT else float(s.now["target"] + cost / s.params["pressure"])
        if self.part:
            solution = parts.extract(self.day, solution, self.part, s.owned[: s.now["owned"]])
        goes_on = self.cycle.phases and epoch.end + 1.5 * (epoch.end - epoch.begin) < self.cycle.end
        upcoming = self.cycle.locate(epoch.end)[0] if goes_on else None  # a cycle ends whole, to mend the seams
        state = State(solution, s.random.copy(), self.cycle, self.stage, self.aim, weights, score, upcoming, self.part)
        state = replace(state, pool=self.pool)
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
        s, weights = self.space, state.weights
        self.cycle, self.stage, self.aim = state.cycle, state.stage, state.aim
        load_solution(s, state.solution)
        s.random[:], s.now["target"] = state.random, round(state.aim.makespan)
        self.part, self.reports, self.pool = state.part, state.reports, state.pool
        if state.part:
            confine(s, state.part, parts.trucks_of(self.day, state.solution, state.part))
        if state.stage is not None:
            s.now["stage"] = state.cycle.phases[state.stage].stage.view
        s.profile["weight"], s.door["weight"], s.truck["weight"], s.kind[:], s.memory[:], s.now["step"] = weights

    def _next_cycle(self, progress: float) -> None:
        first, random = not self.cycle.phases, np.random.default_rng(self.space.random)
        self._decode()
        self._fill_pool()
        can_reheat = self.cycle.from_best if first else self.best is not None
        situation = Situation(progress, self.budget, first, can_reheat, self.chain.parameters["exact_below"])
        self.cycle = plan_cycle(self.day, situation, random)
        if not first:
            self._start_afresh(random)

    def _fill_pool(self) -> None:
        """With the best schedule, and what the cycle that is ending came to."""
        s = self.space
        if self.best and self.stage is not None and self.cycle.phases[0].stage.view == POOLED and recombines(self.day):
            is_valid = s.now["stage"] != POOLED and not s.now["overflow"]  # a stalled worker may not get past pooling
            ended = [as_parent(int(s.now["makespan"]), save_solution(s))] if is_valid else []
            best = as_parent(self.best.makespan, solution_of_plan(self.day, self.best))
            self.pool = fittest([*ended, best, *self.pool])

    def _start_afresh(self, random: np.random.Generator) -> None:
        s, self.stage = self.space, None
        if self.cycle.from_best and len(self.pool) > 1 and random.random() < _CROSSING_CHANCE:
            load_solution(s, child_of(self.day, self.pool, random))
            s.now["target"] = self.pool[0].makespan
            self.aim = Target(self.pool[0].makespan)
        elif self.cycle.from_best and self.best is not None:
            self._take_up(self.best)
        else:
            construct(s, self.day, random)
            s.now["target"] = s.now["makespan"]
            self.aim = Target(int(s.now["makespan"]))
            self._note_best()

    def _take_up(self, plan: Plan) -> None:
        load_solution(self.space, solution_of_plan(self.day, plan))
        decode(self.space)  # a schedule from a person may have idle time to take out
        self._note_best()
        self.space.now["target"] = plan.makespan
        self.aim = Target(plan.makespan, reached=plan.makespan)

    def _enter(self, stage: int) -> None:
        s = self.space
        if self.stage is not None and s.now["stage"] == POOLED:
            if self.reports:  # a schedule at once, and where packing has too few moves a better one than it finds
                pooled = save_solution(s)
                serve_in_order(s)
                self._note_best()
                load_solution(s, pooled)
            spread_over_doors(s)
        self.stage, self.next_review = stage, 0
        s.now["stage"] = self.cycle.phases[stage].stage.view
        s.profile["weight"] = s.door["weight"] = s.truck["weight"] = 1
        s.kind[:] = s.memory[:] = 0

    def _review(self, progress: float) -> None:
        """Cool, steer and count the cost afresh. This reads the whole day, and so is rarer on large ones."""
        s, stage = self.space, self.cycle.phases[self.stage or 0].stage
        set_parameters(s, stage, progress, self.chain.algorithm == "tabu", self.chain.parameters)
        if stage.view == PACKED:
            self.aim = move_target(s, self.aim, stage.weight_growth)
        elif stage.view == POOLED and not (self.part and self.next_review):  # members must not drift apart
            self.aim = stretch_day(s, self.aim)
            if stage.closes_up:
                self.aim = close_up(s, self.aim)
        else:
            count_afresh(s)
        s.now["least_cost"] = s.now["cost"]
        s.memory["uses"] //= 2
        visits, cycle_moves = int(s.now["visits"]), self.budget * (self.cycle.end - self.cycle.begin)
        shortest = visits * (2 if s.now["stage"] == POOLED else 1)
        pause = min(_REVIEW_EVERY * visits, max(shortest, cycle_moves / _FEWEST_REVIEWS))
        longest = max(_BLOCK / 2, self.budget / FEWEST_STEPS)  # even a short run must cool and steer
        self.next_review = self.evaluations + int(min(max(_BLOCK, pause), longest))
        if self.part and self.part.sharers > 1:
            share_backlog(s, self.part)
            self.next_review = NEVER  # counting afresh would forget what this member has added

    def _decode(self) -> None:
        if self.stage is not None and self.space.now["stage"] != POOLED:
            decode(self.space)
            self._note_best()

    def _note_best(self) -> None:
        s = self.space
        self.reports |= self.meets_bound
        if self.reports and s.now["best_rows"] and (self.best is None or s.now["best_makespan"] < self.best.makespan):
            self.best = best_plan(s)
            self.improvements.append(Improvement(self.evaluations, self.best.cost, self.best.makespan))
