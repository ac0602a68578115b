"""One day on all cores."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from ..formats.schedules import read_schedule
from ..problem.day import Plan
from ..problem.encoding import Encoding, encode
from ..problem.errors import InputError
from ..problem.features import require_known
from ..problem.instance import Instance
from ..problem.rules import check
from ..problem.schedule import Schedule
from ..problem.text import printable
from ..results.result import Result
from ..search.algorithms import find
from .drive import Watcher, drive
from .interrupts import Interrupts
from .milp import explained
from .outputs import Outputs, StrPath
from .pool.workers import Workers
from .run import Run
from .session import Session
from .settings import Settings, checked_settings, checked_workers
from .verdict import Verdict

_MOST_RULES_SHOWN = 5


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    algorithm: str = "auto",
    parameters: Mapping[str, float] | None = None,
    seed: int = 0,
    islands: int | None = None,
    topology: str | None = None,
    milp: bool = True,
    workers: int | None = None,
    address: str | None = None,
    initial: Schedule | StrPath | None = None,
    output: StrPath | Sequence[StrPath] = (),
    results: StrPath | None = None,
    on_improvement: Callable[[Result], object] | None = None,
) -> Result:
    """Search for the shortest schedule, for `time_limit` seconds (10 by default) or `iterations` moves an island.

    With `iterations`, the same `seed` and `islands` give the same visits on any number of `workers`. The result is
    never worse than `initial`. Nothing is written unless `output` names files or `results` a store.
    `on_improvement` is called in this thread with the result so far, whenever the best schedule gets shorter.

    Ctrl-C ends the search, and the result so far comes back as `interrupted`. Bad input raises `InputError`.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an Instance, such as read_instance gives, not {type(instance).__name__}")
    settings = checked_settings(
        algorithm=algorithm,
        seed=seed,
        time_limit=time_limit,
        iterations=iterations,
        islands=islands,
        topology=topology,
        milp=milp,
        parameters=parameters,
    )
    with Interrupts() as interrupts:
        session = Session(interrupts.caught)
        outputs = Outputs([output] if isinstance(output, str | os.PathLike) else output, results)
        watcher = _improvements_to(on_improvement)
        result = solve_in(session, instance, settings, outputs, watcher, workers, address, initial)
    interrupts.pass_on_termination()
    if outputs.errors:
        raise outputs.errors[0]
    if result.error:
        raise RuntimeError(f"the run failed: {result.error}")
    return result


def solve_in(
    session: Session,
    instance: Instance,
    settings: Settings,
    outputs: Outputs,
    watch: Watcher,
    worker_count: int | None,
    address: str | None,
    initial: Schedule | StrPath | None,
) -> Result:
    """What the function and the command share."""
    require_known(instance, find(settings.algorithm).features, f"the algorithm {settings.algorithm}")
    encoding = encode(instance)
    start = None if initial is None else _checked_start(encoding, initial)
    run = Run(settings)
    run.started_at -= timedelta(seconds=session.clock.now())
    with Workers(checked_workers(worker_count), address, [settings.algorithm], session.notify) as workers:
        verdict = Verdict.by_counting(encoding)
        if start or not verdict.infeasible:
            reserve = outputs.seconds_to_reserve(encoding.day)
            verdict = drive(session, workers, run, encoding, verdict, start, reserve, watch)
        else:
            verdict = explained(session, encoding, settings, verdict)
        run.seconds = session.clock.now()
    is_settled = verdict.infeasible or (run.islands is not None and run.islands.solved)
    result = run.result(encoding, verdict, interrupted=session.interrupted() and not is_settled)
    if start:
        result = replace(result, initial=encoding.schedule(start))
    if run.failure:
        session.notify(run.failure.traceback)
    outputs.save(result)
    return result


def _checked_start(encoding: Encoding, initial: Schedule | StrPath) -> Plan:
    schedule = initial if isinstance(initial, Schedule) else read_schedule(os.fspath(initial), encoding.instance)
    place = "" if isinstance(initial, Schedule) else f"{printable(os.fspath(initial))}: "
    if not schedule.visits:
        raise InputError(f"{place}the initial schedule has no visits")
    if broken := check(encoding.instance, schedule):
        lines = [f"  {rule}" for rule in broken[:_MOST_RULES_SHOWN]]
        more = [f"  and {len(broken) - len(lines):,} more, which `check` lists"] if len(broken) > len(lines) else []
        raise InputError("\n".join([f"{place}the initial schedule breaks the rules:", *lines, *more]))
    return encoding.plan(schedule)


def _improvements_to(callback: Callable[[Result], object] | None) -> Watcher:
    cheapest = float("inf")

    def watch(run: Run, encoding: Encoding, verdict: Verdict) -> None:
        nonlocal cheapest
        if callback and run.islands and run.islands.best and run.islands.best.cost < cheapest:
            cheapest = run.islands.best.cost
            if (result := run.result(encoding, verdict)).schedule.visits:
                callback(result)

    return watch
