"""The process in which a user's code is loaded and run, one task after another."""

import faulthandler
import inspect
import os
import pickle
import random
import sys
import traceback
from collections.abc import Iterator, Mapping
from functools import reduce
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from threading import Lock, Thread
from typing import IO, Any, NoReturn

import cloudpickle
import numpy as np

from ...problem.encoding import encode
from ...problem.errors import InputError
from ...problem.text import printable, suggestion
from ...processes import kill_family, pipes_to_parent, send
from ..pool.calls import Failed
from . import sandbox
from .code import Code
from .context import RunContext
from .messages import DECODER_SEARCH, GRACE, Finished, Loaded, Task, WarmUp
from .sources import SourceImporter

_OUR_FOLDER = str(Path(__file__).parents[2])


class Child:
    def __init__(self, code: Code, answers: IO[bytes]) -> None:
        self._code, self._answers, self._sending = code, answers, Lock()  # users may report from several threads
        self._instance, self._nowhere = b"", os.open(os.devnull, os.O_WRONLY)

    def serve(self, requests: Iterator[Any]) -> None:
        try:
            self._send(self._load())
            for request in requests:
                if isinstance(request, WarmUp):
                    from ...search.algorithms import compile_kernels

                    compile_kernels(DECODER_SEARCH)
                    self._send(Finished())
                else:
                    self._send(self._run(request))
        except BaseException as error:  # sys.exit() too
            self._fail_by(error)

    def _load(self) -> Loaded:
        code = self._code
        sys.meta_path.insert(0, SourceImporter(code.sources))
        sys.path += [code.folder] if code.folder else []
        sandbox.is_loading = True
        self._algorithm = pickle.loads(code.pickled) if code.pickled else self._look_up()
        sandbox.is_loading = False
        algorithm, defaults = self._algorithm, getattr(self._algorithm, "parameters", None)
        self._in_epochs = inspect.isclass(algorithm)
        is_plain = callable(algorithm) and not self._in_epochs and _takes(algorithm, "instance", "run")
        if not (is_plain or (self._in_epochs and hasattr(algorithm, "start") and hasattr(algorithm, "epoch"))):
            self._fail("must be a function of (instance, run), or a class with the methods start and epoch")
        if not (defaults is None or isinstance(defaults, Mapping)):
            self._fail("must give its parameters as a dict of names and defaults")
        return Loaded(self._in_epochs, hasattr(algorithm, "migrate"), defaults and dict(defaults))

    def _look_up(self) -> Any:
        module, names = import_module(self._code.module), self._code.attribute.split(".")
        if not hasattr(module, names[0]):
            self._fail(f"does not exist: the module has no {names[0]!r}{suggestion(names[0], dir(module))}")
        return reduce(getattr, names, module)

    def _run(self, task: Task) -> Finished:
        if task.seconds_left is not None:  # in case the parent is gone, and compiled code never lets go
            faulthandler.dump_traceback_later(min(task.seconds_left + 4 * GRACE, 4e9), exit=True, file=self._nowhere)
        if task.instance != self._instance:
            self._instance, self._encoding = task.instance, encode(pickle.loads(task.instance))
            self._search: Any = None
        run = RunContext(task, self._encoding, self._send, self._fail)
        finished = self._epoch(task, run) if self._in_epochs else self._call(run)
        run.is_over = True
        faulthandler.cancel_dump_traceback_later()
        return finished

    def _call(self, run: RunContext) -> Finished:
        _seed_globals(run)
        run.report(self._algorithm(self._encoding.instance, run))
        return Finished(reports=run.reports)

    def _epoch(self, task: Task, run: RunContext) -> Finished:
        if self._search is None:
            self._search = self._algorithm(self._encoding.instance)
        _seed_globals(run)
        search = self._search
        state, declined = search.start(run) if task.state is None else pickle.loads(task.state), 0
        for migrant in task.migrants:
            merged = search.migrate(state, pickle.loads(migrant), run)
            state, declined = (state, declined + 1) if merged is None else (merged, declined)
        if task.moves and (advanced := search.epoch(state, run)) is not None:
            state = advanced
        return Finished(cloudpickle.dumps(state), run.reports, declined)

    def _send(self, message: object) -> None:
        with self._sending:
            send(self._answers, message)

    def _fail_by(self, error: BaseException) -> NoReturn:
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [frame for frame in frames if not frame.filename.startswith((_OUR_FOLDER, "<frozen"))]
        own = {source.file for source in self._code.sources.values()} | {frame.filename for frame in theirs[:1]}
        places = [f" ({Path(frame.filename).name}, line {frame.lineno})" for frame in theirs if frame.filename in own]
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}".removesuffix(": ")
        self._fail(f"raised {cause}{''.join(places[-1:])}", "".join(traceback.format_list(theirs)).rstrip())

    def _fail(self, what: str, frames: str = "") -> NoReturn:
        """It leaves at once, so that no `except` in the user's code can carry on."""
        self._send(Failed(printable(f"{self._code.label} {what}"), frames))
        os._exit(1)


def _takes(function: Any, *arguments: object) -> bool:
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        return False
    except ValueError:  # compiled, with no signature to read
        pass
    return True


def _seed_globals(run: RunContext) -> None:
    """So that code which draws from the global generators repeats too."""
    random.seed(seed := int(run.random.integers(2**32)))
    np.random.seed(seed)


def main() -> None:
    messages, answers = pipes_to_parent()
    requests: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        for message in messages:
            requests.put(message)
        kill_family(os.getpid())  # the pipe closes when the parent ends, however it ends

    Thread(target=listen, daemon=True).start()
    Child(requests.get(), answers).serve(iter(requests.get, None))
