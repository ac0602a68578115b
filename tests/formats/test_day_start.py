"""Which day a bare time is on: releases, due times, closures, plans and the time of replanning."""

import json
import re
from datetime import date, time
from functools import partial

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from distributed_solver import InputError, read_instance, read_schedule, replan, solve, write_schedule
from distributed_solver.formats.instances import read_day_beside
from distributed_solver.formats.times.plan import beside, now_of
from distributed_solver.problem.schedule import Schedule, Visit
from tests.formats.books import book_of

QUICK = {"iterations": 200, "workers": 1, "islands": 1, "results": None}


def table(*trucks):
    """From texts such as `Farm in 22:00` or `Bern out 01:00 02:00 Tea`, with _ for a space and - for no due time."""
    rows = ([*(words := truck.split()), *["-", "Rice"][len(words) - 3 :]] for truck in trucks)
    lines = (f"{name},{side},{at},{due.strip('-')},{goods},10".replace("_", " ") for name, side, at, due, goods in rows)
    return "truck,side,release,due,product,quantity\n" + "\n".join(lines)


def site(*closed, doors=1, **settings):
    closures = [dict(zip(("from", "to", "door"), closure, strict=False)) for closure in closed]
    return json.dumps({"handling_time": 2, "docks": [{"name": "Hall", "doors": doors, "closed": closures}], **settings})


def releases(day):
    return {name: truck.release for (_, name), truck in day.fleet.items()}


def starts(plan):
    return {visit.truck: visit.start for visit in plan.visits}


def in_turn(day):
    """Each truck at its release, or when the one before it has left."""
    visits = []
    for (side, name), truck in sorted(day.fleet.items(), key=lambda item: item[1].release):
        start = max([truck.release, *(visit.end for visit in visits)])
        visits.append(Visit(side, name, "Hall", 1, start, start + 20, truck.load))
    return Schedule(visits)


@pytest.mark.parametrize(
    ("trucks", "minutes", "note"),
    [
        (["A in 06:00", "B out 14:00"], [360, 840], ""),
        (["A in 19:00", "B out 23:00", "C in 02:00", "D out 05:00"], [1140, 1380, 1560, 1740], "start at 19:00"),
        (["C in 02:00", "D out 05:00", "A in 19:00", "B out 23:00"], [1560, 1740, 1140, 1380], "start at 19:00"),
        (["A in 21:00", "B out 00:45", "C in 03:00_+1d", "D out 04:00"], [1260, 1485, 1620, 1680], "start at 21:00"),
        (["A in 23:00_+0d", "B out 01:00"], [1380, 1500], "start at 23:00"),
        (["A in 05:00", "B out 21:00"], [300, 1260], "so that goods come before they leave"),
        (["A in 06:00 - Tea", "B out 14:00 - Tea", "C in 22:30", "D out 23:00"], [360, 840, 1350, 1380], "as the rows"),
    ],
)
def test_the_day_starts_after_the_longest_quiet_gap(noted, trucks, minutes, note):
    day, notes = noted(table(*trucks), site=site())
    assert releases(day) == dict(zip((truck[0] for truck in trucks), minutes, strict=True))
    assert note in notes if note else not notes


def test_a_site_that_works_round_the_clock_starts_as_its_rows_do_or_at_midnight(noted):
    def hourly(hours):
        return noted("truck,release,duration\n" + "".join(f"T{h},{h}:10,30\n" for h in hours), site=site())

    day, notes = hourly([*range(6, 24), *range(6)])
    assert (releases(day)["T6"], releases(day)["T5"], "as the rows do" in notes) == (370, 1750, True)
    day, notes = hourly(sorted(range(24), key=str))
    assert (releases(day)["T6"], releases(day)["T5"], "round the clock" in notes) == (370, 310, True)


def test_two_likely_starts_are_refused_and_the_advised_edit_settles_it(read, refusal):
    text = "truck,release,duration\nA,18:30,30\nB,06:00,30\nC,18:00,30\nD,06:30,30"
    message = refusal(text, site=site())
    assert "could start at 06:00 or 18:00" in message
    advised = json.loads("{" + re.search('"day_starts": ".*"', message)[0] + "}")
    assert releases(read(text, site=site(**advised))) == {"A": 1110, "B": 360, "C": 1080, "D": 390}
    assert releases(read(text, site=site(day_starts="18:00"))) == {"A": 1110, "B": 1800, "C": 1080, "D": 1830}


@pytest.mark.parametrize("value", [time(18), "18:00", "6 pm"])
def test_a_workbook_sets_the_start_in_its_settings(read, value):
    trucks = [["truck", "release", "duration"], ["A", time(3), 30], ["B", None, 30]]
    day = read(book_of(trucks=trucks, docks=[["dock"], ["Hall"]], settings=[["day starts", value]]), "day.xlsx", None)
    assert (day.day_starts, releases(day)) == (1080, {"A": 1620, "B": 1080})


@pytest.mark.parametrize(("due", "minutes"), [("07:30", 1890), ("18:30", 1110), ("23:00", 1380)])
def test_a_due_time_has_passed_only_if_it_was_within_the_day(read, due, minutes):
    assert read(table("A in 18:00", f"B out 19:00 {due}"), site=site()).outbound[0].due == minutes


def test_a_night_shift_is_served_on_time(read):
    day = read(table("A in 20:00", "B out 21:00 21:30", "C in 23:30", "D out 04:00 04:30"), site=site())
    assert solve(day, **QUICK).cost == 4 * 20


@pytest.mark.parametrize("opens", ["05:30", "05:30 +1d"])
def test_a_closure_over_midnight_holds_on_the_first_morning_too(read, opens):
    day = read(table("A in 04:30", "B out 04:45 08:00"), site=site(("21:00", opens)))
    assert starts(solve(day, **QUICK).schedule) == {"A": 330, "B": 350}


def test_a_truck_that_does_not_fit_its_shift_is_named_and_waits_for_the_next(noted):
    day, notes = noted(table("A in 22:00", "B out 04:50 06:00"), site=site(("05:00", "20:00")))
    assert "truck 'B' does not fit its shift" in notes
    assert "'A'" not in notes
    assert starts(solve(day, **QUICK).schedule)["B"] == 1440 + 1200


def test_a_closure_holds_on_days_that_only_the_queue_reaches(read):
    text = "truck,side,release,product,quantity\n" + "".join(f"T{n},in,08:00,Rice,100\n" for n in range(9))
    plan = solve(read(text, site=site(("16:00", "08:00"), allow_surplus=True)), **QUICK).schedule
    assert plan.makespan > 4 * 1440
    assert all(480 <= visit.start % 1440 < visit.end % 1440 <= 960 for visit in plan.visits)


def test_a_truck_that_fits_no_shift_is_refused(refusal):
    message = refusal("truck,release,duration\nLong,08:00,500", site=site(("16:00", "08:00")))
    assert "truck 'Long': does not fit any shift" in message


@pytest.mark.parametrize("end", [None, ""])
def test_a_closure_without_an_end_holds_until_further_notice(noted, end):
    day, notes = noted(table("A in 08:00", "B out 09:00"), site=site(("07:00", end, 1), doors=2))
    assert {visit.door for visit in solve(day, **QUICK).schedule.visits} == {2}
    assert day.docks[0].closed[0].end > 7 * 1440
    assert "until further notice" in notes
    assert "has a door 1 on each side, and both are closed" in notes


@pytest.mark.parametrize(
    "closure", [("14:00+02:00", "14:30+02:00"), ("07:00-05:00", "7:30 am EST"), ("12:00Z", "12:30Z")]
)
def test_a_time_of_day_may_name_its_zone(read, closure):
    day = read(table("A in 2026-07-01T09:00Z", "B out 2026-07-01T11:00:00.000Z"), site=site(closure))
    assert [(one.start, one.end) for one in day.docks[0].closed] == [(720, 750)]
    assert now_of(day, in_turn(day), "12:15 UTC+2") == now_of(day, in_turn(day), "2026-07-01T10:15Z") == 615


@pytest.fixture
def changed(tmp_path, read):
    """A day as it now stands and its plan, which was made for the earlier table and saved in some format."""

    def changed(before, after, suffix, docks=None, edit=None):
        day, plan = read(table(*before), site=docks or site()), tmp_path / f"plan{suffix}"
        write_schedule(day, in_turn(day), plan)
        if edit:
            plan.write_text(edit(plan.read_text("utf-8")), "utf-8")
        (tmp_path / "day2.csv").write_text(table(*after))
        return read_day_beside(tmp_path / "day2.csv", tmp_path / "site.json", partial(read_schedule, plan))

    return changed


def as_earlier_releases_saved(text):
    return json.dumps({"visits": json.loads(text)["visits"]})


PLANS = [(".json", None), (".csv", None), (".xlsx", None), (".json", as_earlier_releases_saved)]


@pytest.mark.parametrize(("suffix", "edit"), PLANS)
@pytest.mark.parametrize(("comes", "minutes"), [("00:40", 1480), ("05:30", 1770), ("21:00", 1260)])
def test_the_plan_in_force_puts_a_delayed_truck_on_its_day(changed, suffix, edit, comes, minutes):
    morning, last = ["A in 07:00 - Tea", "B out 13:00 - Tea"], "D out 22:30 23:30"
    day, plan = changed([*morning, "C in 22:00", last], [*morning, f"C in {comes}", last], suffix, edit=edit)
    assert releases(day) == {"A": 420, "B": 780, "C": minutes, "D": 1350}
    assert starts(replan(day, plan, "21:45", **QUICK).schedule)["D"] == max(minutes + 20, 1350)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_plan_keeps_its_start_when_every_truck_slips_past_midnight(changed, suffix):
    day, plan = changed(["A in 23:00", "B out 23:30"], ["A in 00:30", "B out 01:00"], suffix)
    assert (releases(day), starts(plan)) == ({"A": 1470, "B": 1500}, {"A": 1380, "B": 1410})


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_long_wait_in_the_plan_is_not_taken_for_a_delay(tmp_path, read, suffix):
    day = read(table("A in 07:00", "B out 07:30"), site=site(("06:00", "21:00")))
    write_schedule(day, solve(day, **QUICK).schedule, plan := tmp_path / f"plan{suffix}")
    again, _ = read_day_beside(tmp_path / "day.csv", tmp_path / "site.json", partial(read_schedule, plan))
    assert releases(again) == {"A": 420, "B": 450}


SERVED = ["B in 2026-05-05_00:15 - Tea", "C out 2026-05-05_00:45 02:00 Tea", "D out 2026-05-05_03:00 04:00"]


@pytest.mark.parametrize(("suffix", "edit"), PLANS)
def test_a_plan_keeps_its_date_when_the_first_truck_moves_to_the_next(changed, suffix, edit):
    day, plan = changed(["A in 2026-05-04_23:40", *SERVED], ["A in 2026-05-05_02:10", *SERVED], suffix, edit=edit)
    assert (day.first_day, starts(plan)["B"], releases(day)["B"]) == (date(2026, 5, 4), 1455, 1455)
    result = replan(day, plan, "2026-05-05 01:30", **QUICK)
    assert starts(result.schedule) == {"B": 1455, "C": 1485, "A": 1570, "D": 1620}


def test_a_plan_that_was_never_saved_keeps_its_date_too(read):
    plan = solve(read(table("A in 2026-05-04_23:40", *SERVED), site=site()), **QUICK).schedule
    day, plan = beside(read(table("A in 2026-05-05_02:10", *SERVED), site=site()), plan)
    assert (day.first_day, starts(plan)["B"], releases(day)["B"]) == (date(2026, 5, 4), 1455, 1455)


def test_a_day_that_was_read_without_its_plan_gets_a_note_if_the_two_disagree(read, tmp_path, caplog):
    plan = solve(read(table("A in 23:00", "B out 23:30"), site=site()), **QUICK).schedule
    replan(read(table("A in 00:30", "B out 01:00"), site=site()), plan, "22:30", **QUICK)
    assert "truck 'A' comes at 00:30, but was planned for 23:00" in caplog.text
    day = read_instance(tmp_path / "day.csv", site=tmp_path / "site.json", plan=plan)
    assert releases(day) == {"A": 1470, "B": 1500}


def test_a_plan_typed_by_hand_passes_midnight_as_its_day_does(read, tmp_path):
    day = read(table("A in 23:00", "B out 01:00"), site=site())
    rows = "side,truck,dock,door,start,product,quantity\nin,A,Hall,1,23:00,Rice,10\nout,B,Hall,1,01:00,Rice,10"
    (tmp_path / "plan.csv").write_text(rows)
    assert starts(read_schedule(tmp_path / "plan.csv", day)) == {"A": 1380, "B": 1500}


@pytest.mark.parametrize("now", ["06:40", "07:10"])
def test_now_needs_a_date_where_the_plan_has_that_time_twice(read, now):
    days = ["A in 2026-05-04_07:00", "B out 2026-05-04_08:00", "C in 2026-05-05_07:00", "D out 2026-05-05_08:00"]
    day = read(table(*days), site=site())
    with pytest.raises(InputError, match="add its date"):
        now_of(day, in_turn(day), now)
    assert now_of(day, in_turn(day), f"2026-05-05 {now}") // 1440 == 1
    assert now_of(day, in_turn(day), "15:00") == 900


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx", ".html"])
def test_every_output_says_who_goes_short_of_what(read, tmp_path, suffix):
    day = read(table("A in 08:00", "B out 08:30 10:00", "Chur out 08:30 10:00 Quince"), site=site(allow_shortage=True))
    solve(day, output=(path := tmp_path / f"plan{suffix}"), **QUICK)
    text = path.read_bytes().decode(errors="replace")
    if suffix == ".xlsx":
        text = str([[*sheet.values] for sheet in load_workbook(path)])
    assert re.search("Chur.{,80}10 of Quince", text)


def test_a_plan_read_from_csv_keeps_its_changes(read, tmp_path):
    text = table("A in 08:00", "B out 09:00 10:00")
    plan = in_turn(read(text, site=site(doors=2)))
    day = read(text, site=site(("08:50", "12:00", 1), doors=2))
    write_schedule(day, replan(day, plan, "08:30", **QUICK).schedule, tmp_path / "new.csv")
    write_schedule(day, read_schedule(tmp_path / "new.csv", day), tmp_path / "new.json")
    assert json.loads((tmp_path / "new.json").read_text())["terms"]["changes"] == 1


@settings(derandomize=True, deadline=None, database=None, max_examples=15, suppress_health_check=list(HealthCheck))
@given(
    gaps=st.lists(st.integers(2, 24).map(lambda n: 10 * n), min_size=4, max_size=4),
    order=st.permutations(range(4)),
    shift=st.integers(1, 143).map(lambda n: 10 * n),
    delay=st.integers(1, 30).map(lambda n: 10 * n),
    formats=st.tuples(st.sampled_from([".csv", ".xlsx"]), st.sampled_from([".json", ".csv", ".xlsx"])),
    dated=st.booleans(),
)
def test_a_day_moved_round_the_clock_gets_the_same_plan_or_a_refusal(
    tmp_path, gaps, order, shift, delay, formats, dated
):
    times = [sum(gaps[:n]) for n in range(4)]
    lunch, now = times[2] + 10, times[2] - 5

    def run(first):
        def at(minutes):
            days, rest = divmod(first + minutes, 1440)
            return f"2026-05-0{4 + days} " * dated + f"{rest // 60:02}:{rest % 60:02}"

        def saved(late):
            rows = [["ABCD"[n], ["in", "out"][n % 2], at(times[n] + late * (n == 2))] for n in range(4)]
            rows = [[*row, at(times[n] + 60) if n % 2 else "", f"P{n // 2}", 10] for n, row in enumerate(rows)]
            rows = [["truck", "side", "release", "due", "product", "quantity"], *(rows[n] for n in order)]
            text = "\n".join(",".join(map(str, row)) for row in rows).encode()
            (path := tmp_path / f"day{formats[0]}").write_bytes(book_of(trucks=rows) if formats[0] == ".xlsx" else text)
            return path

        (docks := tmp_path / "site.json").write_text(site((at(lunch)[-5:], at(lunch + 30)[-5:])))
        day, plan = read_instance(saved(0), site=docks), tmp_path / f"plan{formats[1]}"
        plan.unlink(missing_ok=True)
        write_schedule(day, before := solve(day, **QUICK).schedule, plan)
        after = replan(*read_day_beside(saved(delay), docks, partial(read_schedule, plan)), at(now)[-5:], **QUICK)
        return [{truck: start - first for truck, start in starts(one).items()} for one in (before, after.schedule)]

    usual = run(10)
    assert usual[1]["C"] >= times[2] + delay
    try:
        assert run(shift) == usual
    except InputError as error:
        assert "day_starts" in str(error)
