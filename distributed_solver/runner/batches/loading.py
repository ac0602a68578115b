"""The instances of a batch: read, known again under any file name, and compared with what the store holds."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ... import __version__
from ...formats.instances import read_instance, read_site
from ...formats.json.instance import instance_to_json
from ...formats.source import unremarked
from ...problem.description import shortage_notes
from ...problem.errors import Faults, InputError
from ...problem.instance import Instance, with_objective
from ...problem.text import printable, quoted
from ...problem.values import as_objective
from ...results.record import hash_of, hash_without_name
from ...results.store import Store
from ..pool.calls import Failed
from ..session import Session
from .plan import Grid
from .tally import Tally

Origin = Instance | Path


class LoadedInstance(NamedTuple):
    """An instance, or why its file cannot be read."""

    instance: Instance | None
    digest: str
    source: str | None
    error: str | None = None
    missing: int = 0  # runs, when the batch began

    @property
    def name(self) -> str | None:
        return self.instance.name if self.instance else None

    def named(self, name: str | None) -> "LoadedInstance":
        if self.instance is None or name in (None, self.instance.name):
            return self
        instance = replace(self.instance, name=str(name))
        return self._replace(instance=instance, digest=hash_of(instance))


@dataclass(frozen=True)
class Reader:
    site: Path | None = None
    objective: Mapping[str, float] | None = None  # replaces each day's own, and so is a part of its hash

    def read(self, origin: Origin) -> LoadedInstance:
        source = None if isinstance(origin, Instance) else str(origin)
        try:
            instance = origin if isinstance(origin, Instance) else read_instance(origin, site=self.site)
            if self.objective != instance.weights:
                instance = with_objective(instance, self.objective)
            return LoadedInstance(instance, hash_of(instance), source)
        except Exception as error:
            if source is None:
                raise
            cause = str(error) if isinstance(error, InputError) else Failed.by(error).error
            return LoadedInstance(None, ascii(source), source, cause)

    def read_again(self, origin: Origin) -> LoadedInstance:
        with unremarked():
            return self.read(origin)

    def is_named_after(self, file: Path, instance: Instance) -> bool:
        """Whether the name would change with the file's. A name that the file states is a part of its content."""
        with tempfile.TemporaryDirectory() as folder:
            stem = "b" if instance.name == "a" else "a"
            copy = self.read_again(Path(shutil.copyfile(file, Path(folder, stem + file.suffix)))).instance
        return copy is not None and copy.name != instance.name


def reader_of(site: str | os.PathLike[str] | None, objective: Mapping[str, float] | None) -> Reader:
    """A fault in these is the command's, not each run's."""
    faults = Faults()
    given = faults.attempt("objective", as_objective, objective)
    faults.raise_any()
    weights = {term: weight for term, weight in (given or {}).items() if weight}
    reader = Reader(None if site is None else Path(site).absolute(), weights or None)
    if reader.site:
        read_site(reader.site)
    return reader


def unfinished(
    session: Session, origins: Sequence[Origin], reader: Reader, grid: Grid, store: Store, tally: Tally
) -> Iterator[LoadedInstance]:
    """Count what is missing now. Each file is read again when its turn comes, rather than kept in memory."""
    digests: set[str] = set()
    names: dict[str, str] = {}  # by the hash without the name
    due: list[tuple[Origin, str | None, int]] = []
    for origin in origins:
        if session.interrupted():
            break
        loaded = reader.read(origin)
        if loaded.instance is not None and loaded.source is not None:
            store.note_readable(loaded.source)
        if loaded.digest not in digests:
            loaded = _under_its_first_name(loaded, reader, names, store, session.notify)
        if loaded.digest not in digests:
            digests.add(loaded.digest)
            found = sum(store.is_finished(key) for key, _, _ in grid.keys(loaded.digest))
            tally.stored_before += found
            tally.total += len(grid)
            if missing := len(grid) - found:
                for note in shortage_notes(loaded.instance) if loaded.instance else ():
                    session.notify(printable(f"Note: {loaded.source or loaded.name}: {note}"))
                due.append((origin, loaded.name, missing))
    if due and (others := sorted(store.contents().versions - {__version__})):
        session.notify(
            f"Note: this is version {__version__}, and the store holds runs of {printable(', '.join(others))}. Those "
            "may have gone otherwise, so they do not count as done, and reports show them as other contenders."
        )
    return (reader.read_again(origin).named(name)._replace(missing=missing) for origin, name, missing in due)


def _under_its_first_name(
    loaded: LoadedInstance, reader: Reader, names: dict[str, str], store: Store, notify: Callable[[str], None]
) -> LoadedInstance:
    """An instance's hash covers its name, so a renamed or copied file takes the name that its day already has."""
    instance = loaded.instance
    if instance is None:
        return loaded
    content = hash_without_name(instance_to_json(instance))
    if loaded.source is not None and not store.has_instance(loaded.digest):
        name = store.name_of_instance(content) or names.get(content)
        if name and reader.is_named_after(Path(loaded.source), instance):
            notify(f"Note: {printable(loaded.source)}: this is the same day as {quoted(name)}, and counts as that.")
            return loaded.named(name)
    names.setdefault(content, instance.name)
    return loaded
