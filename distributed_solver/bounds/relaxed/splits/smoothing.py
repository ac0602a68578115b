"""Choices spread over their options by Boltzmann weights, so that slopes change gently. Costs are in temperatures."""

import numpy as np

from ..grid import Floats
from .routes import Routes

FAINTEST = 30  # an option that costs more than this above the best counts as this dear, so that nothing underflows


class SlotChoice:
    """Of a slot, among the first that is open and all later ones. Slots are the first axis."""

    def __init__(self, costs: Floats) -> None:
        least = least_from(costs)
        own, passed_on = _weights(costs - least), _weights(least[1:] - least[:-1])
        total = own.copy()
        for slot in reversed(range(len(passed_on))):
            total[slot] += passed_on[slot] * total[slot + 1]
        self.cost, self._stays = least - np.log(total), own / total

    def spread(self, entering: Floats) -> Floats:
        """How many take each slot, given how many find it the first that is open."""
        arriving, moves_on = entering.copy(), 1 - self._stays
        for slot in range(1, len(arriving)):
            arriving[slot] += arriving[slot - 1] * moves_on[slot - 1]
        return arriving * self._stays


def least_from(costs: Floats) -> Floats:
    """The least of each slot and the later ones."""
    return np.minimum.accumulate(costs[::-1])[::-1]


def option_shares(routes: Routes, costs: Floats) -> Floats:
    """[stop, phase, size]: how often each option is taken, if each truck takes a route and an option at each stop."""
    least = costs.min(axis=(1, 2))
    weights = _weights(costs - np.nan_to_num(least, posinf=0)[:, None, None])
    totals = weights.sum(axis=(1, 2))
    by_route = routes.stops @ (least - np.log(totals))
    chances = _weights(by_route - np.minimum.reduceat(by_route, routes.first)[routes.owner])
    chances /= np.add.reduceat(chances, routes.first)[routes.owner]
    return weights * (routes.stops.T @ chances / totals).astype(costs.dtype)[:, None, None]


def _weights(extra_costs: Floats) -> Floats:
    return np.exp(-np.minimum(extra_costs, FAINTEST))
