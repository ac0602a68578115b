"""What more workers are worth.

    python -m benchmarks.workers islands zoned:500:1000000 zoned:120:250000 --picture docs/workers.png
    python -m benchmarks.workers timed instances/medium/*.json
    python -m benchmarks.workers huge

`islands` takes days as FAMILY:TRUCKS:N or FILE:N. With N moves each, K islands do what K workers would in the time of
N moves; they are set against one island with K times N. It is counted, and does not depend on the machine.
`timed` sets two workers for 30 s against one for 50 s. `huge` gives 50,000 trucks 60 s.
"""

import argparse
from pathlib import Path
from statistics import fmean

from matplotlib.figure import Figure

from distributed_solver import generate, read_instance, solve
from distributed_solver.search.algorithms import compile_kernels

from .tables import markdown, number, percent


def parse():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["islands", "timed", "huge"])
    parser.add_argument("days", nargs="*")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--islands", type=int, nargs="+", default=[2, 4, 16, 64])
    parser.add_argument("--multiples", type=int, nargs="+", default=[2, 4, 8, 16], help="of N, for one island")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--picture", type=Path)
    return parser.parse_args()


def mean_cost(day, options, **budget):
    return fmean(solve(day, seed=seed, milp=False, **budget).cost for seed in range(options.seeds))


def curves(text, options):
    """The day's label, and the costs by islands and by multiples of N."""
    *source, moves = text.split(":")
    day, moves = generate(source[0], trucks=int(source[1])) if source[1:] else read_instance(source[0]), int(moves)
    alone = {times: mean_cost(day, options, iterations=times * moves, islands=1) for times in [1, *options.multiples]}
    together = {
        k: mean_cost(day, options, iterations=moves, islands=k, workers=options.workers) for k in options.islands
    }
    label = f"{Path(source[0]).stem}, {len(day.inbound) + len(day.outbound):,} trucks, N = {moves:,}"
    print(label, together, alone, flush=True)
    return label, {1: alone[1]} | together, alone


def draw(results, path):
    figure = Figure(figsize=(3.6 * len(results), 3.2), layout="constrained")
    for axes, (label, together, alone) in zip(figure.subplots(1, len(results), squeeze=False)[0], results, strict=True):
        axes.plot(together.keys(), together.values(), "o-", label="K workers, N moves each")
        axes.plot(alone.keys(), alone.values(), "s--", color="grey", label="one worker, K times as long")
        axes.set_xscale("log", base=2)
        ticks = sorted({*together, *alone})
        axes.set_xticks(ticks, map(str, ticks))
        axes.set(xlabel="K", ylabel="cost")
        axes.set_title(label, fontsize="medium")
    figure.axes[0].legend(frameon=False, fontsize="small")
    figure.savefig(path, dpi=110)


def islands(options):
    results = [curves(text, options) for text in options.days]
    if options.picture:
        draw(results, options.picture)
    header = [
        "day",
        "1 island",
        *(f"{k} islands" for k in options.islands),
        *(f"1 with {k} N" for k in options.multiples),
    ]
    rows = [[label, *map(number, [*many.values(), *list(one.values())[1:]])] for label, many, one in results]
    return markdown(header, rows)


def timed(options):
    rows = []
    for path in options.days:
        day = read_instance(path)
        two, one = (mean_cost(day, options, workers=count, time_limit=limit) for count, limit in ((2, 30), (1, 50)))
        rows.append([Path(path).stem, number(two), number(one), percent(two / one - 1)])
    return markdown(["day", "2 workers, 30 s", "1 worker, 50 s", "difference"], rows)


def huge(options):
    result = solve(generate("zoned", trucks=50_000), time_limit=60, workers=options.workers)
    bound = result.schedule.lower_bound
    row = ["50,000", number(result.cost), number(bound), percent(result.cost / bound - 1)]
    return markdown(["trucks", "makespan after 60 s", "bound", "above it"], [row])


if __name__ == "__main__":
    chosen = parse()
    compile_kernels("auto")
    print({"islands": islands, "timed": timed, "huge": huge}[chosen.what](chosen))
