"""The driver's loop for one run: hand out epochs, exchange with the MILP, and stop on time."""

from collections.abc import Callable

from ..problem.day import Plan
from ..problem.encoding import Encoding
from .attendance import Attendance
from .islands import Islands
from .milp import Sidecar
from .pool.workers import POLL_SECONDS, Workers
from .run import Run, Spread
from .session import RAY_PAYS_OFF, Session, load_kernels
from .settings import MOST_ISLANDS
from .verdict import Verdict

Watcher = Callable[[Run, Encoding, Verdict], None]

_LEAST_SEARCH = 0.5  # seconds, or half the limit: what the search gets even if setting up took the whole limit
_GRACE = 0.3  # seconds past the deadline to wait for epochs that are still out
_GRACE_FOR_FIRST_SCHEDULE = 2.0
_SECONDS_TO_JUDGE_PACE = 0.5


def drive(
    session: Session,
    workers: Workers,
    run: Run,
    encoding: Encoding,
    verdict: Verdict,
    initial: Plan | None,
    reserve: float,
    watch: Watcher,
) -> Verdict:
    """Take `run` to its end, `reserve` seconds before its time limit, and return what is proven by then."""
    clock, day, limit = session.clock, encoding.day, run.settings.time_limit
    if not (initial and initial.cost <= verdict.bound):
        _get_ready(session, workers, run, reserve)
    run.seconds = began = clock.now()
    deadline = None if limit is None else max(limit - reserve, began + min(_LEAST_SEARCH, limit / 2))
    islands = run.begin(day, verdict.bound, initial=initial, deadline=deadline)
    attendance = Attendance(workers, run, session.notify)
    epochs = Spread(run, day, clock, lambda: workers.active)
    with Sidecar(encoding, run, verdict, session.notify) as milp:

        def may_go_on() -> bool:
            milp.exchange(clock.now(), deadline)
            watch(run, encoding, milp.verdict)
            return not (session.interrupted() or milp.verdict.infeasible or run.failure)

        while may_go_on() and not islands.finished and not _is_late(islands, clock.now(), deadline):
            if workers.on_cluster:
                attendance.follow(day, clock.now() - began)
            elif deadline is None and _seconds_left(islands, clock.now() - began) > RAY_PAYS_OFF:
                workers.start_ray(run.workers - 1)
            workers.work(epochs)
        attendance.sum_up()
        ended = clock.now()
        while deadline is None and not islands.best and may_go_on() and milp.is_settling(clock.now() - ended):
            workers.wait(POLL_SECONDS)
        return milp.verdict


def _get_ready(session: Session, workers: Workers, run: Run, reserve: float) -> None:
    """On one machine a thread of this process is one of the workers, which saves starting an actor."""
    settings = run.settings
    if workers.on_cluster:
        workers.threads = max(workers.threads, 1)
        workers.employ(settings.islands or MOST_ISLANDS)
        workers.join_cluster(session.interrupted)
    expected = max(workers.free_cpus, workers.threads)
    run.workers = min(workers.count, expected, settings.islands or MOST_ISLANDS)
    if (settings.time_limit or 0) - reserve - session.clock.now() > RAY_PAYS_OFF:
        workers.start_ray(run.workers - 1)
    load_kernels([settings.algorithm], workers, session)


def _seconds_left(islands: Islands, spent: float) -> float:
    share = islands.share(spent)
    return 0 if spent < _SECONDS_TO_JUDGE_PACE else spent * (1 - share) / max(share, 0.01)


def _is_late(islands: Islands, now: float, deadline: float | None) -> bool:
    return deadline is not None and now > deadline + (_GRACE if islands.best else _GRACE_FOR_FIRST_SCHEDULE)
