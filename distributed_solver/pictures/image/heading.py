"""The top of an image: the day's name, its main figures and the key."""

from typing import Any

from ..chart import Chart
from ..style import BLUE, GREEN, INK, MUTED, ORANGE, PAPER, VERMILION, label
from ..verdict import Verdict
from ..wording import facts, subtitle
from .sheet import MARGIN, Sheet, box

SIDE_COLOURS = {"inbound": BLUE, "outbound": ORANGE}
CAPACITY: dict[str, Any] = {"color": VERMILION, "linestyles": [(0, (5, 3))]}
PROVEN: dict[str, Any] = {"color": INK, "linestyles": [(0, (3, 2))]}
CLAIMED: dict[str, Any] = {"color": MUTED, "linestyles": [(0, (1, 2))]}

_CARD_GAP = 0.1


def draw_heading(sheet: Sheet, chart: Chart, verdict: Verdict) -> None:
    sheet.text(MARGIN, sheet.y + 0.05, label(chart.instance.name, 70), 15, INK, weight="bold")
    sheet.text(MARGIN, sheet.y + 0.34, subtitle(chart), 9)
    sheet.y += 0.55
    _cards(sheet, chart, verdict)
    _key(sheet, chart, verdict)


def _cards(sheet: Sheet, chart: Chart, verdict: Verdict) -> None:
    cards = facts(chart, verdict)
    pitch = (sheet.width - 2 * MARGIN + _CARD_GAP) / len(cards)
    for number, fact in enumerate(cards):
        left = MARGIN + number * pitch
        sheet.shapes([box(left, left + pitch - _CARD_GAP, sheet.y, 0.78)], PAPER)
        for words, y, size, colour in (
            (fact.title, 0.15, 8, MUTED),
            (fact.value, 0.39, 14, INK),
            (fact.note, 0.63, 8, MUTED),
        ):
            fitting_size = min(size, (pitch - _CARD_GAP - 0.24) / sheet.text_width(words, 1))
            sheet.text(left + 0.12, sheet.y + y, words, fitting_size, colour)
    sheet.y += 1


def _key(sheet: Sheet, chart: Chart, verdict: Verdict) -> None:
    areas = {"unloading (inbound)": BLUE, "loading (outbound)": ORANGE, "stock": (GREEN, 0.4)}
    lines = {"capacity": CAPACITY} if chart.has_capacity else {}
    lines["proven bound"] = PROVEN
    if verdict.claimed is not None:
        lines["claimed bound, not checked"] = CLAIMED
    x = MARGIN
    for words in [*areas, *lines]:
        if words in areas:
            sheet.shapes([box(x, x + 0.2, sheet.y - 0.05, 0.1)], [areas[words]])
        else:
            sheet.lines([[(x, sheet.y), (x + 0.2, sheet.y)]], **lines[words])
        sheet.text(x + 0.27, sheet.y, words)
        x += 0.55 + sheet.text_width(words, 8)
    sheet.y += 0.15
