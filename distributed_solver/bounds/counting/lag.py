"""The bound from averages: a unit is loaded only after the whole visit that brought it, and the transfer.

So the day lasts at least the mean time at which a unit's unloading ends, plus the transfer, plus the mean time from
the start of a unit's loading to the end of the day.

Take a door that opens at `a` and unloads `Q` units without a pause, with handling time `h` and changeover time `c`.
Summed over its units, the end of each unit's visit is

    a·Q + h·Q²/2 - c·Q/2 + Σ over units (c·y/q + h·q/2)

where `q` is the size of the unit's visit and `y` the number of units behind it at that door. Pauses only add to this.
The first two terms are least when the doors finish together. In the sum:

- Whatever `q` is, a unit's term is at least `√(2·c·y·h)`, and `y` is least when the doors share the units evenly.
- No visit is larger than what its truck has for one dock. This gives a least number of visits for any number of
  units, which enters with a Lagrangian price.
- No truck makes more visits than there are docks, which gives a least value of `Σ q²`.

The outbound side is the same sum backwards in time.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problem.day import Day, Integers
from ..tuning import LAG_CELLS, LAG_RELEASES
from .zones import ROUNDING, Fleet, Zone, openings

FLOOR_SHARES = np.linspace(0, 1, 5)[:, None]


class Lag(NamedTuple):
    makespan: int
    since: int
    units: int


class Pieces(NamedTuple):
    """The largest visits that the trucks could make, in falling size. No real visits move more in as few."""

    truck: Integers
    units: Integers


def lag(zone: Zone) -> Lag:
    """The best of the bounds for all goods and for those on the trucks released after some time."""
    day, inbound, outbound = zone.day, zone.inbound, zone.outbound
    brought, taken = _pieces(inbound), _pieces(outbound)
    closes = openings(zone, outbound, np.zeros_like(outbound.release), np.argsort(-outbound.most_visits, kind="stable"))
    order = np.argsort(inbound.release, kind="stable")
    found = []
    for since in np.unique(inbound.release[order[np.arange(LAG_RELEASES) * len(order) // LAG_RELEASES]]).tolist():
        late = inbound.release >= since
        units = int(inbound.units[late].sum())
        opens = openings(zone, inbound, inbound.release, order[late[order]]) - since
        unloading = _mean_end(day, units, opens, brought.units[late[brought.truck]], _squares(inbound)[late].sum())
        loading = _mean_end(day, units, closes, taken.units, _squares(outbound).sum() if late.all() else 0)
        means = unloading + loading - ROUNDING * (abs(unloading) + abs(loading) + day.changeover)
        found.append(Lag(since + day.transfer + math.ceil(means), since, units))
    return max(found, key=lambda each: each.makespan)


def _pieces(fleet: Fleet) -> Pieces:
    filled = np.minimum(np.cumsum(-np.sort(-fleet.reach, axis=1), axis=1), fleet.units[:, None])
    sizes = np.diff(filled, axis=1, prepend=0)
    truck, units = np.nonzero(sizes)[0], sizes[sizes > 0]
    order = np.argsort(-units, kind="stable")
    return Pieces(truck[order], units[order])


def _squares(fleet: Fleet) -> NDArray[np.float64]:
    """For each truck, the least sum of the squares of its visits' units."""
    sure = np.add.reduceat(fleet.line_units * fleet.line_least.astype(np.float64), fleet.first_line)
    return np.maximum(sure, fleet.units.astype(np.float64) ** 2 / fleet.most_visits)


def _mean_end(day: Day, units: int, opens: Integers, pieces: Integers, squares: float) -> float:
    """The least mean, over `units` units, of the time at which the unit's visit ends."""
    work = float(day.handling) * units
    level = ((work + np.cumsum(opens, dtype=np.float64)) / np.arange(1, len(opens) + 1)).min()
    steady_flow = level - (np.maximum(level - opens, 0) ** 2).sum() / (2 * work)
    return steady_flow - day.changeover / 2 + _cost_of_visits(day, units, len(opens), pieces, squares) / units


def _cost_of_visits(day: Day, units: int, doors: int, pieces: Integers, squares: float) -> float:
    """The least sum over units of `changeover * behind / size + handling * size / 2`.

    `size` is that of the unit's visit and `behind` counts the units after it at its door. Small visits delay others by
    their changeovers, and large ones delay their own units. Every choice of `floor share` and `price` gives a bound.
    """
    edges, width = np.linspace(0, units, LAG_CELLS + 1, retstep=True)
    visits_so_far = np.interp(edges, np.concatenate([[0], np.cumsum(pieces)]), np.arange(len(pieces) + 1))
    visits = np.diff(visits_so_far)
    delay = day.changeover * edges[-2::-1] / doors
    handling = day.handling * (1 - FLOOR_SHARES)
    ideal = np.maximum(delay - handling * (width / visits) ** 2 / 2, 0)
    # A price on having few visits is valid if it never rises along the day.
    prices = np.array([np.minimum.accumulate(ideal, axis=1), np.maximum.accumulate(ideal[:, ::-1], axis=1)[:, ::-1]])
    costs = (width * np.sqrt(2 * handling * (delay - prices)) + prices * visits).sum(axis=2)
    return float((costs + day.handling * FLOOR_SHARES[:, 0] * squares / 2).max())
