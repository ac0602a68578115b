"""The search for prices that rule a deadline out: Adam on the smoothed bound, with a falling temperature."""

import numpy as np
from scipy.optimize import isotonic_regression

from ..grid import Floats
from .lagrangian import Lagrangian, Prices
from .starts import PERIODS

MEMORY, SLOW_MEMORY = 0.95, 0.97  # of each slope, and of its square
# A pace is the change of a price in a step, where a tick at a door costs 1 on average. A heat is a temperature, as a
# share of a truck's door time. The first prices suit docks with equal doors; for others they have far to go.
NEAR_START, FAR_START = (0.12, 0.005), (0.3, 0.05)
LAST_PACE, LAST_HEAT = 0.002, 0.00015
PACES = 1, 1, 1, 0.4, 0.5, 0.15, 5  # times the pace, for each part of the prices; on goods, for each tick of handling
CALM = 0.01  # slopes below this move a price less than a full step


class Ascent:
    def __init__(self, relaxation: Lagrangian) -> None:
        """Start from the prices of the lag bound: inbound doors and goods get cheaper, and outbound doors dearer."""
        day, kinds, phases = relaxation.day, relaxation.kinds, relaxation.phases
        rising, lines = np.tile(2 * (np.arange(PERIODS) + 0.5) / PERIODS, (kinds, 1)), len(day.line_units)
        first = Prices(
            doors=np.array([2 - rising, rising]),
            all_doors=np.zeros((2, PERIODS)),
            stock=np.tile(np.linspace(2.0 * day.handling, 0, PERIODS + 1), (kinds, 1)),
            products=np.zeros((day.handles.shape[1], kinds, phases)),
            lines=np.where(day.line_truck < day.inbound_count, 0, 2.0 * day.handling),
            partners=np.zeros((lines, kinds, phases)),
            blends=np.full((len(relaxation.partners.line), kinds, phases), 0.5),
        )
        self.prices = first.held_as(np.float32)  # twice as quick, and good enough to steer
        self._means, self._squares = ([np.zeros_like(part) for part in self.prices] for _ in range(2))
        self._steps, self.share = 0, 0.0
        self._pace, self._heat = FAR_START if np.ptp(day.doors) else NEAR_START
        self._door_time = day.handling * int(day.line_units.sum()) / len(day.release) + day.changeover

    def step(self, relaxation: Lagrangian, share: float) -> None:
        """`share` of the whole ascent has passed."""
        prices, self._steps, self.share = self.prices, self._steps + 1, share
        slopes = relaxation.slopes(prices, self._door_time * self._heat * (LAST_HEAT / self._heat) ** share)
        pace, handling = self._pace * (LAST_PACE / self._pace) ** share, relaxation.day.handling
        paces = *PACES[:2], *(handling * each for each in PACES[2:-1]), PACES[-1]
        for price, slope, mean, square, own in zip(prices, slopes, self._means, self._squares, paces, strict=True):
            mean += (1 - MEMORY) * (slope - mean)
            square += (1 - SLOW_MEMORY) * (slope * slope - square)
            # A price that must not rise has one step size for the whole day, or the projection would bend the step.
            is_falling = price is prices.stock or price is prices.products
            spread = np.sqrt(square.mean(axis=-1, keepdims=True) if is_falling else square)
            spread /= np.sqrt(1 - SLOW_MEMORY**self._steps)
            price += pace * own * (MEMORY * mean + (1 - MEMORY) * slope) / (spread + CALM)
            if is_falling:
                price[:] = _never_rising(price)
            elif price is not prices.lines:
                np.clip(price, 0, 1 if price is prices.blends else None, out=price)
        mean_rent = relaxation.offer(prices) / relaxation.door_time.sum()
        for price in prices[:-1]:
            price /= mean_rent


def _never_rising(prices: Floats) -> Floats:
    """The nearest rows that never rise. They are set far apart, so that one regression serves for all."""
    rows = prices.reshape(-1, prices.shape[-1]).astype(np.float64)
    apart = np.arange(len(rows))[:, None] * (np.ptp(rows) + 1)
    fitted = isotonic_regression((rows - apart).ravel(), increasing=False).x.reshape(rows.shape) + apart
    return np.minimum.accumulate(fitted, axis=1).reshape(prices.shape)  # whatever the rounding
