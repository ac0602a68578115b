from pathlib import Path

import pytest

from distributed_solver import Dock, Instance, Truck, read_instance

PUBLIC = Path(__file__).parents[3] / "shared/instances/public"
TEXT = "i\t2\t\t\ro\t1\t\t\rn\t2\t\t\rr\t1\t1\t5\rr\t2\t2\t3\rs\t1\t1\t5\rs\t1\t2\t3"
TIMES = '{"changeover_time": 10, "transfer_time": 5}'
INBOUND, OUTBOUND = [Truck("R1", {"P1": 5}), Truck("R2", {"P2": 3})], [Truck("S1", {"P1": 5, "P2": 3})]


@pytest.mark.parametrize(
    "content",
    [TEXT, TEXT.upper(), TEXT.replace("\r", " \r\n\n").encode("utf-16"), *(TEXT.replace("\t", mark) for mark in " ,;")],
    ids=range(6),
)
def test_the_text_format_is_one_dock_with_the_sites_times(read, content):
    expected = Instance([Dock("D1")], INBOUND, OUTBOUND, name="case", changeover_time=10, transfer_time=5)
    assert read(content, "case.txt", TIMES) == expected


def test_times_that_are_assumed_are_told(read, caplog):
    assert read(TEXT, "case.txt", None).changeover_time == 0
    assert "holds no times" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("r\t2", "r\t3", "line 5: the inbound trucks are numbered 1 to 2"),
        ("i\t2", "i\t3", "truck 'R3', load: is empty"),
        ("n\t2\t\t\r", "", "line 3: a line 'n' with the number of products must come first"),
        ("r\t1\t1\t5", "r\t1\t5", "line 4: 'r 1 5' is not"),
        ("r\t1\t1\t5", "r\t1\t1\t1,200", "line 4: '1,200' is ambiguous"),
    ],
)
def test_a_bad_line_is_named(refusal, old, new, message):
    assert message in refusal(TEXT.replace(old, new), "case.txt", TIMES)


@pytest.mark.skipif(not PUBLIC.exists(), reason="the public case is not here")
def test_the_public_case_equals_its_json():
    expected = read_instance(PUBLIC / "logifast-ts5.json")
    assert read_instance(PUBLIC / "TS5.txt", site=PUBLIC / "logifast-ts5.json") == expected
