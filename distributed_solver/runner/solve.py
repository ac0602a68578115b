"""One day on all cores."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..problem.day import Day
from ..problem.description import shortage_notes
from ..problem.encoding import encode
from ..problem.errors import Faults, InputError
from ..problem.instance import Instance, with_objective
from ..problem.schedule import Schedule
from ..problem.values import as_objective
from ..results.result import Result
from .driver import Driver, seconds_for_a_start
from .interrupts import Interrupts
from .milp import Sidecar
from .outputs import Outputs, StrPath
from .plugins.forms import Function
from .pool.workers import Workers
from .run import Run
from .session import Session
from .settings import AnyAlgorithm, Settings, checked_settings, checked_workers
from .start import starting_point
from .verdict import Verdict

Watcher = Callable[[Driver], None]

_NOTICEABLE_SECONDS = 2.0


@dataclass(frozen=True)
class Request:
    """What the function or the command was asked for."""

    instance: Instance
    settings: Settings
    outputs: Outputs = field(default_factory=Outputs)
    initial: Schedule | StrPath | None = None
    workers: int | None = None
    address: str | None = None


def solve(
    instance: Instance,
    *,
    time_limit: float | str | None = None,
    iterations: int | None = None,
    algorithm: AnyAlgorithm = "auto",
    parameters: Mapping[str, Any] | None = None,
    seed: int = 0,
    islands: int | None = None,
    topology: str | None = None,
    milp: bool = True,
    objective: Mapping[str, float] | None = None,
    workers: int | None = None,
    address: str | None = None,
    initial: Schedule | StrPath | None = None,
    output: StrPath | Sequence[StrPath] = (),
    results: StrPath | None = None,
    on_improvement: Callable[[Result], object] | None = None,
) -> Result:
    """Search for the cheapest schedule. Ctrl-C ends the search, and the result so far comes back as `interrupted`.

    Args:
        instance: The day.
        time_limit: Wall-clock seconds, 10 by default. Text such as `"0.05/truck"` scales with the day.
        iterations: Moves for each island, instead of a time limit. The same `seed` and `islands` then give the same
            visits on any number of `workers`.
        algorithm: One of ours, or your own: `"FILE.py:NAME"`, `"MODULE:NAME"`, or the function or class itself.
        parameters: The algorithm's own, by name.
        seed: Governs every random choice.
        islands: Chains in the run. The default is one for each worker, or 4 with `iterations`.
        topology: Which islands send solutions to which: `"ring"`, `"full"` or `"none"`.
        milp: Whether to prove a better bound beside the search than counting gives.
        objective: Weights by term, which replace the day's own.
        workers: How many CPUs to use. The default is all, and 1 runs without Ray.
        address: A Ray cluster to join.
        initial: A valid schedule or its file. The search starts from it, and the result is never worse.
        output: Files to write the schedule to. Without these or `results`, nothing is written.
        results: A store to add the run to: a folder or an `s3://` address.
        on_improvement: Called in this thread with the result so far, whenever the best schedule gets cheaper.

    Raises:
        InputError: For a bad argument, or an output that cannot be written.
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
    faults = Faults()
    weights = faults.attempt("objective", as_objective, objective)
    faults.raise_any()
    with Interrupts() as interrupts:
        outputs = Outputs([output] if isinstance(output, str | os.PathLike) else output, results)
        request = Request(with_objective(instance, weights), settings, outputs, initial, workers, address)
        result = solve_in(
            Session(interrupts.caught, expect_slow_end=interrupts.expect_slow_end),
            request,
            _improvements_to(on_improvement),
        )
    interrupts.pass_on_termination()
    if outputs.errors:
        raise outputs.errors[0]
    if result.error:
        raise RuntimeError(f"the run failed: {result.error}")
    return result


def solve_in(session: Session, request: Request, watch: Watcher) -> Result:
    """A run, from the day to the saved result."""
    settings, outputs = request.settings.for_day(request.instance), request.outputs
    instance, start, earlier = starting_point(request.instance, request.initial)
    for note in shortage_notes(instance):
        session.notify(note)
    settings.require_able(instance)
    encoding = encode(instance)
    reserve = outputs.seconds_to_reserve(encoding.day)
    _warn_of_a_huge_day(session, encoding.day, settings.time_limit, reserve)
    run = Run(settings, initial=encoding.plan(start) if start.visits else None, earlier=earlier)
    with _workers_for(session, request, encoding.day) as workers:
        driver = Driver(session, workers, run, encoding, Verdict.by_counting(encoding))
        with Sidecar(driver) as milp:
            if driver.verdict.infeasible and not run.initial:
                milp.explain_infeasibility()
            else:
                driver.start(reserve)
                watch(driver)
                while driver.is_searching:
                    driver.step()
                    milp.exchange()
                    watch(driver)
                driver.sum_up()
                milp.settle()
        if not driver.is_cut_short:
            run.polish(encoding.day)
            watch(driver)
        result = driver.result()
    if run.failure and run.failure.traceback:
        session.notify(run.failure.traceback)
    outputs.save(result)
    return result


def _warn_of_a_huge_day(session: Session, day: Day, time_limit: float | None, reserve: float) -> None:
    """`reserve` is what checking and saving take, beyond the moment that a run may always overstay."""
    start = seconds_for_a_start(day)
    if reserve + start > _NOTICEABLE_SECONDS:
        session.expect_slow_end(reserve + start)
        if time_limit is not None and (needed := session.clock.now() + start + reserve) > time_limit:
            session.notify(
                f"The time limit of {time_limit:g} s may not hold: a day of {len(day.release):,} trucks can take "
                f"{needed:.0f} s for a first schedule and for checking and saving it. The run ends as soon as it can."
            )


def _workers_for(session: Session, request: Request, day: Day) -> Workers:
    settings, address = request.settings, request.address
    if isinstance(settings.plugin, Function):
        if address or os.environ.get("RAY_ADDRESS"):
            session.notify(f"{settings.algorithm} is one call, so it runs on this machine. `batch` uses the cluster.")
        address = "local"
    return Workers(checked_workers(request.workers), address, [settings.method_for(day)], session.notify)


def _improvements_to(callback: Callable[[Result], object] | None) -> Watcher:
    cheapest = float("inf")

    def watch(driver: Driver) -> None:
        nonlocal cheapest
        if callback and driver.islands.best and driver.islands.best.cost < cheapest:
            cheapest = driver.islands.best.cost
            if (result := driver.run.result(driver.encoding, driver.verdict)).schedule.visits:
                callback(result)

    return watch
