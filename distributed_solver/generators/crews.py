"""Crews, door types and reloading, added to a day in such a way that a given schedule stays valid."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from random import Random
from typing import Any

from ..problem.instance import SIDES, CrewStep, Dock, Instance, Job
from ..problem.schedule import Visit

Routes = dict[Job, list[Visit]]

_COLD_EVERY = 4  # of the doors
_LARGEST_NEED = 2


def with_crews(random: Random, day: Instance, visits: list[Visit], step: int, share: float) -> Instance:
    """Each roster changes every `step`, and is just large enough. About `share` of the trucks get each further rule.

    `visits` are in order of their starts, and all times are whole numbers.
    """
    routes: Routes = defaultdict(list)
    for visit in visits:
        routes[Job(visit.side, visit.truck)].append(visit)
    needs, rosters = _crews(random, day, routes, step, share)
    earlier = _earlier_jobs(random, day, routes, share)
    docks = [replace(dock, crew=rosters[dock.name], door_types={"cold": _cold_doors(dock)}) for dock in day.docks]

    def fields(job: Job) -> dict[str, Any]:
        is_cold = all(visit.door % _COLD_EVERY == 1 for visit in routes[job]) and random.random() < 3 * share
        return {"crew": needs[job], "door_type": "cold" if is_cold else None, "after": earlier.get(job)}

    inbound, outbound = ([replace(t, **fields(Job(side, t.name))) for t in day.trucks(side)] for side in SIDES)
    return replace(day, docks=docks, inbound=inbound, outbound=outbound)


def _cold_doors(dock: Dock) -> range:
    return range(1, max(map(dock.door_count, SIDES)) + 1, _COLD_EVERY)


def _crews(
    random: Random, day: Instance, routes: Routes, step: int, share: float
) -> tuple[dict[Job, int], dict[str, list[CrewStep]]]:
    """A few drivers do their own work. Where that or a changeover leaves somebody idle, a truck may need two."""
    end = step * (1 + int(max(route[-1].end for route in routes.values())) // step)
    busy = {dock.name: [0] * end for dock in day.docks}  # by minute

    def minutes(job: Job) -> list[tuple[str, int]]:
        return [(visit.dock, minute) for visit in routes[job] for minute in range(int(visit.start), int(visit.end))]

    needs = dict.fromkeys(routes, 0)

    def add_one(job: Job) -> None:
        needs[job] += 1
        for dock, minute in minutes(job):
            busy[dock][minute] += 1

    for job in routes:
        if random.random() >= share / 2:
            add_one(job)
    sizes = {dock: [max(held[since : since + step]) for since in range(0, end, step)] for dock, held in busy.items()}
    for job in routes:
        if needs[job] and all(busy[dock][minute] < sizes[dock][minute // step] for dock, minute in minutes(job)):
            add_one(job)
    rosters = {}
    for dock, by_step in sizes.items():
        by_step.append(max(_LARGEST_NEED, *by_step))  # for overtime
        changes = (n for n, size in enumerate(by_step) if size != (by_step[n - 1] if n else 0))
        rosters[dock] = [CrewStep(n * step, by_step[n]) for n in changes]
    return needs, rosters


def _earlier_jobs(random: Random, day: Instance, routes: Routes, share: float) -> dict[Job, Job]:
    """An outbound truck may be the inbound one that was the last to leave before it started."""
    unloaded = sorted((route[-1].end, job) for job, route in routes.items() if job.side == "inbound")
    reloads: dict[Job, Job] = {}
    for job, (first, *_) in routes.items():
        drive = max(day.travel(dock.name, first.dock) for dock in day.docks)
        count = bisect_right(unloaded, first.start - drive, key=lambda left: left[0])
        if job.side == "outbound" and count and random.random() < share:
            reloads.setdefault(unloaded[count - 1][1], job)
    return {later: job for job, later in reloads.items()}
