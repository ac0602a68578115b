"""Tables of trucks, with a row for each product on a truck."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..problem.clock import show_time
from ..problem.errors import Faults, InputError
from ..problem.instance import SIDES, Dock, Instance, Side, Truck, as_units
from ..problem.text import quoted
from ..problem.times import Time
from ..problem.values import as_name
from .instance_json import Site, with_products_spelt
from .names import Spellings, folded, keyword, tidy
from .releases import night_shift, read_releases
from .sheets.cells import Cell, Sheet, cell_number, cell_text
from .sheets.table import Column, Table

TRUCK_COLUMNS = {
    "truck": Column(True, "trucks truckname truckid truckno trucknumber vehicle trailer"),
    "side": Column(True, "direction inout"),
    "release": Column(False, "releases releasetime arrival arrivaltime eta"),
    "product": Column(True, "products productname productid productcode sku item article"),
    "quantity": Column(True, "quantities qty units"),
}

_SIDE_WORDS: dict[str, Side] = {
    **dict.fromkeys(("inbound", "in", "incoming", "receiving"), "inbound"),
    **dict.fromkeys(("outbound", "out", "outgoing", "shipping"), "outbound"),
}


def cell_name(cell: Cell) -> str:
    return as_name(tidy(cell_text(cell)))


def cell_side(cell: Cell) -> Side:
    if side := _SIDE_WORDS.get(keyword(text := cell_text(cell))):
        return side
    raise InputError(f"{quoted(text)} is not a side; write inbound or outbound (or in, out, receiving, shipping)")


@dataclass
class _Rows:
    """What the rows of one truck have said so far."""

    first: int
    spellings: list[str] = field(default_factory=list)
    load: dict[str, int] = field(default_factory=dict)
    release_row: int | None = None


def instance_from_table(sheet: Sheet, site: Site, name: str, faults: Faults) -> Instance:
    """`faults` may already hold those of a workbook's other sheets, so that all are reported together."""
    if (table := faults.attempt("", Table, sheet, TRUCK_COLUMNS, faults)) is None:
        raise faults.error()
    names, sides = table.read("truck", cell_name), table.read("side", cell_side)
    releases = read_releases(table, site.settings.get("first_day"))
    products, units = table.read("product", cell_name), table.read("quantity", lambda c: as_units(cell_number(c)))
    spelling = _product_spellings(products, sides, units, site.docks)

    keys = {truck: folded(truck) for truck in set(names) if truck}
    found: dict[tuple[Side, str], _Rows] = {}
    for index, (truck, side, product, count) in enumerate(zip(names, sides, products, units, strict=True)):
        if truck and side:
            rows = found.get(key := (side, keys[truck])) or found.setdefault(key, _Rows(index))
            rows.spellings.append(truck)
            _take_release(table, rows, index, releases.times)
            if product and count:
                rows.load[spelling[product]] = rows.load.get(spelling[product], 0) + count
    faults.raise_any()
    inbound, outbound = (
        _trucks(table, [r for (s, _), r in found.items() if s == side], releases.times) for side in SIDES
    )
    faults.raise_any()
    docks = with_products_spelt(site.docks, Spellings(spelling.values()))
    return Instance(docks, inbound, outbound, **{"name": name, **site.settings, **releases.settings})


def _take_release(table: Table, rows: _Rows, index: int, times: list[Time | None]) -> None:
    if times[index] is None:
        return
    if rows.release_row is None:
        rows.release_row = index
    elif times[index] != times[rows.release_row]:
        here, there = (table.rows[i].cells[table.positions["release"]] for i in (index, rows.release_row))
        releases = f"{quoted(here)} here and {quoted(there)} in row {table.rows[rows.release_row].number}"
        cause = f"truck {quoted(rows.spellings[0])} has two releases, {releases}"
        table.fault(index, "release", f"{cause}; give it one, or name the two trucks apart")


def _trucks(table: Table, found: list[_Rows], times: list[Time | None]) -> list[Truck]:
    trucks = []
    for rows in found:
        release = 0 if rows.release_row is None else times[rows.release_row]
        try:
            trucks.append(Truck(_commonest(rows.spellings), rows.load, release or 0))
        except InputError as error:
            table.fault(rows.first, "quantity", str(error))
    return trucks


def _commonest(spellings: list[str]) -> str:
    return spellings[0] if len(set(spellings)) == 1 else Counter(spellings).most_common(1)[0][0]


def _product_spellings(
    products: list[str | None], sides: list[Side | None], units: list[int | None], docks: Sequence[Dock]
) -> dict[str, str]:
    """Spellings that differ only in case or spacing are one product, unless each balances by itself."""
    balance: Counter[str] = Counter()
    for product, side, count in zip(products, sides, units, strict=True):
        if product and count:
            balance[product] += count if side == "inbound" else -count
    alike = defaultdict(list)
    for product, _ in Counter(filter(None, products)).most_common():
        alike[folded(product)].append(product)
    listed = Spellings(tidy(product) for dock in docks for product in dock.products or ())
    chosen: dict[str, str] = {}
    for group in alike.values():
        distinct = len(group) > 1 and not any(balance[product] for product in group)
        chosen |= {product: listed(product if distinct else group[0]) for product in group}
    return chosen


def truck_rows(instance: Instance, shown: Callable[[Instance, Time], Any]) -> list[list[Any]]:
    releases = {truck.release for side in SIDES for truck in instance.trucks(side)}
    cells = {release: shown(instance, release) for release in releases}
    if instance.clock and not instance.first_day and (lull := night_shift(releases)):
        cells[lull[0]] = f"{show_time(instance, lull[0])} +0d"
    return [
        [truck.name, side, cells[truck.release], product, units]
        for side in SIDES
        for truck in instance.trucks(side)
        for product, units in truck.load.items()
    ]
