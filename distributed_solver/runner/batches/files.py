"""The instance files that files, folders and globs stand for."""

import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...formats.instances import INSTANCE_SUFFIXES, SITE_ENDING
from ...problem.errors import InputError
from ...problem.text import printable


def instance_files(path: str, ignored: Iterable[Path]) -> list[Path]:
    """A file that is named is taken as it is. Folders and globs give what looks like an instance, at any depth."""
    place = Path(path).expanduser()
    if place.is_file():
        return [place]
    matches = [place] if path and place.exists() else map(Path, glob.glob(str(place), recursive=True))  # noqa: PTH207
    skipped = {other.resolve() for other in ignored}
    files = [
        file
        for match in (sorted(matches) if path else [])
        for file in (_files_under(match) if match.is_dir() else [match])
        if _looks_like_instance(file) and file.resolve() not in skipped
    ]
    if not files:
        cause = f"holds no {', '.join(INSTANCE_SUFFIXES)} file" if path and place.is_dir() else "no such instance file"
        raise InputError(f"{printable(path)}: {cause}")
    return files


def _looks_like_instance(file: Path) -> bool:
    """Not hidden, not a spreadsheet program's lock file, and not a site."""
    name = file.name.lower()
    return name.endswith(INSTANCE_SUFFIXES) and not (name.startswith((".", "~$")) or f".{name}".endswith(SITE_ENDING))


def _files_under(folder: Path) -> Iterator[Path]:
    """Without hidden folders or stores of results."""
    for parent, folders, names in os.walk(folder):
        is_store = "format.json" in names and "runs" in folders
        folders[:] = [] if is_store else sorted(name for name in folders if not name.startswith("."))
        yield from (Path(parent, name) for name in sorted(names) if not is_store)
