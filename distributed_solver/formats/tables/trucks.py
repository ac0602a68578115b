"""Tables of trucks, with a row for each product on a truck, or for each booking."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise
from typing import Any

from ...problem.description import Description
from ...problem.errors import Faults, InputError
from ...problem.instance import SIDES, TRUCK_FIELDS, Dock, Instance, Side, Truck, as_units
from ...problem.schedule import Schedule
from ...problem.text import quoted, suggestion
from ...problem.times import MINUTES_A_DAY, Time
from ...problem.values import total
from ..json.instance import with_products_spelt
from ..names import Spellings, folded, keyword, tidy, with_references_spelt
from ..sheets.cells import Cell, Sheet, cell_number, decimal_mark, is_blank
from ..sheets.table import Table, cell_place, column_letters, without_total
from ..sheets.units import OneUnit, cell_duration
from ..site import TypedSite
from ..source import note
from ..times.clock import DayClock, Reading, time_of_day
from ..times.day_start import Arrival, place_releases
from .truck_columns import SIDE_WORDS, cell_name, cell_side, columns_of, refuse_other_measure, refuse_overlooked
from .truck_times import due_cells, join_dates, read_dues, read_releases

Line = tuple[Side | None, str | None, str | None, int | None]  # side, truck, product and units


@dataclass
class _Rows:
    """What the rows of one truck have said so far."""

    side: Side
    indices: list[int] = field(default_factory=list)
    spellings: list[str] = field(default_factory=list)
    load: dict[str, int] = field(default_factory=dict)
    fields: dict[str, Any] = field(default_factory=dict)
    places: dict[str, int] = field(default_factory=dict)  # the row that gave each field

    @property
    def name(self) -> str:
        return self.spellings[0] if len(set(self.spellings)) == 1 else Counter(self.spellings).most_common(1)[0][0]


def instance_from_table(sheet: Sheet, site: TypedSite, name: str, plan: Schedule | None, faults: Faults) -> Instance:
    """`faults` may already hold those of a workbook's other sheets, so that all are reported together."""
    if (table := faults.attempt("", Table, sheet, columns_of(sheet), faults)) is None:
        raise faults.error()
    _continue_trucks(table)
    releases, day = read_releases(table, join_dates(table, site.settings), due_cells(table) or site.typed_times())
    dues = read_dues(table, day, releases, doubts="clock" not in site.settings)
    columns = {"release": releases, "due": dues, **_own_fields(table, site)}
    columns = {key: values for key, values in columns.items() if key in table.positions}
    lines = _lines(table, site)
    refuse_overlooked(table, day.first_day is not None)
    table.account_for_rest(" Such text is only printed with its trucks.")
    unit = site.one_unit(day.clock, [[*set(values)] for values in columns.values()])
    spelling = _product_spellings(lines, site.docks)
    found = _gather(table, lines, {key: _in_unit(values, unit) for key, values in columns.items()}, spelling)
    plain = faults.attempt("", site.plain, unit)
    faults.raise_any()
    assert plain
    day = _settle_times(table, found, day, plan)
    _settle_jobs(table, found)
    if plain.settings.get("visit_time") and "product" in table.positions:
        untimed = [rows for rows in found if not (rows.load or rows.fields.keys() & {"visit_time", "duration"})]
        _note_trucks(table, untimed, "product", "is empty, so {} is a booking that takes the day's visit_time.")
    trucks = {side: _trucks(table, [rows for rows in found if rows.side == side]) for side in SIDES}
    faults.raise_any()
    docks = with_products_spelt(plain.docks, Spellings(spelling.values()))
    settings = {"name": name, **with_references_spelt(plain.settings, docks, {}, Spellings), **day.settings()}
    return site.completing(Description(docks, *trucks.values(), **settings), day, unit, plan)


def _continue_trucks(table: Table) -> None:
    """Exports name a truck only in the first of its rows."""
    if "product" not in table.positions:
        return
    keys, continued = [table.positions[key] for key in ("truck", "side", "release") if key in table.positions], []
    for above, row in pairwise(table.rows):
        empty = [key for key in keys[:2] if is_blank(row.at(key))]
        if not empty or is_blank(row.at(table.positions["product"])):
            continue
        if all(is_blank(row.at(key)) or row.at(key) == above.at(key) for key in keys):
            row.cells.extend([""] * (max(keys) + 1 - len(row.cells)))
            for key in empty:
                row.cells[key] = above.at(key)
            continued.append(row.number)
    table.note_rows(continued, "read as more of the truck in the row above.")


def _lines(table: Table, site: TypedSite) -> list[Line]:
    """By row. One that only adds up others names no truck."""
    names = table.read("truck", cell_name)
    sides = table.read("side", cell_side) if "side" in table.positions else [SIDES[0]] * len(names)
    products = table.read("product", cell_name, required=False)
    units = table.read("quantity", lambda cell: as_units(cell_number(cell)), required=False)
    if "product" not in table.positions:
        untimed = (index for index, cell in enumerate(table.cells("release")) if is_blank(cell))
        totals = [index for index in untimed if without_total(names[index] or "-") == ""]
        table.note_rows([table.rows[index].number for index in totals], "passed over as a total.")
        return [(side, None if i in totals else names[i], None, None) for i, side in enumerate(sides)]
    _refuse_doubtful_rows(table, site)
    timed = zip(*map(table.cells, ("product", "quantity", "duration", "visit_time")), strict=True)
    for index, (product, count, *lengths) in enumerate(timed):
        empty = [name for name, cell in (("product", product), ("quantity", count)) if is_blank(cell)]
        is_booking = len(empty) == 2 and (site.settings.get("visit_time") or not all(map(is_blank, lengths)))
        for name in () if is_booking else empty:
            table.fault(index, name, "is empty" + "; a booking without goods needs a duration" * (len(empty) == 2))
    lines = list(zip(sides, names, products, units, strict=True))
    for index in _subtotals(table, lines):
        lines[index] = None, None, None, None
    return lines


def _own_fields(table: Table, site: TypedSite) -> dict[str, list[Any]]:
    types = Spellings(kind for dock in site.docks for kind in dock.door_types)

    def parse(key: str, mark: str | None, unit: str | None, cell: Cell) -> Any:
        if isinstance(cell, str) and cell.strip() in ("-", "\N{EN DASH}", "\N{EM DASH}"):
            return None
        if key in ("cost_weight", "crew"):
            return TRUCK_FIELDS[key](cell_number(cell, mark))
        if key in ("door_type", "after"):
            return types(cell_name(cell)) if key == "door_type" else cell_name(cell)
        place = table.heading_place(table.positions[key])
        return cell_duration(cell, mark, unit, place, per_unit=key == "handling_time", hours=key == "duration")

    columns: dict[str, list[Any]] = {}
    for key in ("cost_weight", "visit_time", "handling_time", "duration", "crew", "door_type", "after"):
        if key in table.positions:
            unit = table.time_unit(key, per_unit=key == "handling_time") if key.endswith(("time", "duration")) else None
            mark = decimal_mark(table.sheet, table.cells(key))
            columns[key] = table.read(key, partial(parse, key, mark, unit), required=False)
    return columns


def _in_unit(values: list[Any], unit: OneUnit) -> list[Any]:
    converted = {v: v._replace(time=unit(v.time)) if isinstance(v, Reading) else unit(v) for v in set(values)}
    return [*map(converted.get, values)]


def _gather(table: Table, lines: list[Line], columns: dict[str, list[Any]], spelling: dict[str, str]) -> list[_Rows]:
    keys = {truck: folded(truck) for truck in {line[1] for line in lines} if truck}
    found: dict[tuple[Side, str], _Rows] = {}
    for index, (side, truck, product, count) in enumerate(lines):
        if truck and side:
            rows = found.get(key := (side, keys[truck])) or found.setdefault(key, _Rows(side))
            rows.indices.append(index)
            rows.spellings.append(truck)
            for column, values in columns.items():
                if values[index] is not None and rows.fields.get(column) != values[index]:
                    _take(table, rows, column, index, values[index])
            if product and count is not None:
                rows.load[spelling[product]] = rows.load.get(spelling[product], 0) + count
    return list(found.values())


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


def _settle_times(table: Table, found: list[_Rows], day: DayClock, plan: Schedule | None) -> DayClock:
    """Put each release and due time on its day, and return the clock that knows when trucks come."""
    timed = [rows for rows in found if "release" in rows.fields]
    place = table.heading_place(table.positions["release"]) if timed else ""
    arrivals = [Arrival(rows.side, rows.name, rows.fields["release"], rows.load) for rows in timed]
    times, notes = table.faults.attempt(place, place_releases, day, arrivals, plan) or ([], [])
    table.faults.raise_any()
    for message in notes:
        note(place, message)
    opens: Time = 0  # when a truck without a release can start
    if day.clock and day.day_starts is not None:
        opens = day.day_starts
    elif times != [arrival.release.time for arrival in arrivals]:
        opens = min(times)
    for rows, time in zip(timed, times, strict=True):
        rows.fields["release"] = time
    empty = [rows for rows in found if timed and "release" not in rows.fields]
    _note_trucks(table, empty, "release", f"is empty, so {{}} can start at {time_of_day(opens) if day.clock else 0}.")
    planned = [plan.day_starts] if plan and plan.day_starts and not day.first_day else []
    day = replace(day, first=min([*times, *planned], default=opens), last=max(times, default=opens))
    overnight, overdue = [], []
    for rows in found:
        release = rows.fields.setdefault("release", opens)
        if reading := rows.fields.get("due"):
            due = rows.fields["due"] = day.due(reading, release)
            if reading.is_bare and due // MINUTES_A_DAY > release // MINUTES_A_DAY:
                overnight.append(rows)
            elif due < release:
                overdue.append(rows)
    _note_trucks(table, overnight, "due", "is taken to be after midnight for {}. Write +0d for the same day.")
    _note_trucks(table, overdue, "due", "is before the release, so {} will be late in any plan.")
    return day


def _settle_jobs(table: Table, found: list[_Rows]) -> None:
    """Find the truck that each `after` names."""
    named = {side: {folded(rows.name): rows for rows in found if rows.side == side} for side in SIDES}
    for rows in (rows for rows in found if "after" in rows.fields):
        typed = rows.fields.pop("after")
        word, _, rest = (name := folded(typed)).partition(" ")
        sides = SIDES[:1] if name == folded(rows.name) else SIDES
        meant = [named[side][name] for side in sides if name in named[side]]
        if not meant and word in SIDE_WORDS and rest in named[SIDE_WORDS[word]]:
            meant = [named[SIDE_WORDS[word]][rest]]
        comes = f"truck {quoted(rows.name)} comes after {quoted(typed)}, which is"
        if len(meant) == 1:
            rows.fields["after"] = meant[0].side, meant[0].name
        elif meant:
            either = " or ".join(quoted(f"{side} {typed}") for side in SIDES)
            table.fault(rows.places["after"], "after", f"{comes} on both sides; write {either}")
        else:
            others = (one.name for one in found if one is not rows) if len(table.faults.found) < 100 else ()
            table.fault(rows.places["after"], "after", f"{comes} no other truck{suggestion(typed, others)}")
    twice = [one for name, one in named["outbound"].items() if name in named["inbound"] and "after" not in one.fields]
    advice = "If it reloads, put its name in a column 'after'."
    _note_trucks(table, twice, "truck", f"{{}} is on both sides, and counts as two vehicles. {advice}")


def _note_trucks(table: Table, found: list[_Rows], column: str, message: str) -> None:
    if found:
        who = f"truck {quoted(found[0].name)}" + (f" and {len(found) - 1:,} more" if len(found) > 1 else "")
        note(table.place(found[0].places.get(column, found[0].indices[0]), column), message.format(who))


def _trucks(table: Table, found: list[_Rows]) -> list[Truck]:
    own = {column: tidy(str(table.header.at(column))) or column_letters(column) for column in table.other_columns()}
    own = {column: heading[:100] for column, heading in own.items() if table.distinct(column)}
    trucks = []
    for rows in found:
        texts = {own[c]: dict.fromkeys(_shown(table.rows[index].at(c)) for index in rows.indices) for c in own}
        notes = {heading: text for heading, some in texts.items() if (text := "; ".join(filter(None, some)))}
        if (duration := rows.fields.pop("duration", None)) is not None:
            whole = {"visit_time": duration, "handling_time": 0} if rows.load else {"visit_time": duration}
            if any(rows.fields.setdefault(key, value) != value for key, value in whole.items()):
                cause = "has a duration, which is its whole time at the door, so leave its other times empty"
                table.fault(rows.places["duration"], "duration", f"truck {quoted(rows.name)} {cause}")
        try:
            trucks.append(Truck(rows.name, rows.load, notes=notes, **rows.fields))
        except InputError as error:
            table.fault(rows.indices[0], "quantity", str(error))
    loaded = [rows for rows in found if rows.load and "duration" in rows.places]
    _note_trucks(table, loaded, "duration", "is the whole time at a door for {}, whatever the load.")
    return trucks


def _shown(cell: Cell) -> str:
    """One of the planner's own cells as text."""
    if isinstance(cell, datetime | timedelta):
        return str(cell).removesuffix(" 00:00:00").removesuffix(":00")
    return tidy(str(cell))


def _product_spellings(lines: Sequence[Line], docks: Sequence[Dock]) -> dict[str, str]:
    """Spellings that differ only in case or spacing are one product, unless each balances by itself."""
    balance = total(dock.stock for dock in docks)
    for side, _, product, count in lines:
        if product and count:
            balance[product] += count if side == "inbound" else -count
    alike = defaultdict(list)
    for product, _ in Counter(line[2] for line in lines if line[2]).most_common():
        alike[folded(product)].append(product)
    listed = Spellings(tidy(product) for dock in docks for product in dock.products or ())
    chosen: dict[str, str] = {}
    for group in alike.values():
        distinct = len(group) > 1 and not any(balance[product] for product in group)
        chosen |= {product: listed(product if distinct else group[0]) for product in group}
    return chosen


def _subtotals(table: Table, lines: Sequence[Line]) -> set[int]:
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
    if not suspects:
        return set()
    sums: Counter[tuple[str | None, str, str]] = Counter()
    for index, (side, truck, product, units) in enumerate(lines):
        if index not in suspects and truck and product and units:
            for key in ((t, p) for t in (folded(truck), "") for p in (folded(product), "")):
                sums[side, *key] += units

    def adds_up(side: str | None, truck: str | None, product: str | None, units: int | None) -> bool:
        whose, what = (totals.get(name or "", folded(name or "")) for name in (truck, product))
        return units == sums[side, whose, "" if what == whose else what]

    _, truck, product, _ = lines[min(suspects)]
    word, numbers = product if product in totals else truck, [table.rows[index].number for index in sorted(suspects)]
    if all(adds_up(*lines[index]) for index in suspects):
        table.note_rows(numbers, f"passed over, as {quoted(word)} is the sum of other rows.")
        return suspects
    if any(totals.get(name or "") == "" for index in suspects for name in lines[index][1:3]):
        table.note_rows(numbers, f"read as goods, since {quoted(word)} is not everywhere the sum of other rows.")
    return set()
