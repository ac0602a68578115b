"""The relaxation for paper days with several docks, which prices each part of a split load where and when it moves."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import isotonic_regression

from ...problem.encoding import Encoding
from ...problem.instance import SIDES
from ..doors import Floats
from ..proof import Bound, Budget, Proof, Task
from ..relaxed.grid import peak
from ..tuning import (
    CALM_SLOPE,
    ENOUGH_SPLIT_STEPS,
    FAR_START,
    HOPELESS_AFTER,
    HOPELESS_MARGIN,
    LEAST_STRIDE,
    LONGEST_SPLIT_STEP,
    MOST_SPLIT_STEPS,
    NEAR_START,
    SPLIT_DOOR_PACES,
    SPLIT_END,
    SPLIT_GOODS_PACES,
    SPLIT_MEMORY,
    SPLIT_PERIODS,
    SPLIT_PHASES,
    SPLIT_ROUND,
    SPLIT_SLOW_MEMORY,
)
from ..words import dock_names, time_of
from .lagrangian import Lagrangian, Prices
from .options import Routes

DEAR = 0.8  # of the highest price of a door: docks with as much are named


def split_proofs(task: Task, cutoffs: list[int], proof: Proof) -> Iterator[Proof]:
    """One ascent serves for all deadlines: whenever its prices rule one out, they are stretched to a later one."""
    day, budget = task.encoding.day, Budget(task)
    routes = Routes(day)
    longest_step = min(budget.seconds_left() / ENOUGH_SPLIT_STEPS, LONGEST_SPLIT_STEP)
    phases = max((n for n in SPLIT_PHASES if _step_seconds(routes, n) <= longest_step), default=SPLIT_PHASES[0])
    relaxation = Lagrangian(day, routes, proof.lower_bound, phases)
    ascent = Ascent(relaxation)
    for shares in _rounds(budget, _step_seconds(routes, phases)):
        while (margin := relaxation.margin(ascent.prices)) > 0:
            found = Bound(relaxation.deadline + 1, _bottleneck(task.encoding, relaxation, ascent.prices))
            yield (proof := proof._replace(lower_bound=found.cost, bottleneck=found))
            # The margin falls by about a tick for each tick added, so half of it is a safe stride.
            relaxation = relaxation.by(found.cost + int(max(min(margin / 2, found.cost), LEAST_STRIDE * found.cost)))
        is_hopeless = ascent.share >= HOPELESS_AFTER and margin < -HOPELESS_MARGIN * relaxation.deadline
        if is_hopeless or proof.lower_bound >= min(cutoffs, default=np.inf):
            return
        for share in shares:
            ascent.step(relaxation, share)


def _rounds(budget: Budget, step_seconds: float) -> Iterator[list[float]]:
    """For each step of a round, how much has passed: of the steps, or of the time if that ends sooner."""
    round_seconds, seconds = (SPLIT_ROUND + 1) * step_seconds, budget.seconds_left()
    for first in range(0, MOST_SPLIT_STEPS, SPLIT_ROUND):
        if (left := budget.seconds_left()) < round_seconds * (1 if budget.is_counted else 2):
            break
        budget.charge(round_seconds)
        by_time = 1 - left / seconds if seconds < np.inf else 0
        yield [max((first + step) / MOST_SPLIT_STEPS, by_time) for step in range(SPLIT_ROUND)]
    yield []  # for a last check


def _step_seconds(routes: Routes, phases: int) -> float:
    """About, on one core."""
    kinds = routes.doors.shape[1]
    by_phase = routes.units.size + kinds * len(routes.unit_line)
    return 1e-3 + 3.5e-8 * (phases * by_phase + 8 * SPLIT_PERIODS * kinds * len(routes.sizes))


def _bottleneck(encoding: Encoding, relaxation: Lagrangian, prices: Prices) -> str:
    """For each side, the docks whose doors cost most, and when."""
    rents, named = (prices.doors + prices.all_doors[:, None]) * relaxation.widths, []
    for side in np.argsort(-rents.sum(axis=2).max(axis=1)):
        by_dock = rents[side, relaxation.routes.kind_of_dock]
        docks = np.flatnonzero(by_dock.sum(axis=1) >= DEAR * by_dock.sum(axis=1).max())
        if by_dock.any():
            since, until = (time_of(encoding, relaxation.starts.edges[n]) for n in peak(by_dock[docks].sum(axis=0)))
            named.append(f"the {SIDES[side]} doors of {dock_names(encoding, docks)} from {since} to {until}")
    return f"trucks compete most for {', and next for '.join(named)}"


class Ascent:
    """The search for prices that rule a deadline out: Adam on the smoothed bound, with a falling temperature."""

    def __init__(self, relaxation: Lagrangian) -> None:
        """Start from the prices of the lag bound: inbound doors and goods get cheaper, and outbound doors dearer."""
        day, kinds, phases = relaxation.day, relaxation.kinds, relaxation.phases
        rising = np.tile(2 * (np.arange(SPLIT_PERIODS) + 0.5) / SPLIT_PERIODS, (kinds, 1))
        first = Prices(
            doors=np.array([2 - rising, rising]),
            all_doors=np.zeros((2, SPLIT_PERIODS)),
            stock=np.tile(np.linspace(2.0 * day.handling, 0, SPLIT_PERIODS + 1), (kinds, 1)),
            products=np.zeros((day.handles.shape[1], kinds, phases)),
            lines=np.where(day.line_truck < day.inbound_count, 0, 2.0 * day.handling),
        )
        self.prices = first.held_as(np.float32)  # twice as quick, and good enough to steer
        self._means, self._squares = ([np.zeros_like(part) for part in self.prices] for _ in range(2))
        self._steps, self.share = 0, 0.0
        self._first = np.array(FAR_START if np.ptp(day.doors) else NEAR_START)
        self._door_time = day.handling * int(day.line_units.sum()) / len(day.release) + day.changeover

    def step(self, relaxation: Lagrangian, share: float) -> None:
        """`share` of the whole ascent has passed."""
        prices, self._steps, self.share = self.prices, self._steps + 1, share
        pace, heat = (self._first * (SPLIT_END / self._first) ** share).tolist()
        slopes = relaxation.slopes(prices, self._door_time * heat)
        paces = *SPLIT_DOOR_PACES, *(relaxation.day.handling * each for each in SPLIT_GOODS_PACES)
        for price, slope, mean, square, own in zip(prices, slopes, self._means, self._squares, paces, strict=True):
            mean += (1 - SPLIT_MEMORY) * (slope - mean)
            square += (1 - SPLIT_SLOW_MEMORY) * (slope * slope - square)
            # A price that must not rise has one step size for the whole day, or the projection would bend the step.
            is_falling = price is prices.stock or price is prices.products
            spread = np.sqrt(square.mean(axis=-1, keepdims=True) if is_falling else square)
            spread /= np.sqrt(1 - SPLIT_SLOW_MEMORY**self._steps)
            price += pace * own * (SPLIT_MEMORY * mean + (1 - SPLIT_MEMORY) * slope) / (spread + CALM_SLOPE)
            if is_falling:
                price[:] = _never_rising(price)
            elif price is not prices.lines:
                np.maximum(price, 0, out=price)
        mean_rent = relaxation.offer(prices) / relaxation.door_time.sum()
        for price in prices:
            price /= mean_rent


def _never_rising(prices: Floats) -> Floats:
    """The nearest rows that never rise. They are set far apart, so that one regression serves for all."""
    rows = prices.reshape(-1, prices.shape[-1]).astype(np.float64)
    apart = np.arange(len(rows))[:, None] * (np.ptp(rows) + 1)
    fitted = isotonic_regression((rows - apart).ravel(), increasing=False).x.reshape(rows.shape) + apart
    return np.minimum.accumulate(fitted, axis=1).reshape(prices.shape)  # whatever the rounding
