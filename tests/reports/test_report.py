import csv
import io
import re
from base64 import b64decode
from dataclasses import replace
from html import unescape

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import rankdata, wilcoxon

from distributed_solver import InputError, Result, report
from distributed_solver.cli import main
from distributed_solver.reports.caveats import caveats
from distributed_solver.reports.contents import tables_of
from distributed_solver.reports.curves import convergence, profile
from distributed_solver.reports.experiment import experiment_of
from distributed_solver.reports.runs import read_runs
from distributed_solver.reports.significance import compare, holm, p_value
from distributed_solver.results.result import TracePoint
from distributed_solver.results.store import Store
from tests.browser import start_browser
from tests.results.samples import add, day, run, stored

HOSTILE = ["=1+1", "</script><b>", "[red]", "$x^$", r"a_b & 5% \input{x} --"]


@pytest.fixture
def analyse(tmp_path):
    return lambda results, reference="auto": experiment_of(read_runs(stored(tmp_path, results), None), reference)


def seeds(algorithm, makespans, **options):
    return [
        run(makespan=makespan, algorithm=algorithm, seed=seed, **options) for seed, makespan in enumerate(makespans)
    ]


def rows(experiment, table):
    return list(csv.DictReader(io.StringIO(tables_of(experiment, compare(experiment))[table].csv())))


def warnings(experiment):
    return " ".join(heading for heading, _ in caveats(experiment, compare(experiment)))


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
    assert {one.name for one in experiment.contenders} == {"sa (source #aaaaaa)", "sa (source #bbbbbb)"}
    assert [case.name for case in experiment.cases] == ["day (makespan=1)", "day (turnaround=2)"]


@pytest.mark.parametrize("hour", [0, 360])
def test_the_hour_at_which_a_day_begins_changes_no_gap(analyse, hour):
    experiment = analyse(seeds("sa", [hour + 10, hour + 15], instance=day(release=hour), bound=hour + 8), "bound")
    (contender,) = experiment.contenders
    (cell,) = contender.cells.values()
    assert (cell.gaps, list(profile(contender)[0])) == ([0.25, 0.875], [1, 1.5])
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
    assert [profile(one)[1][-1] for one in experiment.contenders] == [1, 0.5, 0.5]
    assert [row["at best found"] for row in rows(experiment, "overview")] == ["9", "1", "1"]
    assert "leave out 1 instance with a reference of 0" in warnings(experiment)


def test_each_instance_weighs_the_same(analyse):
    results = [*seeds("sa", [10] * 9, bound=10), run(day("other"), 20, bound=10)]
    assert analyse(results).contenders[0].mean_gap == 0.5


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
    assert [list(profile(one)[1]) for one in experiment.contenders] == [pytest.approx([0, 1]), pytest.approx([1 / 12])]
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
    slow = replace(run(makespan=10, seconds=10, seed=1), trace=[TracePoint(0, 5, 1, 10)])
    experiment = analyse([replace(run(makespan=10, seconds=10), trace=trace), slow])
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
        ([*FAIR, run(seconds=3.5)], "1 run went well over the time limit"),
        ([*FAIR, run(bound=11)], "contradict"),
        ([*FAIR, replace(run(), trace=[TracePoint(None, 0.5, 0, 12)])], "did not find the best schedule itself"),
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


@pytest.mark.parametrize(
    ("results", "says"),
    [
        ([run(makespan=10, bound=10, seconds=0)], "only one contender"),
        ([Result(instance=None, status="failed", error="empty", settings={"algorithm": "sa", "seed": 0})], "empty"),
        ([run(makespan=None, algorithm=name, status="infeasible") for name in ("sa", "tabu")], "nothing to draw"),
        (seeds("sa", [10, 14], **PUNCTUAL), "mean cost above 0"),
        ([run(status="interrupted")], "did not finish"),
        ([run(makespan=10 + n, parameters={"heat": n}) for n in range(14)], "the leading 12 of 14 contenders"),
    ],
)
def test_any_batch_gives_a_page(tmp_path, results, says):
    report(stored(tmp_path, results), tmp_path / "page.html")
    assert says in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    results = [run(day(name), 10 + n, algorithm=HOSTILE[n]) for name in HOSTILE for n in (1, 3)]
    stored(folder, [*results, run(makespan=None, status="failed", error="<img src=x>")])
    arguments = ["report", folder, "--output", folder / "page.html", "--tables", folder / "tables"]
    assert CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False).exit_code == 0
    return folder


def test_names_are_escaped_in_csv_and_latex(hostile):
    with (hostile / "tables" / "gaps.csv").open(encoding="utf-8") as file:
        assert {row["instance"] for row in csv.DictReader(file)} == {"day", "'=1+1", *HOSTILE[1:]}
    latex = (hostile / "tables" / "gaps.tex").read_text(encoding="utf-8")
    assert r"a\_b \& 5\% \textbackslash{}input\{x\} -{}- &" in latex
    assert r"\$x\textasciicircum{}\$" in latex
    assert "\n{[}red{]} &" in latex


def test_the_page_holds_the_same_tables_as_the_folder(hostile):
    links = re.findall(
        r'download="(\w+\.(?:csv|tex))" href="[^,]*,([^"]*)"', (hostile / "page.html").read_text("utf-8")
    )
    assert {name: b64decode(unescape(data)) for name, data in links} == {
        path.name: path.read_bytes() for path in (hostile / "tables").iterdir()
    }


def test_a_browser_shows_names_as_typed_and_fetches_nothing(hostile):
    with start_browser() as browser:
        browser.get((hostile / "page.html").as_uri())
        texts = "return [...document.querySelectorAll(arguments[0])].map(element => element.textContent)"
        assert set(browser.execute_script(texts, "#gaps td")) >= set(HOSTILE)
        assert set(browser.execute_script(texts, "svg text")) >= set(HOSTILE)
        assert browser.execute_script(texts, "script, img") == []
        assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
        assert browser.get_log("browser") == []


def test_where_selects_runs(tmp_path):
    assert {row.algorithm for row in read_runs(stored(tmp_path, FAIR), "algorithm = 'sa'").rows} == {"sa"}


@pytest.mark.parametrize(
    ("output", "options", "cause"),
    [
        ("page.pdf", {}, "must end in .html"),
        ("format.json/page.html", {}, "cannot be written"),
        ("page.html", {"reference": "worst"}, "no reference 'worst'"),
        ("page.html", {"where": "seed > 9"}, "no run meets the condition"),
        ("page.html", {"where": "sead = 0"}, "sead"),
        ("page.html", {"where": "seed ="}, "syntax error"),
    ],
)
def test_bad_input_is_refused_and_writes_no_page(tmp_path, output, options, cause):
    with pytest.raises(InputError, match=cause):
        report(stored(tmp_path, [run()]), tmp_path / output, **options)
    assert not (tmp_path / output).exists()
