"""A schedule as one HTML file that needs no network. The browser draws the chart from the data in the page."""

from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ...problem.instance import SIDES
from .. import style, wording
from ..axis import time_steps
from ..chart import Chart, Panel, Stop
from ..verdict import Verdict

_SCRIPTS = ("data.js", "draw.js", "zoom.js", "hover.js", "trucks.js", "start.js")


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
    """Visits are rows, not objects, to keep a large day's page small. data.js names their columns."""
    instance = chart.instance
    dock_number = {dock.name: number for number, dock in enumerate(instance.docks)}
    trucks = [
        [
            style.label(route.truck),
            route.side,
            [[dock_number[s.dock], s.door, s.ready, s.start, s.end, _load(s)] for s in route.stops],
        ]
        for route in chart.routes
    ]
    return {
        "begin": chart.begin,
        "end": chart.end,
        "bounds": verdict._asdict(),
        "clock": instance.clock,
        "firstDay": str(instance.first_day) if wording.shows_dates(chart) else None,
        "timeSteps": time_steps(clock=instance.clock),
        "docks": [_dock(panel) for panel in chart.panels],
        "trucks": trucks,
        "queues": {side: chart.queue(side)._asdict() for side in SIDES},
    }


def _load(stop: Stop) -> list[tuple[str, int]]:
    return [(style.label(product), units) for product, units in stop.load.items()]


def _dock(panel: Panel) -> dict[str, Any]:
    return {
        "name": style.label(panel.dock.name),
        "capacity": panel.dock.capacity,
        "stock": panel.stock._asdict(),
        "lanes": [{"side": lane.side, "door": lane.door, "name": lane.name, "use": lane.use} for lane in panel.lanes],
    }
