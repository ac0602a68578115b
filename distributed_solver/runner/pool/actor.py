"""What runs inside a Ray actor. Ray carries only bytes, so the relay never looks inside a call."""

import pickle
from collections.abc import Sequence
from typing import Any

from ... import __version__
from .calls import attempt


class Worker:
    def __init__(self) -> None:
        self._shared: Any = None

    def version(self) -> str:
        return __version__

    def warm_up(self, algorithms: Sequence[str]) -> None:
        from ...search.algorithms import compile_kernels

        for algorithm in algorithms:
            compile_kernels(algorithm)

    def call(self, shared: bytes | None, request: bytes) -> bytes:
        if shared is not None:
            self._shared = pickle.loads(shared)
        function, arguments = pickle.loads(request)
        return pickle.dumps(attempt(function, self._shared, *arguments))
