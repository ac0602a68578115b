import json
import runpy
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from distributed_solver import (
    CrewStep,
    Dock,
    InputError,
    Instance,
    Schedule,
    Truck,
    Visit,
    cost,
    simulate,
    write_instance,
    write_schedule,
)
from distributed_solver.cli import main
from distributed_solver.formats.json.instance import instance_to_json
from distributed_solver.generators.generate import real_day
from distributed_solver.problem.times import thousandths
from distributed_solver.simulation.delays import as_delays
from distributed_solver.simulation.replay import Replay
from tests.problem.samples import generated_crewed_days, generated_days

TOOLS = Path(__file__).parents[3] / "shared/tools"

# Shop leaves with 5 minutes to spare, and waits for Farm's goods. It has 20 minutes to spare for its own arrival.
DAY = Instance(
    [Dock("D")],
    [Truck("Farm", {"A": 10})],
    [Truck("Shop", {"A": 10}, due=25)],
    objective={"lateness": 1},
)
PLAN = Schedule(
    [Visit("inbound", "Farm", "D", 1, 0, 10, {"A": 10}), Visit("outbound", "Shop", "D", 1, 10, 20, {"A": 10})]
)


def days():
    return [*generated_days()[60:], *generated_crewed_days(), real_day("crewed", trucks=80)]


def test_without_delays_a_plan_has_its_own_cost():
    for day, plan in days():
        result = simulate(day, plan, delays={"share": 0}, scenarios=3)
        assert (result.mean_cost, result.on_time) == (cost(day, plan), result.planned_on_time)


@pytest.mark.skipif(not TOOLS.exists(), reason="the outside replay is not here")
def test_the_outside_replay_gives_the_same_starts_and_cost(monkeypatch):
    monkeypatch.syspath_prepend(TOOLS)
    outside = runpy.run_path(TOOLS / "replay.py")
    for seed, (day, plan) in enumerate(days()):
        replay, observed = Replay(day, plan.visits), [0, 0, 0, 1, 2.5, 7, 30]
        delays = as_delays(observed).draw(np.random.default_rng(seed).random((1, len(replay.trucks))))
        replay.under(delays)
        its_day, visits = json.loads(instance_to_json(day), parse_float=Fraction), [*map(vars, plan.visits)]
        by_truck = {key: Fraction(int(delay), 1000) for key, delay in zip(replay.trucks, delays[0], strict=True)}
        kept = outside["replay"](its_day, visits, by_truck)
        assert replay.starts.tolist() == [thousandths(visit["start"]) for visit in kept]
        result = simulate(day, plan, delays=observed, scenarios=1, seed=seed)
        assert result.mean_cost == pytest.approx(outside["cost"](its_day, kept))
        assert result.on_time == pytest.approx(outside["on_time"](its_day, kept))


def test_the_chance_and_the_cause_are_those_worked_out_by_hand():
    result = simulate(DAY, PLAN, delays=[0, 0, 0, 9], scenarios=20_000)
    ((truck, chance, cause),) = result.risks
    assert (truck, cause, chance) == (("outbound", "Shop"), ("inbound", "Farm"), pytest.approx(0.25, abs=0.01))
    assert result.interval[0] < 0.25 * 4 < result.interval[1] < result.interval[0] + 0.05
    assert result.on_time == pytest.approx(1 - chance)


def test_a_late_truck_is_blamed_for_the_crew_that_it_holds():
    trucks = [Truck("A", visit_time=10), Truck("B", due=20, visit_time=10)]
    plan = Schedule([Visit("inbound", "A", "D", 1, 0, 10, {}), Visit("inbound", "B", "D", 2, 10, 20, {})])
    assert simulate(Instance([Dock("D", 2, crew=1)], trucks, []), plan, delays=[3]).risks[0].cause == ("inbound", "A")


def test_a_crew_that_must_stay_beyond_its_roster_is_reported():
    day = replace(DAY, docks=[Dock("D", crew=[CrewStep(0, 1), CrewStep(20, 0)]), Dock("E")])
    result = simulate(day, PLAN, delays=[6], scenarios=2)
    assert (result.mean_cost, "In 2 of them a crew is taken to stay on" in result.basis) == (1, True)


def test_two_numbers_give_that_share_and_mean():
    delays = as_delays("share=0.3, mean=40").draw(np.random.default_rng(0).random(200_000)) / 1000
    assert (np.mean(delays > 0), delays.mean()) == pytest.approx((0.3, 0.3 * 40), rel=0.02)


def test_plans_meet_the_same_scenarios_whatever_the_order_of_the_rows():
    day, plan = real_day("shift", trucks=20)
    other = simulate(replace(day, inbound=day.inbound[::-1]), plan, scenarios=50, seed=4)
    assert simulate(day, plan, scenarios=500, seed=4).costs[:50] == pytest.approx(other.costs)
    assert simulate(day, plan, scenarios=50, seed=5).mean_cost != other.mean_cost


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(DAY, "day.json")
    write_schedule(DAY, PLAN, "plan.json")
    return lambda *options: CliRunner().invoke(main, ["simulate", "day.json", "plan.json", *options])


def test_every_output_names_the_risk_and_calls_the_default_an_assumption(run):
    printed = run("-o", "out.json", "-o", "out.html", "-o", "out.xlsx").stdout
    cells = " ".join(str(cell) for sheet in load_workbook("out.xlsx") for row in sheet.values for cell in row)
    for text in (printed, Path("out.html").read_text("utf-8"), cells):
        assert "is an assumption" in text and "because inbound Farm comes late" in text
    saved = json.loads(Path("out.json").read_text())
    assert (saved["mean_cost"], "is an assumption" in saved["basis"]) == (simulate(DAY, PLAN).mean_cost, True)
    assert "assumption" not in run("--delays", "share=0.2,mean=30").stdout


@pytest.mark.parametrize(
    "text", ["truck,delay\nA,0\nB,90\nTotal,90\n", "truck;Delay (h)\nA;0\nB;1,5\n", "delay\n0\n1.5 h\n"]
)
def test_a_table_holds_observed_minutes(tmp_path, text):
    (tmp_path / "seen.csv").write_text(text)
    assert as_delays(tmp_path / "seen.csv").observed == (0, 90)


@pytest.mark.parametrize(
    ("options", "table", "message"),
    [
        ("--delays seen.csv", "delay\n5\n-3\n", "seen.csv: row 3, column A (delay): cannot be negative"),
        ("--delays seen.csv", "delay\n", "seen.csv: the table is empty"),
        ("--delays seen.csv", "minutes\n4\n", "it must name delay"),
        ("--delays seen.csv", "truck,delay\nA,\n", "row 2, column B (delay): is empty"),
        ("--delays none.csv", "", "none.csv: cannot be read"),
        ("--delays share=0.2,mean=-5", "", "mean: cannot be negative"),
        ("--delays share=20", "", "share: must be from 0 to 1"),
        ("--delays shar=0.1", "", "did you mean 'share'"),
        ("--scenarios 0", "", "scenarios: must be at least 1"),
        ("--output plan.json", "", "this is an input"),
        ("--output out.txt", "", "must end in one of"),
    ],
)
def test_bad_input_gets_a_clear_error(run, options, table, message):
    Path("seen.csv").write_text(table)
    result = run(*options.split())
    assert (result.exit_code, message in result.stderr) == (2, True), result.output


@pytest.mark.parametrize("function", [simulate, cost])
def test_a_plan_that_is_not_valid_is_refused(function):
    with pytest.raises(InputError, match="rule 1: inbound truck Farm has no visit"):
        function(DAY, Schedule(PLAN.visits[1:]))
    with pytest.raises(InputError, match="has no visits"):
        function(DAY, Schedule([], status="unknown"))
    with pytest.raises(InputError, match="must be a Schedule, not a list"):
        function(DAY, PLAN.visits)


def test_a_truck_that_waits_for_a_punctual_load_instead_of_a_delayed_one_blames_the_delayed_one():
    day = Instance(
        [Dock("D", doors=2)],
        [Truck("A", {"P": 5}), Truck("B", {"P": 5}, 3)],
        [Truck("X", {"P": 5})],
        allow_surplus=True,
    )
    starts = {("inbound", "A"): (1, 0), ("inbound", "B"): (2, 3), ("outbound", "X"): (1, 5)}
    visits = [Visit(*truck, "D", door, start, start + 5, {"P": 5}) for truck, (door, start) in starts.items()]
    leaves, blame, _ = Replay(day, visits).under(np.array([[60_000, 0, 0]]))
    assert (leaves[0, 2], blame[0, 2]) == (13_000, 0)
