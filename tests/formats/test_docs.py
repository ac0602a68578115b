import re
from pathlib import Path

from distributed_solver.problem import limits

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


def test_the_example_files_can_be_read(read):
    site, day, _ = blocks("files.md", "json")
    assert read(day, "day.json", None).name == "Monday"
    assert read(blocks("files.md", "csv")[0], site=site).docks[0].closures("inbound", 1) == [(1320, 1800)]
    assert read(blocks("files.md", "text")[0], "day.txt", None).outbound[0].load == {"P1": 40}


def test_the_stated_limits_are_the_real_ones():
    stated = (DOCS / "files.md").read_text("utf-8").partition("## Limits")[2]
    for limit in (limits.MOST_TRUCKS, limits.MOST_DOCKS, limits.MOST_DOORS, limits.MOST_PRODUCTS, limits.MOST_LINES):
        assert f" {limit:,} " in stated
