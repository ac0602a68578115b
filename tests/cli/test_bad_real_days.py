"""What cannot be meant ends a command with exit code 2, and is named with its place and cause."""

import json

import pytest
from click.testing import CliRunner

from distributed_solver.cli import main

DAY = {
    "docks": [{"name": "D"}],
    "inbound": [{"name": "R", "load": {"A": 2}}, {"name": "Q", "load": {"A": 1}}],
    "outbound": [{"name": "S", "due": 5, "load": {"A": 3}}],
}
VISITS = [
    {"side": "inbound", "truck": "R", "dock": "D", "door": 1, "start": 0, "end": 2, "load": {"A": 2}},
    {"side": "inbound", "truck": "Q", "dock": "D", "door": 1, "start": 2, "end": 3, "load": {"A": 1}},
    {"side": "outbound", "truck": "S", "dock": "D", "door": 1, "start": 3, "end": 6, "load": {"A": 3}},
]


@pytest.fixture
def checked(tmp_path, monkeypatch):
    def checked(fields, *options):
        (tmp_path / "day.json").write_text(json.dumps(DAY | fields))
        (tmp_path / "plan.json").write_text(json.dumps({"visits": VISITS}))
        return CliRunner().invoke(main, ["check", "day.json", "plan.json", *options])

    monkeypatch.chdir(tmp_path)
    return checked


def closed(closure):
    return {"docks": [{"name": "D", "closed": [closure]}]}


def outbound(units=3, **fields):
    return {"outbound": [{"name": "S", "load": {"A": units}} | fields]}


@pytest.mark.parametrize(
    ("fields", "place", "cause"),
    [
        (closed({"from": 9, "to": 5}), "dock 'D', closed: entry 1", "must end after it starts"),
        (closed({"from": 1, "to": 5, "door": 2}), "dock 'D', closed: entry 1", "there is no door 2"),
        (closed({"from": 1, "until": 5}), "dock 'D', closed: entry 1", "unknown field 'until'"),
        (
            {"pinned": [VISITS[0] | {"load": {"B": 2}}]},
            "pinned: inbound truck R",
            "2 units of B, but its load has none",
        ),
        ({"pinned": [VISITS[0], VISITS[1] | {"start": 1, "end": 2}]}, "pinned: inbound truck Q", "R is there until 2"),
        ({"pinned": [VISITS[0] | {"end": 0}]}, "pinned: inbound truck R", "it ends at 2, not at 0"),
        ({"announced": [VISITS[0] | {"truck": "X"}]}, "announced: entry 1", "no inbound truck 'X'"),
        ({"objective": {"latenes": 1}}, "objective", "unknown term 'latenes'; did you mean 'lateness'?"),
        ({"objective": {"lateness": 0}}, "objective", "the weights are all 0"),
        ({"objective": {"lateness": -1}}, "objective: lateness", "cannot be negative"),
        ({"handling_time": 0}, "handling_time", "a visit would have no length"),
        (outbound(visit_time=0, handling_time=0), "truck 'S', handling_time", "a visit would have no length"),
        (
            outbound(cost_weight=10**9, release=10**9) | {"objective": {"turnaround": 10**9, "makespan": 0.001}},
            "objective",
            "costs are too large to hold",
        ),
        (outbound(2), "product 'A'", "allow_surplus"),
        (outbound(4), "product 'A'", "allow_shortage"),
    ],
)
def test_in_the_day(checked, fields, place, cause):
    result = checked(fields)
    assert result.exit_code == 2
    assert any("day.json: " in line and place in line and cause in line for line in result.stderr.splitlines())


@pytest.mark.parametrize(
    ("option", "cause"),
    [("speed=1", "unknown term 'speed'"), ("lateness=0", "all 0"), ("lateness", "such as"), ("changes=nan", "finite")],
)
def test_in_the_option(checked, option, cause):
    result = checked({}, "--objective", option)
    assert (result.exit_code, "--objective: " in result.stderr, cause in result.stderr) == (2, True, True)


def test_the_option_replaces_the_objective(checked):
    assert "cost 31 = 20 x 1 lateness + 1 x 11 turnaround" in checked({}).stdout
    assert "cost 2.5 = 2.5 x 1 late_trucks." in checked({}, "--objective", "late_trucks=2.5").stdout


def test_a_shortage_that_is_allowed_names_its_trucks(checked):
    result = checked(outbound(4) | {"allow_shortage": True})
    assert (result.exit_code, result.stderr) == (0, "Shortage: outbound truck S goes without 1 of A.\n")
