"""A dock's timeline: a row for each door, and the stock."""

from dataclasses import dataclass
from itertools import zip_longest

from ...planning.timeline import Stop
from ...problem.times import from_thousandths
from ..chart import Door, Panel
from ..style import GREEN, INK, PAPER, label
from ..verdict import Verdict
from ..wording import dock_summary
from .sheet import MARGIN, box
from .signs import AREAS, LINES
from .timeline import GAP, LONGEST_NAME, SMALLEST_FONT, Timeline, font_for

# Where in a row a closure is drawn, and how high: a shared door that is closed to one side is hatched by half.
_CLOSED_PART = {None: (0.05, 0.9), "inbound": (0.05, 0.45), "outbound": (0.5, 0.45)}


@dataclass(frozen=True)
class Docks(Timeline):
    verdict: Verdict
    row_height: float
    names_on_bars: bool

    def draw(self, panel: Panel) -> None:
        column = "door use" if font_for(self.row_height) >= SMALLEST_FONT else ""
        top = self.title(label(panel.dock.name, LONGEST_NAME), dock_summary(panel), column)
        for door in panel.doors:
            self._door(door)
        self.sheet.y += GAP
        self.curve("stock", panel.stock, GREEN, panel.dock.capacity)
        self._bounds(top)
        self.axis(top)

    def _door(self, door: Door) -> None:
        sheet, height = self.sheet, self.row_height
        size = font_for(height)
        if size >= SMALLEST_FONT:
            sheet.text(sheet.left - 0.08, sheet.y + height / 2, door.name, size, ha="right")
            sheet.text(sheet.width - MARGIN, sheet.y + height / 2, f"{door.use:.0%}", size, ha="right")
        elif door.number % 10 == 1:
            sheet.text(sheet.left - 0.08, sheet.y + height / 2, door.name, SMALLEST_FONT, ha="right")
        sheet.shapes([box(sheet.left, sheet.right, sheet.y + 0.05 * height, 0.9 * height)], PAPER, zorder=0)
        for start, end, side in door.closed:
            below, share = _CLOSED_PART[side]
            sheet.shapes(
                [box(sheet.x(start), sheet.x(end), sheet.y + below * height, share * height)], **AREAS["closed"]
            )
        if self.names_on_bars:
            for stop, following in zip_longest(door.stops, door.stops[1:]):
                self.name(self._names(stop), stop, following.start if following else None, height)
        self.bars(door.stops, height)

    def _names(self, stop: Stop) -> list[str]:
        name, late = label(stop.truck, LONGEST_NAME), self.chart.review.late.get((stop.side, stop.truck))
        return (
            [f"{name} +{from_thousandths(late.route.lateness)}", name]
            if late and stop.end == late.route.leaves
            else [name]
        )

    def _bounds(self, top: float) -> None:
        sheet = self.sheet
        for kind, time in self.verdict.lines.items():
            if time >= self.chart.begin:
                sheet.lines([[(sheet.x(time), top - 0.03), (sheet.x(time), sheet.y)]], **LINES[kind])
                if kind == "proven":
                    words = f"bound {self.chart.review.times.at(time)}"
                    sheet.text(sheet.x(time), top - 0.09, words, 7, INK, ha="right")
