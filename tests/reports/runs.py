"""Made-up batches."""

import json
from itertools import product

from distributed_solver.results.record import record_of
from distributed_solver.results.store import Store
from tests.results.samples import day, run


def seeds(algorithm, makespans, **options):
    return [run(makespan=end, algorithm=algorithm, seed=seed, **options) for seed, end in enumerate(makespans)]


def in_files(folder, runs):
    with Store(folder) as store:
        for file, result in runs:
            store.add(record_of(result, source=file), result.instance)
    return folder


def varied(folder):
    """One day with three numbers of doors and two changeovers, by two algorithms with two seeds."""
    with Store(folder) as store:
        for doors, changeover, (name, loss), seed in product((1, 2, 4), (0, 5), {"sa": 0, "tabu": 3}.items(), (0, 1)):
            instance, variant = day(truck=f"{doors} {changeover}"), {"changeover_time": changeover, "doors": doors}
            result = run(instance, 10 + 40 // doors + changeover + loss + seed, algorithm=name, seed=seed)
            store.add(record_of(result, variant=json.dumps(variant), base_hash="day"), instance)
    return folder
