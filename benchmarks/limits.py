"""Whether `solve` keeps its time limit, and how soon it ends after Ctrl-C or SIGTERM.

python -m benchmarks.limits [--quick]
"""

import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.processes import environment, run, solver_command
from benchmarks.tables import markdown
from distributed_solver import generate, solve, write_instance

EVERY_FORMAT = ["json", "csv", "xlsx", "html", "png"]
LIMITS = [(80, 1, ["json"]), (80, 5, EVERY_FORMAT), (16, 10, ["json"]), (5000, 10, ["json"]), (5000, 25, EVERY_FORMAT)]
SIGNALS = [(80, signal.SIGINT, 2.5), (16, signal.SIGINT, 6), (5000, signal.SIGTERM, 8)]


def command_for(folder, trucks, limit, formats):
    write_instance(generate("zoned", trucks=trucks), folder / "day.json")
    outputs = [f"--output={folder}/plan.{suffix}" for suffix in formats]
    return solver_command("solve", folder / "day.json", "--time-limit", limit, "--results", folder / "store", *outputs)


def overrun(folder, trucks, limit, formats):
    done = run(command_for(folder, trucks, limit, formats), timeout=300)
    return f"{trucks:,} trucks, {limit} s, {' '.join(formats)}", done.code, f"{done.seconds - limit:+.1f} s", "3 s"


def reaction(folder, trucks, number, delay):
    command = command_for(folder, trucks, 60, ["json"])
    with subprocess.Popen(command, env=environment(), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as solver:
        time.sleep(delay)
        solver.send_signal(number)
        sent, code = time.monotonic(), solver.wait()
    return f"{trucks:,} trucks, {number.name} after {delay} s", code, f"{time.monotonic() - sent:+.1f} s", "5 s"


def main():
    count = 1 if "--quick" in sys.argv else None
    solve(generate("zoned"), iterations=1)  # compiling is not charged
    with tempfile.TemporaryDirectory() as folder:
        rows = [overrun(Path(folder), *case) for case in LIMITS[:count]]
        rows += [reaction(Path(folder), *case) for case in SIGNALS[:count]]
    print(markdown(["what", "exit code", "ends after the limit or signal", "target"], rows))


if __name__ == "__main__":
    main()
