"""Real days and published instances through `distributed-solver solve`, beside their reference costs.

    python -m benchmarks.references shift replan ontime --time-limit 60
    python -m benchmarks.references corners --time-limit 3 --flags='--workers 1 --no-milp'
    python -m benchmarks.references openshop pcmax tardiness --cpsat

One thing runs at a time, and the referee judges every schedule. Needs ../shared.
"""

import argparse
import csv
import json
import shlex
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from . import baselines
from .processes import SHARED
from .tables import markdown, number, percent

TABLES = [SHARED / "instances" / "real" / "reference.csv", SHARED / "instances" / "classic" / "published.csv"]


def cases(target):
    """Each path with its row. A target is a set or an instance."""
    for table in TABLES:
        for row in csv.DictReader(table.read_text().splitlines()):
            if target in (row["set"], row["instance"]):
                yield table.parent / row["set"] / f"{row['instance']}.json", row


def gap(cost, row):
    """None without a cost, or above a reference of 0."""
    reference, offset = float(row.get("published") or row["best_known"]), float(row.get("offset", 0))
    if cost is None or (cost and not reference):
        return None
    return (cost - offset) / reference - 1 if reference else 0.0


def measure(path, row, options):
    budget = {"seconds": options.time_limit, "seed": options.seed}
    with tempfile.TemporaryDirectory() as scratch:
        ours = baselines.run_ours(path, Path(scratch), **budget, flags=shlex.split(options.flags))
        rival = {"status": f"{row['cpsat']}†" if row.get("cpsat") else ""}
        if options.cpsat:
            rival = baselines.run_cpsat(path, Path(scratch), **budget, venv=options.cpsat_venv, flow=False)
    print(path.stem, json.dumps(ours), json.dumps(rival), file=sys.stderr)
    return row, ours, rival


def table(measured):
    def cost(outcome):
        return number(outcome["cost"]) if "cost" in outcome else outcome["status"]

    rows = [
        [
            *(row["instance"], cost(ours), number(ours.get("lower_bound")), row.get("published") or row["best_known"]),
            *(percent(gap(ours.get("cost"), row)), cost(rival), percent(gap(rival.get("cost"), row))),
            *(ours["wall_seconds"], ours["megabytes"]),
        ]
        for row, ours, rival in measured
    ]
    return markdown(["instance", "cost", "bound", "reference", "gap", "CP-SAT", "its gap", "s", "MB"], rows)


def summary(title, gaps):
    known = [each for each in gaps if each is not None]
    reached = f"{title}: the reference or better on {sum(each <= 1e-12 for each in known)} of {len(gaps)}"
    return f"{reached}; gaps of {len(known)}: mean {fmean(known):.3%}, worst {max(known):.3%}" if known else reached


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("targets", nargs="+", help="sets or instances of real/ and classic/")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--flags", default="", help="more options for solve")
    parser.add_argument("--cpsat", action="store_true", help="run it rather than quote its minute")
    parser.add_argument("--cpsat-venv", type=Path, default=baselines.CPSAT_VENV, help="made if it is missing")
    options, statuses = parser.parse_args(), set()
    for target in options.targets:
        measured = [measure(path, row, options) for path, row in cases(target)]
        if not measured:
            sys.exit(f"{target} is no set or instance of {' or '.join(map(str, TABLES))}")
        print(f"### {target}", table(measured), sep="\n\n")
        print(summary("ours", [gap(ours.get("cost"), row) for row, ours, _ in measured]), flush=True)
        if options.cpsat:
            print(summary("CP-SAT", [gap(rival.get("cost"), row) for row, _, rival in measured]), flush=True)
        statuses |= {ours["status"] for _, ours, _ in measured}
    return int(bool(statuses & {"failed", "invalid"}))


if __name__ == "__main__":
    sys.exit(main())
