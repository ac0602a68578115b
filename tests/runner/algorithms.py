"""Users' algorithms for the tests, well behaved and not. All solve days with one dock and a door each way."""

import ctypes
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

from distributed_solver import Schedule, Visit


def in_turn(day, delay=0):
    visits, now = [], delay
    for side in ("inbound", "outbound"):
        for truck in day.trucks(side):
            end = now + sum(truck.load.values())
            visits.append(Visit(side, truck.name, day.docks[0].name, 1, now, end, truck.load))
            now = end
    return Schedule(visits)


def delayed(day, run):
    print("chatter")
    for delay in (90, 70, 80):
        run.report(in_turn(day, delay))
    return in_turn(day, run.parameters.get("delay", 1) + run.seed)


def faulty(day, run):
    run.report(in_turn(day, 5))
    match run.parameters["fault"]:
        case "invalid":
            try:
                run.report(Schedule(in_turn(day).visits[1:]))
            except BaseException:
                return in_turn(day, 1)
        case "excused":  # by claiming that it is all in the past
            return Schedule([replace(visit, start=0) for visit in in_turn(day).visits], now=100)
        case "type":
            return [1]
        case "exception":
            return 1 / 0
        case "exit":
            sys.exit(3)
        case "death":
            os._exit(7)
        case "segfault":
            ctypes.string_at(0)
    return None


def endless(day, run):
    """It starts a process of its own, and then never lets go of the interpreter's lock."""
    helper = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(300)"])
    Path(run.parameters["pids"]).write_text(f"{os.getpid()} {helper.pid}")
    run.report(in_turn(day, 5))
    sum(range(10**13))


class Descent:
    """The state is the delay, which each move may shorten. Island 0 starts far ahead."""

    parameters = {"chance": 0.01, "fault": "none"}  # noqa: RUF012

    def __init__(self, day):
        self.day = day

    def start(self, run):
        return 500 if run.island == 0 else 1000

    def epoch(self, delay, run):
        delay = max(delay - int(run.random.binomial(run.moves, run.parameters["chance"])), 1)
        run.report(in_turn(self.day, delay))
        if run.parameters["fault"] == "hang":
            time.sleep(300)
        if run.parameters["fault"] == "death":
            os._exit(7)
        return delay


class Loner(Descent):
    def migrate(self, delay, other, run):
        return other if run.island == 1 and other < delay else None
