"""A genetic algorithm on islands. A member is a random key for each truck, and the keys' order is decoded.

distributed-solver solve DAY --algorithm examples/genetic.py:Genetic --islands 4 --set population=30
"""

import numpy as np

from distributed_solver import Decoder


class Genetic:
    parameters = {"population": 30, "mutations": 2, "spread": 0.1}  # noqa: RUF012
    known_rules = ("crew", "breaks", "door_type", "after", "booking")  # the decoder keeps them

    def __init__(self, instance):
        self.decoder = Decoder(instance)
        releases = [instance.fleet[truck].release for truck in self.decoder.trucks]
        self.first_come = np.argsort(np.argsort(releases, kind="stable")) / max(len(releases), 1)

    def start(self, run):
        noise = run.random.normal(0, run.parameters["spread"], (run.parameters["population"], len(self.first_come)))
        return self.epoch([self.member(keys) for keys in [self.first_come, *self.first_come + noise[1:]]], run)

    def epoch(self, population, run):
        random, trucks = run.random, len(self.first_come)
        for _ in range(run.moves):
            (_, mother), (_, father) = (population[index] for index in random.integers(len(population), size=2))
            keys = np.where(random.random(trucks) < 0.5, mother, father)
            mutated = random.random(trucks) * trucks < run.parameters["mutations"]
            self.admit(population, self.member(keys + mutated * random.normal(0, run.parameters["spread"], trucks)))
        run.report(self.decoder.schedule(np.argsort(min(population, key=cost)[1])))
        return population

    def migrate(self, population, other, run):
        return population if self.admit(population, min(other, key=cost)) else None

    def member(self, keys):
        return self.decoder.cost(np.argsort(keys)), keys

    def admit(self, population, newcomer):
        """In place of the worst. One whose cost is there already is most likely a copy, and stays out."""
        costs = list(map(cost, population))
        if is_welcome := cost(newcomer) < max(costs) and cost(newcomer) not in costs:
            population[costs.index(max(costs))] = newcomer
        return is_welcome


def cost(member):
    return member[0]
