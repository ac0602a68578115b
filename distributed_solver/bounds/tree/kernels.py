"""Compiling the tree ahead of a proof, whose process may be killed too soon to leave anything in the cache."""

from pathlib import Path

from ...kernel_cache import fill_cache, is_cached
from ...problem.encoding import encode
from ...problem.instance import Dock, Instance, Truck

_SOURCE = Path(__file__).with_name("descent.py")


def is_compiled() -> bool:
    return is_cached(_SOURCE)


def compile_once() -> None:
    fill_cache(_SOURCE, load)


def load() -> None:
    """Run the kernels on the least of days."""
    from .descent import explore
    from .layout import Layout
    from .root import Root
    from .workspace import blank_history, workspace

    layout = Layout(encode(Instance([Dock("D")], [Truck("R", {"A": 1})], [Truck("S", {"A": 1})])).day)
    explore(workspace(Root(layout, 2), blank_history(layout)), 0)
