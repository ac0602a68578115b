"""The two forms of a user's algorithm, behind the protocol that ours follow."""

import math
import pickle
import time
import weakref
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, NamedTuple, Self

from ...problem.day import Day, Plan
from ...problem.errors import InputError
from ...problem.features import REAL_DAY_FEATURES
from ...problem.instance import Instance
from ...problem.text import quoted, shortened, suggestion
from ...search.algorithms import is_compiled
from ...search.algorithms.protocol import Algorithm
from ...search.chain import Chain, Epoch, Improvement
from ..pool.calls import Failure
from .code import Code, code_of
from .messages import DECODER_SEARCH, GRACE, Finished, Loaded, Reported, Task, WarmUp
from .sandbox import Sandbox, is_released, release

_LOOK_SECONDS = 0.1  # an epoch of a function: the longest that the runner goes without a turn
_SECONDS_TO_RETURN = 0.5  # for a function whose schedule has met the bound
_FREE_SET_UP = 1.0  # seconds of it that are not taken off a function's `time_limit`, and come out of GRACE
_MOST_MOVES = 10**7  # of a timed epoch, or they would grow without end for code that ignores them


class _Ended(NamedTuple):
    overran: bool


@dataclass(frozen=True, kw_only=True)
class Plugin(Algorithm):
    code: Code
    loaded: Loaded
    # Those of one run:
    instance: bytes = b""
    time_limit: float | None = None
    seconds: float | None = None  # what set-up has left of it
    workers: int = 1

    def for_run(self, instance: Instance, time_limit: float | None, seconds: float | None, workers: int) -> Self:
        return replace(self, instance=pickle.dumps(instance), time_limit=time_limit, seconds=seconds, workers=workers)

    def takes(self, parameter: str) -> bool:
        return self.loaded.defaults is None or parameter in self.loaded.defaults

    def checked_parameters(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """With its defaults, and of types that the store can hold."""
        known = self.loaded.defaults or {}
        for name in parameters:
            if not (isinstance(name, str) and self.takes(name)):
                hint = suggestion(str(name), known) or f"; it has {', '.join(known) or 'none'}"
                raise InputError(f"{self.name} has no parameter {quoted(name)}{hint}")
        return {name: _plain(name, value) for name, value in sorted({**known, **parameters}.items())}

    def check_parameters(self, parameters: Mapping[str, Any]) -> None:
        self.checked_parameters(parameters)

    def is_compiled(self) -> bool:
        return not self.code.uses_decoder or is_compiled(DECODER_SEARCH)

    def compile(self) -> None:
        """Have a process ready. If that fails it will again in the run, which is whose fault it is."""
        with suppress(Failure):
            self._sandbox().give_back()

    def release(self) -> None:
        release(self.code.token)

    @property
    def is_released(self) -> bool:
        return is_released(self.code.token)

    def has_ended(self, chain: Chain) -> bool:
        return isinstance(chain.state, _Ended)

    def overran(self, chain: Chain) -> bool:
        return self.has_ended(chain) and chain.state.overran

    def _sandbox(self) -> Sandbox:
        sandbox = Sandbox.take(self.code)
        if self.code.uses_decoder and not sandbox.is_warm:
            sandbox.ask(WarmUp())
            next(sandbox.answers())
            sandbox.is_warm = True
        return sandbox

    def _begin(self, chain: Chain, epoch: Epoch, /, **more: Any) -> tuple[Sandbox, float]:
        """With the instant at which it is to be stopped."""
        deadline = time.monotonic() + (math.inf if self.seconds is None else (1 - epoch.begin) * self.seconds)
        sandbox = self._sandbox()
        left = None if self.seconds is None else max(deadline - time.monotonic(), 0)
        task = Task(self.instance, chain.seed, chain.parameters, chain.best, self.time_limit, left, self.workers)
        sandbox.ask(task._replace(island=chain.island, **more))
        return sandbox, deadline + GRACE


class _Running(NamedTuple):
    sandbox: Sandbox
    stop_at: float
    failure: Failure | None = None  # held back for an epoch, so that what was reported before it is kept


class Function(Plugin):
    """Called once. Its epochs only fetch what it has reported, so the run must stay in the process that began it."""

    def run_epoch(self, day: Day, chain: Chain, epoch: Epoch) -> Chain:
        assert self.time_limit and self.seconds
        limit = min(self.time_limit, self.seconds + _FREE_SET_UP)
        running = chain.state or _Running(*self._begin(chain, epoch, time_limit=limit))
        if running.failure:
            raise running.failure
        sandbox, chain = running.sandbox, replace(chain, state=running)
        try:
            for answer in sandbox.answers(min(time.monotonic() + _LOOK_SECONDS, running.stop_at), wait_for_all=False):
                chain = self._after(chain, answer)
            if not self.has_ended(chain) and chain.best and chain.best.cost <= epoch.bound:
                for answer in sandbox.answers(time.monotonic() + _SECONDS_TO_RETURN):
                    chain = self._after(chain, answer)
        except Failure as failure:
            if chain.best and chain.best.cost <= epoch.bound:  # there would be no further epoch
                raise
            return replace(chain, state=running._replace(failure=failure))
        if self.has_ended(chain):
            sandbox.give_back()
        elif (overran := time.monotonic() >= running.stop_at) or (chain.best and chain.best.cost <= epoch.bound):
            sandbox.close()
            return replace(chain, state=_Ended(overran))
        return chain

    @staticmethod
    def _after(chain: Chain, answer: Reported | Finished) -> Chain:
        chain = replace(chain, evaluations=answer.reports)
        return _improved(chain, answer.plan) if isinstance(answer, Reported) else replace(chain, state=_Ended(False))


class _Between(NamedTuple):
    state: bytes
    epochs: int
    migrants: tuple[bytes, ...] = ()  # the user's code sees them when the next epoch begins


class InEpochs(Plugin):
    def run_epoch(self, day: Day, chain: Chain, epoch: Epoch) -> Chain:
        state, epochs, migrants = chain.state or (None, 0, ())
        moves = epoch.moves if self.seconds is None else min(epoch.moves, _MOST_MOVES)
        sandbox, stop_at = self._begin(
            chain, epoch, epoch=epochs, moves=moves, progress=epoch.begin, state=state, migrants=migrants
        )
        answers = list(sandbox.answers(stop_at))
        finished = answers.pop() if answers and isinstance(answers[-1], Finished) else None
        if finished is None:
            sandbox.close()
            chain = replace(chain, state=_Ended(overran=True))
        else:
            sandbox.give_back()
            chain = replace(
                chain,
                state=_Between(finished.state, epochs + 1),
                evaluations=chain.evaluations + moves,
                migrants_adopted=chain.migrants_adopted - finished.declined,
            )
        return _improved(chain, answers[-1].plan) if answers else chain

    def receive(self, day: Day, chain: Chain, sender: Chain | Plan) -> Chain | None:
        """Without a `migrate` of its own, an island takes over the state of one that has a cheaper schedule."""
        if not (isinstance(sender, Chain) and isinstance(sender.state, _Between) and isinstance(chain.state, _Between)):
            return None
        ours, theirs = chain.state, sender.state.state
        if self.loaded.can_migrate:
            return replace(chain, state=ours._replace(migrants=(*ours.migrants, theirs)))
        if sender.best and (chain.best is None or sender.best.cost < chain.best.cost):
            return replace(chain, best=sender.best, state=ours._replace(state=theirs))
        return None


def load(algorithm: str | Callable[..., Any]) -> Plugin:
    """The only way by which users' code comes to be run. Raises `InputError` if it cannot be imported."""
    code = code_of(algorithm)
    weakref.finalize(code, release, code.token)
    try:
        sandbox = Sandbox.take(code)
    except Failure as failure:
        raise InputError(f"the algorithm {failure.failed.error}") from None
    sandbox.give_back()
    form = InEpochs if sandbox.loaded.in_epochs else Function
    return form(code.label, features=REAL_DAY_FEATURES, code=code, loaded=sandbox.loaded)


def _improved(chain: Chain, plan: Plan) -> Chain:
    improvement = Improvement(chain.evaluations, plan.cost, plan.makespan)
    return replace(chain, best=plan, improvements=(*chain.improvements, improvement))


def _plain(name: str, value: Any) -> Any:
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Real) and math.isfinite(value):
        return int(value) if isinstance(value, Integral) else float(value)
    raise InputError(f"the parameter {quoted(name)} must be a number, text, True or False, not {shortened(value)}")
