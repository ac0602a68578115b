"""The oracle of the other tests, against values worked out on paper."""

from distributed_solver import Dock
from tests.bounds.days import day
from tests.brute_force import optimum


def test_splitting_a_load_lets_loading_begin_sooner():
    # Whole: 4 to unload and 4 to load. In halves, the first half is loaded while the second is unloaded.
    assert optimum(day([{"A": 4}], [{"A": 4}])) == 8
    assert optimum(day([{"A": 4}], [{"A": 4}], [Dock("D1"), Dock("D2")])) == 6


def test_changes_at_one_instant_net_out_only_across_enough_doors():
    loads = [{"A": 2}], [{"A": 1}, {"A": 1}]
    assert optimum(day(*loads, [Dock("D1", doors=2, capacity=0)])) == 3
    assert optimum(day(*loads, [Dock("D1", doors=1, capacity=0)])) is None


def test_decimal_times_are_exact():
    assert optimum(day([{"A": 1}], [{"A": 1}], handling_time=0.1, transfer_time=0.001)) == 0.201
