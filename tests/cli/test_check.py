import subprocess
import sys
from dataclasses import replace

import pytest
from click.testing import CliRunner

from distributed_solver import Schedule, write_schedule
from distributed_solver.cli import main
from tests.days import DAY, PLAN, SITE, TABLE

ARGUMENTS = ["check", "day.csv", "plan.csv", "--site", "site.json"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.csv").write_text(TABLE, "utf-8")
    (tmp_path / "site.json").write_text(SITE, "utf-8")


@pytest.mark.parametrize(
    ("visits", "code", "message"),
    [
        (PLAN.visits, 0, "valid: makespan 821.5 (the last truck leaves at 13:41:30)"),
        ([replace(visit, door=2) for visit in PLAN.visits], 1, "rule 5: inbound truck Früh uses door 2 of West"),
        ([replace(PLAN.visits[0], truck="[red]\x1b[0m")], 1, r"no inbound truck [red]\x1b[0m"),
        ([], 1, "no visits"),
    ],
)
def test_the_exit_code_says_whether_the_schedule_is_valid(visits, code, message):
    write_schedule(DAY, Schedule(visits), "plan.csv")
    result = CliRunner().invoke(main, ARGUMENTS)
    assert result.exit_code == code
    assert message in result.stdout


def test_a_missing_file_is_bad_input():
    result = CliRunner().invoke(main, ARGUMENTS)
    assert (result.exit_code, result.stderr) == (2, "Error: plan.csv: cannot be read: No such file or directory\n")


def test_checking_loads_no_heavy_library():
    write_schedule(DAY, PLAN, "plan.csv")
    command = [sys.executable, "-X", "importtime", "-m", "distributed_solver", *ARGUMENTS]
    imports = subprocess.run(command, check=True, capture_output=True, text=True).stderr.split()
    assert "click" in imports
    assert not {"numpy", "openpyxl", "numba", "ray", "pyarrow"} & set(imports)
