"""The one place where files are read, and where faults and notes get their file's name."""

import codecs
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from ..problem.errors import Faults, InputError
from ..problem.text import printable, quoted

LARGEST_FILE = 200 * 10**6

log = logging.getLogger("distributed_solver")

_file: ContextVar[str | Path] = ContextVar("file", default="")
_silent = ContextVar("silent", default=False)


@contextmanager
def faults_of(path: str | Path) -> Iterator[None]:
    """Put the file's name before each fault that is raised within, and before each note."""
    token = _file.set(path)
    try:
        yield
    except InputError as error:
        faults = Faults()
        faults.include(printable(path), error)
        raise faults.error() from None
    finally:
        _file.reset(token)


def read_bytes(path: str | Path) -> bytes:
    too_large = f"the file is larger than the limit of {LARGEST_FILE // 10**6} MB"
    try:
        if Path(path).stat().st_size > LARGEST_FILE:
            raise InputError(too_large)
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_FILE + 1)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error
    if len(content) > LARGEST_FILE:
        raise InputError(too_large)
    return content


def suffix_of(path: str | Path, known: Sequence[str], verb: str, content: bytes = b"") -> str:
    suffix = Path(path).suffix.lower()
    if not suffix and content.lstrip().startswith(b"{"):  # a pipe has no suffix
        return ".json"
    if suffix not in known and suffix in (".xls", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"a {suffix} workbook cannot be {verb}; use .xlsx")
    if suffix not in known:
        raise InputError(f"cannot be {verb}: the name must end in {', '.join(known[:-1])} or {known[-1]}")
    return suffix


def remark(path: str | Path, message: str) -> None:
    """Say what was assumed or passed over. Unless the caller has set up logging, this goes to standard error."""
    if not _silent.get():
        log.warning("Note: %s: %s", printable(path), message)


def note(place: str, message: str) -> None:
    """A remark on a place in the file that is being read."""
    remark(_file.get(), f"{place}: {message}" if place else message)


def current_file() -> str | Path:
    return _file.get()


def place_in(file: str | Path, place: str) -> str:
    """Some of a site is understood only while the trucks' file is read, and must not be blamed on that."""
    return place if file == _file.get() else f"{printable(file)}: {place}".removesuffix(": ")


@contextmanager
def unremarked() -> Iterator[None]:
    """For reading what has been remarked on before."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

# What spreadsheets save in, likeliest first, each with the letters that its languages use.
_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"
_LATIN_PAGES = {
    "cp1252": _WESTERN,
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
    "cp1250": "áäăâąćčďéęěíîĺľłńňóôöőŕřśšşťţúůüűýźżž",
}
_OTHER_PAGES = ["cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp932", "gb18030", "cp949", "cp950"]
_SIGNS = "°€£§«»®©½²µ\xd7·\u2018\u201c\u201d\u201e\u2013\u2014"
_JOINERS = "\xa0\u2019"  # unlike signs, these may stand within a word
_SAMPLE = 200_000  # bytes
_FENCED = re.compile(r"\s*```\w*[ \t]*(?=[\r\n])(.*?)```\s*", re.DOTALL)


def decode(content: bytes, path: str | Path, expected: Iterable[str] = ()) -> str:
    """`expected` holds names that the text is likely to contain, which can settle its code page."""
    if content.startswith(_WORKBOOK_MARKS):
        raise InputError("this is a workbook or an archive, not text; a workbook's name must end in .xlsx")
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None) or _wide(content)
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked or _is_mostly_utf8(content):
            raise _damaged(content, error) from None
        text = _from_code_page(content, path, expected, error)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    return fenced[1] if (fenced := _FENCED.fullmatch(text)) else text


def _wide(content: bytes) -> str | None:
    """UTF-16 without a mark has a zero in every other byte."""
    even, odd = content[0:200:2].count(0), content[1:200:2].count(0)
    if max(even, odd) > len(content[:200]) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - bad >= bad


def _damaged(content: bytes, error: UnicodeDecodeError) -> InputError:
    line = len((content[: error.start].decode(error.encoding, "replace") + ".").splitlines())
    byte = f"0x{content[error.start]:02X}"
    return InputError(f"line {line}: the byte {byte} is not valid in {error.encoding.upper()}; save the file as UTF-8")


def _from_code_page(content: bytes, path: str | Path, expected: Iterable[str], error: UnicodeDecodeError) -> str:
    sample = b"\n".join(line for line in dict.fromkeys(content.splitlines()) if not line.isascii())[:_SAMPLE]
    readings = {page: sample.decode(page, "replace") for page in (*_LATIN_PAGES, *_OTHER_PAGES)}
    names = [name for name in expected if not name.isascii()][:100]
    matches = {page: sum(name in text for name in names) for page, text in readings.items()}
    likeliest = [page for page in readings if matches[page] == max(matches.values())]
    page = next((page for page in likeliest if _looks_latin(readings[page], _LATIN_PAGES.get(page, ""))), None)
    if page := page or (likeliest[0] if any(matches.values()) else _detected(sample)):
        with suppress(UnicodeDecodeError):
            text = content.decode(page)
            example = next(
                word for word in re.split(r'[,;"\t\r\n]', sample.decode(page, "replace")) if not word.isascii()
            )
            remark(path, f"not UTF-8, so read as {page}. If {quoted(example)} looks wrong, save the file as UTF-8.")
            return text
    raise _damaged(content, error)


def _looks_latin(text: str, letters: str) -> bool:
    """The wrong page gives signs for letters, capitals within words, or long runs of accents."""
    if not letters or not {c for c in text if not c.isascii()} <= {*letters, *letters.upper(), *_SIGNS, *_JOINERS}:
        return False
    capitals = letters.replace("ß", "").upper()
    capital_within_word = f"[a-z][{capitals}]|[A-Z£][{capitals}][a-z]"
    sign_for_letter = f"[A-Za-z][{_SIGNS}][A-Za-z]|[a-z][\u2013\u2014]|[\u2013\u2014£][a-z{letters}]"
    return not re.search(f"{capital_within_word}|{sign_for_letter}|[^\x00-\x7f]{{4}}", text)


def _detected(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_PAGES).best()
    return best.encoding if best and best.coherence else None  # with no language recognised, it is a toss-up
