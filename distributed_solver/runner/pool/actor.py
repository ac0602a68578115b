"""What runs inside a Ray actor. Ray carries only bytes, so the Ray proxy never looks inside a call."""

import os
import pickle
from typing import Any

from ... import __version__
from ...processes import PRINTED
from ...search.algorithms import compile_kernels, find, is_compiled
from .calls import attempt
from .messages import Algorithms


class Worker:
    def __init__(self) -> None:
        self._shared: Any = None
        PRINTED.keep()  # Ray's own forwarding drops lines, and is late with the last ones

    def version(self) -> str:
        return __version__

    def begin_compiling(self, algorithms: Algorithms) -> bool:
        """Whether this node has yet to compile. That outlasts the run, or short runs would never see it end."""
        import ray
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

        node = ray.get_runtime_context().get_node_id()
        missing = [algorithm for algorithm in algorithms if not is_compiled(algorithm)]
        if missing:
            compiler: Any = ray.remote(Compiler)
            compiler.options(
                name=" ".join([node, __version__, *(find(algorithm).name for algorithm in missing)]),
                namespace="distributed-solver",
                get_if_exists=True,
                lifetime="detached",
                num_cpus=0,
                scheduling_strategy=NodeAffinitySchedulingStrategy(node, soft=False),
            ).remote(missing)
        return bool(missing)

    def warm_up(self, algorithms: Algorithms) -> None:
        compile_all(algorithms)

    def call(self, shared: bytes | None, request: bytes) -> bytes:
        if shared is not None:
            self._shared = pickle.loads(shared)
        function, arguments = pickle.loads(request)
        return pickle.dumps((attempt(function, self._shared, *arguments), PRINTED.take()))


class Compiler:
    """An actor that belongs to no run, and ends itself once its node has the kernels."""

    def __init__(self, algorithms: Algorithms) -> None:
        try:
            compile_all(algorithms)
        finally:
            os._exit(0)


def compile_all(algorithms: Algorithms) -> None:
    for algorithm in algorithms:
        compile_kernels(algorithm)
