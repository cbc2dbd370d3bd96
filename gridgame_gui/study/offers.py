"""Turns a unit's cost curve into its price and offer blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.table import Table

_DECIMALS = 8
_STAND_IN_PRICES = (20.0, 60.0)
_SAME_PRICE = 1e-7  # blocks whose prices differ by less are merged
_NOTABLE_FALL = 1e-3  # a smaller fall in price is taken for rounding in the file, and is not reported


@dataclass(frozen=True)
class Offer:
    """A unit's energy offer, as one price and as blocks."""

    price: float
    """The mean incremental cost from no output to full output."""
    blocks: tuple[tuple[float, float], ...] = ()
    """The MW and price of each block, rising in price. There are none where one price says it all."""
    was_levelled: bool = False
    """Whether the curve's incremental cost fell somewhere, which an offer's may not."""


def offer_from_curve(outputs_mw: Sequence[float], costs: Sequence[float]) -> Offer:
    """The offer for a cost curve from 0 MW to the capacity, or for its convex hull if it is not convex."""
    blocks: list[tuple[float, float]] = []
    was_levelled = False
    for (start, end), (low, high) in zip(pairwise(outputs_mw), pairwise(costs), strict=True):
        size, cost = end - start, high - low
        while blocks and (fall := blocks[-1][1] / blocks[-1][0] - cost / size) > -_SAME_PRICE:
            was_levelled |= fall > _NOTABLE_FALL
            earlier_size, earlier_cost = blocks.pop()
            size, cost = size + earlier_size, cost + earlier_cost
        blocks.append((size, cost))
    priced = tuple((round(size, _DECIMALS), round(cost / size, _DECIMALS)) for size, cost in blocks)
    price = round((costs[-1] - costs[0]) / outputs_mw[-1], _DECIMALS)
    return Offer(price, priced if len(priced) > 1 else (), was_levelled)


def prices_by_size(capacity_mw: Floats) -> tuple[list[float], str]:
    """Stand-in prices for units without real costs, and how they were made, in words."""
    low, high = _STAND_IN_PRICES
    rank = np.argsort(np.argsort(-capacity_mw, kind="stable"))
    prices = np.linspace(low, high, len(rank)).round(2)[rank].tolist()
    return prices, f"prices run from {low:g} for the largest unit to {high:g} for the smallest"


def offer_blocks_table(units: Sequence[str], offers: Sequence[Offer]) -> Table:
    return Table.from_records(
        "offer_blocks",
        (
            {"unit": unit, "quantity_mw": size, "price": price}
            for unit, offer in zip(units, offers, strict=True)
            for size, price in offer.blocks
        ),
    )
