import json
import subprocess
import sys
from dataclasses import replace
from datetime import date
from xml.etree import ElementTree

import matplotlib
import pytest
from click.testing import CliRunner
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from distributed_solver import InputError, Schedule, plot, write_instance, write_schedule
from distributed_solver.cli import main
from distributed_solver.generators.generate import real_day
from distributed_solver.pictures import style
from distributed_solver.pictures.plot import PICTURE_SUFFIXES
from distributed_solver.planning.review import Figure, Outlook, Risk
from distributed_solver.runner.outputs import write_plan
from tests.pictures.days import (
    AWKWARD_NAMES,
    awkward_shift,
    crewed_shift,
    named,
    relay,
    replanned_shift,
    two_docks,
    with_late_truck,
)


@pytest.fixture
def words(tmp_path):
    """Every piece of text in a day's SVG."""

    def draw(instance, schedule, **options):
        plot(instance, schedule, tmp_path / "plan.svg", **options)
        return [node.text for node in ElementTree.parse(tmp_path / "plan.svg").iterfind(".//{*}text")]

    return draw


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instance, schedule = two_docks()
    write_instance(instance, "day.json")
    write_schedule(instance, schedule, "plan.json")
    return tmp_path


def edit_plan(files, change):
    plan = json.loads((files / "plan.json").read_text())
    change(plan)
    (files / "plan.json").write_text(json.dumps(plan))


def run(*arguments):
    return CliRunner().invoke(main, ["plot", *arguments])


def test_an_image_gives_door_use_waiting_and_peak_stock(words):
    assert {"28% / 19%", "11.3", "longest 16", "10 of 12", "units at North"} <= set(words(*two_docks()))


@pytest.mark.parametrize(
    ("opens", "first_day", "finish"),
    [
        (360.5, None, "06:25:30"),
        (1430, None, "00:15 +1d"),
        (360, date(2026, 3, 31), "06:25"),
        (1430, date(2026, 3, 31), "2026-04-01 00:15"),
    ],
)
def test_a_day_with_a_clock_shows_clock_times(words, opens, first_day, finish):
    shown = words(*two_docks(opens=opens, clock=True, first_day=first_day))
    assert shown[shown.index("Last truck leaves") + 1] == finish
    assert "longest 16 min" in shown


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_names_appear_as_typed(words, name):
    # The title, the dock's heading, the truck's row, its two bars, and the dock's name on two trucks' rows.
    assert words(*named(name)).count(name) == 7


def test_a_real_day_leads_with_punctuality_and_says_in_words_what_its_colours_say(words):
    shown = words(*replanned_shift())
    assert shown[2:11:3] == ["Trucks on time", "Total lateness", "Mean turnaround"]
    assert {"1 of 2", "Chur +25", "both 1", "now 06:15", "2. goods from Farm: 5 min (cost 100) for Chur"} <= set(shown)
    assert {
        "due time",
        "moved or added",
        "pinned",
        "past",
        "closed",
        "Gone, cancelled: was Hall door 2 at 07:00",
    } <= set(shown)
    assert "proven bound" not in shown  # a cost has no place on the time axis


def test_a_crewed_day_shows_painted_doors_its_crew_and_what_a_wide_gap_means(words):
    instance, schedule = crewed_shift()
    shown = words(instance, replace(schedule, lower_bound=9), trust_bound=True)
    assert {"in A1", "out C7", "crew", "crew in use", "roster", "break", "Wide gap"} <= set(shown)
    assert "1. too few forklifts or crew at Hall: 15 min (cost 300) for Van" in shown


@pytest.mark.parametrize("suffix", [".svg", ".html"])
def test_risks_under_delays_are_listed_and_stand_on_the_bars(tmp_path, suffix):
    risks = {("outbound", "Bern"): Risk(0.25, "most often because of Farm"), ("inbound", "Farm"): Risk(0.001, "")}
    outlook = Outlook([Figure("Mean cost", "12", "10 to 14")], "The delays are assumed.", risks)
    write_plan(*crewed_shift(), path := tmp_path / f"plan{suffix}", outlook=outlook)
    content = path.read_text("utf-8")
    assert "Bern: 25% chance of being late, most often because of Farm" in content
    assert ("Farm: &lt;1% chance" in content, "The delays are assumed." in content) == (True, True)
    assert (">Bern 25%<" if suffix == ".svg" else '"chance":"25%"') in content


def test_causes_and_changes_keep_names_as_typed(words):
    assert "2. goods from $x^$<b>: 5 min (cost 100) for $x^$<b>" in words(*awkward_shift("$x^$<b>"))


def test_a_large_day_gives_rows_only_to_the_late_trucks_that_cost_most(words):
    instance, schedule = relay(40, doors=4)
    shown = words(replace(instance, outbound=[replace(truck, due=20) for truck in instance.outbound]), schedule)
    assert {"12 of 40", "Due times", "The 12 late trucks that cost most"} <= set(shown)


def test_the_odd_corners_of_real_days_can_be_drawn(tmp_path):
    for seed in range(24):
        instance, schedule = real_day("corners", seed=seed)
        if schedule.visits:
            output = tmp_path / ("plan.html" if seed % 12 else "plan.svg")
            plot(instance, replace(schedule, lower_bound=0), output, trust_bound=True)
            assert all(visit.truck in output.read_text() for visit in schedule.visits)


def test_another_objective_changes_the_cost_and_voids_the_files_bound(files):
    edit_plan(files, lambda plan: plan.update(lower_bound=64))
    assert run("day.json", "plan.json", "--objective", "turnaround=1", "--output", "a.html").exit_code == 0
    content = (files / "a.html").read_text()
    assert '<dt>Cost</dt><dd class="value">65</dd>' in content
    assert "claimed" not in content[content.index("<header>") : content.index("</header>")]


def test_characters_that_xml_cannot_hold_are_spelt_out():
    assert style.label("a\x00\x1b\n\ud800\uffff") == r"a\x00\x1b\n\ud800\uffff"


def test_a_png_has_both_sides_colours_whatever_the_callers_settings(tmp_path):
    with matplotlib.rc_context({"text.usetex": True, "figure.facecolor": "black"}):
        plot(*named("$x^$ 中"), tmp_path / "plan.PNG")
        assert matplotlib.rcParams["text.usetex"]
    pixels = imread(tmp_path / "plan.PNG")[..., :3]
    for colour in (style.BLUE, style.ORANGE, "white"):
        assert (abs(pixels - to_rgb(colour)).max(axis=2) < 0.01).mean() > 0.01


def test_a_name_too_long_for_its_bar_stands_beside_it(words):
    assert words(*with_late_truck()).count("Rome") == 3  # its row and its two bars


def test_a_thousand_trucks_are_all_named(words):
    shown = set(words(*relay(500, docks=5, doors=10, capacity=0)))
    assert {f"{side}{n}" for side in "RS" for n in range(500)} <= shown


@pytest.mark.parametrize("suffix", PICTURE_SUFFIXES)
def test_the_same_schedule_gives_the_same_bytes(tmp_path, suffix):
    first, second = tmp_path / f"first{suffix}", tmp_path / f"second{suffix}"
    for output in (first, second):
        plot(*two_docks(), output)
    assert first.read_bytes() == second.read_bytes()


def test_a_solvers_bound_is_shown_as_proven_without_loading_numpy_or_matplotlib(tmp_path):
    script = f"""
import sys
from distributed_solver import plot
from tests.pictures.days import two_docks
plot(*two_docks(lower_bound=25), {str(tmp_path / "plan.html")!r}, trust_bound=True)
print({{"numpy", "matplotlib"}} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
    assert "<dd>proven optimal</dd>" in (tmp_path / "plan.html").read_text()


def test_a_schedule_that_meets_the_counted_bound_is_optimal_without_saying_so(words):
    instance, schedule = relay(1)
    one_unit = {"A": 1}
    instance = replace(
        instance, **{s: [replace(t, load=one_unit) for t in instance.trucks(s)] for s in ("inbound", "outbound")}
    )
    visits = [replace(v, start=v.start // 5, end=v.end // 5, load=one_unit) for v in schedule.visits]
    assert "proven optimal" in words(instance, Schedule(visits))


@pytest.mark.parametrize("trust_bound", [False, True])
def test_a_bound_above_the_makespan_is_never_shown(words, trust_bound):
    shown = words(*two_docks(lower_bound=777), trust_bound=trust_bound)
    assert "valid, not proven optimal" in shown
    assert not any("777" in text for text in shown)


def test_an_edited_file_cannot_make_a_schedule_optimal(files):
    edit_plan(files, lambda plan: plan.update(status="optimal", lower_bound=25))
    assert run("day.json", "plan.json", "--output", "a.html", "--output", "a.svg").exit_code == 0
    for name in ("a.html", "a.svg"):
        content = (files / name).read_text()
        assert ">valid, not proven optimal<" in content
        assert ">25 is claimed, not checked<" in content


def test_the_command_takes_a_table_with_a_site(files):
    day = json.loads((files / "day.json").read_text())
    rows = [
        f"{truck['name']},{side},{truck.get('release', 0)},{product},{units}"
        for side in ("inbound", "outbound")
        for truck in day.pop(side)
        for product, units in truck["load"].items()
    ]
    (files / "day.csv").write_text("\n".join(["truck,side,release,product,quantity", *rows]))
    (files / "site.json").write_text(json.dumps(day))
    result = run("day.csv", "plan.json", "--site", "site.json", "--output", "out/plan.html")
    assert (result.exit_code, result.stdout) == (0, "Wrote out/plan.html\n")
    assert "10 of 12" in (files / "out/plan.html").read_text()


def test_an_invalid_schedule_is_refused_and_the_old_picture_kept(files):
    edit_plan(files, lambda plan: plan["visits"][0].update(door=9))
    (files / "a.svg").write_text("old")
    result = run("day.json", "plan.json", "--output", "a.svg")
    assert result.exit_code == 2
    assert "plan.json: a schedule that is not valid cannot be drawn: rule 5" in result.stderr
    assert (files / "a.svg").read_text() == "old"


def test_the_function_refuses_a_schedule_with_missing_visits(tmp_path):
    instance, schedule = two_docks()
    with pytest.raises(InputError, match="rule 1"):
        plot(instance, Schedule(schedule.visits[1:]), tmp_path / "a.html", trust_bound=True)
    with pytest.raises(InputError, match="has no visits"):
        plot(instance, Schedule([], status="infeasible"), tmp_path / "a.html")


@pytest.mark.parametrize(("output", "cause"), [("a.pdf", "must end in"), ("day.json/a.png", "cannot be written")])
def test_one_bad_output_stops_the_command_before_any_is_written(files, output, cause):
    result = run("day.json", "plan.json", "--output", "good.html", "--output", output)
    assert result.exit_code == 2
    assert output in result.stderr and cause in result.stderr
    assert not (files / "good.html").exists()
