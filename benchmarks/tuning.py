"""What a tuner pays for 36 runs of 0.3 s on one core, when it calls `batch` once for each trial.

    taskset -c 0 python -m benchmarks.tuning [--trials 12]

The time includes starting Python and importing the package, but not compiling.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.tables import markdown

RUNS, RUN_SECONDS = 36, 0.3
DAY = Path(__file__).parents[1] / "instances" / "medium" / "open-40.json"

TUNER = """
import sys
from distributed_solver import Decoder, batch

def swaps(instance, run):
    decoder = Decoder(instance)
    best = run.random.permutation(len(decoder.trucks))
    while run.seconds_left:
        order, places = best.copy(), run.random.choice(len(best), run.parameters["size"], replace=False)
        order[places] = order[places[::-1]]
        best = min(order, best, key=decoder.cost)
    return decoder.schedule(best)

day, results, trials, seeds, seconds = sys.argv[1:]
for trial in range(int(trials)):
    options = {"seeds": int(seeds), "time_limit": float(seconds), "milp": False, "workers": 1, "results": results}
    assert batch(day, algorithms=swaps, parameters={"size": 2 + trial}, **options).mean_cost < float("inf")
"""


def tune(trials, seeds):
    """The seconds on the clock."""
    with tempfile.TemporaryDirectory() as results:
        began = time.monotonic()
        subprocess.run([sys.executable, "-c", TUNER, *map(str, (DAY, results, trials, seeds, RUN_SECONDS))], check=True)
        return time.monotonic() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--trials", type=int, default=12, choices=[1, 2, 3, 4, 6, 9, 12, 18, 36])
    trials = parser.parse_args().trials
    tune(1, 1)  # compiling is not measured
    what = f"{RUNS} runs of {RUN_SECONDS} s in {trials} calls of `batch`"
    print(markdown(["what", "result", "target"], [(what, f"{tune(trials, RUNS // trials):.1f} s", "15 s")]))


if __name__ == "__main__":
    main()
