import pickle
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from distributed_solver import Dock, InputError, Instance, Schedule, Truck, Visit
from distributed_solver.problem import limits
from tests.days import DAY, PLAN

ONE = [Truck("T", {"A": 1})]


@pytest.mark.parametrize(
    ("given", "held"),
    [
        (2.0, 2),
        (0.1 + 0.2, 0.3),
        (Decimal("1.250"), 1.25),
        (Fraction(1, 8), 0.125),
        (np.int32(7), 7),
        (np.float32(0.1), 0.1),
        (np.float64(0.1) + 0.2, 0.3),
        (Decimal("999999999999.999"), 999999999999.999),
    ],
)
def test_any_kind_of_number_becomes_a_plain_time(given, held):
    release = Truck("T", {"A": 1}, given).release
    assert (release, type(release)) == (held, type(held))


@pytest.mark.parametrize(
    ("release", "cause"),
    [
        (-1, "negative"),
        (0.0005, "three decimals"),
        (Fraction(1, 3), "three decimals"),
        (float("nan"), "finite"),
        (np.inf, "finite"),
        (10**12, "too large"),
        (10**5000, "too large"),
        (Decimal("1e999999999"), "too large"),
        ("5", "must be a number"),
        (True, "must be a number"),
        (None, "must be a number"),
    ],
    ids=range(11),
)
def test_a_time_that_cannot_be_held_exactly_is_refused(release, cause):
    with pytest.raises(InputError, match=f"truck 'T', release: .*{cause}"):
        Truck("T", {"A": 1}, release)


def test_lines_of_no_units_are_dropped_but_an_empty_truck_is_refused():
    assert Truck("T", {"A": np.int64(2), "B": 0}).load == {"A": 2}
    with pytest.raises(InputError, match="is empty"):
        Truck("T", {"B": 0})


def test_an_instance_does_not_change_with_what_it_was_built_from():
    load, travel = {"A": 1}, {"D": {"E": 1}, "E": {"D": 2}}
    trucks = [Truck("T", load)]
    instance = Instance([Dock("D"), Dock("E")], trucks, trucks, travel_time=travel)
    load["A"], travel["D"]["E"] = 5, 9
    trucks.clear()
    assert (instance.inbound[0].load, instance.travel("D", "E")) == ({"A": 1}, 1)
    with pytest.raises(TypeError):
        instance.inbound[0].load["A"] = 2


@pytest.mark.parametrize("original", [DAY, PLAN])
def test_instances_and_schedules_can_be_pickled_and_hashed(original):
    assert {pickle.loads(pickle.dumps(original))} == {original}


def test_a_product_that_no_dock_handles_is_valid_input():
    assert Instance([Dock("D", products=[])], ONE, ONE).docks[0].products == ()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"docks": []}, "at least one dock"),
        ({"docks": ["East"]}, "only Dock objects"),
        ({"inbound": [], "outbound": []}, "no trucks"),
        ({"handling_time": 0}, "handling_time: must be above 0"),
        ({"handling_time": 10**11}, "handling_time: is too large"),
        ({"changeover_time": 2 * 10**11}, "changeover_time: is too large"),
        ({"first_day": date(9999, 12, 31)}, "beyond the year 9999"),
        ({"first_day": date(2026, 1, 1), "clock": False}, "only with clock times"),
        ({"travel_time": {"East": {"West": 1}}}, "no time is given from 'West' to 'East'"),
        ({"travel_time": {"East": {"West": 1, "East": 2}, "West": {"East": 1}}}, "to itself must be 0"),
    ],
)
def test_parts_that_do_not_fit_together_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        replace(DAY, **changes)


def test_one_product_given_as_text_is_not_taken_for_its_letters():
    with pytest.raises(InputError, match="products: must be a list"):
        Dock("D", products="Water")


def test_64_docks_are_accepted_and_65_are_not():
    docks = [Dock(f"D{number}") for number in range(65)]
    assert len(Instance(docks[:64], ONE, ONE).docks) == 64
    with pytest.raises(InputError, match="65 docks are too many: the limit is 64"):
        Instance(docks, ONE, ONE)


def test_trucks_beyond_the_limit_are_refused():
    assert limits.MOST_TRUCKS >= 100_000
    with pytest.raises(InputError, match="trucks are too many"):
        Instance([Dock("D")], ONE * limits.MOST_TRUCKS, ONE)


def test_a_visit_keeps_what_breaks_a_rule_and_refuses_what_has_no_meaning():
    assert Visit("inbound", "T", "D", 0, -1, Decimal("0.5"), {"A": 0.5}).end == 0.5
    with pytest.raises(InputError, match="side: must be inbound or outbound"):
        Visit("up", "T", "D", 1, 0, 1, {"A": 1})
    with pytest.raises(InputError, match="status"):
        Schedule([], status="great")
