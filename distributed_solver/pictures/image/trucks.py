"""The trucks' timelines: a row for each that matters most, and the rest in sum."""

from dataclasses import dataclass
from itertools import zip_longest

from ...planning.lateness import why_late
from ...planning.timeline import Route
from ...problem.instance import SIDES
from ..chart import Chart
from ..style import GRID, INK, LATE, MUTED, label
from .sheet import AREAS, MARGIN, MARKS
from .timeline import GAP, LONGEST_NAME, Timeline

_MOST_ROWS, _MOST_LATE_ROWS = 30, 12
_ROW, _HALF_OF_DEPARTURES = 0.2, 0.55


def trucks_with_a_row(chart: Chart) -> tuple[str, list[Route]]:
    """A title, and all trucks, or else those with a due time, or else the late ones that cost most."""
    with_due_time = sorted((route for route in chart.routes if route.due is not None), key=lambda r: r.due or 0)
    if len(chart.routes) <= _MOST_ROWS:
        return "Trucks", chart.routes
    if len(with_due_time) <= _MOST_ROWS:
        return "Trucks with a due time", with_due_time
    late = [truck.route for truck in chart.review.lateness.trucks]
    title = f"The {_MOST_LATE_ROWS} late trucks that cost most" if late[_MOST_LATE_ROWS:] else "Late trucks"
    return title, late[:_MOST_LATE_ROWS]


@dataclass(frozen=True)
class Trucks(Timeline):
    def draw(self) -> None:
        chart, (title, routes) = self.chart, trucks_with_a_row(self.chart)
        if chart.review.lateness.with_due_time > _MOST_ROWS:
            self._departures()
        if routes:
            self._routes(title, routes)
        if len(chart.routes) > _MOST_ROWS and not 0 < chart.review.lateness.with_due_time <= _MOST_ROWS:
            self._queues()

    def _routes(self, title: str, routes: list[Route]) -> None:
        """So that a truck can be followed from dock to dock."""
        sheet, review = self.sheet, self.chart.review
        column = "waiting" if not review.lateness.with_due_time else "late by" if review.late else ""
        top = self.title(title, "a line is waiting, a gap is driving, a bar names its dock", column)
        for route in routes:
            middle = sheet.y + _ROW / 2
            waits = [[(sheet.x(s.ready), middle), (sheet.x(s.start), middle)] for s in route.stops if s.waiting]
            sheet.lines(waits, MUTED, 0.8)
            sheet.text(sheet.left - 0.08, middle, label(route.truck.name, LONGEST_NAME), color=INK, ha="right")
            if column == "waiting":
                sheet.text(sheet.width - MARGIN, middle, review.times.length(route.waiting), ha="right")
            if route.due is not None:
                self._due_time(route, route.due)
            for stop, following in zip_longest(route.stops, route.stops[1:]):
                free_until = following.ready if following else route.due
                self.name([label(stop.dock, LONGEST_NAME)], stop, free_until, _ROW)
            self.bars(route.stops, _ROW)
        self.axis(top)

    def _due_time(self, route: Route, due: int) -> None:
        sheet, review, middle = self.sheet, self.chart.review, self.sheet.y + _ROW / 2
        if due <= self.chart.until:
            on_a_bar = any(stop.start < due < stop.end for stop in route.stops)
            sheet.marks([(sheet.x(due), middle - _ROW * 0.35 * on_a_bar)], **MARKS["due"])
        if not (late := review.late.get((route.side, route.truck.name))):
            sheet.lines([[(sheet.x(route.leaves), middle), (sheet.x(due), middle)]], MUTED, 0.6, linestyles=":")
            if due > self.chart.until:
                sheet.text(sheet.right + 0.04, middle, f"due {review.times.at(due)}", 6)
            return
        sheet.text(
            sheet.width - MARGIN, middle, review.times.length(route.lateness), 8, LATE, ha="right", weight="bold"
        )
        first, last = sheet.x(min(route.stops[0].ready, route.stops[0].start, due)) - 0.1, sheet.x(route.leaves) + 0.1
        before, after = first - sheet.left, sheet.right - last
        if (room := max(before, after)) > 1:
            words = sheet.shortened(label(why_late(review.times, late)), 7, room)
            sheet.text(
                first if before > after else last, middle, words, 7, LATE, ha="right" if before > after else "left"
            )

    def _departures(self) -> None:
        sheet, times = self.sheet, self.chart.review.times
        top = self.title(
            "Due times", "each truck at its due time: a triangle above the line is late, a ring is on time"
        )
        line = top + _HALF_OF_DEPARTURES
        margins = [(route.due, route.leaves - route.due) for route in self.chart.routes if route.due is not None]
        for sign, words, up in (("leaves late", "late", 1), ("leaves on time", "to spare", -1)):
            found = [(due, abs(margin)) for due, margin in margins if (margin > 0) == (up > 0)]
            most = max((margin for _, margin in found), default=0)
            scale = up * (_HALF_OF_DEPARTURES - 0.05) / max(most, 1)
            sheet.marks([(sheet.x(due), line - margin * scale) for due, margin in found], **MARKS[sign])
            sheet.text(sheet.left - 0.08, line - up * _HALF_OF_DEPARTURES / 2, words, ha="right")
            if most:
                sheet.text(sheet.right + 0.08, line - most * scale, times.length(most), 7)
        sheet.lines([[(sheet.left, line), (sheet.right, line)]], MUTED, 0.8)
        sheet.y = line + _HALF_OF_DEPARTURES
        sheet.lines([[(sheet.left, sheet.y), (sheet.right, sheet.y)]], GRID, 0.6)
        self.axis(top)

    def _queues(self) -> None:
        top = self.title("Trucks waiting", "released, and neither at a door nor driving")
        for side in SIDES:
            self.sheet.y += GAP / 2
            self.curve(side, self.chart.queue(side), AREAS[side]["color"])
        self.axis(top)
