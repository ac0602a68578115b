"""Running chains without the runner."""

from distributed_solver import check, cost
from distributed_solver.search.algorithms import run_epoch, start_chain
from distributed_solver.search.chain import Epoch


def search(day, moves, algorithm="sa", epochs=1, seed=0, initial=None, bound=0, **parameters):
    chain = start_chain(algorithm, parameters, seed, 0, initial)
    for epoch in range(epochs):
        chain = run_epoch(day, chain, Epoch(moves // epochs, epoch / epochs, (epoch + 1) / epochs, bound))
    return chain


def checked_makespan(encoding, plan):
    schedule = encoding.schedule(plan)
    assert check(encoding.instance, schedule) == []
    assert schedule.makespan == encoding.time(plan.makespan)
    return schedule.makespan


def checked_cost(encoding, plan):
    schedule = encoding.schedule(plan)
    assert check(encoding.instance, schedule) == []
    assert cost(encoding.instance, schedule) == encoding.cost(plan.cost)
    return encoding.cost(plan.cost)


def rows(plan):
    return sorted(zip(*(column.tolist() for column in plan[2:]), strict=True))
