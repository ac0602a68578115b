"""On a floor that holds less than a truck or two, the optimum needs visits that meet at one instant."""

import pytest

from distributed_solver import Dock, Instance, Truck
from tests.search.tight_days import found_and_best, tight_day


@pytest.mark.parametrize("algorithm", ["auto", "tabu"])
def test_two_visits_that_need_each_other_move_together(algorithm):
    mixed = {"Oats": 6, "Tea": 6}
    inbound = [Truck("Ash", {"Oats": 4}, 4), Truck("Birch", mixed), Truck("Cedar", {"Oats": 4}, 2)]
    outbound = [Truck("Dale", mixed, 10), Truck("Fife", {"Oats": 8}, 2)]
    day = Instance([Dock("Hall", capacity=6)], inbound, outbound, changeover_time=2, transfer_time=2)
    assert found_and_best(day, algorithm) == (36, 36)


def test_tight_days_reach_the_brute_force_optimum():
    far_from_the_start = [1335, 2382, 4512, 5212]  # no few moves lead there
    outcomes = {seed: found_and_best(tight_day(seed)) for seed in [*range(100), *far_from_the_start]}
    assert {seed: outcome for seed, outcome in outcomes.items() if outcome[0] != outcome[1]} == {}
    assert sum(best is not None for _, best in outcomes.values()) > 70
