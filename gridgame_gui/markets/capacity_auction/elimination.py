"""Exact clearing by variable elimination over the area graph.

Each area is a table of values over the shares of its links. A link belongs to just two tables, so
adding those two and keeping the best over their common links removes it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gridgame_gui.markets.capacity_auction.auction import Auction, Bid, Worth
from gridgame_gui.solving.matrix import Floats, Indices

_MOST_CELLS = 5_000_000


@dataclass(frozen=True, eq=False)
class _Table:
    links: tuple[int, ...]
    values: Floats

    def spread_over(self, links: Sequence[int]) -> Floats:
        """With an axis for each of these links, of length 1 where the table does not depend on it."""
        ordered = self.values.transpose([self.links.index(link) for link in links if link in self.links])
        return np.expand_dims(ordered, [axis for axis, link in enumerate(links) if link not in self.links])


@dataclass(frozen=True)
class _Merge:
    """Of two tables, by their places in a list to which each merged table is appended."""

    first: int
    second: int
    kept: tuple[int, ...]
    removed: tuple[int, ...]


def is_sparse(auction: Auction) -> bool:
    """Elimination can clear the whole auction."""
    sizes = {link: len(grid) for link, grid in enumerate(auction.grids) if len(grid) > 1}
    return _plan(auction, sizes) is not None


def best_rows(auction: Auction, worth: Worth) -> list[int] | None:
    """The rows, one for each area and agreeing on every link, of largest total worth; None if too dense."""
    is_open = [np.isfinite(values) for values in worth]
    steps = np.zeros(len(auction.links), dtype=np.int64)
    held = set()
    for bid, rows in zip(auction.bids, is_open, strict=True):
        open_steps = bid.steps[rows]
        for link, step, is_held in zip(
            bid.links, open_steps[0], (open_steps == open_steps[0]).all(axis=0), strict=True
        ):
            if is_held:
                steps[link] = step
                held.add(link)
    sizes = {link: len(grid) for link, grid in enumerate(auction.grids) if link not in held}
    plan = _plan(auction, sizes)
    if plan is None:
        return None
    tables = [_table(bid, values, steps, sizes) for bid, values in zip(auction.bids, worth, strict=True)]

    choices = []
    for merge in plan:
        links = merge.kept + merge.removed
        added = tables[merge.first].spread_over(links) + tables[merge.second].spread_over(links)
        added = added.reshape(*added.shape[: len(merge.kept)], -1)
        tables.append(_Table(merge.kept, added.max(axis=-1)))
        choices.append((merge, added))
    for merge, added in reversed(choices):
        best = added[tuple(steps[list(merge.kept)])].argmax()
        steps[list(merge.removed)] = np.unravel_index(best, [sizes[link] for link in merge.removed])
    return [int((bid.steps == steps[list(bid.links)]).all(axis=1).argmax()) for bid in auction.bids]


def _table(bid: Bid, worth: Floats, held_steps: Indices, sizes: Mapping[int, int]) -> _Table:
    is_free = np.array([link in sizes for link in bid.links], dtype=bool)
    links = tuple(link for link in bid.links if link in sizes)
    values = np.full([sizes[link] for link in links], -np.inf)
    if links:
        rows = (bid.steps == held_steps[list(bid.links)])[:, ~is_free].all(axis=1)
        values[tuple(bid.steps[rows][:, is_free].T)] = worth[rows]
    return _Table(links, values)


def _plan(auction: Auction, sizes: Mapping[int, int]) -> list[_Merge] | None:
    """Greedy: always the merge that builds the smallest table. `sizes` has the links that may change."""
    tables = [sizes.keys() & bid.links for bid in auction.bids]
    holders = {link: [place for place, table in enumerate(tables) if link in table] for link in sizes}
    plan = []
    while holders:
        first, second = min(
            holders.values(), key=lambda pair: _cells(tables[pair[0]] | tables[pair[1]], sizes)
        )
        kept, removed = tables[first] ^ tables[second], tables[first] & tables[second]
        if _cells(kept | removed, sizes) > _MOST_CELLS:
            return None
        plan.append(_Merge(first, second, tuple(sorted(kept)), tuple(sorted(removed))))
        for link in removed:
            del holders[link]
        for link in kept:
            holders[link] = [len(tables) if place in (first, second) else place for place in holders[link]]
        tables.append(kept)
    return plan


def _cells(links: set[int], sizes: Mapping[int, int]) -> int:
    return math.prod([sizes[link] for link in links])
