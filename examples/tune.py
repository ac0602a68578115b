"""Tune the iterated greedy with Optuna on training days, compare it on test days, and write the tables of a paper.

pip install '.[tune]'
python examples/tune.py
"""

import argparse
import time
from pathlib import Path

from first_come import first_come
from iterated_greedy import iterated_greedy

from distributed_solver import batch, generate, report

try:
    import optuna
except ImportError:
    raise SystemExit("This example needs Optuna, from the extra `tune`: pip install '.[tune]'") from None

ALONE = {"milp": False, "workers": 1}  # each run has one core, and no help from the MILP


def tune(trials, results):
    """The parameters with the least mean cost. A trial is one batch: three days, of 0.3 s each."""
    days = [generate("shift", trucks=30, seed=seed) for seed in range(3)]

    def mean_cost(trial):
        parameters = {
            "removed": trial.suggest_int("removed", 1, 10),
            "temperature": trial.suggest_float("temperature", 1e-4, 1e-1, log=True),
        }
        tally = batch(days, algorithms=iterated_greedy, parameters=parameters, time_limit=0.3, results=results, **ALONE)
        if tally.interrupted:  # a batch takes Ctrl-C itself, to save its runs
            raise KeyboardInterrupt
        return tally.mean_cost

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0, n_startup_trials=6))
    study.optimize(mean_cost, n_trials=trials)
    return study.best_params


def compare(tuned, days_of_a_size, seeds, results):
    """On days and seeds that the tuning never saw, and with a time limit that grows with the day."""
    days = [generate("shift", trucks=size, seed=100 + n) for size in (20, 40) for n in range(days_of_a_size)]
    protocol = {"seeds": range(10, 10 + seeds), "time_limit": "0.01/truck", "results": results, **ALONE}
    # In one batch the contenders take turns, so a change in the machine's speed meets them all alike.
    algorithms = {"tuned": iterated_greedy, "IG": iterated_greedy, "FCFS": first_come, "SA": "sa", "tabu": "tabu"}
    parameters = {f"tuned.{name}": value for name, value in tuned.items()}
    if batch(days, algorithms=algorithms, parameters=parameters, **protocol).interrupted:
        raise KeyboardInterrupt


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--trials", type=int, default=12, help="settings that Optuna tries [12]")
    parser.add_argument("--days", type=int, default=5, help="test days of each size; 0 only tunes [5]")
    parser.add_argument("--seeds", type=int, default=5, help="runs of each contender on a test day [5]")
    parser.add_argument("--output", type=Path, default="results/tune", help="the folder to write to [results/tune]")
    options = parser.parse_args()

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    began = time.monotonic()
    tuned = tune(options.trials, options.output / "training")
    print(f"{options.trials} trials took {time.monotonic() - began:.1f} s and chose {tuned}")
    if options.days:
        compare(tuned, options.days, options.seeds, options.output / "test")
        report(options.output / "test", options.output / "report.html", tables=options.output / "tables")
        print(f"Wrote {options.output / 'report.html'}, and its tables and figures to {options.output / 'tables'}")


if __name__ == "__main__":
    main()
