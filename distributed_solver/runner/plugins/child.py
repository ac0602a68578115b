"""The processes in which a user's code is loaded and run.

Each run gets a process of its own, so that nothing that one run leaves in memory reaches the next. To make that quick,
a template process loads the libraries once and never any of the user's code, and is forked for each run. The fork
has the pipes to itself until it ends. Where forking is not safe, the template serves one run itself.
"""

import faulthandler
import gc
import inspect
import os
import pickle
import pkgutil
import random
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import reduce
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, NoReturn

import cloudpickle
import numpy as np
import psutil

from ...problem.encoding import encode
from ...problem.errors import InputError
from ...problem.features import REAL_DAY_FEATURES, Feature
from ...problem.text import printable, quoted, suggestion
from ...processes import kill_family, pipes_to_parent, send
from ..pool.calls import Failed
from . import sandbox
from .context import GRACE, Finished, News, RunContext, Task
from .identity import Fingerprint, file_digest
from .sandbox import DECODER_SEARCH, End, Load, Loaded, Ready
from .sources import PACKAGE, SourceImporter, is_library

_OUR_FOLDER = f"{Path(__file__).parents[2]}{os.sep}"
_NOT_THE_USERS = (_OUR_FOLDER, f"{Path(os.__file__).parent}{os.sep}", "<")
_ENDED_AS_TOLD = 113  # an exit code
_HEARTBEAT_SECONDS = 0.25


def main() -> None:
    """The template."""
    messages, answers = pipes_to_parent()
    template = os.getpid()
    for stream in filter(None, (sys.stdout, sys.stderr)):  # whole lines, or those of two runs would mingle
        stream.reconfigure(line_buffering=True, write_through=False)  # type: ignore[union-attr]
    for load in messages:
        _load_libraries(load)
        gc.freeze()  # or each fork's first collection would copy all of the template's memory
        if sys.platform != "linux" or threading.active_count() > 1 or not (fork := os.fork()):
            Child(load, answers, template).serve(messages)
        if (code := os.waitstatus_to_exitcode(os.waitpid(fork, 0)[1])) != _ENDED_AS_TOLD:
            if code < 0:  # die as it did, which is how the parent learns of it
                with suppress(OSError):
                    signal.signal(-code, signal.SIG_DFL)
                signal.raise_signal(-code)
            os._exit(code)
        send(answers, Ready())


def _load_libraries(load: Load) -> None:
    for name in (*load.code.libraries, *(["numba"] if load.code.mentions("numba") else [])):
        with suppress(Exception):  # the user's own import will say what is wrong
            pkgutil.resolve_name(name)
    if load.warms_decoder:
        from ...search.algorithms import compile_kernels

        import_module(f"{PACKAGE}.search.decoder")
        compile_kernels(DECODER_SEARCH)


class Child:
    """Loads the code, and does the tasks of one run."""

    def __init__(self, load: Load, answers: IO[bytes], template: int) -> None:
        self._code, self._is_first, self._template = load.code, load.is_first, template
        self._answers, self._sending = answers, threading.RLock()  # users may report from several threads
        self._tasks: SimpleQueue[Task] = SimpleQueue()
        self._run: RunContext | None = None
        self._search: Any = None
        self._files: dict[str, str] = {}
        self._seen = {source.file for source in self._code.sources.values()}
        self._seed = 0  # what the user's module draws as it loads is the same in every run

    def serve(self, messages: Iterator[Any]) -> NoReturn:
        threading.Thread(target=self._listen, args=(messages,), daemon=True).start()
        threading.Thread(target=self._keep_telling, daemon=True).start()
        try:
            self._send(self._load())
            task, nowhere = self._tasks.get(), os.open(os.devnull, os.O_WRONLY)
            self._encoding = encode(pickle.loads(task.instance))
            while True:
                # In case the parent is gone, and compiled code never lets go.
                seconds = min(max(task.deadline - time.monotonic(), 0) + 4 * GRACE, 4e9)
                faulthandler.dump_traceback_later(seconds, exit=True, file=nowhere)
                finished = self._do(task)
                faulthandler.cancel_dump_traceback_later()
                self._send(finished)
                task = self._tasks.get()
        except BaseException as error:  # sys.exit() too
            self._fail_by(error)

    def _listen(self, messages: Iterator[Any]) -> None:
        for message in messages:
            if isinstance(message, End):
                for process in psutil.Process().children(recursive=True):
                    with suppress(psutil.Error):
                        process.kill()
                self._sending.acquire()  # so that no message is left half written
                os._exit(_ENDED_AS_TOLD)
            self._tasks.put(message)
        kill_family(self._template)  # the pipe closes when the parent ends, however it ends

    def _keep_telling(self) -> None:
        """So that a run which has to be stopped still has its count of evaluations."""
        while True:
            time.sleep(_HEARTBEAT_SECONDS)
            with self._sending:
                if self._run:
                    self._run.tell()

    def _load(self) -> Loaded:
        code = self._code
        sys.meta_path.insert(0, SourceImporter(code.sources))
        sys.path += [code.folder] if code.folder else []
        sys.dont_write_bytecode = True  # Python would miss an edit that is made within the same second
        sys.addaudithook(self._watch_files)
        self._seed_globals()
        sandbox.is_loading = True
        self._algorithm = algorithm = pickle.loads(code.pickled) if code.pickled else self._look_up()
        sandbox.is_loading = False
        self._in_epochs, defaults = inspect.isclass(algorithm), getattr(algorithm, "parameters", None)
        is_plain = callable(algorithm) and not self._in_epochs and _takes(algorithm, "instance", "run")
        if not (is_plain or (self._in_epochs and hasattr(algorithm, "start") and hasattr(algorithm, "epoch"))):
            self._fail("must be a function of (instance, run), or a class with the methods start and epoch")
        if not (defaults is None or isinstance(defaults, Mapping)):
            self._fail("must give its parameters as a dict of names and defaults")
        return Loaded(
            pid=os.getpid(),
            in_epochs=self._in_epochs,
            can_migrate=hasattr(algorithm, "migrate"),
            defaults=defaults and dict(defaults),
            features=self._features(),
            behaviour_digest=code.behaviour_digest or self._behaviour_digest(),
        )

    def _look_up(self) -> Any:
        module, names = import_module(self._code.module), self._code.attribute.split(".")
        if not hasattr(module, names[0]):
            self._fail(f"does not exist: the module has no {names[0]!r}{suggestion(names[0], dir(module))}")
        return reduce(getattr, names, module)

    def _features(self) -> frozenset[Feature]:
        given, known = getattr(self._algorithm, "known_rules", ()), [feature.value for feature in Feature]
        if not isinstance(given, list | tuple | set | frozenset):
            self._fail("must give its known_rules as a list of names")
        for name in given:
            if name not in known:
                newer = ", ".join(feature.value for feature in Feature if feature not in REAL_DAY_FEATURES)
                self._fail(f"says that it knows {quoted(name)}, which is no rule: choose from {newer}")
        return REAL_DAY_FEATURES.union(map(Feature, given))

    def _behaviour_digest(self) -> str | None:
        with suppress(Exception):  # code in a file needs none: it only finds runs of the same function by it
            if self._is_first:
                fingerprint = Fingerprint(self._algorithm, self._algorithm.__module__)
                return fingerprint.digest(fingerprint.sources())
        return None

    def _watch_files(self, event: str, arguments: tuple[Any, ...]) -> None:
        """Notes the user's code that is loaded by any means: `importlib`, `runpy`, `exec`, or as a compiled library."""
        match event, arguments:
            case "exec", (code,):
                file = getattr(code, "co_filename", "<")
            case "open", (str() | Path() as file, _, flags) if str(file).endswith(".py") and not flags & os.O_CREAT:
                file = str(file)
            case ("ctypes.dlopen", (str() as file,)) | ("import", (_, str() as file, *_)):
                pass
            case _:
                return
        if file in self._seen or file.startswith(_NOT_THE_USERS) or is_library(file):
            return
        self._seen.add(file)
        if (path := Path(file).resolve()).is_file() and not (self._code.entry and path == Path(self._code.entry.file)):
            name = path.relative_to(self._code.home) if path.is_relative_to(self._code.home) else path
            self._seen.add(str(path))
            self._files[name.as_posix()] = file_digest(path)
            if "numba" not in sys.modules and b"numba" in path.read_bytes():
                import_module("numba")
                _seed_numba(self._seed)
            if self._run:
                self._run.tell()

    def _do(self, task: Task) -> Finished:
        self._run = run = RunContext(task, self._encoding, self._send_news, self._fail)
        if self._in_epochs and self._search is None:
            self._seed = task.seed % 2**32  # the same on every worker, whichever island it gets first
            self._seed_globals()
            self._search = self._algorithm(self._encoding.instance)
        self._seed = int(run.random.integers(2**32))
        self._seed_globals()
        finished = self._epoch(task, run) if self._in_epochs else self._call(run)
        self._conclude()
        return finished

    def _call(self, run: RunContext) -> Finished:
        run.report(self._algorithm(self._encoding.instance, run))
        return Finished()

    def _epoch(self, task: Task, run: RunContext) -> Finished:
        search = self._search
        state, declined = search.start(run) if task.state is None else pickle.loads(task.state), 0
        for migrant in task.migrants:
            merged = search.migrate(state, pickle.loads(migrant), run)
            state, declined = (state, declined + 1) if merged is None else (merged, declined)
        if task.moves and (advanced := search.epoch(state, run)) is not None:
            state = advanced
        return Finished(cloudpickle.dumps(state), declined)

    def _conclude(self) -> None:
        for stream in (sys.stdout, sys.stderr):
            with suppress(Exception):  # the user's code may have replaced or closed it
                stream.flush()
        with self._sending:
            if self._run:
                self._run.tell()
                self._run.is_over = True

    def _seed_globals(self) -> None:
        """So that code which draws from the global generators repeats too."""
        random.seed(self._seed)
        np.random.seed(self._seed)
        _seed_numba(self._seed)

    def _send_news(self, news: News) -> None:
        self._send(news._replace(files=dict(self._files)))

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
        self._conclude()
        self._send(Failed(printable(f"{self._code.name} {what}"), frames))
        os._exit(1)


def _takes(function: Any, *arguments: object) -> bool:
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        return False
    except ValueError:  # compiled, with no signature to read
        pass
    return True


def _seed_numba(seed: int) -> None:
    """It has two generators of its own. The public way to seed them is to compile a function, which takes a second."""
    if helpers := sys.modules.get("numba._helperlib"):
        helpers.rnd_seed(helpers.rnd_get_py_state_ptr(), seed ^ 1)  # with NumPy's seed, they would repeat its draws
        helpers.rnd_seed(helpers.rnd_get_np_state_ptr(), seed ^ 2)
