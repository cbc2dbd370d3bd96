"""Clearing the auction for all areas or for a coalition, and finding the coalition most tempted to leave."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from gridgame_gui.games.game import Coalition, Objection
from gridgame_gui.markets.capacity_auction import elimination
from gridgame_gui.markets.capacity_auction.auction import Auction, Worth
from gridgame_gui.markets.capacity_auction.model import ClearingModel
from gridgame_gui.solving.matrix import Floats

BestRows = Callable[[Worth], list[int]]

# Both relative to the most that the areas could gain.
_PENALTY_PER_SHARE = 1e-9
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Outcome:
    shares: dict[str, float]
    values: dict[str, float]
    """Each area's bid at these shares."""

    @property
    def total(self) -> float:
        return math.fsum(self.values.values())


def row_finder(auction: Auction) -> BestRows:
    """By elimination where the links that may change allow it, as in most coalitions; otherwise by MILP."""
    model = cache(partial(ClearingModel, auction))
    return lambda worth: elimination.best_rows(auction, worth) or model().best_rows(worth)


def clear(auction: Auction, best_rows: BestRows | None = None) -> Outcome:
    """Ties go to the smallest total share, then to the smallest share on the first link, and so on."""
    best_rows = best_rows or row_finder(auction)
    penalty = _PENALTY_PER_SHARE * auction.most_value / 2  # each link is counted by both its areas
    worth = [
        bid.values - penalty * sum(auction.grids[link][bid.steps[:, k]] for k, link in enumerate(bid.links))
        for bid in auction.bids
    ]
    rows = best_rows(worth)
    tied = _total(worth, rows) - _ROUNDING * auction.most_value
    for link in range(len(auction.links)):
        area, bid = next((area, bid) for area, bid in enumerate(auction.bids) if link in bid.links)
        steps, own = bid.steps[:, bid.links.index(link)], worth[area]
        while (steps[np.isfinite(own)] < steps[rows[area]]).any():
            # The rows held so far stay open, at a loss, so that there is always an outcome.
            worth[area] = np.where(steps < steps[rows[area]], own, own - auction.most_value)
            lower = best_rows(worth)
            if _total(worth, lower) < tied:
                break
            rows = lower
        worth[area] = np.where(steps == steps[rows[area]], own, -np.inf)
    values = [float(bid.values[row]) for bid, row in zip(auction.bids, rows, strict=True)]
    return Outcome(auction.shares(rows), dict(zip(auction.areas, values, strict=True)))


def coalition_values(auction: Auction, coalitions: Sequence[Coalition]) -> list[float]:
    """An area outside the coalition accepts only the existing shares, which holds its links."""
    best_rows = row_finder(auction)
    outside = [_only_existing(bid.values) for bid in auction.bids]
    found = []
    for coalition in coalitions:
        worth = [
            bid.values if coalition >> area & 1 else outside[area] for area, bid in enumerate(auction.bids)
        ]
        found.append(_total(worth, best_rows(worth)))
    return found


def largest_objection(auction: Auction, utilities: Floats) -> Objection:
    """The excess V(S) − u(S) is an auction too, in which an area that leaves its first row is a member.

    Going round the areas, a proper coalition has a member that is followed by an outsider, so trying
    each such pair covers them all.
    """
    best_rows, size = row_finder(auction), len(auction.areas)
    free = [bid.values - utility for bid, utility in zip(auction.bids, utilities, strict=True)]
    for values in free:
        values[0] = max(values[0], 0.0)
    excesses: dict[Coalition, float] = {}
    for member in range(size):
        outsider = (member + 1) % size
        worth = list(free)
        worth[member] = auction.bids[member].values - utilities[member]
        worth[outsider] = _only_existing(free[outsider])
        rows = best_rows(worth)
        joins = [
            area == member or (area != outsider and (row or utilities[area] < 0))
            for area, row in enumerate(rows)
        ]
        excesses[sum(1 << area for area in range(size) if joins[area])] = _total(worth, rows)
    largest, *others = sorted(excesses, key=excesses.__getitem__, reverse=True)
    return Objection(largest, is_proved=True, others=tuple(others))


def _only_existing(values: Floats) -> Floats:
    return np.where(np.arange(len(values)) == 0, 0.0, -np.inf)


def _total(worth: Worth, rows: Sequence[int]) -> float:
    return math.fsum(values[row] for values, row in zip(worth, rows, strict=True))
