"""The colours of every picture, and a matplotlib in which names stay text. Importing this loads no matplotlib."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ..problem.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under each common kind of colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, YELLOW, BLACK = "#CC79A7", "#56B4E9", "#F0E442", "#000000"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, BLACK, YELLOW)
INK, MUTED, GRID, PAPER = "#1B2733", "#5A6775", "#DFE4EA", "#F5F7F9"
LATE, HATCH = "#A3101D", "#97A3B0"

MOST_NAMED_VISITS = 2500  # in an image; beyond this the names are too small to read and slow to draw

# Tried in this order for each letter. The first ships with matplotlib; the others add scripts where installed.
_FONTS = (
    "DejaVu Sans",
    "Noto Sans",
    "Noto Sans CJK JP",
    "Noto Sans Devanagari",
    "Noto Sans Thai",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Nirmala UI",
    "Arial Unicode MS",
)

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "distributed-solver",  # the same picture gives the same bytes
    "font.size": 9,
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": GRID,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
}


@contextmanager
def drawing() -> Iterator[None]:
    """Build and render a `Figure` inside this. The caller's own matplotlib settings are neither used nor changed.

    `$` is a plain letter here, so a logarithmic axis needs a formatter that writes no mathtext.
    """
    from matplotlib import font_manager, rcsetup, style

    installed = set(font_manager.get_font_names())
    fonts = [*(font for font in _FONTS if font in installed), "sans-serif"]
    settings = {**_SETTINGS, "font.family": fonts, "axes.prop_cycle": rcsetup.cycler(color=PALETTE)}
    with style.context(settings, after_reset=True), warnings.catch_warnings():
        # An SVG keeps such a letter for the viewer's fonts, and a PNG shows a box.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def render(figure: "Figure", kind: str, dpi: int = 150) -> bytes:
    """The figure as `png` or `svg`."""
    content = io.BytesIO()
    metadata = {"Date": None, "Creator": None} if kind == "svg" else {"Software": None}
    figure.savefig(content, format=kind, dpi=dpi, metadata=metadata)
    return content.getvalue()


def label(name: str, longest: int | None = None) -> str:
    """A name on one line, cut to `longest` letters, with an escape for each character that XML cannot hold."""
    text = printable(name).replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")
    return text if longest is None or len(text) <= longest else text[: longest - 1] + "…"
