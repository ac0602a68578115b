"""The options by which a batch follows the field's protocol, and getting its runs back."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from distributed_solver import Dock, InputError, Instance, Truck, batch, query, read_instance, solve
from distributed_solver.cli import main
from distributed_solver.results.labels import ContenderFacts, DayFacts, contender_names, day_names
from distributed_solver.results.query import export
from distributed_solver.runner.batch.plan import varied
from tests.runner.support import easy_day, hard_day, rows, saved

QUICK = {"iterations": 10, "islands": 1, "workers": 1, "milp": False}
QUICKLY = ["--iterations", "10", "--islands", "1", "--workers", "1", "--no-milp"]


@pytest.fixture(autouse=True)
def in_a_folder_with_a_day(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trucks = [Truck(name, {"A": 4}) for name in "ab"]
    saved(Instance([Dock("Hall 1.5")], trucks, trucks, name="two"), Path("day.json"))


def command(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def values(table, *columns):
    return [tuple(row.values()) for row in table.select(columns).to_pylist()]


def test_a_time_limit_that_scales_with_the_day_is_one_budget():
    tally = batch([easy_day(), "day.json"], time_limit="0.01/truck", milp=False, workers=1)
    assert values(tally.runs, "time_limit", "time_limit_per_truck") == [(0.02, 0.01), (0.04, 0.01)]
    assert values(query("results"), "algorithm", "settings") == [("auto", "")] * 2


def test_seeds_are_a_count_a_range_or_a_list_and_the_tally_has_the_runs_of_each():
    assert command("batch", "day.json", "--seeds", "10-12", *QUICKLY).exit_code == 0
    tallies = [batch("day.json", seeds=seeds, **QUICK) for seeds in (range(11, 14), [13, 1, 13], 2)]
    assert [(one.stored_before, one.runs["seed"].to_pylist()) for one in tallies] == [
        (2, [11, 12, 13]),
        (1, [13, 1]),
        (1, [0, 1]),
    ]


def test_the_mean_cost_is_infinite_unless_every_run_has_a_schedule():
    assert batch([easy_day(), "day.json"], **QUICK).mean_cost == (8 + 12) / 2
    Path("broken.json").write_text("{")
    assert batch([easy_day(), "broken.json"], **QUICK).mean_cost == math.inf


def test_a_parameter_may_be_for_one_algorithm_or_label():
    algorithms = [part for name in ("hot=sa", "sa", "tabu") for part in ("--algorithm", name)]
    done = command("batch", "day.json", *algorithms, "--set", "hot.heat=2,3", "--set", "heat=0.5", *QUICKLY)
    runs = [(run["label"], run["algorithm"], json.loads(run["settings"])["heat"]) for run in rows(Path("results"))]
    assert (done.exit_code, runs) == (0, [("hot", "sa", 2), ("hot", "sa", 3), (None, "sa", 0.5), (None, "tabu", 0.5)])


def test_a_method_that_lists_no_parameters_may_have_a_dot_in_the_name_of_one():
    Path("mine.py").write_text("def mine(instance, run):\n    return None\n")
    command("batch", "day.json", "--algorithm", "mine.py:mine", "--set", "lp.method=2", "--workers", "1")
    assert ["lp.method" in run["settings"] for run in rows(Path("results"))] == [True]


def test_a_list_of_configurations_is_run_as_it_is_and_each_once():
    tally = batch("day.json", algorithms="tabu", parameters=[{"heat": 2}, {"tenure": [3, 4]}, {"heat": 2.0}], **QUICK)
    assert (tally.total, sorted(query("results")["settings"].to_pylist())) == (3, ["heat=2", "tenure=3", "tenure=4"])


def test_a_label_names_runs_that_are_already_stored_and_may_be_changed_back():
    for algorithms, name in [
        ("sa", "sa"),
        ({"A": "sa"}, "A"),
        ("B (k=2)=sa", "B (k=2)"),
        ("sa", "B (k=2)"),
        ("A=sa", "A"),
    ]:
        batch("day.json", algorithms=algorithms, **QUICK)
        assert values(query("results"), "algorithm", "runs") == [(name, 1)]


def test_no_two_contenders_or_days_get_the_same_name():
    sa = ContenderFacts("sa", None, None, None, '{"heat": 1}', "1")
    contenders = [sa, sa._replace(settings="{}"), sa._replace(algorithm="tabu", label="sa")]
    contenders += [sa._replace(algorithm="tabu", label="sa (defaults)")]
    assert len(set(map(str, contender_names(dict(zip("abcd", contenders, strict=True))).values()))) == 4
    days = {key: DayFacts("mon", f"/x/{key}/week/mon.json", None, None) for key in "ab"}
    assert list(map(str, day_names(days).values())) == ["a/week/mon", "b/week/mon"]


def test_each_combination_of_varied_fields_is_a_day_of_its_own():
    assert batch("day.json", **QUICK).mean_cost == 12
    arguments = ["batch", "day.json", "--vary", "Hall 1.5.doors=1,2", "--vary", "changeover_time=0,2.5", *QUICKLY]
    assert [command(*arguments).stdout.count("4 of them already stored") for _ in range(2)] == [0, 1]
    plain, *runs = rows(Path("results"))
    assert [(*json.loads(run["variant"]).values(), run["cost"]) for run in runs] == [
        (1, 0, 12),
        (1, 2.5, 14.5),
        (2, 0, 8),
        (2, 2.5, 8),
    ]
    assert {run["base_hash"] for run in runs} == {plain["instance_hash"]}
    assert "two (Hall 1.5.doors=2, changeover_time=2.5)" in query("results")["instance"].to_pylist()


def test_a_table_of_bookings_needs_only_a_number_of_doors_and_its_schedule_can_be_exported():
    Path("slots.csv").write_text("truck,release,duration\nA,0,30\nB,0,20\n")
    assert command("batch", "slots.csv", "--doors", "1", "--vary", "shared_doors=1,2", *QUICKLY).exit_code == 0
    assert [export("results", run["run_id"]).makespan for run in rows(Path("results"))] == [50, 30]


def test_the_narrower_field_outranks_the_wider_and_doors_outranks_the_days_own_counts():
    day = replace(easy_day(), docks=[Dock("A", inbound_doors=7, capacity=9), Dock("B", outbound_doors=7)])
    docks = varied(day, {"B.doors": 5, "B.inbound_doors": 4, "capacity": None, "doors": 2}).docks
    assert [(dock.door_count("inbound"), dock.door_count("outbound"), dock.capacity) for dock in docks] == [
        (2, 2, None),
        (4, 5, None),
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--vary dors=1", "did you mean 'doors'"),
        ("--vary name=1", "no field of a day"),
        ("--vary D.travel_time=1", "no field of a dock"),
        ("--vary Hall.doors=1", "day.json: with Hall.doors=1: there is no dock 'Hall'"),
        ("--vary doors=2,0", "with doors=0: dock 'Hall 1.5', doors: must be at least 1"),
        ("--vary doors=1.5", "--vary 'doors': must be a whole number"),
        ("--vary doors=true", "--vary 'doors': must be"),
        ("--vary capacity=lots", "must be a number or unlimited, not 'lots'"),
        ("--vary changeover_time=-1", "--vary 'changeover_time'"),
        ("--vary changeover_time=nan", "--vary 'changeover_time'"),
        ("--vary doors", "write FIELD=A,B,C"),
        ("--vary doors=1 --vary doors=2", "given twice"),
        ("--seeds 9-3", "from its first seed to its last"),
        ("--seeds many", "a range such as 10-19"),
        ("--seeds 0", "seeds must be a whole number from 1"),
        ("--time-limit 1/door", "such as 0.05/truck, not '1/door'"),
        ("--time-limit -1/truck", "above 0"),
        ("--algorithm tabu --set tabo.heat=1", "no algorithm 'tabo'; did you mean 'tabu'"),
        ("--algorithm sa --algorithm paper-tabu --set paper-tabu.heat=1", "paper-tabu has no parameter 'heat'"),
        ("--algorithm A=sa --algorithm A=tabu", "the label 'A' is given twice"),
        ("--algorithm A=sa --algorithm B=sa", "'A' and 'B' are the same algorithm"),
        ("--algorithm =sa", "a label must be text"),
        ("--algorithm A=as", "there is no algorithm 'as'"),
    ],
)
def test_a_wrong_option_is_refused_before_any_run(options, cause):
    done = command("batch", "day.json", *options.split())
    assert (done.exit_code, rows(Path("results"))) == (2, [])
    assert cause in done.stderr


@pytest.mark.parametrize(
    "options",
    [
        *({"seeds": seeds} for seeds in (2.5, True, [], ["1"], [1.5], None, range(10**30))),
        *({"parameters": parameters} for parameters in ("heat=1", [1], 5, {1: 2}, {"heat": []}, {"heat": {}})),
        *({"vary": vary} for vary in (["doors"], {"doors": []}, {"doors": None}, {3: 1}, {"doors": [[1]]})),
        *({"algorithms": algorithms} for algorithms in ({1: "sa"}, {"A": ["sa"]}, [None], {})),
        {"time_limit": [1]},
    ],
    ids=str,
)
def test_a_wrong_type_from_python_is_an_input_error(options):
    with pytest.raises(InputError):
        batch("day.json", **options)


def test_a_run_says_who_found_its_schedule_even_if_it_was_polished():
    found = solve(hard_day(), algorithm="sa", **QUICK | {"iterations": 2000})
    kept = solve(hard_day(), initial=found.schedule, **QUICK | {"iterations": 0})
    assert (found.found_by, kept.found_by) == ("search", "initial")
    assert 0 < found.cpu_seconds <= found.seconds


def test_export_gives_back_the_schedule_and_the_day_that_it_suits():
    (run_id,) = batch("day.json", vary={"doors": 2, "handling_time": 0.125}, **QUICK).runs["run_id"].to_pylist()
    outputs = [part for suffix in ("json", "csv", "svg") for part in ("-o", f"plan.{suffix}")]
    assert command("export", "results", run_id[:5], *outputs, "--instance", "varied.json").exit_code == 0
    assert [command("check", day, "plan.csv").exit_code for day in ("varied.json", "day.json")] == [0, 1]
    plan = json.loads(Path("plan.json").read_text())
    assert (plan["status"], plan["cost"], read_instance("varied.json").handling_time) == ("optimal", 1, 0.125)


def test_export_gives_the_very_visits_that_were_stored():
    result = solve(hard_day(), results="results", **QUICK)
    exported = export("results", result.run_id)
    assert (list(exported.visits), exported.lower_bound) == (list(result.schedule.visits), result.lower_bound)


def test_export_says_why_it_cannot():
    Path("broken.json").write_text("{")
    solved, failed = batch(["day.json", "broken.json"], **QUICK).runs["run_id"].to_pylist()
    for run_id, output, cause in [
        ("nothing", "x.json", "the store has no run 'nothing'"),
        ("", "x.json", "2 runs have ids that start with"),
        (failed, "x.json", "whose status is failed"),
        (solved, "x.doc", "must end in one of"),
    ]:
        done = command("export", "results", run_id, "-o", output)
        assert (done.exit_code, cause in done.stderr, Path(output).exists()) == (2, True, False)
