"""A schedule as a PNG or SVG image, whose size and detail follow the size of the day."""

from math import sqrt
from statistics import median

from ..chart import Chart, Door
from ..style import MOST_NAMED_VISITS, drawing, label, render
from ..verdict import Verdict
from .docks import Docks
from .heading import draw_heading
from .sheet import Sheet
from .timeline import LONGEST_NAME
from .trucks import Trucks, trucks_with_a_row

_PLAIN_WIDTH = 14
_DPI, _MOST_PIXELS = 150, 30e6


def image(chart: Chart, verdict: Verdict, kind: str) -> bytes:
    doors = [door for panel in chart.panels for door in panel.doors]
    named = sum(len(door.stops) for door in doors) <= MOST_NAMED_VISITS
    with drawing():
        sheet = Sheet(chart.begin, chart.until, width=_width(doors) if named else _PLAIN_WIDTH)
        sheet.make_room_for(label(route.truck.name, LONGEST_NAME) for route in trucks_with_a_row(chart)[1])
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
