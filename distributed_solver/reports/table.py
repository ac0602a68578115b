"""A table that can be shown on the page, and saved as CSV and LaTeX."""

import re
import textwrap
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
        "±": r"$\pm$",
        "\N{EN DASH}": "--",
    }
)

_LINE_WIDTH, _COLUMN_PADDING = 345, 3  # points; the line is that of LaTeX's `article` on A4, which is a narrow one
_MOST_LINES_UNBROKEN = 36  # a longer table may go on over several pages
_NARROW_SIGNS = set(" .,()-ilt")  # about 0.6 of a digit
_BOLD = 1.08  # room for bold type and wide letters


class Layout(NamedTuple):
    font: str
    digit: float  # its width in points
    longest: int  # letters after which text wraps
    is_stacked: bool = False  # a spread stands below its mean


# A LaTeX table takes the first of these that fits the line.
_LAYOUTS = [
    Layout("small", 4.7, 40),
    *(Layout("footnotesize", 4.3, longest) for longest in (40, 24, 12)),
    *(Layout("scriptsize", 4.0, longest) for longest in (24, 12)),
    *(Layout("footnotesize", 4.3, longest, is_stacked=True) for longest in (24, 12)),
    *(Layout("scriptsize", 4.0, longest, is_stacked=True) for longest in (12, 10, 8)),
]


class Column(NamedTuple):
    title: str
    spec: str | None = None  # how numbers are formatted; text has none
    group: str = ""


class Strong(str):
    """The best value of its row, as it is shown."""


class Shown(NamedTuple):
    text: str
    numeric: bool
    strong: bool


@dataclass(frozen=True)
class Table:
    """`tidy` is what the CSV holds and `narrow` what the LaTeX does, where those have another shape."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]
    tidy: "Table | None" = None
    narrow: "Table | None" = None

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
        """Long names are wrapped and never cut."""
        if self.narrow is not None:
            return self.narrow.latex()
        shown = self.shown()
        sides = ["l" if column.spec is None else "r" for column in self.columns]
        for layout in _LAYOUTS:
            body = [[_lines(cell, layout) for cell in row] for row in shown]
            head, width = _head([label(column.title) for column in self.columns], body, layout)
            if width <= _LINE_WIDTH:
                break

        def row(cells: Sequence[Sequence[str]], strong: Sequence[bool], anchor: str) -> str:
            return " & ".join(_latex_cell(*each, anchor) for each in zip(cells, strong, sides, strict=True)) + r" \\"

        is_long = sum(max(map(len, cells)) for cells in body) > _MOST_LINES_UNBROKEN
        kind = "longtable" if is_long else "tabular"  # only a tabular can stand in a float or in two columns
        lines = [
            r"% Needs \usepackage{booktabs,longtable} and \usepackage[T1]{fontenc}.",
            rf"\begin{{center}}\{layout.font}\setlength{{\tabcolsep}}{{{_COLUMN_PADDING}pt}}",
            rf"\begin{{{kind}}}{{@{{}}{''.join(sides)}@{{}}}}",
            r"\toprule",
            row(head, [False] * len(head), "b"),
            r"\midrule \endhead" if is_long else r"\midrule",
            *(row(cells, [cell.strong for cell in its], "t") for cells, its in zip(body, shown, strict=True)),
            r"\bottomrule",
            rf"\end{{{kind}}}",
            r"\end{center}",
        ]
        return "\n".join(lines) + "\n"


def _shown(value: Value, column: Column) -> Shown:
    numeric = column.spec is not None
    if value is None:
        return Shown("\N{EN DASH}", numeric, False)
    text = label(value) if isinstance(value, str) else format(value, column.spec or "")
    return Shown(text, numeric, isinstance(value, Strong))


def _lines(cell: Shown, layout: Layout) -> list[str]:
    if cell.numeric:
        return cell.text.split(" ") if layout.is_stacked else [cell.text]
    return textwrap.wrap(cell.text, layout.longest) if len(cell.text) > layout.longest else [cell.text]


def _head(titles: Sequence[str], body: Sequence[Sequence[list[str]]], layout: Layout) -> tuple[list[list[str]], float]:
    """The lines of each title, which wraps before it widens its column, and about how many points the table takes."""
    head, digits = [], 0.0
    for index, title in enumerate(titles):
        texts = {line for cells in body for line in cells[index]}
        room = max([1, *map(len, texts), *(min(len(word), layout.longest) for word in title.split())])
        head.append(textwrap.wrap(title, room) or [""])
        digits += max(len(text) - 0.4 * sum(map(_NARROW_SIGNS.__contains__, text)) for text in (*texts, *head[-1]))
    return head, _BOLD * layout.digit * digits + 2 * _COLUMN_PADDING * (len(titles) - 1)


def _latex_cell(lines: Sequence[str], is_strong: bool, side: str, anchor: str) -> str:
    text = r"\\".join(rf"\textbf{{{line}}}" if is_strong else line for line in map(_escaped, lines))
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}" if len(lines) > 1 else text


def _escaped(text: str) -> str:
    apart = re.sub(r"([-,])(?=\1)", "\\1\0", text)  # doubled, these would join into one sign
    return apart.translate(_LATEX).replace("\0", "{}")
