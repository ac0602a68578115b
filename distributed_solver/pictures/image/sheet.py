"""A sheet that is filled from the top, and how each sign looks on it. Across it runs time; down it run inches."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate
from typing import Any

from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from ..style import BLACK, BLUE, GREEN, HATCH, INK, LATE, MUTED, ORANGE, PURPLE, VERMILION

AREAS: dict[str, dict[str, Any]] = {
    "inbound": {"color": BLUE},
    "outbound": {"color": ORANGE},
    "past inbound": {"color": "#A6CEE4"},
    "past outbound": {"color": "#F6DDA6"},
    "past": {"color": "#E3E7EC", "zorder": 0.2},
    "late": {"color": "none", "edgecolors": LATE, "linewidths": 1.6, "zorder": 2.1},
    "closed": {"color": "none", "edgecolors": HATCH, "hatch": "//////", "zorder": 0.6},
    "break": {"color": [(HATCH, 0.55)], "zorder": 2.05},
    "stock": {"color": [(GREEN, 0.4)]},
    "crew": {"color": [(PURPLE, 0.4)]},
}
LINES: dict[str, dict[str, Any]] = {
    "capacity": {"color": VERMILION, "linestyles": [(0, (5, 3))]},
    "roster": {"color": INK, "linestyles": [(0, (5, 3))]},
    "proven": {"color": INK, "linestyles": [(0, (3, 2))]},
    "claimed": {"color": MUTED, "linestyles": [(0, (1, 2))]},
}
MARKS: dict[str, dict[str, Any]] = {
    "late": {"marker": "^", "ms": 7, "mfc": LATE, "mec": "white", "mew": 0.7},
    "risk": {"marker": "^", "ms": 7, "mfc": "white", "mec": LATE, "mew": 1.1},
    "due": {"marker": "d", "ms": 5.5, "mfc": INK, "mec": "white", "mew": 0.5},
    "moved": {"marker": ">", "ms": 6.5, "mfc": "white", "mec": INK},
    "pinned": {"marker": "s", "ms": 4.5, "mfc": INK, "mec": "white", "mew": 0.6},
    "leaves late": {"marker": "^", "ms": 4.5, "mfc": LATE, "mec": LATE},
    "leaves on time": {"marker": "o", "ms": 3, "mfc": "white", "mec": MUTED, "mew": 0.6},
}
NAME_COLOURS = {"inbound": "white", "outbound": BLACK, "past inbound": INK, "past outbound": INK}

MARGIN = 0.35

Point = tuple[float, float]


class Sheet:
    """Shapes go straight on the figure: an `Axes` for every dock would take longer to lay out than all else."""

    def __init__(self, begin: int, end: int, *, width: float) -> None:
        self.figure = Figure(figsize=(width, 1))
        self.width, self.left, self.right = width, MARGIN + 0.6, width - MARGIN - 0.7
        self.y = MARGIN
        self._begin, self._end = begin, end
        self._flip = Affine2D()
        self._inches = self._flip + self.figure.dpi_scale_trans
        self._letter_width = cache(_letter_width)  # for this sheet only, as it depends on the fonts in force

    def make_room_for(self, row_names: Iterable[str]) -> None:
        self.left = max([self.left, *(MARGIN + self.text_width(name, 8) + 0.08 for name in row_names)])

    def x(self, time: int) -> float:
        """A time beyond the axis is at its edge."""
        share = (time - self._begin) / (self._end - self._begin)
        return self.left + min(max(share, 0), 1) * (self.right - self.left)

    def text_width(self, words: str, size: float) -> float:
        return sum(map(self._letter_width, words)) * size

    def shortened(self, words: str, size: float, room: float) -> str:
        room *= 0.94  # hinting widens small letters
        if self.text_width(words, size) <= room:
            return words
        widths = accumulate(self.text_width(letter, size) for letter in f"…{words}")
        return words[: max(0, sum(width <= room for width in widths) - 1)] + "…"

    def text(self, x: float, y: float, words: str, size: float = 8, color: str = MUTED, **looks: Any) -> None:
        self.figure.text(x, y, words, size=size, color=color, va="center_baseline", transform=self._inches, **looks)

    def shapes(self, outlines: Sequence[Sequence[Point]], color: Any, **looks: Any) -> None:
        looks = {"linewidths": 0, **looks}
        self.figure.add_artist(PolyCollection(outlines, facecolors=color, transform=self._inches, **looks))

    def lines(self, lines: Sequence[Sequence[Point]], color: str, width: float = 1, **looks: Any) -> None:
        self.figure.add_artist(LineCollection(lines, colors=color, linewidths=width, transform=self._inches, **looks))

    def marks(self, points: Sequence[Point], scale: float = 1, *, ms: float, **looks: Any) -> None:
        xs, ys = [x for x, _ in points], [y for _, y in points]
        self.figure.add_artist(Line2D(xs, ys, ls="", ms=ms * scale, zorder=2.5, transform=self._inches, **looks))

    def finish(self) -> Figure:
        """Only now is the height known."""
        height = self.y + MARGIN / 2
        self.figure.set_size_inches(self.width, height)
        self._flip.scale(1, -1).translate(0, height)
        return self.figure


def box(left: float, right: float, top: float, height: float) -> list[Point]:
    return [(left, top), (right, top), (right, top + height), (left, top + height)]


def _letter_width(letter: str) -> float:
    """In inches per point of font size."""
    size = 100
    return text_to_path.get_text_width_height_descent(letter, FontProperties(size=size), ismath=False)[0] / size / 72
