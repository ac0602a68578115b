"""The tables of the goods. The local views watch each product's stock in the cheapest way that is exact for it.

- A plentiful product is at every dock from the start, in a quantity that cannot run out. It needs no watching.
- A product with one supplier, or with one customer who takes all of it, is plain precedence: each outbound line waits
  for each inbound line at the same dock. Each such pair is a link. At one dock, two trucks need only one link, however
  many products they share.
- Any other product is tracked, with a profile of its stock at each dock.
"""

from typing import Any

import numpy as np

from ...jit import table
from ...problem.day import Day, Integers, Real
from . import workspace as w
from .arrays import masks, ranges, records, starts


def goods_tables(day: Day, real: Real) -> tuple[dict[str, Any], dict[str, Integers]]:
    """With the fields of each truck that point into them."""
    trucks, (is_plentiful, is_linked) = len(day.release), _classes(day, real)
    is_tracked, links = ~is_plentiful & ~is_linked, _links(day, is_linked)
    tracked = np.flatnonzero(is_tracked[day.line_product])
    tables = {
        **_lines(day, real, is_tracked=is_tracked, is_plentiful=is_plentiful),
        **_profiles(day, real),
        "tracked": table(w.TRACKED, len(tracked), line=tracked, product=day.line_product[tracked]),
        "link": records(w.LINK, links[:, 1:]),
        "link_count": len(links) // 2,
        "has_past_goods": bool(len(real.pinned_goods) or (real.stock.sum(1) > day.capacity).any()),
        "is_overdrawn": bool((real.stock < 0).any()),
    }
    return tables, ranges("tracked", day.line_truck[tracked], trucks) | ranges("link", links[:, 0], trucks)


def _classes(day: Day, real: Real) -> tuple[np.ndarray, np.ndarray]:
    """Which products are plentiful, and which are linked."""
    products, outbound = day.handles.shape[1], day.line_truck >= day.inbound_count
    suppliers, customers = (np.bincount(day.line_product[side], minlength=products) for side in (~outbound, outbound))
    supply, demand = (np.bincount(day.line_product, day.line_units * side, products) for side in (~outbound, outbound))
    _, _, pinned_product, pinned_units, _ = real.pinned_goods.T
    all_demand = demand + np.bincount(pinned_product, -pinned_units.clip(None, 0), products)
    is_plentiful = np.logical_and.reduce((real.stock >= all_demand) | ~day.handles)
    is_simple = (np.bincount(pinned_product, minlength=products) == 0) & (real.stock >= 0).all(0)
    stock = real.stock.sum(0)
    is_precedence = (customers == 1) & (stock + supply == demand) | (suppliers == 1) & (stock == 0)
    return is_plentiful, is_precedence & is_simple & ~is_plentiful


def _links(day: Day, is_linked: np.ndarray) -> Integers:
    """Two rows for each link, one from each end: the truck at that end, and then the fields of `LINK`."""
    lines = np.flatnonzero(is_linked[day.line_product])
    lines = lines[np.argsort(day.line_product[lines], kind="stable")]
    sources, sinks = (lines[(day.line_truck[lines] < day.inbound_count) == side] for side in (True, False))
    first, end = (
        np.searchsorted(day.line_product[sinks], day.line_product[sources], side) for side in ("left", "right")
    )
    source = np.repeat(sources, end - first)
    sink = sinks[np.arange(len(source)) + np.repeat(first - starts(end - first), end - first)]
    units = np.minimum(day.line_units[source], day.line_units[sink])
    if len(day.capacity) == 1:
        pairs = day.line_truck[source] * len(day.release) + day.line_truck[sink]
        _, once, pair = np.unique(pairs, return_index=True, return_inverse=True)
        source, sink, units = source[once], sink[once], np.bincount(pair, units).astype(np.int64)
    line, other = np.append(source, sink), np.append(sink, source)
    numbers, product = np.tile(np.arange(len(source)), 2), day.line_product[line]
    rows = np.column_stack(
        [day.line_truck[line], day.line_truck[other], numbers, line, other, product, np.tile(units, 2)]
    )
    return rows[np.argsort(rows[:, 0], kind="stable")]


def _lines(day: Day, real: Real, **flags: np.ndarray) -> dict[str, Any]:
    """The lines of one product are peers. They are kept by release in blocks, so that a set of them is one word."""
    products, by_product = day.handles.shape[1], np.lexsort((day.release[day.line_truck], day.line_product))
    counts, docks = np.bincount(day.line_product, minlength=products), masks(day.handles.T)
    blocks, rank = -(-counts // w.BLOCK_SIZE), np.empty_like(by_product)
    rank[by_product] = np.arange(len(rank)) - np.repeat(starts(counts), counts)
    block, bit = starts(blocks)[day.line_product] + rank // w.BLOCK_SIZE, rank % w.BLOCK_SIZE
    inbound = np.zeros(blocks.sum(), np.int64)
    np.bitwise_or.at(inbound, block, (day.line_truck < day.inbound_count) << bit)
    return {
        "line": table(
            w.LINE,
            len(rank),
            truck=day.line_truck,
            product=day.line_product,
            units=np.maximum(day.line_units, 1),
            allowed=docks[day.line_product] & masks(real.may_visit)[day.line_truck],
            block=block,
            bit=bit,
        ),
        "peer": table(w.PEER, len(rank), line=by_product, truck=day.line_truck[by_product]),
        "block": table(w.BLOCK, len(inbound), inbound=inbound, first_peer=starts(np.bincount(block))),
        "block_count": len(inbound),
        "product": table(
            w.PRODUCT,
            products,
            docks=docks,
            first_block=starts(blocks),
            end_block=np.cumsum(blocks),
            first_peer=starts(counts),
            end_peer=np.cumsum(counts),
            **flags,
        ),
    }


def _profiles(day: Day, real: Real) -> dict[str, np.ndarray]:
    docks, products = day.handles.shape
    index, units = real.pinned_goods[:, 1] * products + real.pinned_goods[:, 2], real.pinned_goods[:, 3]
    goods = (day.handles * np.bincount(day.line_product, minlength=products)).flatten()
    goods += np.bincount(index, minlength=len(goods))
    departures = np.zeros(len(day.release) * (real.after >= 0).any(), np.int64)
    sizes = np.concatenate([goods + 4, np.full(docks, len(day.release) + len(index) + 4), departures])
    begin, opening = starts(sizes), real.stock.flatten()
    profile = table(w.PROFILE, len(goods), begin=begin[: len(goods)], weight=1, opening=opening, balance=opening)
    np.add.at(profile["balance"], index, units)
    return {
        "profile": profile,
        "stock": table(w.STOCK, len(sizes), begin=begin),
        "step": np.empty(begin[len(goods)], w.STEP),
        "lot": np.empty(sizes.sum(), w.LOT),
    }
