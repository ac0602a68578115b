"""A visit takes a slot: a group of like doors, and a stretch between two of its closures."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from ...doors import door_groups, open_stretches
from ...model import pairs_within, total_by
from .visits import Visits


class Doors:
    """A seat is a visit in a group. Doors get their numbers afterwards, so like ones cause no symmetry."""

    def __init__(self, visits: Visits) -> None:
        self.visits, self.groups = visits, door_groups(visits.day, by_announcement=True)
        seats: list[tuple[int, int]] = []
        slots = []
        for number, group in enumerate(self.groups):
            for visit in np.flatnonzero(visits.dock == group.dock).tolist():
                if (closures := group.closed[int(not visits.inbound[visit])]) is not None:
                    stretches = open_stretches(closures, visits.ready[visit], visits.ends.latest[visit])
                    slots += [(len(seats), *ends) for ends in stretches if ends[1] - ends[0] >= visits.shortest[visit]]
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
        yield visits.start >= earliest + total_by(
            visit, visits.count, cp.multiply(self.opens - earliest[visit], self.slot)
        )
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
