"""The MILP, the tree or the relaxation beside the search, and how much of the machine they may take from it."""

import math
from typing import Self

from ..bounds import tree
from ..bounds.causes import no_way_through
from ..bounds.methods import worth_trying
from ..bounds.proof import Formulation
from ..bounds.prover import Prover, prove
from ..bounds.trucks import Trucks
from ..cpus import usable_cpus
from ..problem.encoding import Encoding
from ..problem.text import printable
from .driver import Driver
from .pool.workers import POLL_SECONDS
from .run import Run
from .session import load
from .settings import Settings
from .verdict import Verdict

# The MILP's share. It is one process more, so on two cores it takes a third of the processor while it runs.
START_SHARE, LATEST_START = 0.1, 2.0  # `solve` starts it after this share of the search, or this many seconds
LAST_SHARE, LAST_SECONDS = 0.3, 3.0  # and, if there is a schedule, ends it this share or this long before the limit
COUNTED_SECONDS = 60.0  # or after this long where the budget is iterations, though the search's end ends it too
BATCH_SHARE, MOST_BATCH_SECONDS = 0.25, 15.0  # `batch` gives it this share of the time of an instance's runs
SETTLING_SECONDS = 10.0  # it may outlast a count of iterations that found nothing, to show that nothing exists
EXPLAINING_SECONDS = 5.0  # on a day that counting proves infeasible, to find the least capacity that would do
LEAST_SECONDS = 1.5  # in less it would hardly get past importing CVXPY

# The tree stands in for the MILP, with a thread for each worker: half of the processor. On days with more trucks than
# this the search is still gaining, and the tree gets half as many.
FEW_TRUCKS = 14

# The relaxation's share. It never starts before there is a schedule, and stops by itself once it gains little.
RELAXED_SHARE, MOST_RELAXED_SECONDS = 0.35, 30.0  # of the time that is left: on two cores, an eighth of the processor
EFFORT_A_MOVE = 1.5e-7  # seconds of it for each move of a counted run, which waits for it so that its bound repeats
LEAST_EFFORT = 0.5
SURELY_RELAXED_SECONDS = 6.0  # a run this long starts it even if setting up has left little time
SECONDS_A_TRUCK = 0.003  # with less, its prices would not get past counting

_SCOUTING_SECONDS = 0.3  # of search before a batch's MILP, for a cutoff


class Sidecar:
    """Starts the MILP or the relaxation once the search has a first good value, and carries news both ways."""

    def __init__(self, driver: Driver) -> None:
        self._driver, self._counted = driver, driver.verdict
        self._formulation = worth_trying(driver.encoding, driver.verdict.bound) if driver.run.settings.milp else None
        self._due = self._formulation is not None
        self._prover: Prover | None = None
        self._told: int | None = None

    def __enter__(self) -> Self:
        if self._formulation == "tree" and not self._counted.infeasible and not tree.is_compiled():
            driver = self._driver
            load("the proof", lambda _: tree.compile_once(), driver.workers, driver.session, is_compiled=False)
        return self

    def __exit__(self, *_: object) -> None:
        if self._prover:
            self._prover.close()

    def exchange(self) -> None:
        driver, islands, now, deadline = self._driver, self._driver.islands, self._driver.now, self._driver.deadline
        best = int(islands.best.cost) if islands.best else None
        wait = LATEST_START if deadline is None else min(START_SHARE * (deadline - driver.began), LATEST_START)
        if self._due and not islands.solved and now >= driver.began + wait:
            if self._formulation != "relaxed":
                seconds = COUNTED_SECONDS if deadline is None else deadline - now
                if deadline is not None and best is not None:
                    seconds -= min(LAST_SHARE * seconds, LAST_SECONDS)
                self._start(seconds, best)
            elif best is not None:
                self._relax(best)
        if self._prover is None:
            return
        if best is not None and best != self._told:
            self._told = best
            self._prover.tell(best)
        proof = self._prover.poll()
        driver.verdict = self._counted.with_proof(proof, driver.encoding)
        islands.bound = driver.verdict.bound
        if proof.plan:
            islands.offer(proof.plan, now)
        if proof.finished:
            if proof.error:
                method = "relaxation" if self._formulation == "relaxed" else "MILP"
                driver.session.notify(printable(f"The {method} gave up: {proof.error}"))
            self._prover.close()
            self._prover = None

    def settle(self) -> None:
        """After a count of iterations, the relaxation finishes. If no schedule was found, the MILP may show why."""
        driver, best, give_up = self._driver, self._driver.islands.best, self._driver.now + SETTLING_SECONDS
        if driver.deadline is not None or driver.is_cut_short or driver.islands.solved:
            return
        if self._formulation == "relaxed":
            give_up = math.inf
            if self._due and best:
                self._relax(best.cost)
        elif best:
            return
        elif self._due:
            self._start(SETTLING_SECONDS, None)
        while self._prover and not driver.is_cut_short and driver.now < give_up:
            driver.workers.wait(POLL_SECONDS)
            self.exchange()

    def explain_infeasibility(self) -> None:
        """Counting names a capacity that would do. On a small day the MILP can name the least."""
        driver = self._driver
        if self._formulation in ("tree", "compact") and not no_way_through(
            driver.encoding, Trucks(driver.encoding.day)
        ):
            self._start(min((driver.run.settings.time_limit or float("inf")) - driver.now, EXPLAINING_SECONDS), None)
        if self._prover:
            while not (proof := self._prover.poll()).finished and not driver.session.interrupted():
                driver.workers.wait(POLL_SECONDS)
            driver.verdict = driver.verdict._replace(reason=proof.infeasible or driver.verdict.reason)

    def _relax(self, cutoff: int) -> None:
        driver, effort = self._driver, _effort(self._driver.run.settings)
        if driver.deadline is None:
            self._start(_seconds_for(effort), cutoff, effort)
            return
        left = min(driver.deadline - driver.now, MOST_RELAXED_SECONDS / RELAXED_SHARE)
        seconds = RELAXED_SHARE * left
        if driver.deadline > SURELY_RELAXED_SECONDS:  # a slow start must not cost the run its bound
            seconds = max(seconds, min(LEAST_SECONDS, left))
        is_enough = seconds >= SECONDS_A_TRUCK * len(driver.encoding.day.release)
        self._start(seconds if is_enough else 0, cutoff, overtime=left - seconds)

    def _start(self, seconds: float, cutoff: int | None, effort: float | None = None, overtime: float = 0) -> None:
        self._due, self._told = False, cutoff
        if self._formulation and seconds >= LEAST_SECONDS:
            encoding, bound = self._driver.encoding, self._counted.bound
            self._prover = Prover(
                encoding,
                seconds=seconds,
                lower_bound=bound,
                cutoff=cutoff,
                formulation=_given(cutoff, self._formulation),
                effort=effort,
                threads=self._threads(),
                overtime=overtime,
            )

    def _threads(self) -> int:
        workers = self._driver.workers
        cores = min(workers.threads if workers.on_cluster else workers.count, usable_cpus())
        return max(cores if len(self._driver.encoding.day.release) <= FEW_TRUCKS else cores // 2, 1)


def _given(cutoff: int | None, formulation: Formulation) -> Formulation:
    """With no schedule in sight there may be none, and the MILP is the one to show why."""
    return "compact" if formulation == "tree" and cutoff is None else formulation


def _effort(settings: Settings) -> float:
    """The relaxation's budget in a counted run. It does not depend on the workers."""
    return min(EFFORT_A_MOVE * (settings.iterations or 0) * (settings.islands or 1), MOST_RELAXED_SECONDS)


def _seconds_for(effort: float) -> float:
    """Enough on any machine that is not stuck."""
    return COUNTED_SECONDS + 10 * effort if effort >= LEAST_EFFORT else 0


def bounding_pass(encoding: Encoding, verdict: Verdict, settings: Settings, runs: int) -> Verdict:
    """The verdict that all of a batch's runs on one day share. They never see the MILP's schedule: they are rivals."""
    if verdict.infeasible or not settings.milp or not (formulation := worth_trying(encoding, verdict.bound)):
        return verdict
    # The relaxation needs no cutoff, and users' code is called only for its own runs.
    if formulation == "relaxed" or settings.plugin:
        seconds, effort = min(BATCH_SHARE * runs * (settings.time_limit or 0), MOST_BATCH_SECONDS), None
        if formulation == "relaxed" and settings.iterations:
            seconds = _seconds_for(effort := _effort(settings))
        if seconds < LEAST_SECONDS:
            return verdict
        proof = prove(
            encoding,
            seconds=seconds,
            lower_bound=verdict.bound,
            cutoff=None,
            formulation=_given(None, formulation),
            effort=effort,
        )
        return verdict.with_proof(proof, encoding)
    scout = Run(Settings(algorithm=settings.algorithm, time_limit=_SCOUTING_SECONDS))
    islands = scout.begin(encoding.day, verdict.bound)

    def allowance() -> float:
        moves = (settings.iterations or 0) * (settings.islands or 1)
        budget = runs * (settings.time_limit or moves * scout.seconds / max(islands.evaluations, 1))
        if islands.best:
            return min(BATCH_SHARE * budget, MOST_BATCH_SECONDS)
        return min(budget, MOST_BATCH_SECONDS) if settings.time_limit else SETTLING_SECONDS

    scout.advance(encoding.day, pause=lambda: allowance() < LEAST_SECONDS)
    if islands.solved or allowance() < LEAST_SECONDS:
        return verdict
    cutoff = islands.best.cost if islands.best else None
    if (exact := _given(cutoff, formulation)) == "tree":
        tree.compile_once()
    proof = prove(encoding, seconds=allowance(), lower_bound=verdict.bound, cutoff=cutoff, formulation=exact)
    return verdict.with_proof(proof, encoding)
