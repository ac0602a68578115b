"""The page in a real browser, driven by pointer and keyboard."""

# ruff: noqa: RUF001 (the page writes spans with an en dash)

from dataclasses import replace
from datetime import date
from random import Random

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from distributed_solver import plot
from distributed_solver.pictures.plot import notebook_html
from distributed_solver.problem.clock import show_time
from distributed_solver.problem.times import from_thousandths
from tests.browser import start_browser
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


class Page:
    def __init__(self, browser, file):
        self.browser, self.file = browser, file

    def open(self, instance, schedule):
        plot(instance, schedule, self.file)
        self.browser.get(self.file.as_uri())

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        """Of the elements that are shown, once any pending drawing is done."""
        self.browser.execute_async_script("requestAnimationFrame(arguments[0])")
        script = "return [...document.querySelectorAll(arguments[0])].filter(n => n.checkVisibility())"
        return self.browser.execute_script(script + ".map(n => n.textContent)", selector)

    def pointer_on(self, selector):
        return ActionChains(self.browser, duration=0).move_to_element(self.find(selector))

    def bars(self):
        return self.texts("text.on-inbound, text.on-outbound")


@pytest.fixture(scope="module")
def browser():
    with start_browser() as browser:
        yield browser


@pytest.fixture
def page(browser, tmp_path):
    yield Page(browser, tmp_path / "plan.html")
    # The page's content policy makes any request to the network show up here too.
    assert browser.get_log("browser") == []


def test_a_crewed_day_shows_painted_doors_and_the_crew_against_its_roster(page):
    page.open(*crewed_shift())
    assert {"in A1", "out B1", "out C7", "crew"} <= set(page.texts(".dock text.end"))
    page.pointer_on("path.area.crew").perform()
    assert page.texts("#tip b") == ["1 of 1"]
    assert "06:30 – 06:35 · Hall, door B1" in page.texts("#trucks td.visits")[0]


def test_hovering_shows_a_visits_load(page):
    page.open(*two_docks(opens=360, clock=True))
    page.pointer_on("text.on-outbound").perform()
    assert page.texts("#tip div") == [
        "Oslo loads 10 units",
        "North, door 1 · 06:15 – 06:25",
        "Visit 1 of 1, after waiting 15 min",
    ]
    assert page.texts("#tip td") == ["A", "10"]


def test_hovering_shows_the_stock_at_that_moment(page):
    page.open(*two_docks())
    page.pointer_on("path.area.stock").perform()  # the middle of the day, 12.5
    assert page.texts("#tip b") == ["10 of 12"]


def test_clicking_a_visit_follows_its_truck_across_docks(page):
    page.open(*two_docks())
    page.pointer_on("text.on-inbound").click().perform()
    assert page.texts("#route .stop") == ["1. North, door 1 · 0 – 10", "2. South, door 1 · 16 – 20"]
    assert (len(page.texts("path.followed")), len(page.texts("#links path"))) == (2, 1)
    page.find("body").send_keys(Keys.ESCAPE)
    assert page.texts("path.followed, #links path, #route") == []


def test_typing_a_name_among_a_thousand_shows_only_that_trucks_docks(page):
    page.open(*relay(500, docks=5, doors=10))
    assert len(page.bars()) == 1000
    page.find("#find").send_keys("s49", Keys.ENTER)  # not S490
    assert page.bars() == ["S49"]
    assert [heading.split()[0] for heading in page.texts(".dock h2")] == ["D4"]
    page.find("#unfollow").click()
    assert len(page.texts(".dock h2")) == 5


def test_a_name_too_long_for_its_bar_stands_beside_it(page):
    page.open(*with_late_truck())
    assert page.texts("text.beside") == ["Rome", "Oslo", "Rome"]


def test_one_dock_can_be_shown_alone(page):
    page.open(*two_docks())
    Select(page.find("#docks")).select_by_visible_text("South")
    assert page.bars() == ["Rome", "Bern"]


def test_buttons_and_keys_zoom_and_move(page):
    page.open(*relay(7))  # R0 to R6 take 5 each, from 0 to 35
    page.find("#zoom-in").click()
    assert page.texts("text.on-inbound") == ["R2", "R3", "R4", "R5"]
    page.find("body").send_keys(Keys.LEFT * 5)  # stops at the start of the day
    assert page.texts("text.on-inbound") == ["R0", "R1", "R2", "R3"]
    page.find("#whole-day").click()
    assert len(page.texts("text.on-inbound")) == 7


def test_the_wheel_zooms_at_the_pointer_and_dragging_moves(page):
    page.open(*relay(7))
    first = page.find("text.on-inbound").location
    origin = ScrollOrigin.from_viewport(first["x"], first["y"])
    for _ in range(4):
        ActionChains(page.browser).key_down(Keys.CONTROL).scroll_from_origin(origin, 0, -60).perform()
        page.bars()
    ActionChains(page.browser).key_up(Keys.CONTROL).perform()
    assert page.texts("text.on-inbound") == ["R0", "R1", "R2"]
    page.pointer_on(".dock svg").click_and_hold().move_by_offset(-500, 0).release().perform()
    assert page.texts("text.on-inbound") == ["R1", "R2", "R3"]


def test_the_table_sorts_all_trucks_and_not_only_those_shown(page):
    page.open(*relay(80))
    for _ in range(2):
        page.find("[data-sort=waiting]").click()
    assert page.texts("tbody tr:first-child button") == ["S79"]
    page.find("#more button").click()
    assert len(page.texts("tbody tr")) == 160


def test_hovering_tells_why_a_truck_is_late_and_when_a_door_is_closed(page):
    page.open(*replanned_shift())
    page.pointer_on("path.sign.late").perform()
    assert page.texts("#tip div")[3:] == [
        "Due at 06:55, leaves at 07:20: 25 min late",
        "Why late: waited out the closure of Hall from 06:50 to 07:00 (20 min); "
        "waited at Hall for Milk from Farm (5 min)",
        "Unavoidable: no plan has it leave before 07:20, given too little Milk before 06:40, and then closed doors",
        "Change: moved: Hall door 1 at 07:00; was Hall door 2 at 06:30",
    ]
    page.pointer_on("path.closed").move_by_offset(-40, 0).perform()
    assert page.texts("#tip div") == ["Closed 06:50 – 07:00"]
    page.pointer_on("path.on-time:not(.faded)").click().perform()
    assert page.texts("#route b") == ["Bern"]


def test_late_or_changed_trucks_can_be_shown_alone(page):
    page.open(*replanned_shift())
    assert page.bars() == ["Farm", "Mill", "Chur +25", "Bern"]
    assert page.texts("#trucks td button")[0] == "Chur"
    page.find("#list-late").click()
    assert (page.bars(), page.texts("#trucks td button")) == (["Chur +25"], ["Chur"])
    Select(page.find("#filter")).select_by_visible_text("Changed trucks")
    assert page.bars() == ["Farm", "Chur +25"]


def test_causes_and_changes_keep_names_as_typed(page):
    name = "</script><b>{{ 7*7 }}&amp;"
    page.open(*awkward_shift(name))
    assert page.texts("#causes li")[1] == f"goods from {name}: 5 min (cost 100) for {name}"
    assert page.texts("#changes li")[2] == f"{name}, 10 min later: {name} door 2 at 06:30"
    assert page.texts("#trucks .remark")[0].endswith(f"waited at {name} for {name} from {name} (5 min)")


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_names_appear_as_typed(page, name):
    page.open(*named(name))
    page.pointer_on("text.on-inbound").click().move_by_offset(1, 0).perform()
    for place in ("h1", "text.on-inbound", "#route b", "#tip b", "#tip td", "#trucks td button"):
        assert page.texts(place)[0] == name
    assert page.texts(".dock h2")[0].startswith(name)


@pytest.mark.parametrize("first_day", [None, date(2026, 3, 31), date(9999, 12, 1)])
def test_the_page_writes_times_as_the_tables_do(page, first_day):
    instance, schedule = two_docks(opens=1430, clock=True, first_day=first_day)
    page.open(instance, schedule)
    chance = Random(0)
    times = [step * chance.randrange(60_000_000 // step) for step in (1, 10, 50, 500, 1000, 60_000) for _ in range(50)]
    shown = page.browser.execute_script("return arguments[0].map(showTime)", times)
    assert shown == [show_time(instance, from_thousandths(time)) for time in times]


@pytest.mark.parametrize(("offset", "names"), [(None, set()), (0, {"UTC+00:00"}), (-210, {"UTC-03:30"})])
def test_the_time_axis_names_the_days_zone(page, offset, names):
    instance, schedule = two_docks(opens=360, clock=True, first_day=date(2026, 3, 31))
    page.open(replace(instance, utc_offset=offset), schedule)
    assert set(page.texts("text.zone")) == names
    assert page.texts("#facts .value")[0] == "06:25"


def test_a_notebook_shows_the_page_in_a_frame(page):
    page.file.write_text('<meta charset="utf-8"><body hidden>' + notebook_html(*named('"></iframe>&amp;')))
    page.browser.get(page.file.as_uri())
    page.browser.execute_script("document.body.hidden = false")  # the frame had no width as it loaded
    page.browser.switch_to.frame(0)
    WebDriverWait(page.browser, 10).until(lambda _: page.bars())
    assert page.texts("text.on-inbound") == ['"></iframe>&amp;'] * 2
    page.browser.switch_to.default_content()
