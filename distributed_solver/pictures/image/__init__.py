"""A schedule as a PNG or SVG image, whose size and detail follow the size of the day."""

from math import sqrt
from statistics import median

from ..chart import Chart, Lane
from ..style import drawing, label, render
from ..verdict import Verdict
from .heading import draw_heading
from .panels import LONGEST_NAME, Panels
from .sheet import Sheet

_MOST_TRUCK_ROWS = 30
_MOST_NAMED_VISITS = 2500  # beyond this the names are too small to read and slow to draw
_PLAIN_WIDTH = 14
_DPI, _MOST_PIXELS = 150, 30e6


def image(chart: Chart, verdict: Verdict, kind: str) -> bytes:
    lanes = [lane for panel in chart.panels for lane in panel.lanes]
    named = sum(len(lane.stops) for lane in lanes) <= _MOST_NAMED_VISITS
    with_routes = len(chart.routes) <= _MOST_TRUCK_ROWS
    with drawing():
        sheet = Sheet(chart.begin, chart.end, width=_width(lanes) if named else _PLAIN_WIDTH)
        if with_routes:
            sheet.make_room_for(label(route.truck, LONGEST_NAME) for route in chart.routes)
        draw_heading(sheet, chart, verdict)
        panels = Panels(sheet, chart, verdict, _lane_height(len(lanes)), names_on_bars=named)
        for panel in chart.panels:
            panels.draw_dock(panel)
        if with_routes:
            panels.draw_routes()
        else:
            panels.draw_queues()
        figure = sheet.finish()
        return render(figure, kind, dpi=min(_DPI, int(sqrt(_MOST_PIXELS / (sheet.width * sheet.y)))))


def _width(lanes: list[Lane]) -> float:
    """In inches: enough, within reason, for most names to fit on the bars of the busiest door."""
    letters = median(len(stop.truck) for lane in lanes for stop in lane.stops)
    return min(max(11, (0.2 + 0.1 * letters) * max(len(lane.stops) for lane in lanes)), 22)


def _lane_height(lanes: int) -> float:
    """In inches: roomy for a few doors, high enough for a name up to 200, and ever thinner beyond."""
    return min(0.25, max(0.13, 6 / lanes), 26 / lanes)
