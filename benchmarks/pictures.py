"""How long `solve` spends on each kind of picture, imports and the check included.

python -m benchmarks.pictures [--quick]
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.tables import markdown
from distributed_solver import generate, solve, write_instance, write_schedule
from distributed_solver.pictures.plot import PICTURE_SUFFIXES

TIMED = """
import sys, time
from distributed_solver import read_instance, read_schedule
instance = read_instance("day.json")
schedule = read_schedule("plan.json", instance)
start = time.perf_counter()
from distributed_solver import plot
plot(instance, schedule, sys.argv[1], trust_bound=True)
print(time.perf_counter() - start)
"""


def measure(trucks, folder):
    instance = generate("zoned", trucks=trucks)
    result = solve(instance, time_limit=4, workers=1, milp=False, results=folder / "results")
    write_instance(instance, folder / "day.json")
    write_schedule(instance, result.schedule, folder / "plan.json")
    for suffix in PICTURE_SUFFIXES:
        output = folder / f"plan{suffix}"
        seconds = float(subprocess.check_output([sys.executable, "-c", TIMED, output], cwd=folder))
        yield f"{seconds:.2f} s, {output.stat().st_size / 1e6:.2f} MB"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the smallest day")
    sizes = [80] if parser.parse_args().quick else [80, 1000, 5000]
    with tempfile.TemporaryDirectory() as folder:
        rows = [[f"{trucks:,}", *measure(trucks, Path(folder))] for trucks in sizes]
    print(markdown(["trucks", *PICTURE_SUFFIXES], rows))


if __name__ == "__main__":
    main()
