"""The two decorators that compile searches and proofs. Only this folder uses Numba, and it uses its internals.

    class Tally(NamedTuple):
        count: Column  # see struct.py

    @kernel
    def add(s: Tally, index: int) -> None:
        s.count[index] += 1

    @entry
    def run(s: Tally, moves: int) -> None: ...

    run(by_reference(Tally(np.zeros(8, np.int64))), 100)

Compiled code never allocates, so it counts no references: Python makes every array beforehand.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import caching

from ..kernel_cache import cache_folder
from .linking import LinkOnlyCompiler
from .struct import Column, Row, by_reference, record, table

__all__ = ["Column", "Row", "by_reference", "entry", "kernel", "record", "table"]

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that only compiled code may call. Calling it from Python crashes the process."""
    dispatcher: Any = numba.njit(no_cpython_wrapper=True, pipeline_class=LinkOnlyCompiler, **_OPTIONS)(function)
    resolve = dispatcher.get_call_template
    # Otherwise Numba compiles one copy for each integer width and for each literal argument.
    dispatcher.get_call_template = lambda args, keywords: resolve(tuple(map(_widened, args)), keywords)
    return dispatcher


def entry(function: Function) -> Function:
    """A function that Python calls. It releases the GIL, and is cached on disk with all the kernels it uses."""
    dispatcher: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = _Cache(function)
    return dispatcher


class _Locator(caching.InTreeCacheLocator):
    def get_cache_path(self) -> str:
        return str(cache_folder(Path(self._py_file)))

    def get_source_stamp(self) -> int:
        return 0  # the folder's name already stands for the sources


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):
    _impl_class = _Storage


def _widened(argument: Any) -> Any:
    plain = numba.types.unliteral(argument)
    return numba.int64 if isinstance(plain, numba.types.Integer) and plain.bitwidth < 64 else plain
