from click.testing import CliRunner

from distributed_solver import generate, read_instance
from distributed_solver.cli import main
from distributed_solver.formats.json.instance import instance_from_json
from distributed_solver.generators.generate import REAL_FAMILIES
from distributed_solver.generators.random_day import SHAPES


def test_without_an_output_the_json_is_printed():
    result = CliRunner().invoke(main, ["generate", "tight", "--trucks", "12", "--seed", "4", "--docks", "2"])
    assert instance_from_json(result.stdout) == generate("tight", trucks=12, seed=4, docks=2)


def test_the_help_names_every_family():
    text = CliRunner().invoke(main, ["generate", "--help"]).stdout
    assert [family for family in (*SHAPES, "planted", *REAL_FAMILIES, "table1-10") if f" {family}" not in text] == []


def test_a_generated_workbook_converts_to_a_table_and_its_site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(main, ["generate", "matrix", "--output", "day.xlsx"]).exit_code == 0
    assert "They are in day.site.json" in CliRunner().invoke(main, ["convert", "day.xlsx", "day.csv"]).stdout
    assert CliRunner().invoke(main, ["convert", "day.csv", "day.json", "--site", "day.site.json"]).exit_code == 0
    assert read_instance("day.json") == generate("matrix")
