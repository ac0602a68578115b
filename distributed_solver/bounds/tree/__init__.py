"""Our own branch and bound for small paper days. docs/bounds.md says why it holds.

`search` tries ever higher makespans and splits the tree of each over threads, and `descent` walks it. At a node,
`simplex` solves an LP that begins as in `layout`, with the lags decided so far and some `cuts`. `clashes` lists the
rules that its solution breaks, and `descent` picks the one to branch on.

Importing this does not import Numba. The tree is compiled ahead of a proof, whose process may be killed too soon to
leave anything in the cache.
"""

from pathlib import Path

from ...kernel_cache import fill_cache, is_cached
from ...problem.encoding import encode
from ...problem.instance import Dock, Instance, Truck

_SOURCE = Path(__file__).with_name("descent.py")


def is_compiled() -> bool:
    return is_cached(_SOURCE)


def compile_once() -> None:
    fill_cache(_SOURCE, _run_every_kernel)


def _run_every_kernel() -> None:
    from .descent import explore
    from .layout import Layout, Root
    from .workspace import blank_history, workspace

    layout = Layout(encode(Instance([Dock("D")], [Truck("R", {"A": 1})], [Truck("S", {"A": 1})])).day)
    explore(workspace(Root(layout, 2), blank_history(layout)), 0)
