"""Where the result of `solve` goes."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..formats.atomic import require_writable
from ..formats.plans.schedules import PLAN_SHEETS, SCHEDULE_SUFFIXES, write_with_outlook
from ..formats.sheets.workbooks import require_sheets_kept
from ..pictures.plot import PICTURE_SUFFIXES, draw
from ..pictures.style import MOST_NAMED_VISITS
from ..planning.review import Outlook
from ..problem.day import Day
from ..problem.errors import InputError
from ..problem.instance import Instance
from ..problem.schedule import Schedule
from ..problem.text import printable
from ..results.result import Result

StrPath = str | os.PathLike[str]

# Generous guesses at the seconds that each takes: for its libraries, and for each line of a truck's load.
_CHECKING = (0.0, 3.5e-5)
_STORING = (0.3, 1.5e-5)
_WRITING_TEXT = (0.0, 1e-5)
_WRITING = {".xlsx": (0.3, 7e-4), ".html": (0.1, 3e-5), ".png": (1.0, 1.2e-4), ".svg": (0.8, 1.4e-4)}
_EXPLAINING = {".json": (0.0, 0.0), ".xlsx": (0.0, 3e-4)}  # why trucks are late, on a real day
_EXPLAINING_BRIEFLY = (0.0, 1e-4)  # in any other output, and on the terminal
_NAMING_A_TRUCK = 3e-3  # on its bars in an image
_FREE_SECONDS = 1.8  # of the 3 s that a run may last beyond its limit


def write_plan(
    instance: Instance, schedule: Schedule, path: StrPath, *, outlook: Outlook | None = None, trust_bound: bool = False
) -> None:
    """Write a table, a workbook or a picture, as the suffix says. The last two also show the `outlook`.

    With `trust_bound`, a picture shows the schedule's lower bound as proven.
    """
    if Path(path).suffix.lower() in PICTURE_SUFFIXES:
        draw(instance, schedule, Path(path), outlook, trust_bound=trust_bound)
    else:
        write_with_outlook(instance, schedule, Path(path), outlook)


class Outputs:
    """Making one shows that everything can be written, before the search that would otherwise be lost."""

    def __init__(
        self, files: Sequence[StrPath] = (), results: StrPath | None = None, source: str | None = None
    ) -> None:
        self.written: list[str] = []
        self.left_alone: list[str] = []
        self.stored = False
        self.errors: list[InputError] = []
        self._files, self._source = list(dict.fromkeys(map(Path, files))), source
        self._absolute = {path: path.absolute() for path in self._files}  # Ray may replace a job's working folder
        suffixes = (*SCHEDULE_SUFFIXES, *PICTURE_SUFFIXES)
        for path in self._files:
            if path.suffix.lower() not in suffixes:
                raise InputError(f"{printable(path)}: the name of an output must end in one of {', '.join(suffixes)}")
            require_writable(path)
            require_sheets_kept(path, PLAN_SHEETS)
        self._store = None
        if results is not None:
            from ..results.store import Store

            self._store = Store(results)

    def seconds_to_reserve(self, day: Day) -> float:
        """How long before its time limit the search has to end."""
        steps = [_CHECKING, *(_WRITING.get(path.suffix.lower(), _WRITING_TEXT) for path in self._files)]
        steps += [_STORING] if self._store else []
        if len(day.release) <= MOST_NAMED_VISITS:
            images = sum(path.suffix.lower() in (".png", ".svg") for path in self._files)
            steps.append((images * len(day.release) * _NAMING_A_TRUCK, 0.0))
        if day.real:
            steps += [
                _EXPLAINING_BRIEFLY,
                *(_EXPLAINING.get(p.suffix.lower(), _EXPLAINING_BRIEFLY) for p in self._files),
            ]
        return max(sum(fixed + each * len(day.line_units) for fixed, each in steps) - _FREE_SECONDS, 0)

    def save(self, result: Result) -> None:
        """A place that fails is noted in `errors` and does not keep the result from the others."""
        for path in self._files:
            with self._noting_errors():
                self._write(result, path)
        with self._noting_errors():
            self._keep(result)

    @contextmanager
    def _noting_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.errors.append(error)

    def _write(self, result: Result, path: Path) -> None:
        assert result.instance
        if result.schedule.visits or self._records_no_plan(result, path):
            write_plan(result.instance, result.schedule, self._absolute[path], trust_bound=True)
            self.written.append(str(path))
        elif self._absolute[path].exists():
            self.left_alone.append(str(path))

    def _records_no_plan(self, result: Result, path: Path) -> bool:
        """Programs read the verdict from JSON. A table that is there may be the plan that the floor works from."""
        suffix = path.suffix.lower()
        if suffix in PICTURE_SUFFIXES or result.status in ("interrupted", "failed"):
            return False
        return suffix == ".json" or not self._absolute[path].exists()

    def _keep(self, result: Result) -> None:
        if self._store:
            from ..results.record import record_of

            with self._store:
                self._store.add(record_of(result, source=self._source), result.instance)
            self.stored = True
