"""The text format of one-dock benchmarks.

Lines `i`, `o` and `n` count inbound trucks, outbound trucks and products. Each other line is `r` (inbound) or `s`
(outbound), a truck's number, a product's number and the units.
"""

import re
from collections import Counter, defaultdict

from ..problem.errors import Faults, InputError
from ..problem.instance import Dock, Instance, Truck, as_units
from ..problem.limits import MOST_TRUCKS
from ..problem.text import quoted
from ..problem.values import as_count
from .json.instance import Site, with_products_spelt
from .sheets.cells import cell_number

_COUNTED = {"i": "inbound trucks", "o": "outbound trucks", "n": "products"}
_COUNT_OF = {"r": "i", "s": "o"}
_OPENING = re.compile(r"\s*[ion][ \t,;]+\d+[ \t,;]*[\r\n]", re.IGNORECASE)


def is_text_format(text: str) -> bool:
    return bool(_OPENING.match(text))


def instance_from_text(text: str, site: Site, name: str) -> Instance:
    """Trucks and products are named R1, S1 and P1. A site without docks stands for one dock with a door each way."""
    faults, counts = Faults(), dict[str, int]()
    loads: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
    for number, line in enumerate(text.splitlines(), 1):
        # Where spaces part the fields, a comma belongs to a number.
        if fields := re.findall(r"[^\s,;]+" if re.match(r"\s*\w\s*,|[\s,]*$", line) else r"[^\s;]+", line.lower()):
            faults.attempt(f"line {number}", _read_line, fields, counts, loads)
    faults.raise_any()
    trucks: dict[str, list[Truck]] = {kind: [] for kind in _COUNT_OF}
    for kind, key in _COUNT_OF.items():
        for truck in range(1, counts.get(key, 0) + 1):
            if (kind, truck) not in loads:
                faults.add(f"truck '{kind.upper()}{truck}', load", "is empty; give it a line, or count one truck less")
            elif built := faults.attempt("", Truck, f"{kind.upper()}{truck}", loads[kind, truck]):
                trucks[kind].append(built)
    faults.raise_any()
    docks = with_products_spelt(site.docks, lambda product: f"P{product}" if product.isdecimal() else product)
    return Instance(docks or [Dock("D1")], trucks["r"], trucks["s"], **{"name": name, **site.settings})


def _read_line(fields: list[str], counts: dict[str, int], loads: dict[tuple[str, int], Counter[str]]) -> None:
    kind, *numbers = fields
    if kind in _COUNTED and len(numbers) == 1:
        if kind in counts:
            raise InputError(f"the {_COUNTED[kind]} are counted a second time")
        counts[kind] = as_count(cell_number(numbers[0]), 1, MOST_TRUCKS)
    elif kind in _COUNT_OF and len(numbers) == 3:
        truck, product = _numbered(numbers[0], _COUNT_OF[kind], counts), _numbered(numbers[1], "n", counts)
        loads[kind, truck][f"P{product}"] += as_units(cell_number(numbers[2]))
    else:
        expected = "i, o or n with a count, or r or s with a truck, a product and units"
        raise InputError(f"{quoted(' '.join(fields))} is not {expected}")


def _numbered(text: str, key: str, counts: dict[str, int]) -> int:
    if key not in counts:
        raise InputError(f"a line {quoted(key)} with the number of {_COUNTED[key]} must come first")
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= counts[key]):
        raise InputError(f"the {_COUNTED[key]} are numbered 1 to {counts[key]}, so {quoted(text)} is none of them")
    return int(text)
