"""Rows in a table of trucks that only add up other rows."""

from collections import Counter
from collections.abc import Sequence

from ..problem.text import quoted
from .names import folded
from .sheets.table import Table, without_total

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
