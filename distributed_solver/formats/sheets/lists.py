"""Several names in one cell. A name that holds a separator goes in double quotes, as in CSV."""

import re
from collections.abc import Iterable

from ...problem.errors import InputError

LONGEST_CELL = 30_000  # Excel allows 32,767 characters

_ITEM = re.compile(r'(?:"[^"]*+"|[^",;\r\n]++)++')
_NEEDS_QUOTES = re.compile(r'[",;:\r\n]|^\s|\s$|^(all|none)$', re.IGNORECASE)


def list_item(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if _NEEDS_QUOTES.search(name) else name


def item_name(item: str) -> str:
    item = item.strip()
    return item[1:-1].replace('""', '"') if len(item) > 1 and item[0] == item[-1] == '"' else item


def split_list(text: str) -> list[str]:
    if text.count('"') % 2:
        raise InputError('has a quote (") that is not closed; write 12" pipe as "12"" pipe"')
    return [item for item in _ITEM.findall(text) if item.strip()]


def join_list(items: Iterable[str]) -> list[str]:
    """The text of one cell, or of several if one cannot hold it."""
    cells: list[list[str]] = [[]]
    length = 0
    for item in items:
        length += len(item) + 2
        if length > LONGEST_CELL:
            cells.append([])
            length = len(item)
        cells[-1].append(item)
    return ["; ".join(cell) for cell in cells]
