import json
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from distributed_solver import (
    Closure,
    InputError,
    Schedule,
    Truck,
    check,
    generate,
    read_instance,
    read_schedule,
    replan,
    solve,
    write_instance,
)
from distributed_solver.cli import main
from distributed_solver.problem.cost import cost
from tests.days import DAY, PLAN

EXAMPLES = Path(__file__).parents[2] / "examples"
QUICK = {"iterations": 5000, "islands": 1, "workers": 1, "milp": False}


@cache
def planned(seed):
    day = replace(generate("shift", trucks=24, docks=2, seed=seed), allow_shortage=True)
    day = replace(day, docks=[replace(dock, capacity=None) for dock in day.docks])
    plan = solve(day, **QUICK).schedule
    return day, plan, (360 + plan.makespan) // 2


def gone_wrong(day, plan, now, random):
    """One coming truck is delayed, one cancelled and one changed; a truck is added and a door breaks."""
    begun = {visit.truck for visit in plan.visits if visit.start < now}
    delayed, cancelled, changed = random.sample(sorted({visit.truck for visit in plan.visits} - begun), 3)

    def as_it_is(truck):
        if truck.name == changed:
            return replace(truck, load={product: units + 2 for product, units in truck.load.items()})
        return replace(truck, release=max(now, truck.release) + 90) if truck.name == delayed else truck

    inbound, outbound = ([as_it_is(t) for t in side if t.name != cancelled] for side in (day.inbound, day.outbound))
    first, *others = day.docks
    docks = [replace(first, closed=[*first.closed, Closure(now, now + 120, door=1)]), *others]
    return replace(day, docks=docks, inbound=[*inbound, Truck("Extra", inbound[0].load, now)], outbound=outbound)


@pytest.mark.parametrize("seed", range(4))
def test_a_day_that_has_gone_wrong_gets_a_valid_plan_with_the_same_past(seed):
    day, plan, now = planned(seed)
    day = gone_wrong(day, plan, now, Random(seed))
    result = replan(day, plan, now, **QUICK)
    assert check(day, result.schedule) == []
    assert {v for v in result.schedule.visits if v.start < now} == {v for v in plan.visits if v.start < now}
    assert result.cost <= cost(result.instance, result.initial.visits)
    assert check(day, replan(day, result.schedule, now + 45, **QUICK).schedule) == []


@pytest.mark.parametrize("seed", range(4))
def test_when_nothing_has_changed_no_door_changes_without_a_gain(seed):
    day, plan, now = planned(seed)
    result = replan(day, plan, now, **QUICK)
    kept = cost(result.instance, plan.visits)
    assert result.cost < kept if result.terms["changes"] else result.cost <= kept


def test_the_search_starts_from_the_plan_in_force():
    day, plan, now = planned(0)
    last = day.fleet[plan.visits[-1].side, plan.visits[-1].truck]
    side = [replace(t, release=plan.makespan) if t == last else t for t in day.trucks(plan.visits[-1].side)]
    result = replan(replace(day, **{plan.visits[-1].side: side}), plan, now, **QUICK | {"iterations": 0})
    assert (result.status in ("feasible", "optimal"), result.terms["changes"]) == (True, 0)


@pytest.mark.parametrize("now", [0, "07:01", 10_000])
def test_a_paper_day_is_replanned_before_during_and_after_it(now):
    result = replan(DAY, PLAN, now, **QUICK)
    assert (check(DAY, result.schedule), result.instance.weights) == ([], {"makespan": 1, "changes": 1})
    assert result.cost <= PLAN.makespan


def test_an_objective_may_give_changes_its_own_weight_and_a_second_start_is_checked():
    result = replan(DAY, PLAN, 400, objective={"turnaround": 1, "changes": 0}, initial=PLAN, **QUICK)
    assert result.instance.weights == {"turnaround": 1}
    with pytest.raises(InputError, match="the initial schedule breaks the rules"):
        replan(DAY, PLAN, 400, initial=Schedule(PLAN.visits[1:]), **QUICK)


def test_solve_keeps_the_past_and_the_pins_of_its_initial_schedule():
    late = replace(PLAN.visits[-1], start=900, end=919.5)
    plan = Schedule([*PLAN.visits[:-1], late], now=400, marks={late: "pinned"})
    schedule = solve(DAY, initial=plan, **QUICK).schedule
    assert (schedule.now, schedule.marks, late in schedule.visits) == (400, {late: "pinned"}, True)


def test_the_example_is_one_day_in_both_its_forms():
    day = read_instance(EXAMPLES / "shift.xlsx")
    assert day == read_instance(EXAMPLES / "shift.csv", site=EXAMPLES / "shift.site.json")
    assert len(day.fleet) == 40


def test_two_commands_carry_a_planner_through_a_shift(tmp_path, monkeypatch):
    def run(line, code=0):
        quick = " --iterations 5000 --islands 1 --workers 1 --no-milp" * line.startswith(("solve", "replan"))
        done = CliRunner().invoke(main, (line + quick).split(), catch_exceptions=False)
        assert done.exit_code == code, done.output
        return done.output

    monkeypatch.chdir(tmp_path)
    write_instance(day := read_instance(EXAMPLES / "shift.xlsx"), "day.xlsx")
    run("solve day.xlsx -o plan.xlsx")
    book = load_workbook("plan.xlsx")
    header = [cell.value for cell in book["by truck"][1]]
    rows = {row[0].value: row for row in book["by truck"]}
    rows["Basel"][header.index("actual start")].value = "05:55"
    rows["Dairy 4"][header.index("pinned")].value = "x"
    book.save("plan.xlsx")
    inbound = [replace(truck, release=900) if truck.name == "Springs 3" else truck for truck in day.inbound]
    write_instance(day := replace(day, inbound=inbound, outbound=day.outbound[:-1]), "day.xlsx")

    said = run("replan day.xlsx plan.xlsx --now 09:30 -o plan2.xlsx -o plan2.json")
    assert "Locarno, cancelled" in said
    assert "Springs 3, " in said.partition("\nchanges")[2]
    assert "Locarno" in [row[0] for row in load_workbook("plan2.xlsx")["changes"].values]
    stated = json.loads(Path("plan2.json").read_text("utf-8"))
    for plan in ("plan2.xlsx", "plan2.json"):
        assert f"It has cost {stated['cost']} = " in run(f"check day.xlsx {plan}")
    run("plot day.xlsx plan2.xlsx -o plan2.html")

    run("replan day.xlsx plan2.xlsx --now 10:00 -o plan3.csv")
    first, last = read_schedule("plan.xlsx", day), read_schedule("plan3.csv", day)
    assert (last.now, last.marks, check(day, last)) == (600, first.marks, [])
    assert "the plan was made at 10:00, so now cannot be 09:00" in run("replan day.xlsx plan3.csv --now 9:00", 2)
    assert "--now: 'soon' is not a time" in run("replan day.xlsx plan3.csv --now soon", 2)
    assert "would overwrite it" in run("replan day.xlsx plan3.csv --now 11:00 -o plan3.csv", 2)
