"""The two forms of a user's algorithm, behind the protocol that ours follow."""

import logging
import math
import pickle
import secrets
import time
import weakref
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any, NamedTuple, Self

from ...problem.day import Day, Plan
from ...problem.errors import InputError
from ...problem.instance import Instance
from ...problem.text import printable, quoted, shortened, suggestion
from ...results.known import StoredCode
from ...search.algorithms import is_compiled
from ...search.algorithms.protocol import Algorithm
from ...search.chain import Chain, Epoch
from ..pool.calls import Failed, Failure
from .code import Code, code_of
from .context import GRACE, Finished, News, Task
from .identity import digest_of, stored_digest
from .sandbox import DECODER_SEARCH, Loaded, Sandbox, is_released, needs_decoder, release

_LOOK_SECONDS = 0.1  # an epoch of a function: the longest that the runner goes without a turn
_SECONDS_TO_RETURN = 0.5  # for a function whose schedule has met the bound
_MOST_MOVES = 10**7  # of a timed epoch, or they would grow without end for code that ignores them


@dataclass
class Account:
    """What an island's last epoch did. Each age is the seconds from an event to the end of the epoch."""

    improvements: list[tuple[float, int, int, int]] = field(default_factory=list)  # age, evaluations, cost, makespan
    numbers: list[tuple[float, str, float]] = field(default_factory=list)  # age, name, value
    files: Mapping[str, str] = field(default_factory=dict)
    cpu_seconds: float = 0.0
    failure: Failed | None = None
    has_ended: bool = False  # and with it the run
    overran: bool = False


class _Running(NamedTuple):
    sandbox: Sandbox
    stop_at: float


class State(NamedTuple):
    """An island's `Chain.state`. A function only has `running`, and an algorithm in epochs only what follows it."""

    account: Account
    decoder_calls: int = 0
    running: _Running | None = None
    pickled: bytes | None = None
    epochs: int = 0
    migrants: tuple[bytes, ...] = ()  # the user's code sees them when the next epoch begins


@dataclass(frozen=True, kw_only=True)
class Plugin(Algorithm):
    code: Code
    loaded: Loaded
    stored_as: str | None = None  # the digest under which a batch's store knows the code
    # Those of one run:
    run: str = ""
    instance: bytes = b""
    time_limit: float | None = None
    workers: int = 1

    def for_run(self, instance: Instance, time_limit: float | None, workers: int) -> Self:
        run = secrets.token_hex(8)
        return replace(self, run=run, instance=pickle.dumps(instance), time_limit=time_limit, workers=workers)

    def as_known_to(self, stored: Mapping[str, StoredCode]) -> Self:
        return replace(self, stored_as=stored_digest(self._own_digest, *self.digests, self.code.home, stored))

    @property
    def digests(self) -> tuple[str | None, str | None]:
        return self.code.text_digest, self.loaded.behaviour_digest

    @property
    def _own_digest(self) -> str:
        return self.code.behaviour_digest or self.code.text_digest or ""

    def identity(self, files: Mapping[str, str]) -> dict[str, Any]:
        """What the store keeps of the code, for a run that loaded these further files."""
        alone = f"{self._own_digest}-{digest_of(sorted(files.items()))}" if files else self._own_digest
        text, behaviour = self.digests
        return {
            "algorithm_digest": self.stored_as or alone,
            "algorithm_source": self.code.origin,
            "algorithm_code": {"text": text, "behaviour": behaviour, "files": dict(files)},
        }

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
        return not needs_decoder(self.code) or is_compiled(DECODER_SEARCH)

    def compile(self) -> None:
        """Have a process ready. If that fails it will again in the run, which is whose fault it is."""
        with suppress(Failure):
            Sandbox.take(self.code, self.run).give_back()

    def release(self) -> None:
        release(self.code.token)

    @property
    def is_released(self) -> bool:
        return is_released(self.code.token)

    def _begin(self, chain: Chain, share_left: float, /, **more: Any) -> _Running:
        deadline = time.monotonic() + (math.inf if self.time_limit is None else share_left * self.time_limit)
        sandbox = Sandbox.take(self.code, self.run)
        task = Task(self.instance, chain.seed, chain.parameters, chain.best, self.time_limit, deadline, self.workers)
        sandbox.begin(self.run, task._replace(island=chain.island, **more))
        return _Running(sandbox, deadline + GRACE)


def evaluations_of(chain: Chain) -> int:
    """The calls of a decoder, or for an algorithm that makes none, its moves or the schedules that it reported."""
    return (isinstance(chain.state, State) and chain.state.decoder_calls) or chain.evaluations


class _Listener:
    """Gathers what a sandbox says during one epoch."""

    def __init__(self, sandbox: Sandbox, chain: Chain) -> None:
        self._sandbox, self.best = sandbox, chain.best
        self.news: list[News] = []
        self.finished: Finished | None = None
        self.failure: Failed | None = None

    @property
    def is_over(self) -> bool:
        return self.finished is not None or self.failure is not None

    def listen(self, until: float) -> None:
        try:
            for answer in self._sandbox.answers(until):
                if isinstance(answer, Finished):
                    self.finished = answer
                else:
                    self.news.append(answer)
                    self.best = answer.plan or self.best
        except Failure as failure:
            self.failure = failure.failed

    def account(self, evaluations: Callable[[News], int], cpu_seconds: float) -> Account:
        now, account = time.monotonic(), Account(cpu_seconds=cpu_seconds, failure=self.failure)
        for news in self.news:
            if news.plan:
                account.improvements.append((now - news.instant, evaluations(news), news.plan.cost, news.plan.makespan))
            account.numbers += ((now - news.instant, *number) for number in news.numbers.items())
            account.files = news.files
        return account


class Function(Plugin):
    """Called once. Its epochs only fetch what it has reported, so the run must stay in the process that began it."""

    def run_epoch(self, day: Day, chain: Chain, epoch: Epoch) -> Chain:
        state = chain.state or State(Account())
        sandbox, stop_at = running = state.running or self._begin(chain, 1)
        heard = _Listener(sandbox, chain)
        heard.listen(min(time.monotonic() + _LOOK_SECONDS, stop_at))
        is_optimal = heard.best is not None and heard.best.cost <= epoch.bound
        if is_optimal and not heard.is_over:
            heard.listen(time.monotonic() + _SECONDS_TO_RETURN)
        overran = not heard.is_over and time.monotonic() >= stop_at
        has_ended = heard.is_over or is_optimal or overran
        cpu_seconds = sandbox.cpu_seconds(with_family=has_ended)
        if heard.finished:
            sandbox.give_back(has_ended=True)
        elif has_ended:
            sandbox.close()
        account = heard.account(lambda news: news.decoder_calls or news.reports, cpu_seconds)
        account.has_ended, account.overran = has_ended, overran
        calls, count = state.decoder_calls, chain.evaluations
        if heard.news:
            calls, count = heard.news[-1].decoder_calls, heard.news[-1].decoder_calls or heard.news[-1].reports
        state = State(account, calls, None if has_ended else running)
        return replace(chain, best=heard.best, evaluations=count, state=state)


class InEpochs(Plugin):
    def run_epoch(self, day: Day, chain: Chain, epoch: Epoch) -> Chain:
        state = chain.state or State(Account())
        moves = epoch.moves if self.time_limit is None else min(epoch.moves, _MOST_MOVES)
        task = {"epoch": state.epochs, "moves": moves, "state": state.pickled, "migrants": state.migrants}
        sandbox, stop_at = self._begin(chain, 1 - epoch.begin, progress=epoch.begin, **task)
        heard = _Listener(sandbox, chain)
        heard.listen(stop_at)
        done = chain.evaluations + (moves if heard.finished else 0)
        account = heard.account(lambda news: state.decoder_calls + news.decoder_calls or done, sandbox.cpu_seconds())
        calls = state.decoder_calls + (heard.news[-1].decoder_calls if heard.news else 0)
        chain = replace(chain, best=heard.best, evaluations=done)
        if heard.finished is None:
            sandbox.close()
            account.has_ended, account.overran = True, heard.failure is None
            return replace(chain, state=State(account, calls))
        sandbox.give_back()
        state = State(account, calls, pickled=heard.finished.state, epochs=state.epochs + 1)
        return replace(chain, state=state, migrants_adopted=chain.migrants_adopted - heard.finished.declined)

    def receive(self, day: Day, chain: Chain, sender: Chain | Plan) -> Chain | None:
        """Without a `migrate` of its own, an island takes over the state of one that has a cheaper schedule."""
        if not (isinstance(sender, Chain) and all(one.state and one.state.pickled for one in (chain, sender))):
            return None
        ours, theirs = chain.state, sender.state.pickled
        if self.loaded.can_migrate:
            return replace(chain, state=ours._replace(migrants=(*ours.migrants, theirs)))
        if sender.best and (chain.best is None or sender.best.cost < chain.best.cost):
            return replace(chain, best=sender.best, state=ours._replace(pickled=theirs))
        return None


def load(algorithm: str | Callable[..., Any]) -> Plugin:
    """The only way by which users' code comes to be run. Raises `InputError` if it cannot be imported."""
    code = code_of(algorithm)
    weakref.finalize(code, release, code.token).atexit = False  # a child ends by itself when this process does
    try:
        sandbox = Sandbox.take(code, is_first=True)
    except Failure as failure:
        raise InputError(f"the algorithm {failure.failed.error}") from None
    sandbox.give_back()
    if place := code.unseeded_generator:
        note = f"Note: {place} is given no seed, so runs that draw from it will not repeat. Use run.random."
        logging.getLogger("distributed_solver").warning(printable(note))
    form = InEpochs if sandbox.loaded.in_epochs else Function
    return form(code.name, features=sandbox.loaded.features, code=code, loaded=sandbox.loaded)


def _plain(name: str, value: Any) -> Any:
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Real) and math.isfinite(value):
        return int(value) if isinstance(value, Integral) else float(value)
    raise InputError(f"the parameter {quoted(name)} must be a number, text, True or False, not {shortened(value)}")
