"""What the manual says of the code, and of its own pages, is so."""

import inspect
import re
import shutil
from pathlib import Path

import pytest

import distributed_solver
from distributed_solver.bounds.bound import BoundResult
from distributed_solver.problem.rules import BrokenRule
from distributed_solver.runner.batch.tally import Tally
from distributed_solver.simulation.simulate import Simulation
from tests.doc_examples import blocks_of, run_page

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
API, CODE = ((ROOT / "docs" / page).read_text("utf-8") for page in ("api.md", "code.md"))


def blocks(language):
    return "".join(re.findall(f"```{language}\n(.*?)```", API, re.S))


def has(kind, name):
    return hasattr(kind, name) or name in getattr(kind, "__dataclass_fields__", ())


@pytest.mark.parametrize("name", sorted({*distributed_solver.__all__} - {"InputError", "Result"}))
def test_the_reference_has_the_signature(name):
    written = re.search(rf"^{name}\(.*?\)(?=$| ->)", blocks("text"), re.M | re.S)[0]
    exec(f"def {written}: ...", names := {})
    stated, real = (inspect.signature(each).parameters for each in (names[name], getattr(distributed_solver, name)))
    assert [(each.name, each.kind) for each in stated.values()] == [(each.name, each.kind) for each in real.values()]
    for each in real.values():
        assert stated[each.name].default == ({} if repr(each.default) == "<factory>" else each.default), each.name


def test_the_members_in_the_reference_exist():
    day = distributed_solver.generate("single", trucks=4)
    owners = {"Instance": day, "Dock": day.docks[0], "Schedule": distributed_solver.Schedule(())}
    owners["Decoder"] = distributed_solver.Decoder(day)
    rows = re.findall(r"^\| `([A-Z]\w+)(\..*?) \|", API, re.M)
    assert {owner for owner, _ in rows} == set(owners)
    for owner, cell in rows:
        assert [name for name in re.findall(r"\.(\w+)", cell) if not hasattr(owners[owner], name)] == []


@pytest.mark.parametrize(
    ("function", "kind"),
    [
        ("solve", distributed_solver.Result),
        ("batch", Tally),
        ("bound", BoundResult),
        ("check", BrokenRule),
        ("simulate", Simulation),
    ],
)
def test_the_returned_attributes_in_the_reference_exist(function, kind):
    names = re.findall(r"`(\w+)`", re.search(rf"^\| `{function}`.*? \| (.*)", API, re.M)[1])
    assert names and [name for name in names if not has(kind, name)] == []


def test_the_map_names_real_files_and_functions():
    files = [path.as_posix() for folder in ("distributed_solver", "tests") for path in (ROOT / folder).rglob("*.py")]
    for path in re.findall(r"`([\w/]+(?:/|\.py))`", CODE):
        assert any(f"/{path}" in file for file in files), path
    rows = re.findall(r"^\| `([\w/]+)` \| (.*\.py:.*)", CODE, re.M)
    assert rows
    for layer, cells in rows:
        for file, name in re.findall(r"`([\w/.]+):(\w+)`", cells):
            assert re.search(rf"\b{name}\b", (ROOT / "distributed_solver" / layer / file).read_text("utf-8")), name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], anchor


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ("examples", "instances", "benchmarks", "cluster"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, checkout):
    assert not {block.language for block in blocks_of(page)} & {"", "bash", "shell", "console", "py"}
    run_page(page)


@pytest.mark.parametrize(
    "block",
    [
        "sh\ndistributed-solver solve examples/shift.xlsx --no-such-option",
        "sh\ndistributed-solver --version  # exits with 1",
        "sh\nfalse | cat",
        "sh\nmake --version",
        "python\nassert 1 == 2",
    ],
)
def test_a_wrong_example_is_noticed(block, checkout):
    (checkout / "page.md").write_text(f"```{block}\n```\n")
    with pytest.raises(AssertionError):
        run_page(checkout / "page.md")
