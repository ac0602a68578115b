"""Tables of trucks, with a row for each product on a truck."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...problem.errors import Faults, InputError
from ...problem.instance import SIDES, Dock, Instance, Side, Truck, as_units
from ...problem.text import quoted
from ...problem.times import MINUTES_A_DAY
from ...problem.values import as_weight, total
from ..json.instance import with_products_spelt
from ..names import Spellings, folded, keyword, tidy, with_references_spelt
from ..sheets.cells import Cell, Sheet, cell_number, decimal_mark
from ..sheets.table import Table, cell_place, without_total
from ..sheets.units import cell_duration
from ..site import TypedSite, in_unit
from ..source import note
from ..times.clock import DayClock
from .truck_columns import (
    SIDE_WORDS,
    TRUCK_COLUMNS,
    cell_name,
    cell_side,
    refuse_other_measure,
    refuse_overlooked_columns,
)
from .truck_times import due_cells, read_dues, read_releases


@dataclass
class _Rows:
    """What the rows of one truck have said so far."""

    first: int
    spellings: list[str] = field(default_factory=list)
    load: dict[str, int] = field(default_factory=dict)
    fields: dict[str, Any] = field(default_factory=dict)
    places: dict[str, int] = field(default_factory=dict)  # the row that gave each field

    @property
    def name(self) -> str:
        return self.spellings[0] if len(set(self.spellings)) == 1 else Counter(self.spellings).most_common(1)[0][0]


def instance_from_table(sheet: Sheet, site: TypedSite, name: str, faults: Faults) -> Instance:
    """`faults` may already hold those of a workbook's other sheets, so that all are reported together."""
    if (table := faults.attempt("", Table, sheet, TRUCK_COLUMNS, faults)) is None:
        raise faults.error()
    names, sides = table.read("truck", cell_name), table.read("side", cell_side)
    releases, day = read_releases(table, site.settings, due_cells(table) or site.typed_times())
    dues = read_dues(table, day, releases, doubts="clock" not in site.settings)
    columns = {"release": releases, "due": dues, **_own_settings(table)}
    products, units = table.read("product", cell_name), table.read("quantity", lambda c: as_units(cell_number(c)))
    refuse_overlooked_columns(table, day.first_day is not None)
    _refuse_doubtful_rows(table, site)
    table.account_for_rest()
    for index in find_subtotals(table, list(zip(sides, names, products, units, strict=True))):
        names[index] = products[index] = None
    columns = {key: values for key, values in columns.items() if key in table.positions}
    unit = site.one_unit(day.clock, [[*set(values)] for values in columns.values()])
    columns = {key: [*map({v: in_unit(v, unit) for v in set(values)}.get, values)] for key, values in columns.items()}
    spelling = _product_spellings(products, sides, units, site.docks)

    keys = {truck: folded(truck) for truck in set(names) if truck}
    found: dict[tuple[Side, str], _Rows] = {}
    for index, (truck, side, product, count) in enumerate(zip(names, sides, products, units, strict=True)):
        if truck and side:
            rows = found.get(key := (side, keys[truck])) or found.setdefault(key, _Rows(index))
            rows.spellings.append(truck)
            for column, values in columns.items():
                if values[index] is not None and rows.fields.get(column) != values[index]:
                    _take(table, rows, column, index, values[index])
            if product and count:
                rows.load[spelling[product]] = rows.load.get(spelling[product], 0) + count
    _settle_dues(table, found.values(), day)
    times = [rows.fields.get(key, 0) for rows in found.values() for key in ("release", "due")]
    settled = faults.attempt("", site.settled, unit, day, min(times[::2], default=0), max(times, default=0))
    faults.raise_any()
    inbound, outbound = (_trucks(table, [rows for (s, _), rows in found.items() if s == side]) for side in SIDES)
    faults.raise_any()
    if 0 < len(early := [rows for rows in found.values() if "release" not in rows.fields]) < len(found):
        _note_trucks(table, early, "release", f"is empty, so {{}} can start at {'00:00' if day.clock else 0}.")
    assert settled
    docks = with_products_spelt(settled.docks, Spellings(spelling.values()))
    settings = with_references_spelt(settled.settings, docks, {"inbound": inbound, "outbound": outbound}, Spellings)
    return Instance(docks, inbound, outbound, **{"name": name, **settings, **day.settings()})


def _own_settings(table: Table) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {}
    for key in (key for key in ("cost_weight", "visit_time", "handling_time") if key in table.positions):
        mark, per_unit = decimal_mark(table.sheet, table.cells(key)), key == "handling_time"
        if key == "cost_weight":
            parse: Callable[[Cell], Any] = partial(_weight, mark=mark)
        else:
            unit, place = table.time_unit(key, per_unit=per_unit), table.heading_place(table.positions[key])
            parse = partial(cell_duration, mark=mark, unit=unit, place=place, per_unit=per_unit)
        columns[key] = table.read(key, partial(_unless_dash, parse), required=False)
    return columns


def _unless_dash(parse: Callable[[Cell], Any], cell: Cell) -> Any:
    return None if isinstance(cell, str) and cell.strip() in ("-", "\N{EN DASH}", "\N{EM DASH}") else parse(cell)


def _weight(cell: Cell, mark: str | None) -> float:
    return as_weight(cell_number(cell, mark))


def _refuse_doubtful_rows(table: Table, site: TypedSite) -> None:
    table.refuse_merged_down("quantity")
    refuse_other_measure(table, site.floor_unit)
    for row in table.above:
        side, quantity = (str(row.at(table.positions[name])) for name in ("side", "quantity"))
        if keyword(side) in SIDE_WORDS and quantity.strip()[:1].isdecimal():
            table.faults.add(cell_place(table.sheet, row.number), "lists a truck above the header; move it below")


def _take(table: Table, rows: _Rows, column: str, index: int, value: Any) -> None:
    if column not in rows.fields:
        rows.fields[column], rows.places[column] = value, index
        return
    here, there = (table.rows[i].cells[table.positions[column]] for i in (index, rows.places[column]))
    values = f"{quoted(here)} here and {quoted(there)} in row {table.rows[rows.places[column]].number}"
    cause = f"truck {quoted(rows.spellings[0])} has two {'due time' if column == 'due' else column}s, {values}"
    table.fault(index, column, f"{cause}; give it one, or name the two trucks apart")


def _settle_dues(table: Table, found: Iterable[_Rows], day: DayClock) -> None:
    """Put each due time on its day."""
    overnight, overdue = [], []
    for rows in (rows for rows in found if "due" in rows.fields):
        reading, release = rows.fields["due"], rows.fields.get("release", 0)
        due = rows.fields["due"] = day.near(reading, release)
        if reading.any_day and due // MINUTES_A_DAY > release // MINUTES_A_DAY:
            overnight.append(rows)
        elif due < release:
            overdue.append(rows)
    _note_trucks(table, overnight, "due", "is taken to be after midnight for {}. Write +0d for the same day.")
    _note_trucks(table, overdue, "due", "is before the release, so {} will be late in any plan.")


def _note_trucks(table: Table, found: list[_Rows], column: str, message: str) -> None:
    if found:
        who = f"truck {quoted(found[0].name)}" + (f" and {len(found) - 1:,} more" if len(found) > 1 else "")
        note(table.place(found[0].places.get(column, found[0].first), column), message.format(who))


def _trucks(table: Table, found: list[_Rows]) -> list[Truck]:
    trucks = []
    for rows in found:
        try:
            trucks.append(Truck(rows.name, rows.load, **rows.fields))
        except InputError as error:
            table.fault(rows.first, "quantity", str(error))
    return trucks


def _product_spellings(
    products: list[str | None], sides: list[Side | None], units: list[int | None], docks: Sequence[Dock]
) -> dict[str, str]:
    """Spellings that differ only in case or spacing are one product, unless each balances by itself."""
    balance = total(dock.stock for dock in docks)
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


Line = tuple[str | None, str | None, str | None, int | None]  # side, truck, product and units


def find_subtotals(table: Table, lines: Sequence[Line]) -> set[int]:
    """A truck or a product may be called Total. So rows with that word are dropped only if all of them add up."""
    names = {name for _, truck, product, _ in lines for name in (truck, product) if name}
    totals = {name: rest for name in names if (rest := without_total(name)) is not None}
    if not totals:
        return set()
    releases = table.cells("release")
    suspects = {
        index
        for index, (_, truck, product, _) in enumerate(lines)
        if product in totals or (truck in totals and (totals[truck] or releases[index] == ""))
    }
    sums: Counter[tuple[str | None, str, str]] = Counter()
    for index, (side, truck, product, units) in enumerate(lines):
        if index not in suspects and truck and product and units:
            for key in ((t, p) for t in (folded(truck), "") for p in (folded(product), "")):
                sums[side, *key] += units

    def adds_up(side: str | None, truck: str | None, product: str | None, units: int | None) -> bool:
        whose, what = (totals.get(name or "", folded(name or "")) for name in (truck, product))
        return units == sums[side, whose, "" if what == whose else what]

    if not suspects:
        return set()
    _, truck, product, _ = lines[min(suspects)]
    word, numbers = product if product in totals else truck, [table.rows[index].number for index in sorted(suspects)]
    if all(adds_up(*lines[index]) for index in suspects):
        table.note_rows(numbers, f"passed over, as {quoted(word)} is the sum of other rows.")
        return suspects
    if any(totals.get(name or "") == "" for index in suspects for name in lines[index][1:3]):
        table.note_rows(numbers, f"read as goods, since {quoted(word)} is not everywhere the sum of other rows.")
    return set()
