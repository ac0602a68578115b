"""Users' names in messages and on terminals."""

import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import islice

# These move the cursor, break the line or reverse the text around them.
_CONTROL_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_DIRECTION_CONTROLS = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
_LONGEST_QUOTE = 80
_MOST_CANDIDATES = 2000  # comparing spellings is slow


def printable(name: object) -> str:
    """The name as typed, but for control characters, which are spelt out as in Python."""
    text = str(name)
    return text if text.isprintable() else "".join(map(_visible, text))


def _visible(character: str) -> str:
    if character in _DIRECTION_CONTROLS or unicodedata.category(character) in _CONTROL_CATEGORIES:
        return ascii(character)[1:-1]
    return character


def quoted(text: object) -> str:
    return f"'{shortened(text)}'"


def shortened(value: object) -> str:
    text = str(value)
    return printable(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a sentence that offers the nearest known word, or nothing."""
    spellings = {name.casefold(): name for name in islice(known, _MOST_CANDIDATES)}
    nearest = get_close_matches(word[:_LONGEST_QUOTE].casefold(), spellings, n=1)
    return f"; did you mean {quoted(spellings[nearest[0]])}?" if nearest else ""


def counted(count: float, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 3) -> str:
    """`A, B and C`, or `A, B and 5 more`."""
    words = [*names] if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if words[1:] else "".join(words)
