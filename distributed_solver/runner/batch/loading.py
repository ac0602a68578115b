"""The days of a batch: found, read, known again under any file name, and compared with what the store holds."""

import glob
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from ... import __version__
from ...formats.instances import INSTANCE_SUFFIXES, SITE_ENDING, read_instance, read_site
from ...formats.json.instance import instance_to_json
from ...formats.source import unremarked
from ...problem.description import shortage_notes
from ...problem.errors import Faults, InputError
from ...problem.instance import Instance, with_objective
from ...problem.text import counted, listed, printable, quoted
from ...problem.values import as_objective
from ...results.labels import spelt
from ...results.record import hash_of, hash_without_name
from ...results.store import Store
from ...results.tables import is_file_of_a_store
from ..pool.calls import Failed
from ..session import Session
from .plan import Grid, Variant, variants_of, varied
from .tally import Tally

Origin = Instance | Path
Days = Instance | str | os.PathLike[str] | Iterable[Instance | str | os.PathLike[str]]


class LoadedInstance(NamedTuple):
    """An instance, or why its file cannot be read."""

    instance: Instance | None
    digest: str
    source: str | None
    error: str | None = None
    missing: int = 0  # runs, when the batch began
    variant: str | None = None  # as JSON
    base_hash: str | None = None  # of the day before it was varied

    @property
    def key(self) -> str:
        """A variant that changes nothing is still a point of its experiment, and has runs of its own."""
        return self.digest + (self.variant or "")

    @property
    def name(self) -> str | None:
        return self.instance.name if self.instance else None

    def named(self, name: str | None) -> "LoadedInstance":
        if self.instance is None or name in (None, self.instance.name):
            return self
        instance = replace(self.instance, name=str(name))
        return self._replace(instance=instance, digest=hash_of(instance))

    def as_variant(self, variant: Variant) -> "LoadedInstance":
        if self.instance is None or not variant:
            return self
        try:
            day = varied(self.instance, variant)
        except InputError as error:
            place = printable(f"{self.source or self.name}: with {spelt(variant)}")
            raise InputError(f"{place}: {error}") from None
        return self._replace(instance=day, digest=hash_of(day), variant=json.dumps(variant), base_hash=self.digest)


@dataclass(frozen=True)
class Reader:
    site: Path | int | None = None  # a number stands for one dock with so many doors
    objective: Mapping[str, float] | None = None  # replaces each day's own, and so is a part of its hash
    variants: Sequence[Variant] = ({},)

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


def reader_of(
    site: str | os.PathLike[str] | int | None, objective: Mapping[str, float] | None, vary: Mapping[str, Any] | None
) -> Reader:
    """A fault in these is the command's, not each run's."""
    faults = Faults()
    given = faults.attempt("objective", as_objective, objective)
    faults.raise_any()
    weights = {term: weight for term, weight in (given or {}).items() if weight}
    reader = Reader(
        Path(site).absolute() if isinstance(site, str | os.PathLike) else site, weights or None, variants_of(vary)
    )
    if reader.site is not None:
        read_site(reader.site)
    return reader


def origins_of(days: Days, site: Path | None, notify: Callable[[str], None]) -> list[Origin]:
    origins: list[Origin] = []
    for day in days if isinstance(days, Iterable) and not isinstance(days, str) else [days]:
        if not isinstance(day, Instance | str | os.PathLike):
            raise InputError(f"a batch takes paths and Instances, not {type(day).__name__}")
        # Ray may delete a job's working folder and unpack it again, after which relative paths lead nowhere.
        origins += [day] if isinstance(day, Instance) else map(Path.absolute, _files(os.fspath(day), site, notify))
    if not origins:
        raise InputError("a batch needs at least one instance")
    return origins


def _files(path: str, site: Path | None, notify: Callable[[str], None]) -> list[Path]:
    """A file that is named is taken as it is. Folders and globs give what looks like a day, at any depth."""
    place = Path(path).expanduser()
    if place.is_file():
        return [] if is_file_of_a_store(place) else [place]  # a shell's `**/*.json` names those too
    matches = [place] if place.exists() else map(Path, glob.glob(str(place), recursive=True))  # noqa: PTH207
    found = [file for match in sorted(matches) for file in _files_under(match)] if path else []
    found = [file for file in dict.fromkeys(found) if not is_file_of_a_store(file)]
    days = {file: None for file in found if _looks_like_a_day(file) and not (site and file.resolve() == site.resolve())}
    if not days:
        cause = f"holds no {', '.join(INSTANCE_SUFFIXES)} file" if path and place.is_dir() else "no such instance file"
        raise InputError(f"{printable(path)}: {cause}")
    if others := [str(file) for file in found if file not in days]:
        others.sort(key=lambda name: not name.lower().endswith(INSTANCE_SUFFIXES))
        what = f"{counted(len(others), 'path')} left out, as sites, hidden, links to folders or of other types"
        notify(printable(f"Note: {path}: {what}: {listed(others, 6)}. Name a day to have it run."))
    return list(days)


def _looks_like_a_day(file: Path) -> bool:
    """Not hidden, not a spreadsheet program's lock file, and not a site."""
    name = file.name.lower()
    is_other = name.startswith((".", "~$")) or f".{name}".endswith(SITE_ENDING) or file.is_dir()
    return name.endswith(INSTANCE_SUFFIXES) and not is_other


def _files_under(path: Path) -> Iterator[Path]:
    """With each folder that is not entered: a hidden one, or a link, which might lead in a circle."""
    try:
        entries = sorted(path.iterdir(), key=lambda entry: (entry.is_dir(), entry.name)) if path.is_dir() else [path]
    except OSError as error:
        raise InputError(printable(f"{path}: cannot be read: {error.strerror}")) from None
    for entry in entries:
        is_entered = entry.is_dir() and not (entry.is_symlink() or entry.name.startswith("."))
        yield from _files_under(entry) if is_entered else [entry]


def unfinished(
    session: Session, origins: Sequence[Origin], reader: Reader, grid: Grid, store: Store, tally: Tally
) -> Iterator[LoadedInstance]:
    """Count what is missing now. Each file is read again when its turn comes, rather than kept in memory."""
    due: list[tuple[Origin, str | None, Variant, int]] = []
    labels: dict[str, str] = {}
    for origin, day in _distinct_days(session, origins, reader, store):
        for variant in reader.variants if day.instance else [{}]:
            loaded, found = day.as_variant(variant), 0
            for key, contender, _ in grid.keys(loaded.key):
                tally.add(key)
                if store.is_finished(key):
                    found += 1
                    labels |= {key: contender.label} if contender.label else {}
            tally.stored_before += found
            if found < len(grid):
                for note in shortage_notes(loaded.instance) if loaded.instance else ():
                    session.notify(printable(f"Note: {loaded.source or loaded.name}: {note}"))
                due.append((origin, loaded.name, variant, len(grid) - found))
    store.relabel(labels)
    if due and (others := sorted(store.contents().versions - {__version__})):
        session.notify(
            f"Note: this is version {__version__}, and the store holds runs of {printable(', '.join(others))}. Those "
            "may have gone otherwise, so they do not count as done, and reports show them as other contenders."
        )
    return (
        reader.read_again(origin).named(name).as_variant(variant)._replace(missing=missing)
        for origin, name, variant, missing in due
    )


def _distinct_days(
    session: Session, origins: Sequence[Origin], reader: Reader, store: Store
) -> Iterator[tuple[Origin, LoadedInstance]]:
    sources: dict[str, str | None] = {}  # by the hash
    names: dict[str, str] = {}  # by the hash without the name
    for origin in origins:
        if session.interrupted():
            return
        day = reader.read(origin)
        if day.instance is not None and day.source is not None:
            store.note_readable(day.source)
        if day.digest not in sources:
            day = _under_its_first_name(day, reader, names, store, session.notify)
        elif day.source != (first := sources[day.digest]):
            places = f"{day.source or quoted(day.name)}: this is the same day as {first or quoted(day.name)}"
            session.notify(printable(f"Note: {places}, and counts as that."))
        if day.digest not in sources:
            sources[day.digest] = day.source
            yield origin, day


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
