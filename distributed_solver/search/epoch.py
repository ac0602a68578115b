"""One epoch of annealing or tabu search, on a day of any kind."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..jit.rng import seeded
from ..problem.day import Day
from . import parts, settings
from .chain import Chain, Epoch, Improvement, Standing
from .confine import confine, share_backlog
from .construction import construct, construct_on_enough_docks
from .construction.dispatch import dispatch
from .cycle import Cycle, Situation, plan_cycle, should_reheat
from .hub import Hub, anneal_order, make_hub
from .loop import make_moves
from .pricing.backlog import spread_over_doors
from .pricing.packing import hold_in_place
from .pricing.review import review
from .shape import choose_method
from .solution import ALL_DOCKS, View
from .solution.convert import best_plan, has_best, load_solution, save_solution, solution_of_plan
from .solution.tables import make_workspace, use_docks
from .solution.workspace import Workspace
from .state import Course, Part, State, Target, Weights
from .steering import horizon_after, set_horizon, set_parameters, steer_target, tick_worth
from .timetable.exact import decode
from .timing import NEVER, is_makespan_only

_USUAL_RATE, _USUAL_TRUCKS = 1_000_000, 1000  # moves a second, on which only the length of cycles depends
_BLOCK = 4096  # moves between two looks at the clock
_BLOCK_VISITS = 200_000  # the same in visits timed, for the exact view
_FEWEST_BLOCKS = 32  # in a run, so that even a small budget sees every stage


def run_epoch(day: Day, chain: Chain, epoch: Epoch) -> Chain:
    began, space = time.monotonic(), make_workspace(day)
    if not use_docks(space, day, ALL_DOCKS):
        return replace(chain, improvements=())
    rate = _USUAL_RATE * min(1, _USUAL_TRUCKS / max(1, space.truck_count)) ** 0.4  # large days wait for memory
    budget = (epoch.seconds * rate if epoch.seconds else epoch.moves) / max(1e-9, epoch.end - epoch.begin)
    search = _Search(space, day, chain, budget, epoch.bound)
    for progress, moves in _blocks(epoch, began, lambda: search.evaluations - chain.evaluations):
        if search.meets_bound:
            break
        search.advance(progress, min(moves, max(1, int(budget / _FEWEST_BLOCKS))))
    return search.finish(epoch)


def _blocks(epoch: Epoch, began: float, moves_made: Callable[[], int]) -> Iterator[tuple[float, int]]:
    """The run's progress before each block, by the clock or by the count, and the most moves that it may have."""
    while epoch.moves:
        made = moves_made()
        done = (time.monotonic() - began) / epoch.seconds if epoch.seconds else made / epoch.moves
        if done >= 1 and made:
            return
        progress = min(epoch.begin + min(done, 1) * (epoch.end - epoch.begin), 1 - 1e-9)
        yield progress, _BLOCK if epoch.seconds else min(_BLOCK, epoch.moves - made)


class _Search:
    """A chain while it runs: its workspace, and the decisions that Python takes between blocks of moves."""

    def __init__(self, s: Workspace, day: Day, chain: Chain, budget: float, bound: int) -> None:
        self.space, self.day, self.chain, self.budget = s, day, chain, budget
        self.best, self.improvements, self.scores = chain.best, list[Improvement](), list[float]()
        self.next_review, self.is_exact = 0, s.truck_count < chain.parameters["exact_below"]
        self.part: Part | None = None
        self.hub: Hub | None = None
        s.now["bound"], s.now["evaluations"] = bound, chain.evaluations
        s.random[:] = seeded(chain.seed, chain.island) if chain.random is None else chain.random
        if chain.best is not None:
            s.now["best_cost"] = chain.best.cost
        if chain.state is None:  # its first cycle is planned with its first moves, as only then is the budget known
            self.course = Course(Cycle(0, 0, ()))
            self._start(reheats=chain.best is not None)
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
        s, course = self.space, self.course
        if progress >= course.cycle.end and not self.part:
            self._next_cycle(progress)
        phase, stage_progress = course.cycle.locate(progress)
        if phase != course.phase and self.part:  # parts can be joined only within one stage
            stage_progress = 1.0
        elif phase != course.phase:
            self._enter(phase)
        if self.evaluations >= self.next_review:
            self._review(stage_progress)
        moves = min(most_moves, self.next_review - self.evaluations)
        if self.hub:
            anneal_order(s, self.hub, moves)
        else:
            make_moves(
                s, min(moves, 1 + _BLOCK_VISITS // int(s.now["visits"])) if s.now["in_view"] == View.EXACT else moves
            )
        self._note_best()

    def finish(self, epoch: Epoch) -> Chain:
        s, course, cycle = self.space, self.course, self.course.cycle
        self._decode()
        prices = s.price[: s.resource_count * s.now["periods"]].reshape(-1, s.now["periods"]).copy()
        prices[:, : s.now["first_period"]] = prices[:, s.now["end_period"] :] = 0
        memory = s.memory[: None if s.params["candidates"] else 1].copy()  # annealing leaves it all zero
        weights = Weights(
            s.profile["weight"].copy(), s.truck["weight"].copy(), prices, s.kind.copy(), memory, int(s.now["step"])
        )
        then = epoch.end + 1.5 * (epoch.end - epoch.begin)  # a cycle ends whole, to mend the seams between parts
        goes_on = course.phase is not None and then < cycle.end and cycle.locate(epoch.end)[0] == course.phase
        cuts = self.chain.state.cuts if self.chain.state else 0
        state = State(save_solution(s), course, weights, goes_on, s.visit_length, self.part, cuts)
        if self.part:
            state = parts.extract(self.day, state, self.part, s.movable[: s.now["movable"]])
        score = float(np.mean(self.scores[len(self.scores) // 2 :])) if self.scores else math.inf
        overflow = min(self.chain.least_overflow or NEVER, int(s.now["least_overflow"]))
        return replace(
            self.chain,
            best=self.best,
            state=state,
            random=s.random.copy(),
            standing=None
            if course.phase is None
            else Standing(cycle.begin, cycle.end, course.phase, cycle.phases, score),
            evaluations=self.evaluations,
            improvements=tuple(self.improvements),
            least_overflow=None if self.best or overflow == NEVER else overflow,
        )

    def _resume(self, state: State) -> None:
        s, weights, course = self.space, state.weights, replace(state.course)
        self.course, self.part = course, state.part
        use_docks(s, self.day, course.docks)
        load_solution(s, state.solution)
        set_horizon(s, course.horizon)
        s.now["target"], s.now["step"] = round(course.target.makespan), weights.step
        if course.phase is not None:
            s.now["in_view"], s.now["has_target"] = course.stage.view, course.stage.has_target
        s.profile["weight"], s.truck["weight"], s.kind[:], s.memory[:] = weights.profiles, weights.trucks, *weights[3:5]
        s.price[: weights.prices.size] = weights.prices.flat
        if state.part:
            confine(s, state.part, parts.trucks_of(self.day, state.solution, state.part))

    def _next_cycle(self, progress: float) -> None:
        s, course, is_first = self.space, self.course, not self.course.cycle.phases
        self._decode()
        if not is_first:
            random = np.random.default_rng(s.random)
            self._start(reheats=self.best is not None and should_reheat(self.is_exact, progress, random))
        makespan = self.best.makespan if self.best else round(course.target.makespan)
        may_order = "tenure" not in self.chain.parameters
        method = settings.EXACT if self.is_exact else choose_method(s, self.day, makespan, self.budget, may_order)
        reheats = course.target.reached < math.inf
        course.cycle = plan_cycle(method, Situation(progress, self.budget, s.truck_count, is_first, reheats))

    def _start(self, reheats: bool) -> None:
        """Load the solution that a cycle starts from: the best schedule, or a new one."""
        s, course, random = self.space, self.course, np.random.default_rng(self.space.random)
        s.now["has_target"], course.phase = False, None
        if reheats and self.best is not None:
            course.docks |= int(np.bitwise_or.reduce(1 << self.best.dock, initial=0))
            use_docks(s, self.day, course.docks)
            load_solution(s, solution_of_plan(s, self.day, self.best))
            decode(s, False, True)  # a schedule from a person may have idle time to take out
        elif self.is_exact:
            construct(s, self.day, random, by_product=random.random() < 0.5)
        else:
            course.docks = construct_on_enough_docks(s, self.day, random, is_makespan_only(self.day))
        self._note_best()
        makespan = self.best.makespan if reheats and self.best else int(s.now["makespan"])
        course.target = Target(max(1, makespan), reached=makespan if reheats else math.inf)
        course.horizon, course.worth = horizon_after(s, makespan), tick_worth(s) if s.truck_count else 1.0
        s.profile["weight"] = s.truck["weight"] = 1
        s.price[: s.resource_count * s.now["periods"]] = 0
        s.now["target"] = course.target.makespan
        set_horizon(s, course.horizon)

    def _enter(self, phase: int) -> None:
        """Carry the solution over into the view of the next stage."""
        s, course, stage = self.space, self.course, self.course.cycle.phases[phase].stage
        was_pooled = course.phase is not None and course.stage.view == View.POOLED
        if was_pooled and course.stage.has_target and stage.has_target:
            self._dispatch_pooled()
            spread_over_doors(s)
        else:
            if course.phase is not None:
                decode(s, was_pooled, True)
                self._note_best()
            if stage.has_target and course.phase is not None:
                course.target = course.target._replace(makespan=int(s.now["makespan"]))
                s.now["target"] = s.now["makespan"]
            s.now["has_target"] = stage.has_target
            if stage.view == View.PACKED:
                hold_in_place(s, course.target.reached < math.inf if stage.has_target else s.waiting_helps)
        course.phase, self.next_review, self.scores, self.hub = phase, 0, [], None
        s.kind[:] = s.memory[:] = 0
        if stage.has_target:
            s.profile["weight"] = s.truck["weight"] = 1

    def _dispatch_pooled(self) -> None:
        """A schedule at once, and where packing will have too few moves a better one than it finds."""
        s, pooled = self.space, save_solution(self.space)
        s.visit["start"][pooled.visit] -= int(s.visit_length)  # a truck may go a little early
        dispatch(s, 0.0)
        self._note_best()
        load_solution(s, pooled)

    def _review(self, progress: float) -> None:
        """Cool, steer and count the cost afresh. This reads the whole day, and so is rarer on large ones."""
        s, course, stage = self.space, self.course, self.course.stage
        course.reviews += 1
        if not stage.has_target and course.reviews % settings.DECODE_EVERY == 0:
            course.worth *= (tick_worth(s) / course.worth) ** 0.3
        set_parameters(s, stage, progress, course.worth, self.chain.parameters)
        s.params["broken_weight"] = course.broken_weight * course.worth * s.visit_length
        if stage.view == View.ORDERED:
            if self.hub is None or course.reviews % settings.MIRROR_EVERY == 0:
                self.hub = make_hub(s, course.reviews // settings.MIRROR_EVERY % 2 == 1)
                anneal_order(s, self.hub, 0)
        elif stage.has_target and not (self.part and self.next_review and stage.view == View.POOLED):
            course.target = steer_target(s, stage, course.target)  # pooled members steer once, not to drift apart
        else:
            if stage.view == View.PACKED or course.reviews % settings.DECODE_EVERY == 0:
                self._decode()
            review(s, True, int(s.now["target"]))
        if stage.view == View.EXACT:
            course.broken_weight = min(max(course.broken_weight * (1.3 if s.now["broken"] else 0.95), 1), 1e6)
        s.now["least_cost"] = cost = float(s.now["cost"])
        s.memory["uses"] //= 2
        self.scores.append(float(s.now["target"] + cost / s.params["pressure"]) if stage.has_target else cost)
        self.next_review = self.evaluations + self._moves_until_review()
        if self.part and self.part.sharers > 1 and stage.has_target:
            share_backlog(s, self.part)
            self.next_review = NEVER  # counting afresh would forget what this member has added

    def _moves_until_review(self) -> int:
        s, cycle = self.space, self.course.cycle
        visits, cycle_moves = int(s.now["visits"]), self.budget * (cycle.end - cycle.begin)
        usual = settings.REVIEW_EVERY * visits * s.now["movable"] / s.truck_count
        pause = max(2 * visits, min(usual, cycle_moves / settings.FEWEST_REVIEWS))
        longest = max(_BLOCK / 2, self.budget / _FEWEST_BLOCKS)  # even a short run must cool and steer
        least = 512 if s.now["in_view"] == View.EXACT else _BLOCK if s.now["has_target"] else _BLOCK / 2
        return int(min(max(least, pause), longest))

    def _decode(self) -> None:
        """A target's pooled times are too far from any schedule for that."""
        s, view = self.space, self.space.now["in_view"]
        is_local = view == View.PACKED or (view == View.POOLED and not s.now["has_target"])
        if self.course.phase is not None and is_local and not self.part:
            decode(s, view == View.POOLED, False)
            self._note_best()

    def _note_best(self) -> None:
        s = self.space
        reports = not self.chain.part or self.meets_bound  # the other members of a team are sent no `best`
        if reports and has_best(s) and (self.best is None or s.now["best_cost"] < self.best.cost):
            self.best = best_plan(s)
            self.improvements.append(Improvement(self.evaluations, self.best.cost, self.best.makespan))
