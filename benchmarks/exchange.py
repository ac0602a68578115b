"""The cost of exchange in a team of 64: bytes and processor time are measured, and a 1 Gbit network is simulated.

    python -m benchmarks.exchange 120 500 5000

The driver has one link, which carries the turns out one after another while the answers to them come back. It handles
one call at a time, and the next epoch begins when all are back and joined. A worker is busy while it makes moves, and
not while it waits or sets up its arrays. Epochs are as long as in a run of 60 s.
"""

import argparse
import pickle
import time
from statistics import fmean

from distributed_solver import generate
from distributed_solver.problem.encoding import encode
from distributed_solver.runner.pace import CountedPace, Stride, TimedPace
from distributed_solver.runner.pool.calls import Done
from distributed_solver.runner.run import Run
from distributed_solver.runner.settings import Settings
from distributed_solver.search.algorithms import compile_kernels, run_epoch, start_chain
from distributed_solver.search.chain import Epoch

from .tables import markdown

WORKERS, BYTES_A_SECOND, LATENCY, LIMIT = 64, 125e6, 0.001, 60
RAY_SECONDS_A_CALL = 0.003  # in the proxy and the loop; `benchmarks.batches` measures it
EPOCHS, COUNTED_MOVES = 8, 1_000_000


def timed(function, *arguments):
    began = time.process_time()
    return function(*arguments), time.process_time() - began


def measure(day):
    """For each epoch: bytes out and back for each member, the driver's seconds, and a member's for setting up.

    Epochs make a single move, so that all their time is overhead.
    """
    islands = Run(Settings(time_limit=None, iterations=EPOCHS, islands=WORKERS)).begin(day, 0)
    islands.pace = CountedPace(EPOCHS, EPOCHS)
    while not islands.finished:
        turns, driver = timed(lambda: [pickle.dumps(turn) for turn in iter(lambda: islands.next_turn(day, 0, 1), None)])
        answers = [timed(lambda turn=turn: pickle.dumps(run_epoch(day, *pickle.loads(turn)))) for turn in turns]
        for answer, _ in answers:
            driver += timed(lambda answer=answer: islands.end_turn(day, Done(pickle.loads(answer), 0, ""), 0))[1]
        if turns:
            yield [*map(len, turns)], [len(answer) for answer, _ in answers], driver, fmean(s for _, s in answers)


def round_seconds(out, back, driver, seconds):
    sent = received = 0.0
    for turn, answer in zip(out, back, strict=True):
        sent += max(turn / BYTES_A_SECOND, RAY_SECONDS_A_CALL / 2)
        received = max(received, sent + seconds + 2 * LATENCY) + max(answer / BYTES_A_SECOND, RAY_SECONDS_A_CALL / 2)
    return received + driver


def row(trucks):
    day = encode(generate("zoned", trucks=trucks)).day
    seconds = TimedPace(0, LIMIT, trucks).next_epoch(Stride(2, 10**6, 1.0, WORKERS), 0, WORKERS, WORKERS).seconds
    # The first two epochs build starts, once in a run, and the last is the one in which a cycle ends.
    out, back, driver, set_up = zip(*list(measure(day))[2:-2], strict=True)
    rounds = [round_seconds(*epoch, seconds) for epoch in zip(out, back, driver, strict=True)]
    moves = COUNTED_MOVES // CountedPace.of(COUNTED_MOVES, day, exchanges=True).epochs
    chain = run_epoch(day, start_chain("sa", {}, 0, 0), Epoch(0, 0, 0))
    counted = fmean(timed(run_epoch, day, chain, Epoch(moves, at, at + 0.01))[1] for at in (0.1, 0.2, 0.3))
    sizes = (f"{fmean(map(fmean, sides)) / 1000:,.0f}" for sides in (out, back))
    busy = (seconds - fmean(set_up)) / fmean(rounds)
    return [
        f"{trucks:,}",
        *sizes,
        f"{1000 * fmean(driver):.0f}",
        f"{1 / seconds:.1f}",
        f"{1 / counted:.0f}",
        f"{busy:.0%}",
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("trucks", type=int, nargs="+")
    sizes = parser.parse_args().trucks
    compile_kernels("sa")
    header = ["trucks", "kB out", "kB back", "driver, ms an epoch", "exchanges a second", "in a counted run"]
    print(markdown([*header, "busy (**simulated**)"], map(row, sizes)))
