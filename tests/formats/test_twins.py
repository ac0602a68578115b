"""One sheet gives the same day, the same notes or the same refusal in every kind of workbook."""

import io
import zipfile
from pathlib import Path

import pytest
from openpyxl.styles import Font
from openpyxl.utils.datetime import MAC_EPOCH

from distributed_solver import InputError, read_instance
from tests.formats.books import put, repacked, workbook

TWINS, SHARED = Path(__file__).parent / "saved", Path(__file__).parents[3] / "shared" / "faults" / "twins"

# Each is saved/twin-NAME.xls, written by xlwt from the cells and formats of `workbook(*changes)`.
CASES = {
    "struck": ([lambda book: setattr(book["trucks"]["A4"], "font", Font(strike=True))], "row 4: struck through"),
    "typed-7": ([put("trucks", "C6", 7, "hh:mm")], "holds 7 days"),
    "rounded": ([put("settings", "B3", 7.4, '0" min"'), put("settings", "B4", 1.25, '0.0" h"')], "7.4, 75"),
    "digits": ([put("trucks", "D3", 7, "000"), put("trucks", "C4", 1315, '00":"00')], "795"),
    "mac": ([lambda book: setattr(book, "epoch", MAC_EPOCH), put("trucks", "C4", 25 / 24, "hh:mm")], "1500"),
    "dated": ([put("trucks", f"C{row}", 46146.25 + row // 4, "hh:mm") for row in range(2, 7)], "2026-05-04"),
}

NAMESPACES = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{prefix.replace("number", "datastyle")}:1.0"'
    for prefix in ("office", "table", "text", "style", "number")
)
CLOCK = "<number:hours/><number:text>:</number:text><number:minutes/>"
DATA_STYLES = {
    "hh:mm": CLOCK,
    "h:mm:ss": CLOCK,
    "000": '<number:number number:min-integer-digits="3"/>',
    '0" min"': "<number:number/><number:text> min</number:text>",
    '0.0" h"': '<number:number number:decimal-places="1"/><number:text> h</number:text>',
    '00":"00': '<number:number number:min-integer-digits="4">'
    '<number:embedded-text number:position="2">:</number:embedded-text></number:number>',
}


def as_ods(book):
    """As LibreOffice saves it: any number in a time format is a length of time, and the text is only for show."""
    styles, tables = [], []

    def written(cell):
        value, name = cell.value, f"c{len(styles)}"
        strike = '<style:text-properties style:text-line-through-style="solid"/>' * bool(cell.font.strike)
        styles.append(
            f'<number:style style:name="n{name}">{DATA_STYLES.get(cell.number_format, "")}</number:style>'
            f'<style:style style:name="{name}" style:data-style-name="n{name}">{strike}</style:style>'
        )
        if hasattr(value, "hour"):
            value = (value.hour + value.minute / 60) / 24
        if value is None:
            return "<table:table-cell/>"
        if isinstance(value, str):
            kind, text = 'office:value-type="string"', value
        elif DATA_STYLES.get(cell.number_format) == CLOCK:
            kind, text = (
                'office:value-type="time" office:time-value="PT{}H{}M00S"'.format(*divmod(round(value * 1440), 60)),
                "?",
            )
        else:
            kind, text = f'office:value-type="float" office:value="{value}"', "?"
        return f'<table:table-cell table:style-name="{name}" {kind}><text:p>{text}</text:p></table:table-cell>'

    for sheet in book:
        rows = "".join(f"<table:table-row>{''.join(map(written, row))}</table:table-row>" for row in sheet.rows)
        tables.append(f'<table:table table:name="{sheet.title}">{rows}</table:table>')
    body = f'<table:null-date table:date-value="{book.epoch.date()}"/>{"".join(tables)}'
    head = f"<office:automatic-styles>{''.join(styles)}</office:automatic-styles>"
    return f"<office:document {NAMESPACES}>{head}{body}</office:document>"


def ods(*changes, edit=str):
    texts = []
    workbook(*changes, lambda book: texts.append(as_ods(book)))
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", edit(texts[0]))
    return content.getvalue()


def outcome(path, caplog):
    caplog.clear()
    try:
        day = read_instance(path)
    except InputError as error:
        return None, str(error).replace(str(path), "")
    told = [day.first_day, *(truck.release for truck in day.inbound), day.travel_time, day.changeover_time]
    return day, ", ".join([*map(str, told), *caplog.messages]).replace(str(path), "")


@pytest.mark.parametrize("name", CASES)
def test_every_format_gives_what_xlsx_gives(tmp_path, caplog, name):
    changes, expected = CASES[name]
    (tmp_path / "day.xlsx").write_bytes(workbook(*changes))
    (tmp_path / "day.ods").write_bytes(ods(*changes))
    usual = outcome(tmp_path / "day.xlsx", caplog)
    assert expected in usual[1]
    assert outcome(tmp_path / "day.ods", caplog) == outcome(TWINS / f"twin-{name}.xls", caplog) == usual


@pytest.mark.skipif(not SHARED.exists(), reason="needs the workbooks that LibreOffice saved")
@pytest.mark.parametrize("name", ["datedt", "mac", "round", "secs2", "typed7"])
def test_so_does_what_libreoffice_saves(caplog, name):
    usual, *others = (outcome(SHARED / f"{name}{suffix}", caplog) for suffix in (".xlsx", ".xls", ".ods"))
    assert others == [usual, usual]


def test_the_text_of_a_formula_is_no_error_for_starting_with_a_hash(read):
    formula = 'table:formula="of:=&quot;#&quot;&amp;12" office:value-type="string"><text:p>#12'
    content = ods(edit=lambda xml: xml.replace('office:value-type="string"><text:p>Late', formula))
    assert read(content, "day.ods", None).inbound[1].name == "#12"


def test_an_escaped_emoji_is_read(read):
    content = workbook(put("trucks", "A4", "Late _xD83D__xDE9A_"))
    assert read(content, "day.xlsx", None).inbound[1].name == "Late \N{DELIVERY TRUCK}"


@pytest.mark.parametrize(
    ("saved", "minutes"),
    [
        ("13:14:59.99999999999840250", 795),
        ("PT13H15M0.000S", 795),
        ("1899-12-30T13:15:00", 795),
        ("1899-12-31T01:00:00", 1500),
        ("1900-01-01T01:00:00", 1500),
    ],
)
def test_times_as_strict_workbooks_save_them_are_read(read, saved, minutes):
    content = workbook(put("trucks", "C4", 0.125, "h:mm"))
    content = repacked(content, lambda xml: xml.replace('t="n"><v>0.125<', f't="d"><v>{saved}<'))
    assert read(content, "day.xlsx", None).inbound[1].release == minutes
