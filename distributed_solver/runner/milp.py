"""The MILP beside the search, and how much of the machine it may take from it."""

from typing import Self

from ..bounds.prover import Prover, prove, worth_trying
from ..problem.encoding import Encoding
from ..problem.text import printable
from .driver import Driver
from .pool.workers import POLL_SECONDS
from .run import Run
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

_SCOUTING_SECONDS = 0.3  # of search before a batch's MILP, for a cutoff


class Sidecar:
    """Starts the MILP once the search has a first good value, and carries news both ways."""

    def __init__(self, driver: Driver) -> None:
        self._driver, self._counted = driver, driver.verdict
        self._due = driver.run.settings.milp and worth_trying(driver.encoding)
        self._prover: Prover | None = None
        self._told: int | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._prover:
            self._prover.close()

    def exchange(self) -> None:
        driver, islands, now, deadline = self._driver, self._driver.islands, self._driver.now, self._driver.deadline
        best = int(islands.best.cost) if islands.best else None
        wait = LATEST_START if deadline is None else min(START_SHARE * (deadline - driver.began), LATEST_START)
        if self._due and not islands.solved and now >= driver.began + wait:
            seconds = COUNTED_SECONDS if deadline is None else deadline - now
            if deadline is not None and best is not None:
                seconds -= min(LAST_SHARE * seconds, LAST_SECONDS)
            self._start(seconds, best)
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
                driver.session.notify(printable(f"The MILP gave up: {proof.error}"))
            self._prover.close()
            self._prover = None

    def settle(self) -> None:
        """After a count of iterations that found no schedule, it may yet show that there is none."""
        driver, give_up = self._driver, self._driver.now + SETTLING_SECONDS
        if driver.deadline is not None or driver.islands.best or driver.is_cut_short:
            return
        if self._due:
            self._start(SETTLING_SECONDS, None)
        while self._prover and not driver.is_cut_short and driver.now < give_up:
            driver.workers.wait(POLL_SECONDS)
            self.exchange()

    def explain_infeasibility(self) -> None:
        """Counting names a capacity that would do. On a small day the MILP can name the least."""
        driver = self._driver
        is_about_capacity = driver.encoding.day.handles.any(axis=0).all()
        if self._due and is_about_capacity:
            self._start(min((driver.run.settings.time_limit or float("inf")) - driver.now, EXPLAINING_SECONDS), None)
        if self._prover:
            while not (proof := self._prover.poll()).finished and not driver.session.interrupted():
                driver.workers.wait(POLL_SECONDS)
            driver.verdict = driver.verdict._replace(reason=proof.infeasible or driver.verdict.reason)

    def _start(self, seconds: float, cutoff: int | None) -> None:
        self._due, self._told = False, cutoff
        if seconds >= LEAST_SECONDS:
            encoding, bound = self._driver.encoding, self._counted.bound
            self._prover = Prover(encoding, seconds=seconds, lower_bound=bound, cutoff=cutoff)


def bounding_pass(encoding: Encoding, verdict: Verdict, settings: Settings, runs: int) -> Verdict:
    """The verdict that all of a batch's runs on one day share. They never see the MILP's schedule: they are rivals."""
    if verdict.infeasible or not settings.milp or not worth_trying(encoding):
        return verdict
    if settings.plugin:  # users' code is called only for its own runs, so there is no cutoff
        seconds = min(BATCH_SHARE * runs * (settings.time_limit or 0), MOST_BATCH_SECONDS)
        if seconds < LEAST_SECONDS:
            return verdict
        return verdict.with_proof(prove(encoding, seconds=seconds, lower_bound=verdict.bound, cutoff=None), encoding)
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
    return verdict.with_proof(prove(encoding, seconds=allowance(), lower_bound=verdict.bound, cutoff=cutoff), encoding)
