import shutil
from dataclasses import replace

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from distributed_solver import InputError, Schedule, read_instance, read_schedule, write_instance, write_schedule
from distributed_solver.cli import main
from distributed_solver.formats.plans.schedules import PLAN_SHEETS
from distributed_solver.formats.sheets.workbooks import open_workbook
from distributed_solver.generators.generate import real_day
from tests.days import DAY, PLAN, SITE, TABLE
from tests.formats.books import put, sheet, workbook


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.csv").write_text(TABLE, "utf-8")
    (tmp_path / "out.site.json").write_text(SITE, "utf-8")
    (tmp_path / "day.xlsx").write_bytes(workbook())
    (tmp_path / "notes.xlsx").write_bytes(workbook(sheet("Phones", ["Ann", 123])))
    (tmp_path / "wide.xlsx").write_bytes(workbook(put("trucks", "H3", "call first")))
    (tmp_path / "link.xlsx").symlink_to("day.xlsx")
    write_schedule(DAY, PLAN, "plan.json")
    write_schedule(DAY, PLAN, "plan.xlsx")
    (noted := load_workbook("plan.xlsx")).create_sheet("Phones").append(["Ann", 123])
    noted.save("noted.xlsx")
    shutil.copy("out.site.json", "site.svg")
    return tmp_path


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("convert day.xlsx day.xlsx", "is an input"),
        ("convert day.xlsx link.xlsx", "is an input"),
        ("convert day.xlsx new/../day.xlsx", "is an input"),
        ("convert day.csv out.site.json --site out.site.json", "is an input"),
        ("convert day.csv out.csv --site out.site.json", "out.site.json: this is an input"),
        ("convert day.xlsx notes.xlsx", "its sheet 'Phones' would be lost"),
        ("convert day.xlsx wide.xlsx", "the column 'call first' of its sheet 'trucks'"),
        ("generate open --output notes.xlsx", "its sheet 'Phones' would be lost"),
        ("solve day.xlsx --initial plan.json --output day.xlsx", "is an input"),
        ("solve day.xlsx --initial noted.xlsx --output noted.xlsx", "its sheet 'Phones' would be lost"),
        ("solve day.csv --site out.site.json --output day.xlsx", "its sheet 'trucks', its sheet 'docks'"),
        ("replan day.xlsx plan.json --now 07:00 --output plan.json", "is an input"),
        ("bound day.csv --site out.site.json --output out.site.json", "is an input"),
        ("plot day.csv plan.json --site site.svg --output site.svg", "is an input"),
    ],
)
def test_no_command_destroys_an_input_or_a_users_sheets(folder, command, cause):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    result = CliRunner().invoke(main, command.split())
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("plan", ["plan.json", "plan.xlsx"])
def test_solve_improves_its_initial_schedule_in_place(folder, plan):
    write_schedule(DAY, Schedule([replace(v, start=v.start + 60, end=v.end + 60) for v in PLAN.visits]), plan)
    command = f"solve day.xlsx --initial {plan} --output {plan} --iterations 500 --workers 1 --no-milp"
    assert CliRunner().invoke(main, command.split()).exit_code == 0
    assert read_schedule(plan, DAY).makespan == PLAN.makespan


def test_a_workbook_that_we_wrote_is_replaced_by_one_of_its_kind(tmp_path):
    day, plan = real_day("replan", seed=1, trucks=8)
    for instance, schedule in ((day, plan), (DAY, PLAN)):
        write_instance(instance, tmp_path / "day.xlsx")
        write_schedule(instance, schedule, tmp_path / "plan.xlsx")
        assert set(open_workbook((tmp_path / "plan.xlsx").read_bytes()).names) <= PLAN_SHEETS.keys()
    assert read_instance(tmp_path / "day.xlsx") == DAY
    with pytest.raises(InputError, match="its sheet 'trucks'"):
        write_schedule(DAY, PLAN, tmp_path / "day.xlsx")


def test_what_was_understood_is_shown(folder):
    assert CliRunner().invoke(main, ["convert", "day.xlsx", "day.json"]).stderr.splitlines() == [
        "trucks       2 inbound with 17 units, 2 outbound with 17 units, 2 products",
        "releases     first 06:00, last 13:15",
        "dock         East: 2 inbound and 2 outbound doors, floor for 20 units",
        "dock         West: 1 inbound and 1 outbound doors, unlimited floor",
        "times        handling 1.5 min a unit, changeover 5 min, transfer 2.5 min, travel 10 min",
    ]
