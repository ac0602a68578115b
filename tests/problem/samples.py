"""Real days with schedules that are valid, or nearly so."""

from dataclasses import replace
from functools import cache
from random import Random

from hypothesis import given, settings

from distributed_solver import Schedule
from distributed_solver.generators.generate import real_day
from tests.brute_force import best_schedule
from tests.strategies import crewed_days, real_days

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=40)


def _generated(corners, *shifts):
    days = [real_day(corners, seed=seed) for seed in range(100)]
    return days + [real_day(family, trucks=12, seed=seed) for family in shifts for seed in range(4)]


@cache
def generated_days():
    return _generated("corners", "shift", "replan")


@cache
def generated_crewed_days():
    return _generated("crewed-corners", "crewed")


def _solved(strategy, count):
    days = []
    settings(seeded, max_examples=count)(given(strategy)(lambda day: days.append(day)))()
    return [(day, best) for day in days if (best := best_schedule(day))]


@cache
def solved_days():
    """Days with any mix of fields, and their best schedules. Finding these is slow, so the tests share them."""
    return _solved(real_days(), 120)


@cache
def solved_crewed_days():
    return _solved(crewed_days(), 100)


def disturbed(day, schedule, random: Random, step=1, spare=()):
    """With a visit or two moved in time or to another door, other than those to `spare`."""
    visits, docks = list(schedule.visits), {dock.name: dock for dock in day.docks}
    movable = [index for index, visit in enumerate(visits) if visit not in spare]
    for index in random.sample(movable, min(len(movable), random.randint(1, 2))):
        visit, by = visits[index], step * random.choice([-5, -2, -1, -1, 0, 1, 1, 2, 5])
        door = random.choice([visit.door, random.randint(1, docks[visit.dock].door_count(visit.side))])
        start, end = round(visit.start + by, 3), round(visit.end + by, 3)
        if day.dock_named[visit.dock].breaks and random.random() < 0.8:
            end = day.visit_end(day.fleet[visit.side, visit.truck], start, sum(visit.load.values()), visit.dock)
        visits[index] = replace(visit, door=door, start=start, end=end)
    return Schedule(visits)
