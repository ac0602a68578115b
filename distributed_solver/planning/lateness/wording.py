"""The causes of lateness as a planner reads them. Names are as typed: whoever shows them makes them safe."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import astuple

from ...problem.clock import Times
from ...problem.text import counted, listed
from ...problem.times import thousandths
from . import Cause, LateTruck
from .delays import Delay


def _reasons(times: Times, truck: LateTruck) -> list[tuple[int, str]]:
    """The truck's lateness in parts, the longest first. All waits for one door are one part."""
    alike: dict[Hashable, list[Delay]] = defaultdict(list)
    for part in truck.parts:
        alike[part.kind, part.kind == "route" or part.stop.dock, part.closure].append(part)
    found = [(sum(part.length for part in parts), _reason(times, truck, parts)) for parts in alike.values()]
    return sorted(found, key=lambda reason: -reason[0])


def why_late(times: Times, truck: LateTruck) -> str:
    parts = _reasons(times, truck)
    return parts[0][1] if len(parts) == 1 else "; ".join(f"{words} ({times.length(n)})" for n, words in parts)


def _reason(times: Times, truck: LateTruck, parts: list[Delay]) -> str:
    part, others = parts[0], [part.other.truck for part in parts if part.other]
    dock = part.stop.dock
    return {
        "arrival": lambda: f"arrived at {times.at(thousandths(truck.route.truck.release))}, too late for its load",
        "goods": lambda: f"waited at {dock} for {part.product} from {others[0]}",
        "door": lambda: f"waited for door {part.stop.door} of {dock}, behind {listed(others)}",
        "closure": lambda: f"waited out {_closure(times, part)}",
        "floor": lambda: f"waited for floor space at {dock}, until {others[0]} took its load",
        "route": lambda: f"stopped at {counted(len(truck.route.stops), 'dock')}",
        "overrun": lambda: f"took longer at {dock} than its load should",
        "past": lambda: f"did not start at {dock} when it could have, which is past",
        "pin": lambda: f"is pinned to {times.at(part.stop.start)} at {dock}",
        "plan": lambda: f"is planned later at {dock} than it could start",
    }[part.kind]()


def why_unavoidable(times: Times, truck: LateTruck) -> str:
    """Empty if no lateness is proven."""
    if not truck.unavoidable:
        return ""
    earliest = truck.earliest
    goods = f"too little {earliest.product} before {times.at(earliest.available)}"
    because = {
        "arrival": "its arrival and its load",
        "past": "what has already happened",
        "pin": "its pinned visit",
        "route": "the docks that its load needs",
        "closure": "closed doors",
        "goods": goods,
        "goods and closure": f"{goods}, and then closed doors",
    }[earliest.reason]
    return f"no plan has it leave before {times.at(earliest.time)}, given {because}"


def cause_name(times: Times, cause: Cause) -> str:
    part = cause.parts[0]
    return {
        "arrival": lambda: f"{part.stop.truck} arrives too late",
        "goods": lambda: f"goods from {part.other and part.other.truck}",
        "door": lambda: f"busy doors for {part.stop.side} trucks at {part.stop.dock}",
        "closure": lambda: _closure(times, part),
        "floor": lambda: f"floor space at {part.stop.dock}",
        "route": lambda: "stops at more than one dock",
        "overrun": lambda: "visits that took longer",
        "past": lambda: "starts that were missed",
        "pin": lambda: "pinned visits",
        "plan": lambda: "starts that could be earlier",
    }[part.kind]()


def cause_line(times: Times, cause: Cause) -> str:
    trucks = "" if cause.parts[0].kind == "arrival" else f" for {listed(cause.trucks)}"
    cost = f" (cost {round(cause.cost):,})" if cause.cost >= 1 else ""
    return f"{cause_name(times, cause)}: {times.length(cause.length)}{cost}{trucks}"


def _closure(times: Times, part: Delay) -> str:
    assert part.closure
    start, end, side, door = astuple(part.closure)
    doors = f"{side or ''} door {door} at ".lstrip() if door else f"the {side} doors at " if side else ""
    span = f"from {times.at(thousandths(start))} to {times.at(thousandths(end))}"
    return f"the closure of {doors}{part.stop.dock} {span}"
