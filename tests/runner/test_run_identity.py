"""What makes a run the same run. The hashes and keys here are in users' stores, and may never change."""

from datetime import date

import pytest

from distributed_solver import Dock, Instance, Truck
from distributed_solver.results.record import hash_of
from distributed_solver.runner.batches.plan import grid_of
from tests.runner.support import easy_day

DEFAULTS = {"time_limit": None, "iterations": None, "islands": None, "topology": None, "milp": True}


def test_a_paper_day_keeps_its_hash():
    every_field = Instance(
        [Dock("Süd", 2, 30, ["B", "A"]), Dock("D2", capacity=0, inbound_doors=1, outbound_doors=3)],
        [Truck("R1", {"B": 4, "A": 10}, 360.5)],
        [Truck("S1", {"A": 10}, 400), Truck("S2", {"B": 4})],
        name='a "full" day',
        handling_time=0.25,
        travel_time={"Süd": {"D2": 4}, "D2": {"Süd": 6.125}},
        changeover_time=1,
        transfer_time=2,
        clock=True,
        first_day=date(2026, 3, 31),
    )
    assert hash_of(easy_day()) == "97bb77ecfe8be65ae29d9585b73ddc1c"
    assert hash_of(every_field) == "532515f51c589dd99a870ca6d591e968"


@pytest.mark.parametrize(
    ("algorithm", "parameters", "options", "key"),
    [
        ("auto", {}, {}, "f138c737db7792b76de2b60401b791ad"),
        ("tabu", {"heat": 2, "tenure": 5}, {"iterations": 1000}, "9666577e91a633ee21fee0fcd4e041fc"),
        (
            "paper-tabu",
            {},
            {"time_limit": 2.5, "islands": 3, "topology": "none", "milp": False},
            "8b02ed1625ff24fd3979c220f30148fd",
        ),
    ],
)
def test_a_run_keeps_its_key(algorithm, parameters, options, key):
    _, second_seed = grid_of(algorithm, 2, parameters, **DEFAULTS | options).jobs(hash_of(easy_day()))
    assert second_seed.key == key
