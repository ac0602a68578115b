"""The words and figures that the image and the page have in common."""

from typing import NamedTuple

from ..planning.changes import change_in_words
from ..planning.lateness import cause_line
from ..planning.review import TOP_CAUSES, WEAK_BOUND, Figure, is_gap_wide
from ..problem.clock import show_zone
from ..problem.cost import cost
from ..problem.instance import Instance
from ..problem.schedule import Cost, Schedule
from ..problem.text import counted
from ..problem.times import thousandths
from .chart import GROUPS, Chart, Panel, door_numbers, door_use
from .style import label

_MOST_FIGURES = 6


class Verdict(NamedTuple):
    """A cost and its lower bounds. One is `claimed` only if it exceeds the `proven` one and could be true.

    With `is_makespan` they are times.
    """

    cost: Cost
    is_makespan: bool
    proven: Cost
    claimed: Cost | None = None

    @property
    def lines(self) -> dict[str, int]:
        """The bounds that have a place on the time axis, in thousandths."""
        bounds = {"claimed": self.claimed, "proven": self.proven} if self.is_makespan else {}
        return {kind: thousandths(bound) for kind, bound in bounds.items() if bound is not None}


def verdict_on(instance: Instance, schedule: Schedule, *, trust_bound: bool) -> Verdict:
    actual, stated = cost(instance, schedule.visits), schedule.lower_bound
    is_makespan = instance.weights == {"makespan": 1}
    # The schedule itself refutes a higher bound, and one for another objective says nothing here.
    if stated is None or stated > actual or schedule.stated_objective not in (None, instance.weights):
        return Verdict(actual, is_makespan, _counted(instance))
    if trust_bound:
        return Verdict(actual, is_makespan, stated)
    counted = _counted(instance)
    return Verdict(actual, is_makespan, counted, stated if stated > counted else None)


def _counted(instance: Instance) -> Cost:
    from ..bounds.counting import counting_bound
    from ..problem.encoding import encode

    encoding = encode(instance)
    units, _reason = counting_bound(encoding)
    return encoding.cost(units)


def subtitle(chart: Chart) -> str:
    instance = chart.instance
    visits = sum(len(route.stops) for route in chart.routes)
    trucks = f"{len(instance.inbound):,} inbound and {counted(len(instance.outbound), 'outbound truck')}"
    if all(truck.is_booking for truck in instance.fleet.values()):
        trucks = counted(len(instance.fleet), "booking")
    parts = [trucks, counted(len(instance.docks), "dock"), counted(visits, "visit")]
    if instance.first_day:
        parts.append(str(instance.first_day))
    if instance.utc_offset is not None:
        parts.append(f"times are UTC{show_zone(instance.utc_offset)}")
    if chart.now is not None:
        parts.append(f"as of {chart.review.times.at(chart.now)}")
    return " · ".join(parts)


def figures(chart: Chart, verdict: Verdict) -> list[Figure]:
    punctuality = chart.review.figures()
    if verdict.is_makespan:
        quality = [_finish(chart, _optimality(verdict)), _bound(chart, verdict)]
    else:
        quality = [_cost(verdict), _finish(chart, f"the day begins at {chart.review.times.at(chart.begin)}")]
    others = [] if punctuality else [_door_use(chart), _waiting(chart)]
    stock = [_peak_stock(chart)] if "stock" in _curves(chart) else []
    return [*punctuality, *quality, *others, *stock][:_MOST_FIGURES]


def notices(chart: Chart, verdict: Verdict) -> dict[str, list[str]]:
    """Lines by title: who goes short, what was assumed, how the plan holds up, and what a wide gap means."""
    found = {title.capitalize(): lines for title, lines in chart.review.notices.items()}
    if outlook := chart.outlook:
        in_sum = "; ".join(f"{figure.title}: {figure.value} ({figure.note})" for figure in outlook.figures)
        found["Under delays"] = [in_sum, outlook.basis]
        found["Most at risk"] = [f"{name}: {risk.in_words}" for (_, name), risk in outlook.ranked()]
    if verdict.proven and is_gap_wide(chart.instance, verdict.cost, verdict.proven):
        found["Wide gap"] = [f"{WEAK_BOUND.capitalize()}."]
    return {title: [*map(label, lines)] for title, lines in found.items() if lines}


def causes(chart: Chart) -> list[str]:
    return [label(cause_line(chart.review.times, cause)) for cause in chart.review.lateness.causes[:TOP_CAUSES]]


def changes(chart: Chart) -> list[str]:
    return [
        label(f"{change.truck}, {change_in_words(chart.instance, chart.review.times, change)}")
        for change in chart.review.changes
    ]


def key(chart: Chart, verdict: Verdict) -> dict[str, str]:
    """The signs that this picture uses, and their meanings."""
    stops = [stop for route in chart.routes for stop in route.stops]
    curves, docks = _curves(chart), chart.instance.docks
    signs = [
        ("inbound", "unloading (inbound)" if "stock" in curves else "inbound", bool(chart.instance.inbound)),
        ("outbound", "loading (outbound)" if "stock" in curves else "outbound", bool(chart.instance.outbound)),
        ("late", "late (+ by how much)", bool(chart.review.late)),
        ("risk", "at risk (with its chance of being late)", any(map(chart.marked_risk, stops))),
        ("due", "due time", chart.review.lateness.with_due_time > 0),
        ("moved", "moved or added", any(map(chart.is_moved, stops))),
        ("pinned", "pinned", any(stop.pinned and not stop.past for stop in stops)),
        ("past", "past", any(stop.past for stop in stops)),
        ("closed", "closed", any(door.closed for panel in chart.panels for door in panel.doors)),
        ("break", "break", any(start < chart.until and end > chart.begin for d in docks for start, end in d.pauses)),
        ("stock", "stock", "stock" in curves),
        ("capacity", "capacity", "stock" in curves and any(dock.capacity is not None for dock in docks)),
        ("crew", "crew in use", "crew" in curves),
        ("roster", "roster", "crew" in curves),
        ("proven", "proven bound", "proven" in verdict.lines),
        ("claimed", "claimed bound, not checked", "claimed" in verdict.lines),
    ]
    return {sign: meaning for sign, meaning, is_used in signs if is_used}


def dock_summary(panel: Panel) -> str:
    parts = ["door use " + ", ".join(f"{use:.0%} {group}" for group, use in door_use([panel]).items())]
    if panel.stock.opening:
        parts.append(f"opening stock {panel.stock.opening:,}")
    for title, profile, _ in panel.curves:
        parts.append(f"peak stock {_peak(panel)}" if title == "stock" else f"peak crew in use {profile.peak:,}")
    if hidden := sum(len(door_numbers(panel.dock, group)) for group in GROUPS) - len(panel.doors):
        parts.append(f"{hidden:,} unused doors not drawn")
    return " · ".join(parts)


def _curves(chart: Chart) -> set[str]:
    return {curve.title for panel in chart.panels for curve in panel.curves}


def _optimality(verdict: Verdict) -> str:
    return "proven optimal" if verdict.proven == verdict.cost else "valid, not proven optimal"


def _finish(chart: Chart, note: str) -> Figure:
    return Figure("Last truck leaves", chart.review.times.at(chart.end), note)


def _cost(verdict: Verdict) -> Figure:
    note = _optimality(verdict)
    if verdict.claimed is not None:
        note = f"bound {verdict.proven:,}; {verdict.claimed:,} is only claimed"
    elif 0 < verdict.proven < verdict.cost:
        note = f"proven bound {verdict.proven:,}"
    return Figure("Cost", f"{verdict.cost:,}", note)


def _bound(chart: Chart, verdict: Verdict) -> Figure:
    times, proven = chart.review.times, thousandths(verdict.proven)
    note = f"at most {times.length(chart.end - proven)} to gain" if chart.end > proven else "no schedule ends earlier"
    if verdict.claimed is not None:
        note = f"{times.at(thousandths(verdict.claimed))} is claimed, not checked"
    return Figure("Proven bound", times.at(proven), note)


def _door_use(chart: Chart) -> Figure:
    use = door_use(chart.panels)
    return Figure("Door use", " / ".join(f"{share:.0%}" for share in use.values()), " / ".join(use))


def _waiting(chart: Chart) -> Figure:
    waits, times = [route.waiting for route in chart.routes], chart.review.times
    return Figure("Mean truck waiting", times.mean(waits), f"longest {times.length(max(waits))}")


def _peak_stock(chart: Chart) -> Figure:
    fullest = max(chart.panels, key=lambda panel: panel.stock.peak)
    note = f"units at {label(fullest.dock.name, 24)}" if fullest.stock.peak else "goods pass straight through"
    return Figure("Peak stock", _peak(fullest), note)


def _peak(panel: Panel) -> str:
    capacity = panel.dock.capacity
    return f"{panel.stock.peak:,}" + ("" if capacity is None else f" of {capacity:,}")
