import csv
from dataclasses import replace
from datetime import date

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from distributed_solver import Dock, InputError, Truck, convert, read_instance, write_instance, write_schedule
from distributed_solver.problem.instance import Announcement, Closure
from tests.days import DAY, ODD_NAMES, day_named
from tests.strategies import crewed_days, instances, real_days

SUFFIXES = [".json", ".csv", ".tsv", ".xlsx"]


def read_back(instance, path):
    _, *site = write_instance(instance, path)
    return read_instance(path, site=site[0] if site else None)


def real_day_named(name):
    day, plan = day_named(name)
    dock = replace(day.docks[0], stock={name: 1}, closed=[Closure(50, 60)])
    told = [Announcement("outbound", name, name, 1)]
    return replace(day, docks=[dock], allow_surplus=True, pinned=plan.visits[:1], announced=told)


def released(*releases, **changes):
    first, late, *outbound = (
        replace(t, release=r) for t, r in zip((*DAY.inbound, *DAY.outbound), releases, strict=True)
    )
    return replace(DAY, inbound=[first, late], outbound=outbound, **changes)


CLOSED_DOORS = [Closure(600, 610, None, 2), Closure(620, 630, "outbound", 1), Closure(640, 650, "inbound", 3)]
DAYS = {
    "clock": DAY,
    "plain decimals": released(1.125, 0, 1200, 0.001, clock=False),
    "fractions of a second": released(0, 0.001, 480.5, 1439.999),
    "past midnight": released(1380, 1470, 3000, 10**6),
    "early and late": released(30, 1380, 1390, 1400),
    "dated": released(1380, 1470.001, 1500, 1500, first_day=date(2026, 3, 4)),
    "nothing on the first day": released(1500, 1500, 3000, 3000, first_day=date(2026, 3, 4)),
    "two time zones": released(90, 150, 160, 170, first_day=date(2026, 3, 29), utc_offset=60),
    "due at midnight": replace(DAY, first_day=date(2026, 3, 4), outbound=[replace(t, due=1440) for t in DAY.outbound]),
    "named as a setting": replace(DAY, name="now"),
    "a matrix": replace(DAY, travel_time={"East": {"West": 1.125}, "West": {"East": 3}}),
    "every kind of dock": replace(DAY, docks=[Dock("A"), Dock("B", 3, 0, [], 1, 2), Dock("C", products=["unused"])]),
    "a start of its own": released(1200, 60, 1500, 1600, day_starts=1080),
    "painted and typed doors": replace(
        DAY,
        docks=[
            Dock("A", 2, shared_doors=1, door_names={"outbound": ["7", "8"], "shared": ["x; y"]}, closed=CLOSED_DOORS),
            Dock("B", 2, door_names={"inbound": ["1", "2"], "outbound": ["3", "4"]}, closed=CLOSED_DOORS[:2]),
            Dock("C", 3, door_types={"cold": [1, 3], "a, b": [3]}, crew=2),
        ],
        announced=[Announcement("outbound", "Bonn", "B", 1)],
    ),
    "more products than a cell holds": replace(DAY, docks=[Dock("A", products=[f"{n:0100}" for n in range(700)])]),
}


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", DAYS)
def test_every_format_holds_the_whole_day(tmp_path, name, suffix):
    assert read_back(DAYS[name], tmp_path / f"other{suffix}") == DAYS[name]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@settings(derandomize=True, deadline=None, database=None, max_examples=8, suppress_health_check=list(HealthCheck))
@given(instance=instances())
def test_random_days_read_back_the_same(tmp_path, suffix, instance):
    if len(instance.docks) == 1:  # a matrix without entries comes back as 0
        instance = replace(instance, travel_time=0)
    assert read_back(instance, tmp_path / f"day{suffix}") == instance


def spread(day, stretch, shift, **calendar):
    """The same kind of day over more hours, and later, so that its times fall on both sides of midnight."""

    def later(time):
        return None if time is None else round(time * stretch + shift, 3)

    def trucks(side):
        return [replace(t, release=later(t.release), due=later(t.due)) for t in day.trucks(side)]

    def spans(some):
        return [replace(one, start=later(one.start), end=later(one.end)) for one in some]

    def crew(dock):
        return dock.crew if isinstance(dock.crew, int | None) else [replace(s, start=later(s.start)) for s in dock.crew]

    docks = [replace(dock, closed=spans(dock.closed), breaks=spans(dock.breaks), crew=crew(dock)) for dock in day.docks]
    pins = [replace(pin, start=later(pin.start), end=later(pin.end)) for pin in day.pinned if day.is_past(pin)]
    sides = {side: trucks(side) for side in ("inbound", "outbound")}
    return replace(day, docks=docks, now=later(day.now), pinned=pins, clock=True, **sides, **calendar)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@settings(derandomize=True, deadline=None, database=None, max_examples=30, suppress_health_check=list(HealthCheck))
@given(
    day=real_days() | crewed_days(),
    stretch=st.sampled_from([None, 1, 60, 240]),
    shift=st.sampled_from([0, 360, 1320]),
    first_day=st.sampled_from([None, date(2026, 3, 4)]),
)
def test_real_days_read_back_the_same(tmp_path, suffix, day, stretch, shift, first_day):
    day = replace(day, travel_time=0) if len(day.docks) == 1 else day
    day = spread(day, stretch, shift, first_day=first_day) if stretch else day
    assert read_back(day, tmp_path / f"day{suffix}") == day


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", ODD_NAMES, ids=ascii)
def test_names_stay_as_typed(tmp_path, name, suffix):
    day = real_day_named(name)
    assert read_back(day, tmp_path / f"day{suffix}") == day


@pytest.mark.parametrize("name", ["=1+1", "+1", "-2", "@SUM(A1)"])
def test_a_name_is_never_a_formula(tmp_path, name):
    day, plan = day_named(name)
    for suffix in (".csv", ".xlsx"):
        write_instance(real_day_named(name), tmp_path / f"day{suffix}")
        write_schedule(day, plan, tmp_path / f"plan{suffix}")
    for stem in ("day", "plan"):
        cells = [cell for sheet in load_workbook(tmp_path / f"{stem}.xlsx") for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if name in str(cell.value)} == {"s"}
        assert name in [cell.value for cell in cells]
        rows = csv.reader((tmp_path / f"{stem}.csv").read_text("utf-8-sig").splitlines())
        assert {field for row in rows for field in row if name in field} == {f"'{name}"}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(("name", "cause"), [("Late ", "the spaces around"), ("FRÜH", "differ only in case")])
def test_what_a_table_cannot_hold_is_said_and_nothing_is_written(tmp_path, suffix, name, cause):
    day = replace(DAY, inbound=[DAY.inbound[0], Truck(name, {"Thé": 3}, 360)])
    with pytest.raises(InputError, match=f"cannot hold .*{cause}"):
        write_instance(day, tmp_path / f"day{suffix}")
    assert list(tmp_path.iterdir()) == []


def test_convert_returns_the_files_that_it_wrote(tmp_path):
    write_instance(DAY, tmp_path / "a.xlsx")
    assert convert(tmp_path / "a.xlsx", tmp_path / "b.csv") == [tmp_path / "b.csv", tmp_path / "b.site.json"]
    with pytest.raises(InputError, match="must end in"):
        convert(tmp_path / "a.xlsx", tmp_path / "b.pdf")
