"""One measured run of our solver or of a baseline. The referee judges every schedule, whoever made it."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .processes import TOOLS, run, solver_command

TIMES = {"handling_time": 1, "travel_time": 0, "changeover_time": 0, "transfer_time": 0}
GRACE = 120  # seconds beyond its limit after which a run is ended; the baselines do not count building their models
FLOW_TRUCKS = 100  # above this, CP-SAT's flow model is too large to build
CPSAT_VENV = Path.home() / ".cache" / "cpsat-venv"
UNSUPPORTED = {"status": "unsupported", "makespan": None}


def run_ours(instance, scratch, *, seconds, seed, flags):
    """The schedule is left in `scratch`, as ours.json."""
    schedule = scratch / "ours.json"
    options = ["--time-limit", seconds, "--seed", seed, "--output", schedule, "--results", scratch / "results"]
    return _measure(solver_command("solve", instance, *options, *flags), instance, schedule, seconds, (0, 3, 4))


def run_yardstick(instance, scratch, *, seconds, seed):
    """The better of two seeds, run at once so that each has a core."""
    day = TIMES | json.loads(instance.read_text())
    even = all(_doors(dock, "inbound") == _doors(dock, "outbound") for dock in day["docks"])
    if not (_has_plain_times(day) and even and len(day["docks"]) <= 16):
        return UNSUPPORTED
    explicit = scratch / "explicit.json"  # the yardstick knows no defaults
    explicit.write_text(json.dumps(day))
    subprocess.run([sys.executable, "-B", "-c", "import yardstick; yardstick.build()"], cwd=TOOLS, check=True)

    def one(own_seed):
        schedule = scratch / f"yardstick-{own_seed}.json"
        options = ["--time-limit", seconds, "--seed", own_seed, "--output", schedule]
        return _measure([sys.executable, "-B", TOOLS / "yardstick.py", explicit, *options], instance, schedule, seconds)

    with ThreadPoolExecutor(2) as threads:
        return _best(threads.map(one, (2 * seed, 2 * seed + 1)))


def run_cpsat(instance, scratch, *, seconds, seed, venv, flow=True):
    """The better of its formulations, each with the whole time limit and every core."""
    day = TIMES | json.loads(instance.read_text())
    if not _has_plain_times(day):
        return UNSUPPORTED

    def one(formulation):
        schedule = scratch / f"cpsat-{formulation}.json"
        options = ["--formulation", formulation, "--time-limit", seconds, "--seed", seed, "--output", schedule]
        command = [_cpsat_python(venv), "-B", TOOLS / "cpsat_peer.py", instance, *options]
        return _measure(command, instance, schedule, seconds) | {"formulation": formulation}

    small = len(day["inbound"]) + len(day["outbound"]) <= FLOW_TRUCKS
    return _best(map(one, ["flow", "cumulative"] if small and flow else ["cumulative"]))


def _cpsat_python(venv):
    """OR-Tools and HiGHS can clash in one process, so the peer has an environment of its own, made on first use."""
    python = venv / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    if subprocess.run([python, "-c", "import ortools"], capture_output=True).returncode:
        subprocess.run([python, "-m", "pip", "install", "--quiet", "ortools"], check=True, stdout=sys.stderr)
    return python


def _measure(command, instance, schedule, seconds, good_codes=(0,)):
    finished = run(command, timeout=seconds + GRACE)
    cost = {"wall_seconds": finished.seconds, "megabytes": finished.megabytes}
    if finished.code not in good_codes:
        note = f"exit code {finished.code}: {finished.errors.strip()[-400:]}"
        return {"status": "failed", "makespan": None, "note": note} | cost
    answer = json.loads(schedule.read_text()) if schedule.exists() else {}
    if not answer.get("visits"):
        proven = finished.code == 3 or answer.get("status") == "infeasible"
        return {"status": "infeasible" if proven else "none", "makespan": None} | cost
    return judge(instance, schedule) | cost


def judge(instance, schedule):
    verdict = subprocess.run([sys.executable, TOOLS / "referee.py", instance, schedule], capture_output=True, text=True)
    if verdict.returncode:
        return {"status": "invalid", "makespan": None, "note": (verdict.stdout + verdict.stderr)[:400]}
    answer = json.loads(schedule.read_text())
    judged = {"status": "valid", "cost": float(verdict.stdout.split()[-1])}
    return judged | {key: answer[key] for key in ("makespan", "lower_bound", "note") if key in answer}


def _best(outcomes):
    return min(outcomes, key=lambda outcome: (outcome["makespan"] or float("inf"), outcome["status"] == "failed"))


def _doors(dock, side):
    return dock.get(f"{side}_doors", dock.get("doors", 1))


def _has_plain_times(day):
    times = [day[name] for name in TIMES] + [truck.get("release", 0) for truck in day["inbound"] + day["outbound"]]
    return all(isinstance(time, int) for time in times)
