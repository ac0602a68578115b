"""What all timelines of an image are made of, and a dock's timeline: a row for each door, its stock and its crew."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import zip_longest

from ...planning.timeline import Profile, Stop
from ...problem.times import from_thousandths
from ..chart import Chart, Door, Panel, time_marks
from ..style import GREEN, GRID, INK, PAPER, PURPLE, label
from ..wording import Verdict, dock_summary
from .sheet import AREAS, LINES, MARGIN, MARKS, NAME_COLOURS, Point, Sheet, box

LONGEST_NAME, SMALLEST_FONT = 40, 5
GAP = 0.12
_CURVE = 0.5
_CURVE_LOOKS = {"stock": (GREEN, "capacity"), "crew": (PURPLE, "roster")}  # its colour, and the line of its limit

# Where in a row a closure is drawn, and how high: a shared door that is closed to one side is hatched by half.
_CLOSED_PART = {None: (0.05, 0.9), "inbound": (0.05, 0.45), "outbound": (0.5, 0.45)}


@dataclass(frozen=True)
class Timeline:
    sheet: Sheet
    chart: Chart

    def title(self, name: str, summary: str, column: str = "") -> float:
        sheet = self.sheet
        sheet.text(MARGIN, sheet.y + 0.17, name, 10.5, INK, weight="bold")
        sheet.text(MARGIN + sheet.text_width(name, 12.5) + 0.15, sheet.y + 0.18, summary)
        sheet.text(sheet.width - MARGIN, sheet.y + 0.36, column, 7, ha="right")
        sheet.y += 0.45
        return sheet.y

    def bars(self, stops: list[Stop], height: float) -> None:
        """One row, in which late trucks have a frame, and moved and pinned visits a mark."""
        sheet, top, scale = self.sheet, self.sheet.y + 0.1 * height, min(1, height / 0.2)
        areas: dict[str, list[list[Point]]] = defaultdict(list)
        marks: dict[str, list[Point]] = defaultdict(list)
        for stop in stops:
            left, right = sheet.x(stop.start), sheet.x(stop.end)
            right -= min(0.012, (right - left) / 4)  # a sliver of space tells back-to-back visits apart
            areas[_looks(stop)].append(bar := box(left, max(right, left + 0.005), top, 0.8 * height))
            if (stop.side, stop.truck) in self.chart.review.late:
                areas["late"].append(bar)
                marks["late"].append((right, top + 0.05 * height))  # thin frames differ from a bar by colour alone
            if self.chart.marked_risk(stop):
                marks["risk"].append((right, top + 0.05 * height))
            if self.chart.is_moved(stop):
                marks["moved"].append((left, top + 0.15 * height))
            if stop.pinned and not stop.past:
                marks["pinned"].append((left, top + 0.7 * height))
        for sign, outlines in areas.items():
            sheet.shapes(outlines, **AREAS[sign] | {"linewidths": AREAS[sign].get("linewidths", 0) * scale})
        for sign, points in marks.items():
            sheet.marks(points, scale, **MARKS[sign])
        sheet.y += height

    def name(self, names: list[str], stop: Stop, following: int | None, height: float) -> None:
        """The first name that fits on the bar, or else between it and what follows.

        Part of a name could be taken for another's.
        """
        sheet, middle = self.sheet, self.sheet.y + height / 2
        left, right, free_until = sheet.x(stop.start), sheet.x(stop.end), sheet.x(following or self.chart.until)
        for name in names:
            largest, width = font_for(height), max(sheet.text_width(name, 1), 1e-9)
            if (size := min(largest, (right - left - 0.04) // width)) >= SMALLEST_FONT:
                return sheet.text((left + right) / 2, middle, name, size, NAME_COLOURS[_looks(stop)], ha="center")
            if (size := min(largest, (free_until - right - 0.15) // width)) >= SMALLEST_FONT:
                return sheet.text(right + 0.02, middle, name, size, INK)
        return None

    def curve(self, title: str, profile: Profile, colour: str, limit: Profile | None = None, line: str = "") -> None:
        """The past may have overdrawn the stock, which shows as none, or have gone beyond a limit."""
        sheet, bottom = self.sheet, self.sheet.y + _CURVE
        ceiling = (limit or profile).peak
        scale = _CURVE / max(profile.peak, ceiling, 1)

        def outline(steps: Profile) -> list[Point]:
            corners = [(sheet.left, bottom - steps.opening * scale)]
            for time, level in zip(steps.times, steps.levels, strict=True):
                corners += [(sheet.x(time), corners[-1][1]), (sheet.x(time), bottom - max(0, level) * scale)]
            return [*corners, (sheet.right, corners[-1][1])]

        sheet.shapes([[(sheet.left, bottom), *outline(profile), (sheet.right, bottom)]], [(colour, 0.3)])
        sheet.lines([outline(profile)], colour, 0.8)
        if limit:
            sheet.lines([outline(limit)], **LINES[line])
        sheet.text(sheet.left - 0.08, bottom - _CURVE / 2, title, ha="right")
        sheet.text(sheet.right + 0.06, bottom - ceiling * scale, f"{ceiling:,}", 7)
        sheet.y = bottom

    def axis(self, top: float) -> None:
        """Ends a timeline that began at `top`."""
        sheet, chart, times = self.sheet, self.chart, self.chart.review.times
        if chart.now is not None:
            x = sheet.x(chart.now)
            sheet.shapes([box(sheet.left, x, top, sheet.y - top)], **AREAS["past"])
            sheet.lines([[(x, top - 0.03), (x, sheet.y)]], INK, 1.2)
            sheet.text(x, top - 0.09, f"now {times.at(chart.now)}", 7, INK, ha="center", weight="bold")
        room = max(0.7, sheet.text_width(times.at(chart.until), 8) + 0.25)
        marks = time_marks(chart.begin, chart.until, int((sheet.right - sheet.left) / room), clock=chart.instance.clock)
        sheet.lines([[(sheet.x(time), top), (sheet.x(time), sheet.y + 0.04)] for time in marks], GRID, 0.6, zorder=0.5)
        for time in marks:
            sheet.text(sheet.x(time), sheet.y + 0.13, times.at(time), ha="center")
        sheet.y += 0.25


def font_for(height: float) -> float:
    return min(8, round(height * 50))


def _looks(stop: Stop) -> str:
    return f"past {stop.side}" if stop.past else stop.side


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
        sheet = self.sheet
        breaks = [box(sheet.x(start), sheet.x(end), top, sheet.y - top) for start, end in panel.dock.pauses]
        sheet.shapes(breaks, **AREAS["break"])
        for title, profile, limit in panel.curves:
            sheet.y += GAP
            colour, line = _CURVE_LOOKS[title]
            self.curve(title, profile, colour, limit, line)
        self._bounds(top)
        self.axis(top)

    def _door(self, door: Door) -> None:
        sheet, height = self.sheet, self.row_height
        size, name = font_for(height), label(door.name, LONGEST_NAME)
        if size >= SMALLEST_FONT:
            sheet.text(sheet.left - 0.08, sheet.y + height / 2, name, size, ha="right")
            sheet.text(sheet.width - MARGIN, sheet.y + height / 2, f"{door.use:.0%}", size, ha="right")
        elif door.number % 10 == 1:
            sheet.text(sheet.left - 0.08, sheet.y + height / 2, name, SMALLEST_FONT, ha="right")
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
        if late and stop.end == late.route.leaves:
            return [f"{name} +{from_thousandths(late.route.lateness)}", name]
        return [f"{name} {risk.percent}", name] if (risk := self.chart.marked_risk(stop)) else [name]

    def _bounds(self, top: float) -> None:
        sheet = self.sheet
        for kind, time in self.verdict.lines.items():
            if time >= self.chart.begin:
                sheet.lines([[(sheet.x(time), top - 0.03), (sheet.x(time), sheet.y)]], **LINES[kind])
                if kind == "proven":
                    words = f"bound {self.chart.review.times.at(time)}"
                    sheet.text(sheet.x(time), top - 0.09, words, 7, INK, ha="right")
