"""A schedule as a PNG or SVG image, whose size and detail follow the size of the day, and the image's heading."""

from math import sqrt
from statistics import median
from textwrap import wrap

from .. import wording
from ..chart import Chart, Door
from ..style import INK, MOST_NAMED_VISITS, MUTED, PAPER, drawing, label, render
from ..wording import Verdict
from .sheet import AREAS, LINES, MARGIN, MARKS, Sheet, box
from .timeline import LONGEST_NAME, Docks
from .trucks import Trucks, trucks_with_a_row

_PLAIN_WIDTH, _LETTERS_AN_INCH = 14, 16
_DPI, _MOST_PIXELS = 150, 30e6

_CARD_GAP, _LINE = 0.1, 0.19
_MOST_CHANGES, _MOST_NOTICES = 3, 6


def image(chart: Chart, verdict: Verdict, kind: str) -> bytes:
    doors = [door for panel in chart.panels for door in panel.doors]
    named = sum(len(door.stops) for door in doors) <= MOST_NAMED_VISITS
    with drawing():
        sheet = Sheet(chart.begin, chart.until, width=_width(doors) if named else _PLAIN_WIDTH)
        rows = [*(door.name for door in doors), *(route.truck.name for route in trucks_with_a_row(chart)[1])]
        sheet.make_room_for(label(name, LONGEST_NAME) for name in rows)
        draw_heading(sheet, chart, verdict)
        docks = Docks(sheet, chart, verdict, _row_height(len(doors)), names_on_bars=named)
        for panel in chart.panels:
            docks.draw(panel)
        Trucks(sheet, chart).draw()
        figure = sheet.finish()
        return render(figure, kind, dpi=min(_DPI, int(sqrt(_MOST_PIXELS / (sheet.width * sheet.y)))))


def _width(doors: list[Door]) -> float:
    """In inches: enough, within reason, for most names to fit on the bars of the busiest door."""
    letters = median(len(stop.truck) for door in doors for stop in door.stops)
    return min(max(11, (0.2 + 0.1 * letters) * max(len(door.stops) for door in doors)), 22)


def _row_height(doors: int) -> float:
    """In inches: roomy for a few doors, high enough for a name up to 200, and ever thinner beyond."""
    return min(0.25, max(0.13, 6 / doors), 26 / doors)


def draw_heading(sheet: Sheet, chart: Chart, verdict: Verdict) -> None:
    sheet.text(MARGIN, sheet.y + 0.05, label(chart.instance.name, 70), 15, INK, weight="bold")
    sheet.text(MARGIN, sheet.y + 0.34, wording.subtitle(chart), 9)
    sheet.y += 0.55
    _cards(sheet, chart, verdict)
    _lists(sheet, chart)
    _notices(sheet, chart, verdict)
    _key(sheet, chart, verdict)


def _cards(sheet: Sheet, chart: Chart, verdict: Verdict) -> None:
    cards = wording.figures(chart, verdict)
    pitch = (sheet.width - 2 * MARGIN + _CARD_GAP) / len(cards)
    for number, figure in enumerate(cards):
        left = MARGIN + number * pitch
        sheet.shapes([box(left, left + pitch - _CARD_GAP, sheet.y, 0.78)], PAPER)
        for words, y, size, colour in (
            (figure.title, 0.15, 8, MUTED),
            (figure.value, 0.39, 14, INK),
            (figure.note, 0.63, 8, MUTED),
        ):
            fitting_size = min(size, (pitch - _CARD_GAP - 0.24) / sheet.text_width(words, 1))
            sheet.text(left + 0.12, sheet.y + y, words, fitting_size, colour)
    sheet.y += 1


def _lists(sheet: Sheet, chart: Chart) -> None:
    changes = wording.changes(chart)
    which = f": {_MOST_CHANGES} of {len(changes):,} trucks" if changes[_MOST_CHANGES:] else ""
    causes = [f"{rank}. {cause}" for rank, cause in enumerate(wording.causes(chart), 1)]
    lists = {"Top causes of lateness": causes, f"What changed{which}": changes[:_MOST_CHANGES]}
    if not (lists := {title: lines for title, lines in lists.items() if lines}):
        return
    pitch = (sheet.width - 2 * MARGIN + _CARD_GAP) / len(lists)
    for number, (title, lines) in enumerate(lists.items()):
        sheet.text(MARGIN + number * pitch, sheet.y, title, 9, INK, weight="bold")
        for row, line in enumerate(lines, 1):
            sheet.text(MARGIN + number * pitch, sheet.y + row * _LINE, sheet.shortened(line, 8, pitch - 0.2), 8, INK)
    sheet.y += (max(map(len, lists.values())) + 1) * _LINE + 0.14


def _notices(sheet: Sheet, chart: Chart, verdict: Verdict) -> None:
    left = MARGIN + 1.1
    for title, lines in wording.notices(chart, verdict).items():
        sheet.text(MARGIN, sheet.y, title, 9, INK, weight="bold")
        more = [f"and {len(lines) - _MOST_NOTICES:,} more, which the page lists"] if lines[_MOST_NOTICES:] else []
        for line in (*lines[:_MOST_NOTICES], *more):
            for part in wrap(line, int((sheet.width - MARGIN - left) * _LETTERS_AN_INCH)):
                sheet.text(left, sheet.y, sheet.shortened(part, 8, sheet.width - left), 8, INK)
                sheet.y += _LINE
        sheet.y += 0.08


def _key(sheet: Sheet, chart: Chart, verdict: Verdict) -> None:
    x = MARGIN
    for sign, words in wording.key(chart, verdict).items():
        width = 0.27 + sheet.text_width(words, 8)
        if x + width > sheet.width - MARGIN:
            x, sheet.y = MARGIN, sheet.y + _LINE
        if sign in AREAS:
            sheet.shapes([box(x, x + 0.2, sheet.y - 0.05, 0.1)], **AREAS[sign])
        if sign in MARKS:
            sheet.marks([(x + 0.2, sheet.y - 0.04) if sign in AREAS else (x + 0.14, sheet.y)], **MARKS[sign])
        if sign in LINES:
            sheet.lines([[(x, sheet.y), (x + 0.2, sheet.y)]], **LINES[sign])
        sheet.text(x + 0.27, sheet.y, words)
        x += width + 0.16
    sheet.y += 0.15
