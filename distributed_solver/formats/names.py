"""Names as people type them: with stray spaces, in another case, or with accents stored apart."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable

_PADDING = " \t\r\n\x00\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"


def tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip(_PADDING).strip()


def folded(text: str) -> str:
    """What two spellings of one name have in common."""
    return " ".join(tidy(text).casefold().split())


def keyword(text: str) -> str:
    """The letters and digits of a heading or a keyword, without a unit in brackets."""
    plain = unicodedata.normalize("NFKC", text).casefold().partition("(")[0].partition("[")[0]
    return "".join(filter(str.isalnum, plain))


class Spellings:
    """Finds which of some known names is meant. Where none or several could be, the name stays as typed."""

    def __init__(self, known: Iterable[str]) -> None:
        self._known = set(known)
        self._alike: dict[str, set[str]] = defaultdict(set)
        for name in self._known:
            self._alike[folded(name)].add(name)

    def __call__(self, typed: str) -> str:
        if typed in self._known:
            return typed
        name = tidy(typed)
        alike = self._alike.get(folded(name), ())
        return next(iter(alike)) if len(alike) == 1 else name

    def allow_lost_zeros(self) -> "Spellings":
        """A spreadsheet that opens and saves a CSV file turns 007 into 7."""
        for name in self._known:
            if name.isdecimal():
                self._alike[name.lstrip("0") or "0"].add(name)
        return self
