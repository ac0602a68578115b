"""Compiles every family of kernels, two at a time, so that no test waits for another's compiler."""

from concurrent.futures import ProcessPoolExecutor

from distributed_solver.bounds.tree import compile_once
from distributed_solver.search.algorithms.built_in import BUILT_IN, Compiled

if __name__ == "__main__":
    families = {part.module: part for algorithm in BUILT_IN for part in (algorithm, *algorithm.specialists)}
    with ProcessPoolExecutor(2) as processes:
        searches = processes.map(Compiled.compile, [p for p in families.values() if not Compiled.is_compiled(p)])
        processes.submit(compile_once).result()
        list(searches)
