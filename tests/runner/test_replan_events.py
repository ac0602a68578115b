"""Ordinary events of a shift, from the planner's files to what the planner is told."""

import csv
import json
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from distributed_solver import (
    Closure,
    Dock,
    Instance,
    Schedule,
    Truck,
    Visit,
    check,
    read_schedule,
    replan,
    write_instance,
    write_schedule,
)
from distributed_solver.cli import main
from distributed_solver.generators.generate import real_day
from distributed_solver.problem.past import as_of
from tests.planning.events import disturbed

QUICK = {"iterations": 1000, "islands": 1, "workers": 1, "milp": False}
DAY = Instance(
    [Dock("Hall", doors=2)],
    [Truck("Dairy", {"Milk": 30}, 360), Truck("Mill", {"Flour": 30}, 420)],
    [Truck("Bern", {"Milk": 30}, 360, due=440), Truck("Chur", {"Flour": 30}, 420, due=520)],
    clock=True,
    allow_surplus=True,
    allow_shortage=True,
)
PLAN = Schedule(
    [
        Visit("inbound", "Dairy", "Hall", 1, 360, 390, {"Milk": 30}),
        Visit("outbound", "Bern", "Hall", 1, 390, 420, {"Milk": 30}),
        Visit("inbound", "Mill", "Hall", 1, 420, 450, {"Flour": 30}),
        Visit("outbound", "Chur", "Hall", 1, 450, 480, {"Flour": 30}),
    ]
)
BROKEN_DOOR = replace(DAY, docks=[Dock("Hall", doors=2, closed=[Closure(398, 800, "outbound", 1)])])
OUTPUTS = "-o new.xlsx -o new.csv -o new.json -o new.html -o new.svg"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for suffix in ("xlsx", "csv", "json"):
        write_schedule(DAY, PLAN, f"plan.{suffix}")


def changed(day, **trucks):
    """Each keyword is a truck, with its new fields."""
    sides = ("inbound", "outbound")
    return replace(day, **{side: [replace(t, **trucks.get(t.name, {})) for t in day.trucks(side)] for side in sides})


def run(day, line, code=0):
    write_instance(day, "day.xlsx")
    quick = " --iterations 1000 --islands 1 --workers 1 --no-milp" * line.startswith(("solve", "replan"))
    done = CliRunner().invoke(main, (line + quick).split(), catch_exceptions=False)
    assert done.exit_code == code, done.output
    return done.stdout


def type_in(file, truck, sheet="by truck", **entries):
    """As a planner would, who adds a column where there is none. `milk` is the truck's whole load."""
    if file.endswith(".json"):
        document = json.loads(Path(file).read_text("utf-8"))
        visit = next(visit for visit in document["visits"] if visit["truck"] == truck)
        for key, value in entries.items():
            minutes = key.startswith("actual") and int(value[:2]) * 60 + int(value[3:])
            visit |= {"load": {"Milk": value}} if key == "milk" else {key: minutes or value}
        Path(file).write_text(json.dumps(document))
    elif file.endswith(".csv"):
        rows = list(csv.DictReader(Path(file).read_text("utf-8-sig").splitlines()))
        entries = {"quantity" if key == "milk" else key.replace("_", " "): value for key, value in entries.items()}
        next(row for row in rows if row["truck"] == truck).update(entries)
        with Path(file).open("w", newline="", encoding="utf-8") as table:
            writer = csv.DictWriter(table, [*rows[0] | entries])
            writer.writeheader()
            writer.writerows(rows)
    else:
        page = (book := load_workbook(file))[sheet]
        for key, value in entries.items():
            header = [cell.value for cell in page[1]]
            heading, value = ("load", f"Milk: {value}") if key == "milk" else (key.replace("_", " "), value)
            column = [*header, heading].index(heading) + 1
            page.cell(1, column, heading)
            page.cell(next(r[0].row for r in page if r[header.index("truck")].value == truck), column, value)
        book.save(file)


def in_every_output(words, said):
    sheets = " ".join(str(row) for row in load_workbook("new.xlsx")["summary"].values)
    texts = [Path(f"new.{suffix}").read_text("utf-8") for suffix in ("csv", "json", "html", "svg")]
    return [words in text for text in (said, sheets, *texts)] == [True] * 6


def new_visits(day, file="new.xlsx"):
    plan = read_schedule(file, day)
    assert check(day, plan) == []
    return {visit.truck: visit for visit in plan.visits}


def test_a_truck_whose_feeder_is_delayed_has_not_begun_either():
    said = run(day := changed(DAY, Dairy={"release": 540}), f"replan day.xlsx plan.xlsx --now 06:40 {OUTPUTS}")
    assert (new_visits(day)["Bern"].start, "Bern, 160 min late" in said) == (570, True)
    assert in_every_output("its Milk from Dairy was not there", said)


def test_a_truck_leaves_with_what_a_short_delivery_brought_and_a_later_one_keeps_its_load():
    milk = {"load": {"Milk": 30}}
    day = changed(DAY, Mill=milk, Chur=milk)
    write_schedule(day, Schedule([replace(visit, **milk) for visit in PLAN.visits]), "plan.xlsx")
    said = run(day := changed(day, Dairy={"load": {"Milk": 21}}), f"replan day.xlsx plan.xlsx --now 06:55 {OUTPUTS}")
    assert in_every_output("is taken to have left without 9 of Milk", said)
    assert in_every_output("Bern has left without 9 of Milk", said)
    run(day, "replan day.xlsx new.csv --now 07:10 -o newer.xlsx")
    for file in ("new.xlsx", "new.csv", "new.json", "newer.xlsx"):
        assert [new_visits(day, file)[truck].load["Milk"] for truck in ("Bern", "Chur")] == [21, 30]
        run(day, f"plot day.xlsx {file} -o again.html")
        assert "is taken to have left without 9 of Milk" in Path("again.html").read_text("utf-8")


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
def test_a_half_loaded_truck_keeps_its_typed_load_and_goes_on_at_another_door(suffix):
    type_in(f"plan.{suffix}", "Bern", milk=8, actual_start="06:30", actual_end="06:38")
    run(BROKEN_DOOR, f"replan day.xlsx plan.{suffix} --now 06:45 -o new.{suffix}")
    run(BROKEN_DOOR, f"replan day.xlsx new.{suffix} --now 06:50 -o newer.{suffix}")
    for file in (f"new.{suffix}", f"newer.{suffix}"):
        visits = new_visits(BROKEN_DOOR, file)
        assert visits["Bern"] == Visit("outbound", "Bern", "Hall", 1, 390, 398, {"Milk": 8})
        assert visits["Bern (rest)"] == Visit("outbound", "Bern (rest)", "Hall", 2, 405, 427, {"Milk": 22})
        assert read_schedule(file, BROKEN_DOOR).confirmed_loads == {("outbound", "Bern", "Hall")}


@pytest.mark.parametrize("file", ["plan.xlsx", "plan.csv", "plan.json"])
def test_a_typed_load_is_known_without_an_actual_time_and_an_untouched_one_follows_the_day(file):
    type_in(file, "Bern", milk=8)
    day = changed(DAY, Dairy={"load": {"Milk": 33}})
    loads = {visit.truck: visit.load.get("Milk") for visit in replan(day, file, "07:05", **QUICK).schedule.visits}
    assert (loads["Dairy"], loads["Bern"], loads["Bern (rest)"]) == (33, 8, 22)


def test_a_typed_load_alone_says_how_far_a_truck_got_before_its_door_broke():
    type_in("plan.xlsx", "Bern", milk=9)
    visits = {visit.truck: visit for visit in replan(BROKEN_DOOR, "plan.xlsx", "06:45", **QUICK).schedule.visits}
    assert (visits["Bern"].end, visits["Bern"].load, visits["Bern (rest)"].door) == (399, {"Milk": 9}, 2)


def test_a_truck_is_whole_again_once_its_first_job_turns_out_not_to_have_begun():
    type_in("plan.xlsx", "Bern", milk=9)
    split = replan(BROKEN_DOOR, "plan.xlsx", "06:45", **QUICK).schedule
    visits = replan(changed(BROKEN_DOOR, Bern={"release": 500}), split, "06:50", **QUICK).schedule.visits
    assert [(visit.truck, visit.start, visit.load) for visit in visits if "Bern" in visit.truck] == [
        ("Bern", 500, {"Milk": 30})
    ]


def test_a_run_without_a_plan_leaves_the_files_as_they_were_and_names_the_truck():
    run(DAY, "solve day.xlsx -o new.xlsx -o new.csv -o new.html")
    before = {path: path.read_bytes() for path in Path().glob("new.*")}
    type_in("plan.xlsx", "Chur", pinned="x")
    line = "replan day.xlsx plan.xlsx --now 06:45 -o new.xlsx -o new.csv -o new.html"
    said = run(changed(DAY, Mill={"release": 445}), line, code=3)
    assert {path: path.read_bytes() for path in Path().glob("new.*")} == before
    assert "'Chur'" in said.partition("cause")[2]
    assert said.count("since there is no new plan") == 3


@pytest.mark.parametrize("file", ["plan.xlsx", "plan.csv", "plan.json"])
def test_a_plan_with_actual_times_is_copied_before_it_is_overwritten(file):
    write_schedule(DAY, PLAN, file)
    assert not list(Path().glob("*backup*"))
    type_in(file, "Dairy", actual_start="06:02")
    typed = Path(file).read_bytes()
    run(DAY, f"solve day.xlsx -o {file}")
    assert [path.read_bytes() for path in Path().glob("plan.backup-1.*")] == [typed]


@pytest.mark.parametrize("file", ["plan.xlsx", "plan.csv"])
def test_the_planners_own_columns_stay_with_their_trucks_through_every_format(file):
    type_in(file, "Chur", ring="+41 171 first", note="dangerous goods")
    expected = {("outbound", "Chur"): {"ring": "+41 171 first", "own note": "dangerous goods"}}
    for step, suffix in enumerate(["json", "csv", "xlsx"]):
        run(DAY, f"replan day.xlsx {file} --now 06:4{step} -o {(file := f'new.{suffix}')}")
        assert read_schedule(file, DAY).notes == expected
    type_in(file, "Chur", "by door", ring="done")
    assert read_schedule(file, DAY).notes["outbound", "Chur"]["ring"] == "done"


def test_a_truck_that_began_late_is_not_said_to_have_waited_for_a_later_closure():
    type_in("plan.xlsx", "Bern", actual_start="06:55")
    day = replace(DAY, docks=[Dock("Hall", doors=2, closed=[Closure(435, 800, "outbound", 1)])])
    said = run(day, "replan day.xlsx plan.xlsx --now 07:20")
    assert "Bern, 5 min late for 07:20: started late at Hall, at 06:55" in said


def test_the_cause_is_the_closure_that_held_up_a_punctual_feeder():
    said = run(replace(DAY, docks=[Dock("Hall", doors=2, closed=[Closure(380, 400)])]), "solve day.xlsx")
    assert "top causes   the closure of Hall from 06:20 to 06:40: 20 min (cost 400) for Bern\nlate" in said


def test_every_output_says_who_goes_short_of_what():
    day = changed(DAY, Dairy={"load": {"Milk": 12}}, Mill={"load": {"Rice": 1}})
    said = run(day, f"solve day.xlsx {OUTPUTS}")
    assert in_every_output("Bern goes without 18 of Milk", said)
    assert in_every_output("Chur goes without 30 of Flour, which is all its load", said)
    assert json.loads(Path("new.json").read_text("utf-8"))["short"] == {"Bern": {"Milk": 18}, "Chur": {"Flour": 30}}


def test_a_truck_that_does_not_fit_its_shift_is_named():
    day = replace(DAY, docks=[Dock("Hall", doors=2, closed=[Closure(470, 1300)])])
    said = run(day, f"solve day.xlsx {OUTPUTS}")
    assert in_every_output("Chur does not fit the shift that ends at 07:50", said)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("family", "docks"), [("shift", 1), ("shift", 3), ("crewed", 1), ("crewed", 2), ("bookings", 1)]
)
def test_with_nothing_typed_the_past_of_a_disturbed_day_obeys_the_rules_too(family, docks, seed):
    random = Random(seed)
    day, plan = real_day(family, seed=seed, trucks=16, docks=docks)
    plan, now = Schedule(plan.visits), 0
    for _ in range(2):
        now = max(now, int(random.choice(plan.visits).start) + random.randint(1, 30))
        day = disturbed(day, now, random)
        plan = replan(day, plan, now, **QUICK).schedule
        assert plan.visits
        assert check(day, plan) == []
        judged = replace(as_of(day, plan), now=None, pinned=(), announced=())
        # Without the pins a shortage is cut otherwise (rule 1), and a corrected load keeps its past end (rule 3).
        assert {broken.rule for broken in check(judged, Schedule(plan.visits))} <= {1, 3}
        write_schedule(day, plan, "new.json")
        assert check(day, read_schedule("new.json", day)) == []
