"""The numbers of a report, on runs that are made up so that the right values can be worked out."""

import csv
import io
from dataclasses import replace
from datetime import timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import rankdata, wilcoxon

from distributed_solver import InputError, batch, generate, report
from distributed_solver.reports.caveats import caveats
from distributed_solver.reports.contents import tables_of
from distributed_solver.reports.curves import convergence, profile, reached, sweeps
from distributed_solver.reports.experiment import experiment_of, groups_of
from distributed_solver.reports.runs import read_runs
from distributed_solver.reports.significance import compare, holm, p_value
from distributed_solver.results.result import TracePoint
from distributed_solver.results.store import Store
from tests.reports.runs import in_files, seeds, varied
from tests.results.samples import add, day, run, stored


@pytest.fixture
def analyse(tmp_path):
    return lambda results, reference="auto": experiment_of(read_runs(stored(tmp_path, results), None), reference)


def rows(experiment, table, grouping="auto"):
    return list(csv.DictReader(io.StringIO(tables_of(experiment, compare(experiment), grouping)[table].csv())))


def warnings(experiment):
    return " ".join(heading for heading, _ in caveats(experiment, compare(experiment)))


def picked(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def read(folder, best_known=None):
    return experiment_of(read_runs(folder, None), "auto", best_known)


def test_gaps_are_those_worked_out_by_hand(analyse):
    _, tabu = rows(analyse([*seeds("sa", [100]), *seeds("tabu", [110, 120, 130, None])]), "gaps")
    assert list(tabu.values()) == ["day", "100.0", "best found", "8.0", "tabu", "10.0", "20.0", "10.0", "3", "4"]


@pytest.mark.parametrize(
    ("results", "reference", "expected"),
    [
        ([run(makespan=10), run(makespan=12, bound=10)], "bound", (10, "optimum")),  # proven by two runs together
        (seeds("sa", [12, 14]), "auto", (12, "best found")),
        (seeds("sa", [12, 14]), "bound", (8, "bound")),
        (seeds("sa", [12]), "auto", (8, "bound")),
        (seeds("sa", [12]), "best", (12, "best found")),
        ([run(bound=None)], "bound", (12, "best found")),
        ([run(makespan=None)], "auto", (None, "no schedule")),
        ([run(makespan=None, status="infeasible")], "auto", (None, "infeasible")),
    ],
)
def test_the_reference_says_what_it_is(analyse, results, reference, expected):
    (case,) = analyse(results, reference).cases
    assert (case.reference, case.kind) == expected


def test_settings_of_one_algorithm_are_different_contenders(analyse):
    experiment = analyse([run(makespan=10, parameters={"heat": 0.5}), run(), run(makespan=14, algorithm="tabu")])
    assert [one.name for one in experiment.contenders] == ["sa (heat=0.5)", "sa (defaults)", "tabu"]


def test_an_edited_algorithm_and_another_objective_are_told_apart(analyse):
    other = day(objective={"turnaround": 2})
    experiment = analyse([run(algorithm_digest="aaaaaaaa"), run(other, algorithm_digest="bbbbbbbb")])
    assert {one.name for one in experiment.contenders} == {"sa (code #aaaaaa)", "sa (code #bbbbbb)"}
    assert [case.name for case in experiment.cases] == ["day (makespan=1)", "day (turnaround=2)"]


@pytest.mark.parametrize("hour", [0, 360])
def test_the_hour_at_which_a_day_begins_changes_no_gap(analyse, hour):
    experiment = analyse(seeds("sa", [hour + 10, hour + 15], instance=day(release=hour), bound=hour + 8), "bound")
    (contender,) = experiment.contenders
    (cell,) = contender.cells.values()
    assert (cell.gaps, list(profile([cell])[0])) == ([0.25, 0.875], [1, 1.5])
    assert convergence(experiment.runs, [cell]).gaps[-1] == 0.5625


def test_a_real_day_is_judged_by_its_cost(analyse):
    experiment = analyse(seeds("sa", [10, 14], instance=day(due=11)))
    ((gaps,), (costs,)) = rows(experiment, "gaps"), rows(experiment, "costs")
    assert (gaps["reference"], float(gaps["mean gap %"])) == ("15.0", pytest.approx(100 * (47 / 15 - 1)))
    assert list(costs.values())[1:3] == ["lateness=20, turnaround=1", "sa"]
    assert list(map(float, list(costs.values())[3:])) == [15, 47, 12, 1.5, 0.5, 17, 0]


PUNCTUAL = {"instance": day("punctual", due=10, objective={"lateness": 1}), "bound": 0}


def test_an_optimum_of_0_has_no_gaps_and_still_ranks_the_contenders(analyse):
    ends = {"c": 10, "b": 11, "a": 50}
    results = [one for name, end in ends.items() for one in seeds(name, [end] * 8, **PUNCTUAL)]
    experiment = analyse([*results, *(run(algorithm=name, seed=9) for name in ends)])
    assert [(case.reference, case.kind) for case in experiment.cases] == [(12, "best found"), (0, "optimum")]
    assert [one.verdict for one in compare(experiment)] == ["c is better", "c is better", "b is better"]
    assert [profile(one.on(experiment.run_by_all))[1][-1] for one in experiment.contenders] == [1, 0.5, 0.5]
    assert [row["at best found"] for row in rows(experiment, "overview")] == ["9", "1", "1"]
    assert "leave out 1 instance with a reference of 0" in warnings(experiment)


def test_each_instance_weighs_the_same(analyse):
    results = [*seeds("sa", [10] * 9, bound=10), run(day("other"), 20, bound=10)]
    assert rows(analyse(results), "overview")[0]["mean gap %"] == "50.0"


def test_the_test_is_scipys(analyse):
    ours, theirs = [100, 101, 102, 103, 104, 105, 106, 120], [103, 105, 107, 109, 111, 113, 115, 119]
    (comparison,) = compare(analyse([*seeds("sa", ours), *seeds("tabu", theirs)]))
    assert comparison.p == pytest.approx(wilcoxon(ours, theirs).pvalue)
    assert (comparison.wins, comparison.losses, comparison.verdict) == (7, 1, "sa is better")


@settings(derandomize=True, deadline=None, database=None, max_examples=20)
@given(st.lists(st.sampled_from([-3, -2, -1, 1, 2, 3]), min_size=2, max_size=7))
def test_tied_ranks_get_scipys_p_value_too(differences):
    assert p_value(np.sign(differences) * rankdata(np.abs(differences))) == pytest.approx(wilcoxon(differences).pvalue)


def test_the_verdict_follows_the_ranks_and_not_the_mean(analyse):
    (comparison,) = compare(analyse([*seeds("sa", [100] * 19 + [900]), *seeds("tabu", range(101, 121))]))
    assert (comparison.first, comparison.verdict) == ("tabu", "sa is better")


def test_seeds_do_not_count_as_instances_where_there_are_enough_instances(analyse):
    contenders = {"sa": [10, 11], "tabu": [12, 13]}
    results = [
        r for n in range(10) for name, ends in contenders.items() for r in seeds(name, ends, instance=day(f"d{n}"))
    ]
    (comparison,) = compare(analyse(results))
    assert (comparison.by_seed, comparison.pairs) == (False, 10)


def test_failing_on_most_seeds_is_no_way_to_win(analyse):
    experiment = analyse([*seeds("lucky", [10] + [None] * 11), *seeds("steady", [50] * 12)])
    assert compare(experiment)[0].verdict == "steady is better"
    assert [list(profile(one.on(experiment.run_by_all))[1]) for one in experiment.contenders] == [
        pytest.approx([0, 1]),
        pytest.approx([1 / 12]),
    ]
    assert "11 runs found no schedule" in warnings(experiment)


def test_holms_correction_is_that_worked_out_by_hand():
    assert holm([0.04, 0.01, 0.03, 0.9], 4) == pytest.approx([0.09, 0.04, 0.09, 0.9])


@settings(derandomize=True, deadline=None, database=None, max_examples=50)
@given(st.lists(st.floats(0, 1), max_size=8))
def test_holms_correction_lies_between_none_and_bonferronis(p_values):
    for p, corrected in zip(p_values, holm(p_values, len(p_values)), strict=True):
        assert p <= corrected <= min(1, p * len(p_values))


def test_convergence_is_the_best_so_far_and_never_early(analyse):
    trace = [TracePoint(0, 0.1, 1, 30), TracePoint(0, 1, 2, 15), TracePoint(1, 2, 1, 20), TracePoint(0, 9, 3, 10)]
    slow = replace(run(makespan=10, seconds=10, seed=1, time_limit=10.0), trace=[TracePoint(0, 5, 1, 10)])
    experiment = analyse([replace(run(makespan=10, seconds=10, time_limit=10.0), trace=trace), slow])
    moments = experiment.runs.moments
    gaps, complete = convergence(experiment.runs, list(experiment.contenders[0].cells.values()))
    assert list(gaps) == list(np.select([moments < 1, moments < 5, moments < 9], [2, 0.5, 0.25], 0))
    assert list(complete) == list(moments >= 5)


FAIR = [*seeds("sa", [10] * 6), *seeds("tabu", [12] * 6)]


@pytest.mark.parametrize(
    ("results", "warning"),
    [
        ([*seeds("sa", [10] * 5), *seeds("tabu", [12] * 5)], "Too few runs"),
        ([*FAIR, *seeds("auto", [12] * 6, time_limit=5.0)], "The budgets differ"),
        ([*FAIR, *seeds("auto", [12] * 6, workers=8)], "The budgets differ"),
        ([run(algorithm=name, time_limit=None, iterations=9) for name in ("sa", "tabu")], "in moves"),
        ([*FAIR, run(day("other"))], "same instances"),
        ([*FAIR, run(makespan=None, status="failed")], "1 run failed"),
        ([*FAIR, run(seconds=3.5)], "1 run went over the time limit"),
        ([*FAIR, run(bound=11)], "contradict"),
        ([*FAIR, replace(run(), found_by="milp")], "did not find the best schedule itself"),
    ],
)
def test_an_unfair_comparison_gets_a_warning(analyse, results, warning):
    assert warning in warnings(analyse(results))


def test_a_fair_comparison_is_only_warned_of_its_one_instance(analyse):
    assert warnings(analyse(FAIR)) == "Too few instances to generalise."


def test_unfinished_runs_are_counted_and_mended_attempts_are_not(tmp_path):
    with Store(tmp_path) as store:
        add(store, run(makespan=None, status="failed", error="mended"), "0")
        add(store, run(makespan=10), "0")
        add(store, run(makespan=90, status="interrupted", seed=1), "1")
        add(store, run(makespan=None, status="failed", error="lasting", seed=2), "2")
    experiment = experiment_of(read_runs(tmp_path, None), "auto")
    (overview,) = rows(experiment, "overview")
    assert [overview[name] for name in ("runs", "failed", "interrupted", "worst gap %")] == ["3", "1", "1", "0.0"]
    assert [row["cause of the first"] for row in rows(experiment, "unsolved")] == ["lasting", ""]


@pytest.mark.parametrize(("options", "is_warned"), [({"milp": True}, True), ({"milp": False}, False)])
def test_in_an_older_store_only_a_run_with_the_milp_can_owe_it_a_schedule(analyse, options, is_warned):
    polished = replace(run(**options), trace=[TracePoint(None, 0.5, 0, 12)])
    assert ("did not find the best" in warnings(analyse([*FAIR, polished]))) == is_warned


def test_a_real_batch_without_the_milp_is_not_warned_of_it(tmp_path):
    options = {"iterations": 2000, "islands": 1, "milp": False, "workers": 1}
    batch(generate("zoned", trucks=30), algorithms=["sa", "tabu"], seeds=3, results=tmp_path, **options)
    assert "did not find the best" not in warnings(read(tmp_path))


def test_only_the_latest_version_of_a_file_counts(tmp_path):
    runs = [
        (f"/days/{n}.json", run(day(f"d{n}", truck=truck), end, algorithm=name))
        for truck in ("old", "new")
        for n in range(5)
        for name, end in {"sa": 10, "tabu": 11 + n}.items()
    ]
    experiment = read(in_files(tmp_path, runs))
    assert picked(rows(experiment, "tests"), "pairs", "verdict") == [("5", "too few runs")]
    assert [case.name for case in experiment.cases] == [f"d{n}" for n in range(5)]
    latest = max(experiment.runs.rows, key=lambda one: one.started_at)
    said = dict(caveats(experiment, []))["5 files changed between runs."]
    assert f"/days/4.json ({latest.day_hash[:8]}," in said and "leaves out 10 runs" in said
    assert max(one.started_at for one in experiment.runs.superseded) < experiment.runs.rows[0].started_at


def test_a_file_under_two_objectives_is_two_instances_of_one_day(tmp_path):
    old = run(day(truck="old"), algorithm="tabu")
    runs = [("/day.json", run(day(objective=objective))) for objective in (None, {"turnaround": 1})]
    experiment = read(in_files(tmp_path, [("/day.json", old), *runs]))
    assert [case.day for case in experiment.cases] == ["/day.json"] * 2
    assert "ran only on earlier versions" in warnings(experiment)


def test_two_methods_of_one_name_are_two_contenders_and_the_crashes_show(analyse):
    def method(folder, **outcome):
        code = {"algorithm_source": f"/work/{folder}/method.py:search", "algorithm_digest": folder}
        return run(algorithm="method.py:search", **code, **outcome)

    crashed = method("theirs", makespan=None, status="failed", error="boom")
    experiment = analyse([crashed, replace(method("ours"), started_at=crashed.started_at + timedelta(1))])
    expected = [("ours/method.py:search", "0"), ("theirs/method.py:search", "1")]
    assert picked(rows(experiment, "overview"), "contender", "failed") == expected


def test_refusing_the_hard_days_does_not_flatter(analyse):
    easy, hard = day("easy"), day("hard")
    honest = [run(easy, 10, bound=10), run(hard, 30, bound=10), run(hard, 10, seed=1)]
    picky = [run(easy, 11, algorithm="picky"), run(hard, None, algorithm="picky", status="failed")]
    experiment = analyse([*honest, *picky])
    assert [case.name for case in experiment.solved_by_all] == ["easy"]
    assert picked(rows(experiment, "overview"), "contender", "mean gap %") == [("sa", "0.0"), ("picky", "10.0")]
    assert "share schedules on only 1 of 2 instances" in warnings(experiment)


def test_a_run_counts_with_its_cost_at_the_time_limit(analyse):
    def overrun(seed, *steps):
        trace = [TracePoint(0, seconds, 1, cost) for seconds, cost in steps]
        return replace(run(makespan=10, seconds=steps[-1][0], seed=seed), trace=trace)

    experiment = analyse([overrun(0, (0.9, 15), (1.4, 10)), overrun(1, (1.4, 10)), overrun(2, (1.01, 10))])
    (cell,) = experiment.contenders[0].cells.values()
    assert [(one.cost, one.makespan) for one in cell.runs] == [(15, None), (None, None), (10, 10)]
    assert convergence(experiment.runs, [cell]).gaps[-1] == 0.25
    assert picked(rows(experiment, "unsolved"), "cause of the first") == [
        ("its first schedule came after the time limit",)
    ]
    assert "2 runs went over the time limit" in warnings(experiment)


def test_a_scaled_time_limit_is_one_budget(analyse):
    experiment = analyse([run(day(f"d{n}"), time_limit=n * 1.0, time_limit_per_truck=0.05) for n in (1, 2)])
    assert picked(rows(experiment, "settings"), "contender", "budget") == [("sa", "0.05 s a truck on 1 worker")]
    assert "budgets differ" not in warnings(experiment)


def test_groups_have_students_intervals(tmp_path):
    ends = {"open-20-1": 110, "open-20-2": 120, "open-20-3": 130, "ta007": 150}
    runs = [(f"/days/{name}.json", run(day(name), end, bound=100)) for name, end in ends.items()]
    experiment = read(in_files(tmp_path, runs))
    first, second, everything = rows(experiment, "groups")
    assert picked([first, second, everything], "group", "trucks", "days", "mean gap %") == [
        ("open", "2", "3", "20.0"),
        ("ta", "2", "1", "50.0"),
        ("all", "", "4", "27.5"),
    ]
    assert float(first["95% interval to"]) == pytest.approx(20 + 4.303 * 10 / 3**0.5, abs=0.01)  # t from a table
    assert second["95% interval to"] == ""
    assert picked(rows(experiment, "groups", "folder"), "group", "days") == [("days", "4")]


def test_many_sizes_are_joined_into_classes_and_a_few_are_not(analyse):
    sizes = {"few": [25, 40], "many": [7, 9, 12, 20, 25, 40]}
    cases = analyse([run(day(f"{family}-{n}")) for family in sizes for n in sizes[family]]).cases
    for case in cases:
        case.runs = [one._replace(trucks=int(one.instance.split("-")[1])) for one in case.runs]
    found = [f"{group.name} {group.trucks}".replace("\N{EN DASH}", "-") for group in groups_of(cases, "auto")]
    assert found == ["few 25", "few 40", "many 7-9", "many 12-20", "many 25-40"]


@pytest.mark.parametrize(
    ("ends", "days", "ranks", "statistic", "verdict"),
    [
        ((10, 11, None), 6, [1, 2, 3], "12.0", "the contenders differ"),  # n (k - 1) where all days agree
        ((10, 10, 10), 6, [2, 2, 2], "0.0", "no difference shown"),
        ((10, 11, 11), 4, [1, 2.5, 2.5], "", "too few days"),
    ],
)
def test_mean_ranks_and_friedmans_test(analyse, ends, days, ranks, statistic, verdict):
    results = [
        run(day(f"d{n}"), end, algorithm=name) for n in range(days) for name, end in zip("abc", ends, strict=True)
    ]
    experiment = analyse(results)
    assert [float(row["mean rank"]) for row in rows(experiment, "overview")] == ranks
    assert picked(rows(experiment, "friedman"), "chi-squared", "verdict") == [(statistic, verdict)]


def test_time_to_target_counts_runs_that_never_get_there(analyse):
    experiment = analyse(seeds("sa", [100, 101, 102, None]))
    cells = experiment.contenders[0].on(experiment.cases)
    assert list(reached(experiment.runs, cells, 0.01)) == list(np.where(experiment.runs.moments >= 0.5, 0.5, 0))


def test_the_variants_of_a_day_are_one_day_and_a_sweep_for_each_field(tmp_path):
    experiment = read(varied(tmp_path))
    assert picked(rows(experiment, "tests"), "pairs") == [("2",)]  # the seeds, and not 12 variants and seeds
    assert picked(rows(experiment, "groups"), "days", "interval over") == [("1", "seeds")] * 2
    assert {field: [(one.title, list(one.cases)) for one in its] for field, its in sweeps(experiment).items()} == {
        "changeover_time": [(f"day (doors={doors})", [0, 5]) for doors in (1, 2, 4)],
        "doors": [(f"day (changeover_time={time})", [1, 2, 4]) for time in (0, 5)],
    }
    assert picked(rows(experiment, "variants"), "best cost", "mean cost", "worst cost")[0] == ("50.0", "50.5", "51.0")


@pytest.fixture
def three_days(tmp_path):
    files = {"/a/x.json": "x", "/b/x.json": "x", "/b/file.json": "y"}
    runs = [(file, run(day(name, truck=file), 12)) for file, name in files.items()]
    return in_files(tmp_path / "store", runs)


@pytest.mark.parametrize(
    "table",
    [
        "set,instance,best_known\n1,a/x,10*\n1,y,15.0\n2,w,Infeasible\n2,z,3\n2,z,4\n2,b/x,\n",
        "Instance;Best known\r\na/x.json;10,0\r\nfile;15\r\n",
        [["instance", "best_known"], ["a/x", 10], ["y", 15]],
    ],
)
def test_gaps_are_measured_from_the_best_known(three_days, tmp_path, table):
    if isinstance(table, str):
        (path := tmp_path / "best.csv").write_text(table)
    else:
        book = openpyxl.Workbook()
        list(map(book.active.append, table))
        book.save(path := tmp_path / "best.xlsx")
    experiment = read(three_days, path)
    expected = [("a/x", "best known", "20.0"), ("b/x", "bound", "50.0"), ("y", "best known", "-20.0")]
    assert picked(rows(experiment, "gaps"), "instance", "reference is", "mean gap %") == expected
    assert "given for 1 instance. Some runs beat the best known" in warnings(experiment)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("instance,best\ny,10", "no column 'best_known'"),
        ("instance,best_known\ny,ten", "row 2, column B .*'ten' is not a number"),
        ("instance,best_known\ny,-1", "row 2, column B .*0 or more"),
        ("instance,best_known\ny,10\ny,11", "'y' has several costs, 10 and 11"),
        ("instance,best_known\nx,10", "'x' could be any of 2"),
        ("instance,best_known\nz,10", "none of the days"),
    ],
)
def test_an_unusable_table_of_best_known_costs_is_refused(three_days, tmp_path, table, cause):
    (tmp_path / "best.csv").write_text(table)
    with pytest.raises(InputError, match=f"best.csv: .*{cause}"):
        read(three_days, tmp_path / "best.csv")


def test_where_selects_runs(tmp_path):
    assert {row.algorithm for row in read_runs(stored(tmp_path, FAIR), "algorithm = 'sa'").rows} == {"sa"}


@pytest.mark.parametrize(
    ("output", "options", "cause"),
    [
        ("page.pdf", {}, "must end in .html"),
        ("format.json/page.html", {}, "cannot be written"),
        ("page.html", {"reference": "worst"}, "no reference 'worst'"),
        ("page.html", {"group_by": "size"}, "no grouping 'size'"),
        ("page.html", {"target": "1"}, "percentage"),
        ("page.html", {"target": float("nan")}, "percentage"),
        ("page.html", {"best_known": {"day": 10}}, "best_known must be a path"),
        ("page.html", {"best_known": "absent.csv"}, "absent.csv: cannot be read"),
        ("page.html", {"where": "seed > 9"}, "no run meets the condition"),
        ("page.html", {"where": "sead = 0"}, "sead"),
        ("page.html", {"where": "seed ="}, "syntax error"),
    ],
)
def test_bad_input_is_refused_and_writes_no_page(tmp_path, output, options, cause):
    with pytest.raises(InputError, match=cause):
        report(stored(tmp_path, [run()]), tmp_path / output, **options)
    assert not (tmp_path / output).exists()
