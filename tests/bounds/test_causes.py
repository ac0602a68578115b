from hypothesis import given

from distributed_solver import Dock
from distributed_solver.bounds.causes import infeasibility, sufficient_capacities
from distributed_solver.problem.encoding import encode
from tests.bounds.days import day, examples, small_days, with_capacities
from tests.brute_force import optimum


@examples(150)
@given(small_days())
def test_a_cause_is_given_only_for_an_infeasible_day_and_its_capacities_do(instance):
    encoding = encode(instance)
    if infeasibility(encoding):
        assert optimum(instance) is None
    enough = zip(instance.docks, sufficient_capacities(encoding.day).tolist(), strict=True)
    raised = {dock.name: capacity for dock, capacity in enough if dock.capacity is not None}
    assert optimum(with_capacities(instance, raised)) is not None


def test_products_without_a_dock_are_named():
    load = {"A": 1, "B": 1, "C": 1}
    assert infeasibility(encode(day([load], [load], [Dock("D1", products=["B"])]))) == (
        "no dock handles products 'A' and 'C', so inbound truck 'R1' cannot be served"
    )


def test_a_small_floor_is_named_with_the_capacity_that_would_do():
    instance = day([{"A": 10}], [{"A": 4}, {"A": 6}], [Dock("D1", capacity=3)])
    assert infeasibility(encode(instance)) == (
        "the capacity of dock 'D1' is 3, but inbound truck 'R1' needs room there for at least 4 units; "
        "a capacity of 4 at dock 'D1' (now 3) would do"
    )


def test_a_load_larger_than_the_floor_is_no_cause_if_enough_doors_meet_it():
    assert infeasibility(encode(day([{"A": 10}], [{"A": 4}, {"A": 6}], [Dock("D1", doors=2, capacity=0)]))) is None


def test_a_load_too_large_for_all_docks_together_names_them():
    instance = day([{"A": 1}] * 9, [{"A": 9}], [Dock("D1", capacity=3), Dock("D2", capacity=3)])
    assert infeasibility(encode(instance)).startswith(
        "outbound truck 'S1' has 9 units, but the capacity at 'D1', 'D2' lets only 8 pass; a capacity of 8 at dock 'D1'"
    )
