"""Terminals that lack a name's letters, readers that leave early, and full disks."""

import csv
import io
import json
import os
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from distributed_solver import Dock, Schedule, solve, write_instance, write_schedule
from distributed_solver.cli import main
from tests.runner.support import easy_day

NAME = "Łódź 東京 🚚"
COMMANDS = {
    "solve 東.json --iterations 10 --output 京.json": 0,
    "batch 東.json --iterations 10 --results 京": 0,
    "bound 東.json --formulation counting --output 京.json": 0,
    "check 東.json empty.json": 1,
    "query results": 0,
    "convert 東.json 京.json": 0,
    "solve missing-東.json": 2,
    "--help": 0,
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    day = replace(easy_day(), name=NAME, docks=[Dock(NAME)])
    write_instance(day, "東.json")
    write_schedule(day, Schedule(solve(day, iterations=10, results="results").schedule.visits[:1]), "empty.json")

    def run(arguments, output, encoding="utf-8"):
        with monkeypatch.context() as patch, open(output, "w", encoding=encoding) as stream:  # noqa: PTH123
            patch.setattr(sys, "stdout", stream)
            with pytest.raises(SystemExit) as ended:
                main(arguments)
        return ended.value.code

    return run


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
@pytest.mark.parametrize("line", COMMANDS)
def test_a_name_that_the_encoding_lacks_does_not_change_how_a_command_ends(run, line, encoding):
    assert run(line.split(), "printed", encoding) == COMMANDS[line]


def test_the_letters_that_are_lacking_are_spelt_out(run):
    run(["solve", "東.json", "--iterations", "10"], "printed", "cp1252")
    assert r"\u0141ód\u017a \u6771\u4eac \ud83d\ude9a" in Path("printed").read_text("cp1252")


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "utf-8"])
@pytest.mark.parametrize(("form", "read"), [("json", json.load), ("csv", csv.DictReader)])
def test_data_keeps_names_exactly(run, form, read, encoding):
    run(["query", "results", "select instance from runs", "--format", form], "printed", encoding)
    assert list(read(io.StringIO(Path("printed").read_text("utf-8")))) == [{"instance": NAME}]


@pytest.mark.parametrize("line", COMMANDS)
def test_a_closed_pipe_changes_neither_the_exit_code_nor_the_files(run, line, capsys):
    reading, writing = os.pipe()
    os.close(reading)
    assert run(line.split(), writing) == COMMANDS[line]
    assert Path("京.json").exists() == ("京.json" in line)
    assert "pipe" not in capsys.readouterr().err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no device that is always full")
def test_output_that_is_lost_to_a_full_disk_is_an_error(run, capsys):
    assert run(["query", "results"], "/dev/full") == 2
    assert "standard output cannot be written: No space left" in capsys.readouterr().err
