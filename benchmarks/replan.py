"""How good a plan `replan` makes in 5 s at 300 trucks, and what it does when nothing has changed.

python -m benchmarks.replan [--quick]
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from random import Random

from benchmarks.processes import run, solver_command
from benchmarks.tables import markdown
from distributed_solver import Closure, Schedule, check, generate, read_schedule, solve, write_instance, write_schedule
from distributed_solver.problem.cost import cost, terms
from distributed_solver.problem.past import as_of

TRUCKS, SHORT, LONG = 300, 5, 60


def disturbed(day, plan, now, random):
    """One in eight of the trucks to come is delayed by up to two hours, and a door breaks for three."""
    begun = {visit.truck for visit in plan.visits if visit.start < now}

    def delayed(truck):
        if truck.name in begun or random.random() >= 1 / 8:
            return truck
        return replace(truck, release=max(now, truck.release) + random.randrange(30, 135, 15))

    first, *others = day.docks
    docks = [replace(first, closed=[*first.closed, Closure(now, now + 180, door=1)]), *others]
    return replace(day, docks=docks, inbound=[*map(delayed, day.inbound)], outbound=[*map(delayed, day.outbound)])


def replanned(folder, day, now, limit):
    """The day that was solved, its checked plan, and the seconds that the command took."""
    write_instance(day, folder / "day.json")
    options = ["--now", now, "--time-limit", limit, "--results", folder / "store", "--output", folder / "new.json"]
    done = run(solver_command("replan", folder / "day.json", folder / "plan.json", *options), timeout=300)
    plan = read_schedule(folder / "new.json", day)
    assert (done.code, check(day, plan)) == (0, [])
    return as_of(day, plan), plan, done.seconds


def idle_changes(day, plan):
    """How many visits could go back to the door that was announced, with all else as it is."""
    told = {(one.side, one.truck, one.dock): one.door for one in day.announced}
    moved = [(v, door) for v in plan.visits if (door := told.get((v.side, v.truck, v.dock), v.door)) != v.door]
    restored = (Schedule([replace(v, door=door) if v is visit else v for v in plan.visits]) for visit, door in moved)
    return sum(not check(day, schedule) for schedule in restored)


def row(folder, seed):
    day = generate("shift", trucks=TRUCKS, seed=seed)
    plan = solve(day).schedule
    write_schedule(day, plan, folder / "plan.json")
    now = day.first_release + (plan.makespan - day.first_release) // 3
    same, calm, _ = replanned(folder, day, now, SHORT)
    changed = disturbed(day, plan, now, Random(seed))
    left, quick, seconds = replanned(folder, changed, now, SHORT)
    best = cost(left, replanned(folder, changed, now, LONG)[1].visits)
    return (
        seed,
        f"{cost(left, quick.visits) / best - 1:+.2%}",
        f"{seconds:.1f} s",
        f"{cost(same, calm.visits) / cost(same, plan.visits) - 1:+.2%}",
        terms(same, calm.visits)["changes"],
        idle_changes(same, calm),
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        rows = [row(Path(folder), seed) for seed in range(1, 2 if "--quick" in sys.argv else 4)]
    header = ["seed", f"{SHORT} s against {LONG} s", "command took", "unchanged day: cost against keeping the plan"]
    print(markdown([*header, "doors changed", "of which needlessly"], rows))


if __name__ == "__main__":
    main()
