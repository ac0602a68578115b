"""A schedule as one HTML file that needs no network. The browser draws the chart from the data in the page."""

from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ...planning.changes import change_in_words
from ...planning.lateness import why_late, why_unavoidable
from ...planning.timeline import Route, Stop
from ...problem.clock import show_zone
from ...problem.instance import SIDES
from .. import style, wording
from ..chart import Chart, Panel, time_steps
from ..wording import Verdict

_SCRIPTS = ("data.js", "draw.js", "doors.js", "due.js", "zoom.js", "hover.js", "follow.js", "table.js", "start.js")


def page(chart: Chart, verdict: Verdict) -> str:
    environment = Environment(loader=PackageLoader(__name__, ""), autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    folder = files(__name__)
    return environment.get_template("page.html").render(
        chart=chart,
        verdict=verdict,
        wording=wording,
        style=style,
        data=_data(chart, verdict),
        css=(folder / "page.css").read_text("utf-8"),
        script="\n".join((folder / name).read_text("utf-8") for name in _SCRIPTS),
    )


def _data(chart: Chart, verdict: Verdict) -> dict[str, Any]:
    """Trucks and visits are rows, not objects, to keep a large day's page small. data.js names their columns."""
    instance = chart.instance
    rows = {
        (panel.dock.name, stop.side, stop.door): (number, row)
        for number, panel in enumerate(chart.panels)
        for row, door in enumerate(panel.doors)
        for stop in door.stops
    }
    trucks = [
        [
            style.label(route.truck.name),
            route.side,
            [[*rows[s.dock, s.side, s.door], s.ready, s.start, s.end, _load(s), _signs(chart, s)] for s in route.stops],
            route.due,
            _remarks(chart, route),
        ]
        for route in chart.routes
    ]
    return {
        "begin": chart.begin,
        "end": chart.until,
        "now": chart.now,
        "bounds": verdict.lines,
        "clock": instance.clock,
        "firstDay": str(instance.first_day) if chart.review.times.has_dates else None,
        "zone": "" if instance.utc_offset is None else f"UTC{show_zone(instance.utc_offset)}",
        "timeSteps": time_steps(clock=instance.clock),
        "docks": [_dock(panel) for panel in chart.panels],
        "trucks": trucks,
        "queues": {side: chart.queue(side)._asdict() for side in SIDES},
    }


def _load(stop: Stop) -> list[tuple[str, int]]:
    return [(style.label(product), units) for product, units in stop.load.items()]


def _signs(chart: Chart, stop: Stop) -> list[str]:
    signs = {"past": stop.past, "pinned": stop.pinned and not stop.past, "moved": chart.is_moved(stop)}
    return [sign for sign, applies in signs.items() if applies]


def _remarks(chart: Chart, route: Route) -> dict[str, Any]:
    review, remarks = chart.review, dict[str, Any]()
    if risk := chart.risk(route.stops[0]):
        remarks["risk"] = style.label(risk.in_words)
    if risk := chart.marked_risk(route.stops[0]):
        remarks["chance"] = risk.percent
    if late := review.late.get((route.side, route.truck.name)):
        why, proof = why_late(review.times, late), why_unavoidable(review.times, late)
        remarks |= {"why": style.label(why), "proof": style.label(proof), "cost": float(late.cost)}
    if change := review.changed.get((route.side, route.truck.name)):
        remarks["change"] = style.label(change_in_words(review.instance, review.times, change))
    return remarks


def _dock(panel: Panel) -> dict[str, Any]:
    return {
        "name": style.label(panel.dock.name),
        "breaks": panel.dock.pauses,
        "curves": [
            {"title": title, "profile": profile._asdict(), "limit": limit and limit._asdict()}
            for title, profile, limit in panel.curves
        ],
        "doors": [
            {"painted": style.label(d.painted), "name": style.label(d.name, 24), "use": d.use, "closed": d.closed}
            for d in panel.doors
        ],
    }
