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
from .driver import Driver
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
    """Search for the cheapest schedule, for `time_limit` seconds (10 by default) or `iterations` moves an island.

    With `iterations`, the same `seed` and `islands` give the same visits on any number of `workers`. The result is
    never worse than `initial`. Nothing is written unless `output` names files or `results` a store.
    `algorithm` is one of ours, or your own: "FILE.py:NAME", "MODULE:NAME", or the function or class itself.
    `objective` replaces the instance's own. `on_improvement` is called in this thread with the result so far,
    whenever the best schedule gets cheaper.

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
    faults = Faults()
    weights = faults.attempt("objective", as_objective, objective)
    faults.raise_any()
    with Interrupts() as interrupts:
        outputs = Outputs([output] if isinstance(output, str | os.PathLike) else output, results)
        request = Request(with_objective(instance, weights), settings, outputs, initial, workers, address)
        result = solve_in(Session(interrupts.caught), request, _improvements_to(on_improvement))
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
    run = Run(settings, initial=encoding.plan(start) if start.visits else None, earlier=earlier)
    with _workers_for(session, request, encoding.day) as workers:
        driver = Driver(session, workers, run, encoding, Verdict.by_counting(encoding))
        with Sidecar(driver) as milp:
            if driver.verdict.infeasible and not run.initial:
                milp.explain_infeasibility()
            else:
                driver.start(reserve=outputs.seconds_to_reserve(encoding.day))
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
