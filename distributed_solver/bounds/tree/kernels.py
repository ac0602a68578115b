"""Compiling the tree ahead of a proof, whose process may be killed too soon to leave anything in the cache."""

from pathlib import Path

from filelock import FileLock

from ...kernel_cache import cache_folder
from ...problem.encoding import encode
from ...problem.instance import Dock, Instance, Truck


def is_compiled() -> bool:
    return (_folder() / "done").exists()


def compile_once() -> None:
    with FileLock(_folder() / "lock"):  # Numba's own writes to the cache are not locked
        if not is_compiled():
            load()
            (_folder() / "done").touch()


def load() -> None:
    """Run the kernels on the least of days."""
    from .descent import explore
    from .layout import Layout
    from .root import Root
    from .workspace import blank_history, workspace

    layout = Layout(encode(Instance([Dock("D")], [Truck("R", {"A": 1})], [Truck("S", {"A": 1})])).day)
    explore(workspace(Root(layout, 2), blank_history(layout)), 0)


def _folder() -> Path:
    return cache_folder(Path(__file__).with_name("descent.py"))
