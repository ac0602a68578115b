"""Iterated greedy: take a few trucks out of the order, put each back where it costs least, and repeat.

distributed-solver solve DAY --algorithm examples/iterated_greedy.py:iterated_greedy --set removed=4
"""

import math

from distributed_solver import Decoder


def iterated_greedy(instance, run):
    decoder = Decoder(instance, like=run.best)  # with --initial, it keeps that plan's docks and loads
    releases = [instance.fleet[truck].release for truck in decoder.trucks]
    first_come = sorted(range(len(releases)), key=releases.__getitem__)
    run.report(decoder.schedule(first_come))  # something to show, should time run out while the first order is built

    order, cost = insert_each(decoder, [], first_come, run)
    best_cost, rounds = math.inf, 0
    while order:
        if cost < best_cost:
            best_cost = cost
            run.report(decoder.schedule(order))
        removed = run.random.permutation(order)[: run.parameters["removed"]].tolist()
        candidate, its_cost = insert_each(decoder, [truck for truck in order if truck not in removed], removed, run)
        if not candidate:
            break
        # As in annealing, a worse order is taken with a chance that falls with how much worse it is.
        tolerated = run.parameters["temperature"] * best_cost * run.random.exponential()
        if its_cost <= cost + tolerated:
            order, cost = candidate, its_cost
        rounds += 1
    run.log(rounds=rounds)


iterated_greedy.parameters = {"removed": 4, "temperature": 0.002}  # the temperature is a share of the best cost
iterated_greedy.known_rules = ["crew", "breaks", "door_type", "after", "booking"]  # the decoder keeps them


def insert_each(decoder, order, trucks, run):
    """Put each truck at its cheapest place, as the NEH heuristic does. The order is None if time runs out."""
    cost = math.inf
    for truck in trucks:
        if not run.seconds_left:
            return None, math.inf
        # From the end, so that of equally cheap places the truck takes the last and delays nobody.
        candidates = [[*order[:place], truck, *order[place:]] for place in range(len(order), -1, -1)]
        costs = [decoder.cost(candidate) for candidate in candidates]
        cost = min(costs)
        order = candidates[costs.index(cost)]
    return order, cost
