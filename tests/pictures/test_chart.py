from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from distributed_solver import Dock, Schedule, Visit, check
from distributed_solver.pictures.chart import Closed, chart_of, door_use, time_marks
from distributed_solver.pictures.wording import dock_summary
from distributed_solver.planning.timeline import Profile
from distributed_solver.problem.instance import SIDES
from distributed_solver.problem.times import from_thousandths, thousandths
from tests.pictures.days import relay, replanned_shift, two_docks
from tests.strategies import instances


def test_stock_arrives_after_the_transfer_and_leaves_when_loading_starts():
    assert chart_of(*two_docks()).panels[0].stock == Profile([11_000, 15_000], [10, 0])


def test_goods_that_arrive_and_leave_at_one_instant_are_never_in_stock():
    assert chart_of(*two_docks()).panels[1].stock == Profile([], [])


def test_driving_is_not_waiting():
    waiting = {route.truck.name: route.waiting for route in chart_of(*two_docks()).routes}
    assert waiting == {"Rome": 3000, "Oslo": 15_000, "Bern": 16_000}


def test_the_queue_counts_released_trucks_that_have_no_door_yet():
    assert chart_of(*two_docks()).queue("outbound") == Profile([0, 5000, 15_000, 21_000], [1, 2, 1, 0])


def test_door_use_counts_idle_doors_and_starts_at_the_first_release():
    chart = chart_of(*two_docks(opens=360))
    assert [door.use for door in chart.panels[1].doors] == [4 / 25, 0, 4 / 25]
    assert door_use(chart.panels) == pytest.approx({"inbound": 14 / 50, "outbound": 14 / 75})


def test_a_crowd_of_unused_doors_is_counted_but_not_drawn():
    instance, schedule = relay(1)
    [panel] = chart_of(replace(instance, docks=[Dock("D0", doors=50)]), schedule).panels
    assert [door.name for door in panel.doors] == ["in 1", "out 1"]
    assert dock_summary(panel) == "door use 1% inbound, 1% outbound · peak stock 0 · 98 unused doors not drawn"


def test_a_shared_door_is_one_row_that_may_be_closed_to_one_side():
    doors = {door.name: door for door in chart_of(*replanned_shift()).panels[0].doors}
    assert list(doors) == ["in 2", "both 1", "out 2"]
    assert [stop.truck for stop in doors["both 1"].stops] == ["Mill", "Chur"]
    lunch, no_inbound = Closed(410_000, 420_000, None), Closed(425_000, 430_000, "inbound")
    assert [door.closed for door in doors.values()] == [
        [lunch, no_inbound._replace(side=None)],
        [lunch, no_inbound],
        [lunch],
    ]


def test_stock_starts_at_the_opening_stock():
    assert chart_of(*replanned_shift()).panels[0].stock == Profile(
        [370_000, 380_000, 400_000, 420_000], [15, 10, 20, 0], 5
    )


def one_at_a_time(instance):
    """Valid wherever floors are unlimited: each product has one dock, and no two visits are near in time."""
    visits, now = [], 100_000
    for side in SIDES:
        for truck in instance.trucks(side):
            loads = {}
            for product, units in truck.load.items():
                dock = next(dock for dock in instance.docks if dock.products is None or product in dock.products)
                loads.setdefault(dock.name, {})[product] = units
            for dock, load in loads.items():
                end = now + thousandths(instance.handling_time) * sum(load.values())
                visits.append(Visit(side, truck.name, dock, 1, from_thousandths(now), from_thousandths(end), load))
                now = end + 100_000
    return Schedule(visits)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(instances(capacities=False))
def test_peak_stock_is_the_least_capacity_that_the_checker_accepts(instance):
    schedule = one_at_a_time(instance)
    peaks = [panel.stock.peak for panel in chart_of(instance, schedule).panels]

    def broken(shortfall):
        docks = [replace(d, capacity=max(0, peak - shortfall)) for d, peak in zip(instance.docks, peaks, strict=True)]
        return {rule.rule for rule in check(replace(instance, docks=docks), schedule)}

    assert (broken(0), broken(1)) == (set(), {7})


@settings(derandomize=True, deadline=None)
@given(st.integers(0, 10**14), st.integers(1000, 10**14), st.booleans())
def test_an_axis_has_a_few_marks_at_any_scale(begin, length, clock):
    marks = time_marks(begin, begin + length, 10, clock=clock)
    assert 2 <= len(marks) <= 11
    assert begin <= marks[0] and marks[-1] <= begin + length
