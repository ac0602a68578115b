"""How long 10,000 scenarios take on one core, compiling aside.

python -m benchmarks.simulate [INSTANCE SCHEDULE]

Without files it takes a generated shift and a crewed day of 320 trucks, each with the schedule that it was built from.
"""

import argparse
import time

from distributed_solver import Instance, Schedule, read_instance, read_schedule, simulate
from distributed_solver.generators.generate import real_day

SCENARIOS = 10_000


def measure(day: Instance, plan: Schedule) -> None:
    simulate(day, plan, scenarios=1)
    began, used = time.perf_counter(), time.process_time()
    simulate(day, plan, scenarios=SCENARIOS)
    seconds = f"{time.perf_counter() - began:.2f} s ({time.process_time() - used:.2f} s of CPU)"
    print(f"{day.name}: {SCENARIOS:,} scenarios of {len(plan.visits)} visits in {seconds}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="an instance and a schedule of it")
    if files := parser.parse_args().files:
        instance, schedule = files
        measure(day := read_instance(instance), read_schedule(schedule, day))
    else:
        for family in ("shift", "crewed"):
            measure(*real_day(family, trucks=320))


if __name__ == "__main__":
    main()
