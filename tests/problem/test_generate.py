import os
import subprocess
from pathlib import Path
from random import Random

import pytest
from click.testing import CliRunner

from distributed_solver import InputError, check, generate, read_instance
from distributed_solver.cli import main
from distributed_solver.generators.generate import REAL_FAMILIES, planted_optimum, real_day
from distributed_solver.generators.random_day import SHAPES, Floors, mixed_loads, outbound_loads
from distributed_solver.problem.cost import cost
from distributed_solver.problem.features import Feature, features
from tests.problem.samples import generated_crewed_days, generated_days

INSTANCES = Path(__file__).parents[2] / "instances"
COTA = Path(__file__).parents[3] / "shared/instances/field/cota"

# Inbound trucks, outbound trucks, products and units in the paper's Table 1.
TABLE_1 = [(3, 4, 4, 140), (3, 4, 5, 64), (3, 4, 8, 180), (3, 4, 9, 188), (3, 4, 10, 444)]
TABLE_1 += [(5, 4, 6, 1030), (6, 4, 8, 491), (5, 7, 10, 430), (6, 7, 10, 2020), (6, 11, 15, 1252)]


@pytest.mark.parametrize(("number", "size"), list(enumerate(TABLE_1, 1)))
def test_table_1_has_the_papers_sizes_with_any_seed(number, size):
    for seed in range(30):
        day = generate(f"table1-{number:02}", seed=seed)
        supply = day.supply()
        assert (len(day.inbound), len(day.outbound), len(supply), supply.total()) == size


@pytest.mark.parametrize("family", [*SHAPES, "planted"])
def test_a_family_has_the_trucks_asked_for_and_a_dock_for_every_product(family):
    for trucks in (*range(2, 20), 41, 600):
        day = generate(family, trucks=trucks, seed=trucks)
        assert len(day.inbound) + len(day.outbound) == trucks
        for product in day.supply():
            assert any(dock.products is None or product in dock.products for dock in day.docks)


@pytest.mark.parametrize("family", REAL_FAMILIES)
def test_a_real_day_has_the_trucks_asked_for_and_a_valid_schedule(family):
    for trucks in (*range(2, 10), 41, 150):
        day, schedule = real_day(family, trucks=trucks, seed=trucks)
        assert day == generate(family, trucks=trucks, seed=trucks)
        assert (sum(name != "B1" for _, name in day.fleet), check(day, schedule)) == (trucks, [])
        assert cost(day, schedule.visits) == 0 or not family.endswith("ontime")
    for sizes in ({"docks": 5}, {"doors": 1}, {"products": 1}, {"docks": 9, "doors": 9, "products": 2}):
        if sizes.keys() == {"doors"} or not family.startswith(("hub", "bookings")):
            assert check(*real_day(family, trucks=9, **sizes)) == []


def test_the_real_families_use_every_field_and_term():
    assert set().union(*(features(day) for day, _ in generated_days() + generated_crewed_days())) == set(Feature)


def test_a_hub_has_mixed_loads_in_and_one_destination_out():
    day = generate("hub", trucks=100)
    assert ({len(truck.load) for truck in day.outbound}, min(len(truck.load) for truck in day.inbound)) == ({1}, 10)


def test_a_cota_day_follows_from_its_seed():
    day = generate("cota-u210", trucks=60, seed=215)
    assert (day.name, len(day.outbound), day.docks[0].inbound_doors) == ("cota-u210-30-215", 26, 6)


@pytest.mark.skipif(not COTA.exists(), reason="the benchmark's files are not here")
def test_the_cota_families_give_the_days_of_the_benchmark():
    paths = sorted(COTA.glob("*.json"))
    for path in paths:
        family, inbound, seed = path.stem.rsplit("-", 2)
        assert generate(family, trucks=2 * int(inbound), seed=int(seed)) == read_instance(path)
    assert paths


def test_the_seed_decides_the_day():
    assert generate("zoned", seed=1) == generate("zoned", seed=1)
    assert generate("zoned", seed=1).inbound != generate("zoned", seed=2).inbound


def test_sizes_that_are_given_are_kept():
    day = generate("zoned", trucks=200, docks=64, doors=3, products=9)
    assert (len(day.docks), day.docks[0].doors, len(day.supply())) == (64, 3, 9)


@pytest.mark.parametrize("seed", range(10))
def test_the_floors_that_are_handed_out_let_trucks_pass_one_at_a_time(seed):
    random, floors = Random(seed), Floors([product % 2 for product in range(8)], 2)
    inbound = mixed_loads(random, [26] * 30, 8)
    outbound = outbound_loads(random, inbound, [26] * 30, (2, 3), floors, [30, 30])
    assert max(floors.peak) < 100
    stock = [0] * 8
    for load in inbound:
        stock = [units + load.get(product, 0) for product, units in enumerate(stock)]
        assert sum(stock[0::2]) <= floors.peak[0] and sum(stock[1::2]) <= floors.peak[1]
        while outbound and all(stock[product] >= units for product, units in outbound[0].items()):
            taken = outbound.pop(0)
            stock = [units - taken.get(product, 0) for product, units in enumerate(stock)]
    assert not outbound


@pytest.mark.parametrize("trucks", [2, 7, 55, 300, 1000])
def test_a_planted_schedule_is_valid_and_meets_the_workload_bound(trucks):
    day, schedule = generate("planted", trucks=trucks, seed=3), planted_optimum(trucks=trucks, seed=3)
    doors = sum(dock.doors for dock in day.docks)
    work = day.handling_time * day.demand().total() + day.changeover_time * (len(day.outbound) - doors)
    assert check(day, schedule) == []
    assert schedule.makespan == min(truck.release for truck in day.outbound) + work / doors


@pytest.mark.parametrize(
    ("family", "options", "cause"),
    [
        ("zonde", {}, "did you mean 'zoned'"),
        ("zoned", {"trucks": 1}, "trucks: must be at least 2"),
        ("zoned", {"trucks": 10**7}, "the limit is"),
        ("zoned", {"docks": 65}, "the limit is 64"),
        ("zoned", {"seed": -1}, "seed: cannot be negative"),
        ("table1-01", {"trucks": 9}, "trucks cannot be set"),
        ("single", {"docks": 2}, "one dock"),
        ("hub", {"docks": 2}, "one dock"),
        ("cota-m2", {"doors": 3}, "doors cannot be set"),
        ("cota-m2", {"trucks": 5000}, "at most 2,828 trucks"),
        ("planted", {"trucks": 10, "doors": 9}, "for every door"),
    ],
)
def test_impossible_requests_are_refused(family, options, cause):
    with pytest.raises(InputError, match=cause):
        generate(family, **options)


def test_the_remake_script_gives_the_bundled_instances(tmp_path, monkeypatch):
    """The script's commands are collected and run here, which saves starting Python for each."""
    (echo := tmp_path / "distributed-solver").write_text('#!/bin/sh\necho "$@"')
    echo.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    for line in subprocess.check_output([INSTANCES / "remake", tmp_path], text=True).splitlines():
        assert CliRunner().invoke(main, line.split()).exit_code == 0

    def contents(folder):
        return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*.json")}

    assert contents(tmp_path) == contents(INSTANCES)
