"""How each thing looks, in the timelines and in the key. Colour is never the only sign."""

from typing import Any

from ..style import BLACK, BLUE, GREEN, HATCH, INK, LATE, MUTED, ORANGE, VERMILION

AREAS: dict[str, dict[str, Any]] = {
    "inbound": {"color": BLUE},
    "outbound": {"color": ORANGE},
    "past inbound": {"color": "#A6CEE4"},
    "past outbound": {"color": "#F6DDA6"},
    "past": {"color": "#E3E7EC", "zorder": 0.2},
    "late": {"color": "none", "edgecolors": LATE, "linewidths": 1.6, "zorder": 2.1},
    "closed": {"color": "none", "edgecolors": HATCH, "hatch": "//////", "zorder": 0.6},
    "stock": {"color": [(GREEN, 0.4)]},
}
LINES: dict[str, dict[str, Any]] = {
    "capacity": {"color": VERMILION, "linestyles": [(0, (5, 3))]},
    "proven": {"color": INK, "linestyles": [(0, (3, 2))]},
    "claimed": {"color": MUTED, "linestyles": [(0, (1, 2))]},
}
MARKS: dict[str, dict[str, Any]] = {
    "late": {"marker": "^", "ms": 7, "mfc": LATE, "mec": "white", "mew": 0.7},
    "due": {"marker": "d", "ms": 5.5, "mfc": INK, "mec": "white", "mew": 0.5},
    "moved": {"marker": ">", "ms": 6.5, "mfc": "white", "mec": INK},
    "pinned": {"marker": "s", "ms": 4.5, "mfc": INK, "mec": "white", "mew": 0.6},
    "leaves late": {"marker": "^", "ms": 4.5, "mfc": LATE, "mec": LATE},
    "leaves on time": {"marker": "o", "ms": 3, "mfc": "white", "mec": MUTED, "mew": 0.6},
}
NAME_COLOURS = {"inbound": "white", "outbound": BLACK, "past inbound": INK, "past outbound": INK}
