"""When two runs of a user's algorithm ran the same code, whatever it was called and wherever it lay.

Code in a file is known by its text and that of the modules that it imports: the text digest. A function or class
that is passed as such may hold anything in memory, so it is known by what it does: the behaviour digest. Runs store
both, by which either form finds the runs of the other. They also store any further file that they loaded, which
cannot be known beforehand. `stored_digest` makes one digest of all this.
"""

import copyreg
import dis
import hashlib
import sys
from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

from .sources import Source, collect, is_library

if TYPE_CHECKING:  # a child process has no need of pyarrow
    from ...results.known import StoredCode

_BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl"}


def digest_of(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def text_digest(attribute: str, module: str, sources: Mapping[str, Source]) -> str:
    """The name of the algorithm's own module does not count, so its file may be renamed."""
    texts = sorted(("" if name == module else name, source.text) for name, source in sources.items() if source.text)
    return digest_of(attribute, texts or module)


def file_digest(file: Path) -> str:
    try:
        return digest_of(file.read_bytes())
    except OSError:
        return ""


def stored_digest(
    own: str, text: str | None, behaviour: str | None, home: str, stored: Mapping[str, "StoredCode"]
) -> str:
    """The digest under which a store has this code's runs, or a new one. `own` is that of its form."""

    def is_the_same(digest: str, code: "StoredCode") -> bool:
        if own == behaviour:
            return any(behaviour == other for _, other in code.digests)
        return digest.startswith(own) or (behaviour is not None and (text, behaviour) in code.digests)

    candidates = {digest: code.files for digest, code in stored.items() if is_the_same(digest, code)}
    now = {path: file_digest(Path(home, path)) for files in candidates.values() for path, _ in files}
    for digest, files in candidates.items():
        if all(now[path] == then for path, then in files):
            return digest
    digest = own
    while digest in stored or (now and digest == own):
        digest = f"{own}-{digest_of(digest, sorted(now.items()))}"
    return digest


def global_generator(module: str) -> object:
    return import_module(module).shuffle.__self__


def owner_of_generator(value: object) -> str | None:
    """The module whose functions draw from `value`, if it is one of the global generators."""
    is_generator = type(value).__name__ in ("Random", "RandomState")
    return next((name for name in ("random", "numpy.random") if is_generator and value is global_generator(name)), None)


class Fingerprint:
    """What `value` and all that it refers to do, the same in every process. A pickle holds paths and random ids.

    What is defined in `module` or in the script counts by its content, and anything else by its name.
    """

    def __init__(self, value: object, module: str) -> None:
        self.modules: set[str] = set()  # that it may need imported
        self._package = module.partition(".")[0]
        is_installed = is_library(getattr(sys.modules.get(module), "__file__", None) or "")
        self._by_value = {"__main__"} if is_installed else {"__main__", module}
        self._open: list[int] = []
        self._known: dict[int, tuple[object, str]] = {}  # holding the object keeps its id from being reused
        self._hash = self._of(value)

    def sources(self) -> dict[str, Source]:
        """Of the user's other modules that it needs."""
        return collect(self.modules, [], own_package=self._package)

    def digest(self, sources: Mapping[str, Source]) -> str:
        return text_digest(self._hash, "", sources)

    def _of(self, value: object) -> str:
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return repr(value)
        if id(value) in self._open:
            return "cycle"
        if id(value) not in self._known:
            self._open.append(id(value))
            parts = [self._of(part) for part in self._parts(value)]
            self._open.pop()
            text = repr(sorted(parts) if isinstance(value, set | frozenset) else parts)
            self._known[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Iterator[object]:
        yield type(value).__name__
        if type(value) in (list, tuple, set, frozenset):
            yield from value
        elif type(value) is dict:
            yield from value.items()
        elif owner := owner_of_generator(value):  # each run seeds it, so its state does not count
            yield owner
        elif isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            self.modules.update(name for name in list(sys.modules) if name.startswith(f"{value.__name__}."))
            yield value.__name__
        elif isinstance(value, CodeType):
            imported = [step.argval for step in dis.get_instructions(value) if step.opname == "IMPORT_NAME"]
            self.modules.update(f"{module}.{name}" for module in imported for name in value.co_names)
            yield from (value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames, value.co_consts)
        elif isinstance(value, FunctionType | type) and self._is_imported(value):
            self.modules.add(value.__module__)
            yield from (value.__module__, value.__qualname__)
        elif isinstance(value, FunctionType):
            used = {name: value.__globals__[name] for name in _globals(value.__code__) if name in value.__globals__}
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            yield from (value.__code__, value.__defaults__, value.__kwdefaults__, vars(value), used, cells)
        elif isinstance(value, type):
            yield from (value.__bases__, {name: item for name, item in vars(value).items() if name not in _BOOKKEEPING})
        elif isinstance(value, property | cached_property):
            yield value.fget if isinstance(value, property) else value.func
        elif hasattr(value, "__wrapped__"):  # static and class methods, and compiled or cached functions
            yield value.__wrapped__
        else:
            yield from _reduced(value)

    def _is_imported(self, value: FunctionType | type) -> bool:
        return value.__module__ not in self._by_value and "<" not in value.__qualname__


def _globals(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals(constant)


def _reduced(value: Any) -> list[object]:
    """What pickle would store of it."""
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        parts = reduce(value) if reduce else value.__reduce_ex__(4)
    except TypeError:  # descriptors and the like, which hold no data
        return []
    return [parts] if isinstance(parts, str) else [list(p) if isinstance(p, Iterator) else p for p in parts]
