"""A table that can be shown on the page, and saved as CSV and LaTeX."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from ..pictures.style import label
from ..results.printing import csv_text

Value = str | int | float | None

_LATEX = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        **{sign: f"{{{sign}}}" for sign in "[]*"},  # at the start of a row, these would be options of \\
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\textquotedbl{}",
        "'": r"\textquotesingle{}",
        "`": r"\textasciigrave{}",
    }
)


class Column(NamedTuple):
    title: str
    spec: str | None = None  # how numbers are formatted; text has none
    group: str = ""


class Strong(float):
    """The best value of its row."""


class Shown(NamedTuple):
    text: str
    numeric: bool
    strong: bool


@dataclass(frozen=True)
class Table:
    """`tidy` is what the CSV holds, if that has another shape."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]
    tidy: "Table | None" = None

    def groups(self) -> list[tuple[str, int]]:
        """The upper row of the header, as titles and their widths. Empty if there is none."""
        groups = [(label(title), len(list(span))) for title, span in groupby(column.group for column in self.columns)]
        return groups if any(title for title, _ in groups) else []

    def shown(self) -> list[list[Shown]]:
        return [[_shown(value, column) for value, column in zip(row, self.columns, strict=True)] for row in self.rows]

    def csv(self) -> str:
        if self.tidy is not None:
            return self.tidy.csv()
        rows = ([float(f"{value:.15g}") if isinstance(value, float) else value for value in row] for row in self.rows)
        return csv_text([[column.title for column in self.columns], *rows])

    def latex(self) -> str:
        groups = [rf"\multicolumn{{{width}}}{{c}}{{{_escaped(title)}}}" for title, width in self.groups()]
        heads = [groups, [_escaped(column.title) for column in self.columns]]
        body = [[_latex_cell(cell) for cell in row] for row in self.shown()]
        alignment = "".join("l" if column.spec is None else "r" for column in self.columns)
        lines = [
            r"% Needs \usepackage{booktabs,longtable} and \usepackage[T1]{fontenc}.",
            rf"\begin{{longtable}}{{{alignment}}}",
            r"\toprule",
            *(" & ".join(cells) + r" \\" for cells in heads if cells),
            r"\midrule \endhead",
            *(" & ".join(cells) + r" \\" for cells in body),
            r"\bottomrule",
            r"\end{longtable}",
        ]
        return "\n".join(lines) + "\n"


def _shown(value: Value, column: Column) -> Shown:
    numeric = column.spec is not None
    if value is None:
        return Shown("\N{EN DASH}", numeric, False)
    text = label(value) if isinstance(value, str) else format(value, column.spec or "")
    return Shown(text, numeric, isinstance(value, Strong))


def _latex_cell(cell: Shown) -> str:
    text = "--" if cell.text == "\N{EN DASH}" else cell.text if cell.numeric else _escaped(cell.text)
    return rf"\textbf{{{text}}}" if cell.strong else text


def _escaped(text: str) -> str:
    return re.sub(r"([-,])(?=\1)", r"\1{}", text.translate(_LATEX))  # doubled, these would join into one sign
