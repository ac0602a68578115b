"""Standard output and error that no name and no closed pipe can end a command on."""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from errno import EINVAL, EPIPE
from typing import Any, TextIO

_SPELL_OUT = "distributed-solver.spell-out"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """As JSON escapes characters, so that JSON stays exact."""
    assert isinstance(error, UnicodeEncodeError)
    units = error.object[error.start : error.end].encode("utf-16-be", "surrogatepass")
    return "".join(f"\\u{units[at : at + 2].hex()}" for at in range(0, len(units), 2)), error.end


codecs.register_error(_SPELL_OUT, _spell_out)


class _Outlet(io.FileIO):
    """Drops what cannot be written, so that the command still writes its files and gives its own exit code."""

    def __init__(self, descriptor: int, faults: list[OSError]) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self._faults = faults

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in (EPIPE, EINVAL):  # Windows gives EINVAL for a closed pipe
                self._faults.append(error)
            return len(data)


@contextmanager
def forgiving_streams() -> Iterator[None]:
    """A reader that has seen enough is no fault. Output that is lost for another reason ends in exit code 2."""
    faults: list[OSError] = []
    output, errors = _forgiving(sys.stdout, faults), _forgiving(sys.stderr, [])
    with redirect_stdout(output), redirect_stderr(errors):
        try:
            yield
        finally:
            output.flush()
            if faults:
                print(f"Error: standard output cannot be written: {faults[0].strerror}", file=errors, flush=True)
                sys.exit(2)
            errors.flush()


def write_as_data(form: str) -> None:
    """JSON and CSV that go to a file or a program are UTF-8, whatever the terminal's encoding is."""
    if form != "table" and isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        is_utf8 = codecs.lookup(sys.stdout.encoding).name == "utf-8"
        # Escaped JSON is also right for a reader that expects the terminal's encoding.
        sys.stdout.reconfigure(encoding="ascii" if form == "json" and not is_utf8 else "utf-8", errors=_SPELL_OUT)


def _forgiving(stream: TextIO | None, faults: list[OSError]) -> TextIO:
    if stream is None:  # closed by the shell, or a program without a console
        return open(os.devnull, "w", encoding="utf-8", errors=_SPELL_OUT)  # noqa: PTH123
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors=_SPELL_OUT)
    if not stream.isatty():
        with suppress(io.UnsupportedOperation):  # it is held in memory
            outlet = io.BufferedWriter(_Outlet(stream.fileno(), faults))
            return io.TextIOWrapper(outlet, stream.encoding, _SPELL_OUT, line_buffering=stream.line_buffering)
    return stream
