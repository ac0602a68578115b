import re
from dataclasses import replace
from datetime import date
from unicodedata import normalize

import pytest

from tests.days import DAY, SITE, TABLE

HEADER, *ROWS = TABLE.splitlines()


def each_line(change):
    return "\n".join(",".join(change(line.split(","))) for line in TABLE.splitlines())


def with_releases(*releases):
    """The table with other releases for its four trucks."""
    by_time = dict(zip(("06:00", "13:15", "06:30", "07:00"), releases, strict=True))
    return re.sub(r"\d\d:\d\d", lambda time: f'"{by_time[time[0]]}"', TABLE)


def releases_of(day):
    return [truck.release for truck in (*day.inbound, *day.outbound)]


FORMS = {
    "clean": TABLE,
    **{
        page: TABLE.encode(page)
        for page in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac_roman", "cp850")
    },
    "Windows line ends": TABLE.replace("\n", "\r\n"),
    "old Mac line ends": TABLE.replace("\n", "\r"),
    "mixed line ends": TABLE.replace("\n", "\r\n", 2).rstrip(),
    "semicolons": TABLE.replace(",", ";"),
    "bars": TABLE.replace(",", "|"),
    "Excel's Unicode text": TABLE.replace(",", "\t").encode("utf-16"),
    "a declared separator": "sep=;\n" + TABLE.replace(",", ";"),
    "a code fence": f"```csv\n{TABLE}```",
    "stray spaces": each_line(lambda cells: [f" {cell}\xa0\u200b" for cell in cells]),
    "quotes and spaces": each_line(lambda cells: [f' "{cell}" ' for cell in cells]),
    "a NUL after a name": TABLE.replace("Late", "Late\0"),
    "decomposed accents": normalize("NFD", TABLE),
    "one decomposed accent": TABLE.replace("Früh", normalize("NFD", "Früh"), 1),
    "capital headings": TABLE.replace(HEADER, HEADER.upper()),
    "other headings": TABLE.replace(HEADER, "Truck ID,Direction,Arrival time,SKU,Qty (pallets)"),
    "capital products": TABLE.replace("Thé", "THÉ"),
    "one name in another case": TABLE.replace("Früh,inbound,06:00,007", "FRÜH,inbound,06:00,007").replace(
        "Thé,3", "thé,3"
    ),
    "receiving and shipping": TABLE.replace("inbound", "Receiving").replace("outbound", "SHIPPING"),
    "in and out": TABLE.replace("bound", ""),
    "full-width letters and a full stop": TABLE.replace("inbound", "\uff49\uff4e.").replace(",13\n", ",\uff11\uff13\n"),
    "empty rows": TABLE.replace("\n", "\n\n  \n,,,,\n"),
    "a title": f"Trucks; Monday, week 3\nProduct,all\n\n{TABLE}",
    "a total": TABLE + "Total,,,,34\n",
    "a repeated header": "\n".join([HEADER, *ROWS[:2], HEADER, *ROWS[2:]]),
    "reordered columns": each_line(reversed),
    "extra columns": each_line(lambda cells: ["", *cells, "note", ""]),
    "a separator after each row": "\n".join([HEADER, *(row + "," for row in ROWS)]),
    "a line in two rows": TABLE.replace("Thé,13", "Thé,6\nKöln,outbound,06:30,Thé,7"),
    "a release on the first row only": TABLE.replace("06:00,007", ",007"),
    "decimal commas": TABLE.replace(",", ";").replace(";13\n", ";13,0\n"),
    "points and exponents": TABLE.replace(",10\n", ",1e1\n").replace(",13\n", ",13.00\n"),
    "007 protected by a formula": TABLE.replace("007", '="007"'),
    "short hours": with_releases("6:00", "13:15", "6:30", "7:00"),
    "seconds": with_releases("06:00:00", "13:15:00", "06:30:00.000", "07:00:00"),
    "twelve hours": with_releases("6:00 AM", "1:15\u202fPM", "6.30 a.m.", "7am"),
    "an h": with_releases("6h", "13h15", "6h30", "07:00 h"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_as_people_save_it_is_the_same_day(read, form):
    assert read(FORMS[form]) == DAY


@pytest.mark.parametrize("name", ["day.tsv", "day.txt", "DAY.CSV"])
def test_the_separator_does_not_depend_on_the_suffix(read, name):
    assert read(TABLE.replace(",", "\t"), name) == DAY


def test_the_sites_products_are_found_however_they_are_spelt(read):
    assert read(TABLE, site=normalize("NFD", SITE).encode("utf-16")) == DAY


@pytest.mark.parametrize(("page", "product"), [("cp1251", "Молоко"), ("cp1250", "Żółw"), ("cp932", "緑茶")])
def test_the_site_settles_a_code_page_and_the_guess_is_told(read, caplog, page, product):
    table = TABLE.replace("Thé", product).replace("ü", "u").replace("ö", "o")
    assert product in read(table.encode(page), site=SITE.replace("Thé", product)).inbound[0].load
    assert f"read as {page}" in caplog.text


def test_products_that_differ_only_in_case_stay_apart_if_each_balances(read):
    assert read(TABLE.replace("007", "THÉ"), site=SITE.replace("007", "THÉ")).inbound[0].load == {"Thé": 10, "THÉ": 4}


@pytest.mark.parametrize(
    "pattern",
    [
        "2026-03-{day} {time}",
        "2026-03-{day}T{time}:00+02:00",
        "2026/03/{day} {time}",
        "{day}/03/2026 {time}",
        "3/{day}/26 {time}",
        "{day}.03.2026 {time}",
        "{day} Mar 2026 {time}",
        "March {day}, 2026 {time}",
    ],
)
def test_dates_that_pass_midnight_count_from_the_first_midnight(read, pattern):
    moments = [(12, "23:00"), (13, "00:30"), (12, "23:45"), (13, "02:00")]
    day = read(with_releases(*(pattern.format(day=day, time=time) for day, time in moments)))
    assert (day.first_day, releases_of(day)) == (date(2026, 3, 12), [1380, 1470, 1425, 1560])


@pytest.mark.parametrize(
    ("releases", "minutes"),
    [
        (("23:00", "0:30 +1d", "25:00", "12:00 AM +1d"), [1380, 1470, 1500, 1440]),
        (("00:30 +0d", "23:00", "22:00", "22:30"), [30, 1380, 1320, 1350]),
        (("12:00 AM", "12:00 PM", "6:00:30", "6:00:20"), [0, 720, 360.5, 360.334]),
        (("2026-03-29 01:30+01:00", "2026-03-29 03:30+02:00", "", ""), [90, 150, 0, 0]),
        (("1,5", "1,125", "2", "1 200"), [1.5, 1.125, 2, 1200]),
        (("1.125", "1,200.5", "1,200,000", "0"), [1.125, 1200.5, 1200000, 0]),
    ],
)
def test_releases_mean_what_they_say(read, releases, minutes):
    assert releases_of(read(with_releases(*releases))) == minutes


def test_plain_numbers_are_not_clock_times(read):
    assert read(with_releases(360, 795, 390, 420)) == replace(DAY, clock=False)


REFUSALS = {
    "row 2, column C (release): '03/04/2026 06:00' is ambiguous: the day or the month": with_releases(
        *["03/04/2026 06:00"] * 4
    ),
    "row 5, column E (quantity): '1,200' is ambiguous": TABLE.replace(",13\n", ',"1,200"\n'),
    "row 5, column E (quantity): '1.000' is ambiguous": TABLE.replace(",13\n", ",1.000\n"),
    "row 5, column F: there are more cells than headings": TABLE.replace(",13\n", ",1,200\n"),
    "row 2, column C (release): '1,200' is ambiguous": with_releases("1,200", 0, 0, 0),
    "row 3, column C (release): truck 'Früh' has two releases, '06:10' here and '06:00' in row 2": TABLE.replace(
        "06:00,007", "06:10,007"
    ),
    "row 4, column C (release): '13' is a plain number, while other rows give a time of day": TABLE.replace(
        "13:15", "13"
    ),
    "looks like a date that lost its format": with_releases(46101.25, 46101.5, 46101.75, 46102),
    "+999999999d' is not a time": TABLE.replace("13:15", "1:00 +999999999d"),
    "'6:75' is not a time": TABLE.replace("13:15", "6:75"),
    "'13:15 pm' is not a time": TABLE.replace("13:15", "13:15 PM"),
    "has a date that does not exist": with_releases(*["2026-02-30 06:00"] * 4),
    "row 4, column B (side): 'up' is not a side": TABLE.replace("Late,inbound", "Late,up"),
    "row 4, column A (truck): is empty": TABLE.replace("Late", ""),
    "row 4, column D (product): holds the spreadsheet error #N/A": TABLE.replace("Thé,3", "#N/A,3"),
    "row 4, column E (quantity): is empty": TABLE.replace("Thé,3", "Thé"),
    "row 4, column E (quantity): 'NaN' is not a number": TABLE.replace("Thé,3", "Thé,NaN"),
    "row 4, column E (quantity): must be a whole number": TABLE.replace("Thé,3", "Thé,2.5"),
    "row 4, column E (quantity): cannot be negative": TABLE.replace("Thé,3", "Thé,-3"),
    "row 4, column E (quantity): truck 'Late', load: is empty": TABLE.replace("Thé,3", "Thé,0"),
    "row 1, column C ('relase'): unknown column; did you mean 'release'?": TABLE.replace("release", "relase"),
    "row 1, column C ('Ankunft'): holds times": TABLE.replace("release", "Ankunft"),
    "column F ('date'): holds several days": each_line(lambda cells: [*cells, cells[0].replace("truck", "date")]),
    "columns E and F could each be the quantity": each_line(lambda cells: [*cells, cells[-1]]),
    "row 1: the header has no column 'truck'": each_line(lambda cells: cells[1:]),
    "row 4: a cell is not closed properly": TABLE.replace("Late", '"Late'),
    "line 4: the byte 0xE9 is not valid in UTF-8": TABLE.encode().replace(b"Late", b"Lat\xe9"),
    "no header row was found": "\n".join(ROWS),
    "there are no trucks": HEADER,
    "the file is empty": "",
    "this is a workbook": b"PK\x03\x04",
}


@pytest.mark.parametrize("message", REFUSALS)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_place(refusal, message):
    assert message in refusal(REFUSALS[message])


def test_a_point_is_ambiguous_where_semicolons_suggest_decimal_commas(refusal):
    assert "'1.200' is ambiguous" in refusal(with_releases("1.200", 0, 0, 0).replace(",", ";"))


def test_all_faults_are_told_at_once(refusal):
    spoilt = TABLE.replace("13:15", "noonish").replace("Bonn,outbound", "Bonn,up").replace(",10\n", ",ten\n")
    assert sorted(re.findall(r"day.csv: row (\d)", refusal(spoilt))) == ["2", "4", "6"]


def test_a_table_needs_a_site(refusal):
    assert "--site" in refusal(TABLE, site=None)


@pytest.mark.parametrize(
    ("page", "name"),
    [("cp1252", "L\u2019Isle \u2013 Süd ½"), ("mac_roman", "España"), ("cp850", "Mälmo"), ("cp1250", "Łódź")],
)
def test_a_code_page_is_found_from_the_names_alone(read, page, name):
    table = TABLE.replace("Thé", "Tea").replace("ü", "u").replace("ö", "o").replace("Late", name)
    assert read(table.encode(page)).inbound[1].name == name
