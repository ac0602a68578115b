"""The source of the user's own modules: collected where the command runs, and imported from memory on any node."""

import ast
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from importlib.abc import InspectLoader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import decode_source, find_spec, resolve_name
from pathlib import Path
from types import CodeType, ModuleType
from typing import NamedTuple

from ...problem.errors import InputError
from ...problem.text import printable

PACKAGE = __name__.partition(".")[0]
_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}


class Source(NamedTuple):
    text: str
    file: str
    folders: list[str] | None = None  # of a package


def read_source(file: str, folders: list[str] | None = None) -> Source:
    try:
        text = decode_source(Path(file).read_bytes())
        ast.parse(text)
    except OSError as error:
        raise InputError(printable(f"{file}: cannot be read: {error.strerror}")) from None
    except SyntaxError as error:
        raise InputError(printable(f"{file}, line {error.lineno or 1}: {error.msg}")) from None
    except ValueError as error:
        raise InputError(printable(f"{file}: is not Python source: {error}")) from None
    return Source(text, file, folders)


def locate(module: str, folders: Sequence[str]) -> ModuleSpec | None:
    """Where `module` is, in `folders` or on the import path. Nothing is imported."""
    top, *rest = module.split(".")
    if top in sys.stdlib_module_names or top in (PACKAGE, "__main__", ""):
        return None
    spec = PathFinder.find_spec(top, [*folders, *sys.path])
    with suppress(ImportError, ValueError):
        spec = spec or find_spec(top)  # an editable install may have a finder of its own
    for part in rest:
        within = spec and spec.submodule_search_locations
        spec = PathFinder.find_spec(part, list(within)) if within else None
    return spec


def is_library(file: str) -> bool:
    return not _LIBRARY_FOLDERS.isdisjoint(Path(file).parts)


def collect(modules: Iterable[str], folders: Sequence[str], own_package: str = "") -> dict[str, Source]:
    """These modules and all that they import, less installed libraries other than `own_package`."""
    sources: dict[str, Source] = {}
    pending, seen = list(modules), {""}
    while pending:
        if (name := pending.pop()) in seen:
            continue
        seen.add(name)
        pending.append(name.rpartition(".")[0])
        if (spec := locate(name, folders)) is None:
            continue
        within = None if spec.submodule_search_locations is None else list(spec.submodule_search_locations)
        if name.partition(".")[0] != own_package and any(map(is_library, within or [spec.origin or ""])):
            continue
        if spec.origin is None:  # a folder without __init__.py
            sources[name] = Source("", "", within)
        elif spec.origin.endswith(".py"):
            sources[name] = read_source(spec.origin, within)
            pending += imports_of(name, sources[name])
    return sources


def imports_of(module: str, source: Source, *, at_the_top: bool = False) -> Iterator[str]:
    """With the names taken from each, since they may be modules too."""
    package, tree = module if source.folders else module.rpartition(".")[0], ast.parse(source.text)
    for node in tree.body if at_the_top else ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):  # running it will say so
                parent = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{parent}.{alias.name}" for alias in node.names)


class SourceImporter(MetaPathFinder, InspectLoader):
    """Serves the sources as they were collected, whatever has happened to the files since."""

    def __init__(self, sources: Mapping[str, Source]) -> None:
        self._sources = sources

    def find_spec(self, fullname: str, path: object = None, target: ModuleType | None = None) -> ModuleSpec | None:
        if (source := self._sources.get(fullname)) is None:
            return None
        spec = ModuleSpec(fullname, self, origin=source.file)
        spec.submodule_search_locations, spec.has_location = source.folders, bool(source.file)
        return spec

    def get_source(self, fullname: str) -> str:
        return self._sources[fullname].text

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.get_source(fullname), self._sources[fullname].file, "exec", dont_inherit=True)
