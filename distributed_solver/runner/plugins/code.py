"""A user's algorithm as data that can be sent to any node. Nothing here runs it."""

import hashlib
import secrets
import sys
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from ...problem.errors import InputError
from ...problem.text import printable, quoted
from .fingerprint import Fingerprint
from .sources import Source, collect, imports_of, is_library, locate, read_source

_pickling = threading.Lock()  # cloudpickle's list of modules to send by value is global


@dataclass(frozen=True)
class Code:
    """`attribute` of `module`, or a pickled object. `digest` changes whenever the code does."""

    label: str
    digest: str
    sources: Mapping[str, Source]
    module: str = ""
    attribute: str = ""
    pickled: bytes = b""
    folder: str | None = None  # goes on the import path, for what is not Python source
    token: str = field(default_factory=secrets.token_hex)  # tells the processes of one command from another's

    @property
    def uses_decoder(self) -> bool:
        return b"Decoder" in self.pickled or any("Decoder" in source.text for source in self.sources.values())


def code_of(algorithm: str | Callable[..., Any]) -> Code:
    if not isinstance(algorithm, str):
        return _of_object(algorithm)
    place, _, attribute = algorithm.rpartition(":")  # a path on Windows has a colon too
    is_file = place.lower().endswith(".py")
    names = attribute.split(".") + ([] if is_file else place.split("."))
    if not all(map(str.isidentifier, names)):
        raise InputError(f"the algorithm {quoted(algorithm)} must be written as FILE.py:NAME or MODULE:NAME")
    if is_file:
        file = Path(place).expanduser().absolute()
        folder, entry, place = str(file.parent), read_source(str(file)), file.name
        module = _importable_name(file)
        sources = collect(imports_of(module, entry), [folder]) | {module: entry}
    else:
        folder, module = str(Path.cwd()), place
        sources = collect([module], [folder], own_package=module.partition(".")[0])
    digest = _digest(attribute, sources)
    return Code(printable(f"{place}:{attribute}"), digest, sources, module, attribute, folder=folder)


def _importable_name(file: Path) -> str:
    """The file's own, by which its neighbours know it, unless a library has that."""
    other = locate(file.stem, [])
    is_taken = file.stem in sys.stdlib_module_names or (other is not None and is_library(other.origin or ""))
    return file.stem if file.stem.isidentifier() and not is_taken else "_algorithm"


def _of_object(algorithm: Any) -> Code:
    """It is sent as it is in memory, with the globals that it uses, and its module is not run again."""
    import cloudpickle

    inner = algorithm.func if isinstance(algorithm, partial) else algorithm
    label, name = getattr(inner, "__name__", type(inner).__name__), getattr(inner, "__module__", None) or ""
    home = sys.modules.get(name)
    file = getattr(home, "__file__", None)
    by_value = home if file and not is_library(file) and name != "__main__" else None
    try:
        with _pickling:
            ours = by_value and name not in cloudpickle.list_registry_pickle_by_value()
            if ours:
                cloudpickle.register_pickle_by_value(by_value)
            try:
                pickled = cloudpickle.dumps(algorithm)
            finally:
                if ours:
                    cloudpickle.unregister_pickle_by_value(by_value)
        fingerprint = Fingerprint(algorithm, {"__main__"} if file and is_library(file) else {"__main__", name})
    except Exception as error:
        raise InputError(printable(f"the algorithm {label} cannot be sent to another process: {error}")) from None
    sources = collect(fingerprint.modules, [], own_package=name.partition(".")[0])
    return Code(printable(label), _digest(fingerprint.digest, sources), sources, pickled=pickled)


def _digest(entry: str, sources: Mapping[str, Source]) -> str:
    texts = sorted(source.text for source in sources.values() if source.text)
    return hashlib.sha256(ascii([entry, *texts]).encode()).hexdigest()[:16]
