"""A model in continuous time, with every rule and term. docs/bounds.md describes it."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from ...problem.encoding import Encoding
from ..doors import door_groups
from ..limits import LONGEST_HORIZON
from ..paper_day import without_restrictions
from ..trucks import Trucks
from .model import Model, pairs_within, total_by
from .stock import stock_rules
from .visits import Routes, Visits

_TANGENTS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.55, 0.75, 1)  # at these shares of a dock's units in one visit


def compact_model(encoding: Encoding, lower: int, upper: int, extra_space: cp.Variable | None = None) -> Model:
    """The least cost from `lower` to `upper`, or with `extra_space` by dock, the least of that to add."""
    visits = Visits(Trucks(encoding.day), upper)
    doors, cost = Doors(visits), cp.Variable(integer=upper <= LONGEST_HORIZON, bounds=[lower, upper])
    constraints = [
        *visits.loads(),
        *visits.breaks(),
        *Routes(visits).constraints(),
        *doors.constraints(),
        *stock_rules(visits, extra_space),
        *_cost(visits, doors, cost),
        *(_throughput_cuts(visits, cost, upper) if without_restrictions(encoding) else ()),
    ]
    return Model(
        objective=cost if extra_space is None else cp.sum(extra_space),
        constraints=constraints,
        line=visits.portion_line,
        dock=visits.portion_dock,
        units=visits.portion,
        start=visits.start[visits.portion_visit],
        group=doors.chosen_group()[visits.portion_visit],
        booked=cp.multiply(visits.portion_most == 0, visits.made[visits.portion_visit]),
        on_ticks=list(visits.breaks(on_ticks=True)),
    )


class Doors:
    """A seat is a visit in a group of like doors, and a slot is a seat between two of the group's closures.

    Doors get their numbers afterwards, so like ones cause no symmetry.
    """

    def __init__(self, visits: Visits) -> None:
        self.visits, self.groups = visits, door_groups(visits.day, by_announcement=True)
        seats: list[tuple[int, int]] = []
        slots = []
        for number, group in enumerate(self.groups):
            for visit in np.flatnonzero((visits.dock == group.dock) & group.admits(visits.day)[visits.truck]).tolist():
                closures, latest = group.closed[int(not visits.inbound[visit])] or (), visits.ends.latest[visit]
                opens = np.maximum([0, *(until for _, until in closures)], visits.ready[visit])
                closes = np.minimum([*(since for since, _ in closures), latest], latest)
                fits = closes - opens >= visits.shortest[visit]
                slots += [(len(seats), *ends) for ends in zip(opens[fits], closes[fits], strict=True)]
                seats.append((visit, number))
        self.seat_visit, self.seat_group = np.array(seats).T
        self.slot_seat, self.opens, self.closes = np.array(slots or [(0, 1, 0)]).T  # CVXPY has no empty variables
        self.slot = cp.Variable(len(self.slot_seat), boolean=True)
        self.seated = total_by(self.slot_seat, len(seats), self.slot)

    def chosen_group(self) -> cp.Expression:
        return total_by(self.seat_visit, self.visits.count, cp.multiply(self.seat_group, self.seated))

    def changes(self) -> cp.Expression:
        visits, announced = self.visits, self.visits.trucks.real.rates.announced
        kept = np.zeros(len(self.seat_visit))
        for truck, dock, door in announced.tolist():
            for seat in np.flatnonzero(self.seat_visit == visits.number[dock, truck]):
                kept[seat] += door in self.groups[self.seat_group[seat]].doors
        return len(announced) - kept @ self.seated

    def constraints(self) -> Iterator[cp.Constraint]:
        visits, visit = self.visits, self.seat_visit[self.slot_seat]
        earliest, latest = visits.starts.earliest, visits.ends.latest
        yield total_by(visit, visits.count, self.slot) == visits.made
        later = total_by(visit, visits.count, cp.multiply(self.opens - earliest[visit], self.slot))
        yield visits.start >= earliest + later
        sooner = total_by(visit, visits.count, cp.multiply(latest[visit] - self.closes, self.slot))
        yield visits.ends.value <= latest - sooner
        yield from self._in_turn()

    def _in_turn(self) -> Iterator[cp.Constraint]:
        """Each door of a group is handed on from a visit to one that starts a changeover after its end."""
        visits, doors = self.visits, np.array([len(group.doors) for group in self.groups])
        first, second = pairs_within(self.seat_group, self.seat_group)
        first, second = first[first != second], second[first != second]
        if not len(first):
            return
        keys, pair = np.unique(self.seat_visit[first] * visits.count + self.seat_visit[second], return_inverse=True)
        early, late = np.divmod(keys, visits.count)
        before, reverse = cp.Variable(len(keys), boolean=True), np.searchsorted(keys, late * visits.count + early)
        yield visits.ends.at(early).later_by(visits.day.changeover).not_after(visits.starts.at(late), where=before)
        yield before + before[reverse] <= 1

        alone = doors[self.seat_group[first]] == 1
        if len(once := np.flatnonzero(alone & (first < second))):
            both = self.seated[first[once]] + self.seated[second[once]] - 1
            yield before[pair[once]] + before[reverse[pair[once]]] >= both
        if not alone.all():
            first, second, pair, seats = first[~alone], second[~alone], pair[~alone], len(self.seat_visit)
            handed = cp.Variable(len(first), nonneg=True)
            opens_a_door = self.seated - total_by(second, seats, handed)
            yield opens_a_door >= 0
            yield total_by(first, seats, handed) <= self.seated
            yield total_by(pair, len(keys), handed) <= before
            yield total_by(self.seat_group, len(doors), opens_a_door)[doors > 1] <= doors[doors > 1]


def _cost(visits: Visits, doors: Doors, cost: cp.Variable) -> Iterator[cp.Constraint]:
    rates, leaves = visits.trucks.real.rates, visits.leaves
    makespan = cp.Variable()
    yield makespan >= leaves
    yield makespan >= rates.last_pinned
    total = rates.makespan * makespan + rates.turnaround @ (leaves - rates.arrival) + rates.change_fee * doors.changes()
    if len(pressed := np.flatnonzero(rates.due < visits.last_departure)):
        lateness, is_late = cp.Variable(len(pressed), nonneg=True), cp.Variable(len(pressed), boolean=True)
        yield lateness >= leaves[pressed] - rates.due[pressed]
        yield lateness <= cp.multiply((visits.last_departure - rates.due)[pressed], is_late)
        total += rates.lateness[pressed] @ lateness + rates.late_fee[pressed] @ is_late
    yield cost >= total


def _throughput_cuts(visits: Visits, makespan: cp.Variable, upper: int) -> Iterator[cp.Constraint]:
    """What follows for the makespan where all goods pass through, whatever the order of each dock's visits."""
    day, ready = visits.day, np.minimum(visits.ready, upper)
    yield visits.leaves[: day.inbound_count] + day.transfer + day.handling <= makespan
    for dock in np.intersect1d(visits.dock[visits.inbound], visits.dock[~visits.inbound]).tolist():
        both = np.flatnonzero(visits.dock == dock)
        ins, outs = both[visits.inbound[both]], both[~visits.inbound[both]]
        in_doors, out_doors = min(day.doors[0, dock], len(ins)), min(day.doors[1, dock], len(outs))
        work, lengths = day.handling * cp.sum(visits.units[ins]), day.handling * visits.units[both]
        used, head = cp.Variable(bounds=[0, 1]), ready[ins].min() + day.transfer
        yield used >= visits.made[both]

        # Each side's work and changeovers, shared among its doors.
        for side, doors, idle in ((ins, in_doors, head + day.handling), (outs, out_doors, ready[outs].min())):
            held = work + day.changeover * cp.sum(visits.made[side])
            yield (idle - day.changeover) * used + held / doors <= makespan

        # Every unit is unloaded before a visit changes the stock or loaded after, and those of that visit are both.
        yield head * used + (work + lengths) / max(in_doors, out_doors) <= makespan

        # The lag of loading behind unloading, in which `length ** 2 / work` is convex and so lies above its tangents.
        squares = cp.Variable(len(both), nonneg=True)
        for share in _TANGENTS:
            yield squares >= 2 * share * lengths - share**2 * work
        yield head * used + (work / in_doors + work / out_doors + cp.sum(squares)) / 2 <= makespan
