"""The words and figures that the image and the page have in common."""

from typing import NamedTuple

from ..problem.clock import show_duration, show_time
from ..problem.instance import SIDES, Instance
from ..problem.text import counted
from ..problem.times import MINUTES_A_DAY, from_thousandths
from .chart import Chart, Panel
from .style import label
from .verdict import Verdict


class Fact(NamedTuple):
    title: str
    value: str
    note: str


def shows_dates(chart: Chart) -> bool:
    """A day that ends before midnight has its date once, in the subtitle."""
    return chart.instance.first_day is not None and chart.end >= MINUTES_A_DAY * 1000


def moment(chart: Chart, time: int) -> str:
    words = show_time(chart.instance, from_thousandths(time))
    return words if shows_dates(chart) else words.removeprefix(f"{chart.instance.first_day} ")


def duration(instance: Instance, length: int) -> str:
    return show_duration(instance, from_thousandths(length))


def subtitle(chart: Chart) -> str:
    instance = chart.instance
    visits = sum(len(route.stops) for route in chart.routes)
    parts = [
        f"{len(instance.inbound):,} inbound and {counted(len(instance.outbound), 'outbound truck')}",
        counted(len(instance.docks), "dock"),
        counted(visits, "visit"),
    ]
    return " · ".join([*parts, str(instance.first_day)] if instance.first_day else parts)


def facts(chart: Chart, verdict: Verdict) -> list[Fact]:
    return [_finish(chart, verdict), _bound(chart, verdict), _door_use(chart), _waiting(chart), _peak_stock(chart)]


def dock_summary(panel: Panel) -> str:
    use = ", ".join(f"{panel.use(side):.0%} {side}" for side in SIDES)
    hidden = sum(panel.dock.door_count(side) for side in SIDES) - len(panel.lanes)
    return f"door use {use} · peak stock {_peak(panel)}" + (f" · {hidden:,} unused doors not drawn" if hidden else "")


def _finish(chart: Chart, verdict: Verdict) -> Fact:
    note = "proven optimal" if verdict.proven == chart.end else "valid, not proven optimal"
    return Fact("Last truck leaves", moment(chart, chart.end), note)


def _bound(chart: Chart, verdict: Verdict) -> Fact:
    instance, room = chart.instance, chart.end - verdict.proven
    note = f"at most {duration(instance, room)} to gain" if room else "no schedule ends earlier"
    if verdict.claimed is not None:
        note = f"{moment(chart, verdict.claimed)} is claimed, not checked"
    return Fact("Proven bound", moment(chart, verdict.proven), note)


def _door_use(chart: Chart) -> Fact:
    return Fact("Door use", " / ".join(f"{chart.use(side):.0%}" for side in SIDES), "inbound / outbound")


def _waiting(chart: Chart) -> Fact:
    waits = [route.waiting for route in chart.routes]
    mean = sum(waits) // len(waits)
    rounded = round(mean, -2) if mean >= 1000 else mean
    longest = duration(chart.instance, max(waits))
    return Fact("Mean truck waiting", duration(chart.instance, rounded), f"longest {longest}")


def _peak_stock(chart: Chart) -> Fact:
    fullest = max(chart.panels, key=lambda panel: panel.stock.peak)
    note = f"units at {label(fullest.dock.name, 24)}" if fullest.stock.peak else "goods pass straight through"
    return Fact("Peak stock", _peak(fullest), note)


def _peak(panel: Panel) -> str:
    capacity = panel.dock.capacity
    return f"{panel.stock.peak:,}" + ("" if capacity is None else f" of {capacity:,}")
