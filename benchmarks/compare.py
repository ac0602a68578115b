"""Run instances through `distributed-solver solve` beside the baselines, and print the table for the docs.

    python -m benchmarks.compare small public
    python -m benchmarks.compare medium large --live yardstick --seeds 3
    python -m benchmarks.compare instances/medium --time-limit 10 --live yardstick --live cpsat

One thing runs at a time. Each measurement is appended to a log, so the same command again runs only what is missing.
Ours are measured again once the solver's code has changed. Needs ../shared, for the referee and the baselines.
"""

import argparse
import csv
import json
import os
import shlex
import subprocess
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from distributed_solver.formats.atomic import write_atomically

from . import baselines
from .processes import CHECKOUT, SHARED, TOOLS, code_version, digest, environment
from .tables import NAMES, Line, Score, comparison

RECORDS = Path(__file__).with_name("records")
NOT_OURS_TO_KEEP = "public"  # a schedule repeats its instance's loads, and these have no licence


class Case(NamedTuple):
    path: Path
    reference: dict[str, str]  # its row of reference.csv, or empty

    def quoted(self, column):
        text = self.reference.get(column, "")
        return Score(float(text) if text[:1].isdigit() else text, quoted=column in ("yardstick", "cpsat"))


def parse(arguments):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("targets", nargs="+", help="sets or instances of ../shared by name, or any folders or JSON files")
    add("--time-limit", type=float, help="seconds a run; default as in reference.csv, or else 10")
    add("--seeds", type=int, default=1, help="our runs on each instance")
    add("--algorithm", default="auto")
    add("--workers", type=int)
    add("--flags", default="", help="more options for solve, as in --flags='--topology none'")
    add("--live", action="append", default=[], choices=["yardstick", "cpsat"], help="run it rather than quote it")
    add("--baseline-seeds", type=int, default=1)
    add("--baseline-time-limit", type=float, help="default: the same as ours")
    add("--cpsat-venv", type=Path, default=baselines.CPSAT_VENV, help="made if it is missing")
    add("--log", type=Path, default=CHECKOUT / "results" / "compare.jsonl")
    add("--records", type=Path, default=RECORDS, help="where schedules that beat the best known are kept")
    add("--print-only", action="store_true", help="run nothing; show the newest measurements, of whichever code")
    return parser.parse_args(arguments)


def find_cases(target):
    table = SHARED / "instances" / "reference.csv"
    listed = csv.DictReader(table.read_text().splitlines() if table.exists() else [])
    rows = {table.parent / row["set"] / f"{row['instance']}.json": row for row in listed}
    paths = [path for path, row in rows.items() if target in (row["set"], row["instance"])]
    if not paths:
        paths = [Path(target)] if Path(target).is_file() else sorted(Path(target).glob("*.json"))
    if not paths:
        sys.exit(f"{target} is no set or instance of reference.csv, no file, and no folder with JSON files")
    # By path, since our own instances share names with those of reference.csv.
    references = {path.resolve(): row for path, row in rows.items()}
    return [Case(path.resolve(), references.get(path.resolve(), {})) for path in paths]


class Log:
    """Measurements as JSON lines."""

    def __init__(self, path):
        self.path = path
        self.entries = [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []

    def newest(self, key):
        return next((entry for entry in reversed(self.entries) if key.items() <= entry.items()), None)

    def add(self, entry):
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("a") as file:
            print(json.dumps(entry), file=file)
        self.entries.append(entry)


class Comparison:
    def __init__(self, options):
        self.options, self.log = options, Log(options.log)
        workers = ["--workers", str(options.workers)] if options.workers else []
        self.flags = ["--algorithm", options.algorithm, *workers, *shlex.split(options.flags)]
        self.codes, self.compiled = set(), None

    def seconds(self, case, solver="ours"):
        ours = self.options.time_limit or float(case.reference.get("seconds") or 10)
        return ours if solver == "ours" else self.options.baseline_time_limit or ours

    def line(self, case):
        day = json.loads(case.path.read_text())
        runs = self._runs(case, "ours", self.options.seeds)
        self.codes |= {run["code"] for run in runs}
        rivals = {name: case.quoted(name) for name in NAMES}
        rivals |= {name: Score.of(self._runs(case, name, self.options.baseline_seeds)) for name in self.options.live}
        return Line(case.path.stem, len(day["inbound"] + day["outbound"]), case.quoted("best_known"), runs, rivals)

    def _runs(self, case, solver, seeds):
        return [run for seed in range(seeds) if (run := self._run(case, solver, seed))]

    def _run(self, case, solver, seed):
        key = {"instance": case.path.stem, "content": digest(case.path.read_bytes()), "solver": solver, "seed": seed}
        key |= {"seconds": self.seconds(case, solver)} | ({"flags": self.flags} if solver == "ours" else {})
        if self.options.print_only:
            return self.log.newest(key)
        key |= {"code": code_version()} if solver == "ours" else {}
        entry = self.log.newest(key)
        if entry is None or entry["status"] == "failed":
            with tempfile.TemporaryDirectory() as scratch:
                outcome = self._measure(case, solver, seed, Path(scratch))
            entry = key | outcome | {"at": datetime.now(UTC).isoformat(timespec="seconds"), "cpus": os.cpu_count()}
            self.log.add(entry)
            print(f"{case.path.stem}, {solver}, seed {seed}: {json.dumps(outcome)}", file=sys.stderr)
        return entry

    def _measure(self, case, solver, seed, scratch):
        budget = {"seconds": self.seconds(case, solver), "seed": seed}
        if solver == "yardstick":
            return baselines.run_yardstick(case.path, scratch, **budget)
        if solver == "cpsat":
            return baselines.run_cpsat(case.path, scratch, **budget, venv=self.options.cpsat_venv)
        self._compile()
        outcome = baselines.run_ours(case.path, scratch, **budget, flags=self.flags)
        if outcome["status"] == "valid":
            keep_record(case, scratch / "ours.json", self.options.records)
        return outcome

    def _compile(self):
        """Beforehand, so that it counts toward no run's time or memory."""
        if self.compiled != (version := code_version()):
            code = "import sys, distributed_solver.search.algorithms as a; a.compile_kernels(sys.argv[1])"
            subprocess.run([sys.executable, "-c", code, self.options.algorithm], env=environment(), check=True)
            self.compiled = version

    def footnote(self, cases):
        def limits(seconds):
            return " or ".join(f"{limit:g} s" for limit in sorted(set(seconds)))

        options = self.options
        yield f"- Ours: `solve {shlex.join(self.flags)}`, {limits(map(self.seconds, cases))}, {options.seeds} seed(s),"
        yield f"  code {', '.join(sorted(self.codes))}. s and MB: the longest run and the largest process."
        for name in options.live:
            seconds = limits(self.seconds(case, name) for case in cases)
            yield f"- {NAMES[name]}: run here, {seconds}, {options.baseline_seeds} time(s)."
        quoted = [float(case.reference["seconds"]) for case in cases if case.reference.get("seconds")]
        if quoted and len(set(options.live)) < 2:
            yield f"- †: quoted from reference.csv, a single run of {limits(quoted)}; the yardstick's on one core."


def keep_record(case, schedule, records):
    """Keep a valid schedule that beats both the best known and the record so far."""
    known, record = case.quoted("best_known").number, records / case.path.name
    if known is None or case.reference["set"] == NOT_OURS_TO_KEEP:
        return
    answer = json.loads(schedule.read_text())
    if answer["makespan"] < min(known, json.loads(record.read_text())["makespan"] if record.exists() else known):
        visits = ",\n".join(json.dumps(visit, separators=(",", ":")) for visit in answer["visits"])
        head = json.dumps({"instance": case.path.stem, "status": "feasible", "makespan": answer["makespan"]})
        write_atomically(record, f'{head[:-1]}, "visits": [\n{visits}\n]}}\n'.encode())


def main(arguments=None):
    """Returns 1 if one of our runs failed or broke a rule."""
    options = parse(arguments)
    if not (TOOLS / "referee.py").exists():
        sys.exit(f"the referee and the baselines are expected in {TOOLS}")
    statuses = set()
    for target, cases in [(target, find_cases(target)) for target in options.targets]:
        measurer = Comparison(options)
        lines = [measurer.line(case) for case in cases]
        print(f"### {target}", "", comparison(lines), *measurer.footnote(cases), "", sep="\n", flush=True)
        statuses |= {run["status"] for line in lines for run in line.runs}
    return int(bool(statuses & {"failed", "invalid"}))


if __name__ == "__main__":
    sys.exit(main())
