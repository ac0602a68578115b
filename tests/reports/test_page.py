"""The files that a report writes, in a browser and in LaTeX."""

import csv
import re
import shutil
import subprocess
from base64 import b64decode
from html import unescape

import pytest
from click.testing import CliRunner

from distributed_solver import InputError, Result, report
from distributed_solver.cli import main
from tests.browser import start_browser
from tests.reports.runs import seeds, varied
from tests.results.samples import day, run, stored

HOSTILE = ["=1+1", "</script><b>", "[red]", "$x^$", r"a_b & 5% \input{x} --"]
PUNCTUAL = {"instance": day("punctual", due=10, objective={"lateness": 1}), "bound": 0}
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")


@pytest.mark.parametrize(
    ("results", "says"),
    [
        ([run(makespan=10, bound=10, seconds=0)], "only one contender"),
        ([Result(instance=None, status="failed", error="empty", settings={"algorithm": "sa", "seed": 0})], "empty"),
        ([run(makespan=None, algorithm=name, status="infeasible") for name in ("sa", "tabu")], "nothing to draw"),
        (seeds("sa", [10, 14], **PUNCTUAL), "cost above 0"),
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
    assert r"a\_b \& 5\% \textbackslash{}input\{x\} -{}-" in latex
    assert r"\$x\textasciicircum{}\$" in latex
    assert "\n{[}red{]} &" in latex


def test_the_page_holds_the_same_tables_as_the_folder(hostile):
    links = re.findall(
        r'download="(\w+\.(?:csv|tex))" href="[^,]*,([^"]*)"', (hostile / "page.html").read_text("utf-8")
    )
    assert {name: b64decode(unescape(data)) for name, data in links} == {
        path.name: path.read_bytes() for path in (hostile / "tables").iterdir() if path.suffix != ".pdf"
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


def latex_log(folder, names):
    tables = "".join(rf"\input{{{name}}}" for name in names)
    preamble = r"\documentclass[a4paper]{article}\usepackage{booktabs,longtable}\usepackage[T1]{fontenc}"
    (folder / "paper.tex").write_text(rf"{preamble}\begin{{document}}{tables}\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-output-format=dvi", "paper"]  # a PDF would make fonts first
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    return done.stdout


@needs_latex
def test_latex_compiles_every_table_whatever_the_names(hostile, tmp_path):
    shutil.copytree(hostile / "tables", tmp_path, dirs_exist_ok=True)
    assert "Output written" in latex_log(tmp_path, [path.stem for path in tmp_path.glob("*.tex")])


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    """Five contenders whose long names differ in their last letter, on days that do so too."""
    folder = tmp_path_factory.mktemp("sweep")
    results = [
        run(day(f"a-family-of-days-with-a-rather-long-name-{n}"), 100 + 13 * last * (n + seed), seed=seed, **settings)
        for last in range(5)
        for settings in [{"parameters": {"destroyed_trucks": last // 4, "temperature": last // 4, "window": last}}]
        for n in range(2)
        for seed in range(2)
    ]
    (folder / "best.csv").write_text("instance,best_known\na-family-of-days-with-a-rather-long-name-1,120\n")
    report(stored(folder, results), folder / "page.html", tables=folder / "tables", best_known=folder / "best.csv")
    return folder


@needs_latex
def test_the_tables_of_five_contenders_fit_the_line_of_an_a4_article(sweep, tmp_path):
    shutil.copytree(sweep / "tables", tmp_path, dirs_exist_ok=True)
    assert "Overfull" not in latex_log(tmp_path, ["groups", "gaps", "overview", "tests", "costs", "friedman"])


def test_no_figure_cuts_a_name_where_it_differs(sweep):
    figures = re.findall(r"<figure.*?</figure>", (sweep / "page.html").read_text("utf-8"), re.S)
    assert len(figures) == len(list((sweep / "tables").glob("*.pdf"))) == 6
    for figure in figures:
        assert set(re.findall(r"window=(\d)\)", figure)) == set("01234")
    assert sum("name-0<" in figure and "name-1<" in figure for figure in figures) == 2


def test_each_varied_field_has_a_figure(tmp_path):
    report(varied(tmp_path), tmp_path / "page.html", tables=tmp_path / "tables")
    for field in ("doors", "changeover_time"):
        assert (tmp_path / "tables" / f"cost_by_{field}.pdf").read_bytes().startswith(b"%PDF")


def test_the_table_of_best_known_costs_is_not_overwritten(tmp_path):
    (best := tmp_path / "costs.csv").write_text("instance,best_known\nday,10\n")
    with pytest.raises(InputError, match="this is an input"):
        report(stored(tmp_path, [run(makespan=None)]), tmp_path / "page.html", tables=tmp_path, best_known=best)
    assert best.read_text() == "instance,best_known\nday,10\n"
