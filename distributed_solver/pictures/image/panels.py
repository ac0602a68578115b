"""The timelines of an image: one for each dock, and one for the trucks."""

from dataclasses import dataclass
from itertools import zip_longest

from ...problem.instance import SIDES, Side
from ..axis import time_marks
from ..chart import Chart, Lane, Panel, Steps, Stop
from ..style import BLACK, GREEN, GRID, INK, MUTED, PAPER, label
from ..verdict import Verdict
from ..wording import dock_summary, duration, moment
from .heading import CAPACITY, CLAIMED, PROVEN, SIDE_COLOURS
from .sheet import MARGIN, Sheet, box

LONGEST_NAME = 40
_CURVE, _GAP, _TRUCK_ROW = 0.5, 0.12, 0.2
_SMALLEST_FONT = 5
_NAME_COLOURS = {"inbound": "white", "outbound": BLACK}


@dataclass(frozen=True)
class Panels:
    sheet: Sheet
    chart: Chart
    verdict: Verdict
    lane_height: float
    names_on_bars: bool

    def draw_dock(self, panel: Panel) -> None:
        column = "door use" if _font_for(self.lane_height) >= _SMALLEST_FONT else ""
        top = self._title(label(panel.dock.name, LONGEST_NAME), dock_summary(panel), column)
        for lane in panel.lanes:
            self._lane(lane)
        self.sheet.y += _GAP
        self._curve("stock", panel.stock, GREEN, panel.dock.capacity)
        self._bounds(top)
        self._axis(top)

    def draw_routes(self) -> None:
        """A row for each truck, so that one can be followed from dock to dock."""
        sheet = self.sheet
        top = self._title("Trucks", "a line is waiting, a gap is driving, a bar names its dock", "waiting")
        waits = []
        for route in self.chart.routes:
            middle = sheet.y + _TRUCK_ROW / 2
            waits += [[(sheet.x(stop.ready), middle), (sheet.x(stop.start), middle)] for stop in route.stops]
            sheet.text(sheet.left - 0.08, middle, label(route.truck, LONGEST_NAME), color=INK, ha="right")
            sheet.text(sheet.width - MARGIN, middle, duration(self.chart.instance, route.waiting), ha="right")
            for stop, following in zip_longest(route.stops, route.stops[1:]):
                self._name(stop.dock, route.side, stop, following.ready if following else None, _TRUCK_ROW)
            self._bars(route.side, route.stops, _TRUCK_ROW)
        sheet.lines(waits, MUTED, 0.8)
        self._axis(top)

    def draw_queues(self) -> None:
        top = self._title("Trucks waiting", "released, and neither at a door nor driving", "")
        for side in SIDES:
            self.sheet.y += _GAP / 2
            self._curve(side, self.chart.queue(side), SIDE_COLOURS[side], None)
        self._axis(top)

    def _title(self, name: str, summary: str, column: str) -> float:
        sheet = self.sheet
        sheet.text(MARGIN, sheet.y + 0.17, name, 10.5, INK, weight="bold")
        sheet.text(MARGIN + sheet.text_width(name, 12.5) + 0.15, sheet.y + 0.18, summary)
        sheet.text(sheet.width - MARGIN, sheet.y + 0.36, column, 7, ha="right")
        sheet.y += 0.45
        return sheet.y

    def _lane(self, lane: Lane) -> None:
        sheet, height = self.sheet, self.lane_height
        size = _font_for(height)
        if size >= _SMALLEST_FONT:
            sheet.text(sheet.left - 0.08, sheet.y + height / 2, lane.name, size, ha="right")
            sheet.text(sheet.width - MARGIN, sheet.y + height / 2, f"{lane.use:.0%}", size, ha="right")
        elif lane.door % 10 == 1:
            sheet.text(sheet.left - 0.08, sheet.y + height / 2, lane.name, _SMALLEST_FONT, ha="right")
        sheet.shapes([box(sheet.left, sheet.right, sheet.y + 0.05 * height, 0.9 * height)], PAPER, zorder=0)
        if self.names_on_bars:
            for stop, following in zip_longest(lane.stops, lane.stops[1:]):
                self._name(stop.truck, lane.side, stop, following.start if following else None, height)
        self._bars(lane.side, lane.stops, height)

    def _bars(self, side: Side, stops: list[Stop], height: float) -> None:
        sheet, bars = self.sheet, []
        for stop in stops:
            left, right = sheet.x(stop.start), sheet.x(stop.end)
            right -= min(0.012, (right - left) / 4)  # a sliver of space tells back-to-back visits apart
            bars.append(box(left, max(right, left + 0.005), sheet.y + 0.1 * height, 0.8 * height))
        sheet.shapes(bars, SIDE_COLOURS[side])
        sheet.y += height

    def _name(self, name: str, side: Side, stop: Stop, following: int | None, height: float) -> None:
        """On the bar, or else between it and what follows. Part of a name could be taken for another's."""
        sheet, name = self.sheet, label(name, LONGEST_NAME)
        left, right, free_until = sheet.x(stop.start), sheet.x(stop.end), sheet.x(following or self.chart.end)
        middle, largest, width = sheet.y + height / 2, _font_for(height), max(sheet.text_width(name, 1), 1e-9)
        if (size := min(largest, (right - left - 0.02) // width)) >= _SMALLEST_FONT:
            sheet.text((left + right) / 2, middle, name, size, _NAME_COLOURS[side], ha="center")
        elif (size := min(largest, (free_until - right - 0.15) // width)) >= _SMALLEST_FONT:
            sheet.text(right + 0.02, middle, name, size, INK)

    def _curve(self, title: str, steps: Steps, colour: str, capacity: int | None) -> None:
        sheet, bottom = self.sheet, self.sheet.y + _CURVE
        ceiling = steps.peak if capacity is None else capacity
        scale = _CURVE / max(ceiling, 1)
        corners = [(sheet.left, bottom)]
        for time, level in zip(steps.times, steps.levels, strict=True):
            corners += [(sheet.x(time), corners[-1][1]), (sheet.x(time), bottom - level * scale)]
        corners.append((sheet.right, bottom))
        sheet.shapes([corners], [(colour, 0.3)])
        sheet.lines([corners], colour, 0.8)
        top = bottom - ceiling * scale
        if capacity is not None:
            sheet.lines([[(sheet.left, top), (sheet.right, top)]], **CAPACITY)
        sheet.text(sheet.left - 0.08, bottom - _CURVE / 2, title, ha="right")
        sheet.text(sheet.right + 0.06, top, f"{ceiling:,}", 7)
        sheet.y = bottom

    def _bounds(self, top: float) -> None:
        sheet, (proven, claimed) = self.sheet, self.verdict
        for time, looks in ((claimed, CLAIMED), (proven, PROVEN)):
            if time is not None and time >= self.chart.begin:
                sheet.lines([[(sheet.x(time), top - 0.03), (sheet.x(time), sheet.y)]], **looks)
        if proven >= self.chart.begin:
            sheet.text(sheet.x(proven), top - 0.09, f"bound {moment(self.chart, proven)}", 7, INK, ha="right")

    def _axis(self, top: float) -> None:
        sheet, chart = self.sheet, self.chart
        room = max(0.7, sheet.text_width(moment(chart, chart.end), 8) + 0.25)
        marks = time_marks(chart.begin, chart.end, int((sheet.right - sheet.left) / room), clock=chart.instance.clock)
        sheet.lines([[(sheet.x(time), top), (sheet.x(time), sheet.y + 0.04)] for time in marks], GRID, 0.6, zorder=0.5)
        for time in marks:
            sheet.text(sheet.x(time), sheet.y + 0.13, moment(chart, time), ha="center")
        sheet.y += 0.25


def _font_for(height: float) -> float:
    return min(8, round(height * 50))
