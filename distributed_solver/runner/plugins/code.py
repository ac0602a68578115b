"""A user's algorithm as data that can be sent to any node. Nothing here runs it."""

import io
import re
import secrets
import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from ...problem.errors import InputError
from ...problem.text import printable, quoted
from .identity import Fingerprint, global_generator, owner_of_generator, text_digest
from .sources import PACKAGE, Source, collect, imports_of, is_library, locate, read_source

_UNSEEDED = re.compile(r"\b(default_rng|RandomState|Random)\(\s*\)")
_CACHED = type(lru_cache(id))
_pickling = threading.Lock()  # cloudpickle's list of modules to send by value is global


@dataclass(frozen=True, kw_only=True)
class Code:
    """`attribute` of `module`, or a pickled object. identity.py explains the two digests."""

    name: str
    sources: Mapping[str, Source]
    entry: Source | None  # the file that defines it
    text_digest: str | None
    behaviour_digest: str | None = None  # of code in a file, only the process that loads it can tell
    module: str = ""
    attribute: str = ""
    pickled: bytes = b""
    folder: str | None = None  # goes on the import path, for what is not among the `sources`
    libraries: tuple[str, ...] = ()  # installed modules that loading it imports, or names in them
    home: str = ""  # the paths of files that a run loads count from here, so that a project may be moved
    token: str = field(default_factory=secrets.token_hex)  # tells the processes of one command from another's

    def mentions(self, word: str) -> bool:
        return word.encode() in self.pickled or any(word in source.text for source in self.sources.values())

    @property
    def origin(self) -> str | None:
        """Its file and name. An object has none, since many may come from one definition."""
        return f"{self.entry.file}:{self.attribute}" if self.entry and self.attribute else None

    @property
    def unseeded_generator(self) -> str | None:
        """Where it seems to make a random generator that no seed governs."""
        for source in filter(None, (self.entry, *self.sources.values())):
            if match := _UNSEEDED.search(source.text):
                line = source.text.count("\n", 0, match.start()) + 1
                return f"{Path(source.file).name}, line {line}: {match[1]}()"
        return None


def code_of(algorithm: str | Callable[..., Any]) -> Code:
    if not isinstance(algorithm, str):
        return _of_object(algorithm)
    place, _, attribute = algorithm.rpartition(":")  # a path on Windows has a colon too
    is_file = place.lower().endswith(".py")
    names = attribute.split(".") + ([] if is_file else place.split("."))
    if not all(map(str.isidentifier, names)):
        raise InputError(f"the algorithm {quoted(algorithm)} must be written as FILE.py:NAME or MODULE:NAME")
    if is_file:
        file = Path(place).expanduser().resolve()
        folder, place, module = str(file.parent), Path(place).name, _importable_name(file)
        sources = _sources_of_file(module, read_source(str(file)))
    else:
        folder, module = str(Path.cwd()), place
        sources = collect([module], [folder], own_package=module.partition(".")[0])
    entry = sources.get(module)
    return Code(
        name=printable(f"{place}:{attribute}"),
        sources=sources,
        entry=entry,
        text_digest=text_digest(attribute, module, sources),
        module=module,
        attribute=attribute,
        folder=folder,
        libraries=_libraries(sources, ()),
        home=str(Path(entry.file).parent) if entry else folder,
    )


def _sources_of_file(module: str, entry: Source) -> dict[str, Source]:
    return collect(imports_of(module, entry), [str(Path(entry.file).parent)]) | {module: entry}


def _importable_name(file: Path) -> str:
    """The file's own, by which its neighbours know it, unless a library has that."""
    other = locate(file.stem, [])
    is_taken = file.stem in sys.stdlib_module_names or (other is not None and is_library(other.origin or ""))
    return file.stem if file.stem.isidentifier() and not is_taken else "_algorithm"


def _libraries(sources: Mapping[str, Source], also: Iterable[str]) -> tuple[str, ...]:
    names = {name for module, source in sources.items() for name in imports_of(module, source, at_the_top=True)}
    names.update(also)
    packages = {name.partition(".")[0] for name in names}.difference(sources)
    installed = {name for name in packages if (spec := locate(name, [])) and is_library(spec.origin or "")}
    return tuple(sorted(name for name in names if name.partition(".")[0] in {PACKAGE, *installed}))


def _of_object(algorithm: Any) -> Code:
    """It is sent as it is in memory, with the globals that it uses, and its module is not run again."""
    inner = algorithm.func if isinstance(algorithm, partial) else algorithm
    name, module = getattr(inner, "__name__", type(inner).__name__), getattr(inner, "__module__", None) or ""
    home = sys.modules.get(module)
    file = getattr(inner, "__globals__", getattr(home, "__dict__", {})).get("__file__")
    try:
        pickled = _pickled(algorithm, home if file and not is_library(file) and module != "__main__" else None)
        fingerprint = Fingerprint(algorithm, module)
    except Exception as error:
        raise InputError(printable(f"the algorithm {name} cannot be sent to another process: {error}")) from None
    sources, entry, as_text = fingerprint.sources(), None, None
    with suppress(InputError):  # a notebook has no file, and a script's may be gone
        entry = read_source(str(Path(file).resolve())) if file else None
        if entry:
            own_name = module if "." in module else _importable_name(Path(entry.file))
            as_text = text_digest(name, own_name, _sources_of_file(own_name, entry))
    return Code(
        name=printable(name),
        sources=sources,
        entry=entry,
        text_digest=as_text,
        behaviour_digest=fingerprint.digest(sources),
        pickled=pickled,
        libraries=_libraries(sources, fingerprint.modules),
        home=str(Path(entry.file).parent if entry else Path.cwd()),
    )


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        # After `from random import shuffle`, the algorithm would get a copy of the generator, which no seed reaches.
        if owner := owner_of_generator(value):
            return global_generator, (owner,)
        # A cached function would go by its name, which for one in a script no other process knows.
        if type(value) is _CACHED and value.__module__ in ("__main__", *cloudpickle.list_registry_pickle_by_value()):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: Mapping[str, Any]) -> Callable[..., Any]:
    return lru_cache(**parameters)(function)


def _pickled(algorithm: Any, by_value: ModuleType | None) -> bytes:
    with _pickling, io.BytesIO() as sink:
        is_ours = by_value and by_value.__name__ not in cloudpickle.list_registry_pickle_by_value()
        if is_ours:
            cloudpickle.register_pickle_by_value(by_value)
        try:
            _Pickler(sink).dump(algorithm)
        finally:
            if is_ours:
                cloudpickle.unregister_pickle_by_value(by_value)
        return sink.getvalue()
