"""Clears the auction for all areas or a coalition, and finds the strongest objector.

Winner determination is exact, by variable elimination over the area graph. Each area is a factor: a table of
values over the shares of its links. A link belongs to just two factors, so adding those two and keeping the
best over their common links removes it. Where the graph is too dense for that, a MILP takes over.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, ConstraintList, Objective, Var, quicksum

from gridgame_gui.errors import SolveError
from gridgame_gui.games.game import Coalition, Objection
from gridgame_gui.markets.capacity_auction.auction import Auction, Bid, RowValues
from gridgame_gui.solving.compiling import CompiledModel
from gridgame_gui.solving.highs import Solver
from gridgame_gui.solving.matrix import Floats, Indices

_PENALTY_PER_SHARE = 1e-9  # breaks ties, as a share of the most that the areas could gain
_ROUNDING = 1e-14  # totals within this share of that gain are equal
_MOST_CELLS = 5_000_000  # in one factor, 40 MB; beyond it the MILP is used
_SCALED_VALUE = 1e7
"""The MILP's largest total. It is large, so that the tie-break stays above the solver's tolerances."""

BestRows = Callable[[RowValues], list[int]]


@dataclass(frozen=True)
class AuctionOutcome:
    """The auctioned share of each link, and what the shares are worth to each area."""

    shares: dict[str, float]
    values: dict[str, float]
    """Each area's bid at the auctioned shares."""

    @property
    def total(self) -> float:
        return math.fsum(self.values.values())


def clear(auction: Auction, best_rows: BestRows | None = None) -> AuctionOutcome:
    """Clears the auction. Ties go to the smallest total share, then to the smallest in link order."""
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
    return AuctionOutcome(auction.shares(rows), dict(zip(auction.areas, values, strict=True)))


def coalition_values(auction: Auction, coalitions: Sequence[Coalition]) -> list[float]:
    """V(S) of each coalition. An outsider accepts only the existing shares, which holds its links."""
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
    """The proper coalition with the largest excess V(S) − u(S).

    That is an auction too, in which an area that leaves its first row is a member. Going round the areas, a
    proper coalition has a member that is followed by an outsider, so trying each such pair covers them all.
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


def _total(worth: RowValues, rows: Sequence[int]) -> float:
    return math.fsum(values[row] for values, row in zip(worth, rows, strict=True))


def is_sparse(auction: Auction) -> bool:
    """Whether variable elimination can clear the whole auction."""
    sizes = {link: len(grid) for link, grid in enumerate(auction.grids) if len(grid) > 1}
    return _elimination_order(auction, sizes) is not None


def row_finder(auction: Auction) -> BestRows:
    """Winner determination: by elimination where the free links allow, as in most coalitions, or by MILP."""
    model = cache(partial(ClearingMilp, auction))
    return lambda worth: _eliminate(auction, worth) or model().best_rows(worth)


@dataclass(frozen=True, eq=False)
class _Factor:
    links: tuple[int, ...]
    values: Floats

    def spread_over(self, links: Sequence[int]) -> Floats:
        """The values with an axis for each of these links, of length 1 where they do not depend on it."""
        ordered = self.values.transpose([self.links.index(link) for link in links if link in self.links])
        return np.expand_dims(ordered, [axis for axis, link in enumerate(links) if link not in self.links])


@dataclass(frozen=True)
class _Merge:
    """A merge of two factors, given by their places in a list to which each merged factor is appended."""

    first: int
    second: int
    kept: tuple[int, ...]
    removed: tuple[int, ...]


def _eliminate(auction: Auction, worth: RowValues) -> list[int] | None:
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
    order = _elimination_order(auction, sizes)
    if order is None:
        return None
    factors = [_factor(bid, values, steps, sizes) for bid, values in zip(auction.bids, worth, strict=True)]

    choices = []
    for merge in order:
        links = merge.kept + merge.removed
        added = factors[merge.first].spread_over(links) + factors[merge.second].spread_over(links)
        added = added.reshape(*added.shape[: len(merge.kept)], -1)
        factors.append(_Factor(merge.kept, added.max(axis=-1)))
        choices.append((merge, added))
    for merge, added in reversed(choices):
        best = added[tuple(steps[list(merge.kept)])].argmax()
        steps[list(merge.removed)] = np.unravel_index(best, [sizes[link] for link in merge.removed])
    return [int((bid.steps == steps[list(bid.links)]).all(axis=1).argmax()) for bid in auction.bids]


def _factor(bid: Bid, worth: Floats, held_steps: Indices, sizes: Mapping[int, int]) -> _Factor:
    is_free = np.array([link in sizes for link in bid.links], dtype=bool)
    links = tuple(link for link in bid.links if link in sizes)
    values = np.full([sizes[link] for link in links], -np.inf)
    if links:
        rows = (bid.steps == held_steps[list(bid.links)])[:, ~is_free].all(axis=1)
        values[tuple(bid.steps[rows][:, is_free].T)] = worth[rows]
    return _Factor(links, values)


def _elimination_order(auction: Auction, sizes: Mapping[int, int]) -> list[_Merge] | None:
    """The merges, greedily the smallest first, or None if one is too large. `sizes` has the free links."""
    factors = [sizes.keys() & bid.links for bid in auction.bids]
    holders = {link: [place for place, factor in enumerate(factors) if link in factor] for link in sizes}
    order = []
    while holders:
        first, second = min(
            holders.values(), key=lambda pair: _cells(factors[pair[0]] | factors[pair[1]], sizes)
        )
        kept, removed = factors[first] ^ factors[second], factors[first] & factors[second]
        if _cells(kept | removed, sizes) > _MOST_CELLS:
            return None
        order.append(_Merge(first, second, tuple(sorted(kept)), tuple(sorted(removed))))
        for link in removed:
            del holders[link]
        for link in kept:
            holders[link] = [len(factors) if place in (first, second) else place for place in holders[link]]
        factors.append(kept)
    return order


def _cells(links: set[int], sizes: Mapping[int, int]) -> int:
    return math.prod([sizes[link] for link in links])


class ClearingMilp:
    """Winner determination as a MILP, compiled once: each clearing changes only costs and bounds."""

    def __init__(self, auction: Auction) -> None:
        rows = [(area, row) for area, bid in enumerate(auction.bids) for row in range(len(bid.values))]
        steps = [(link, step) for link, grid in enumerate(auction.grids) for step in range(len(grid))]
        model = ConcreteModel()
        model.picks = Var(rows, domain=Binary)
        model.sets_aside = Var(steps, domain=Binary)
        _add_one_row_each(model, auction)
        _add_agreement(model, auction)
        _add_total_value(model, auction)
        compiled = CompiledModel(model)
        self._linear = compiled.linear
        self._columns = compiled.columns(model.picks)
        self._starts = np.cumsum([len(bid.values) for bid in auction.bids])[:-1]
        self._scale = _SCALED_VALUE / auction.most_value

    def best_rows(self, worth: RowValues) -> list[int]:
        """A row for each area, agreeing on every link, with the largest total worth. One must exist."""
        values = np.concatenate(worth)
        is_open = np.isfinite(values)
        solver = Solver(self._linear, mip_rel_gap=0.0)
        solver.set_costs(self._columns, np.where(is_open, -self._scale * values, 0.0))
        solver.set_bounds(self._columns, 0.0, is_open)
        solution = solver.solve()
        if not solution.is_optimal:
            raise SolveError(f"Clearing the auction ended as {solution.status.value}.")
        return [int(picks.argmax()) for picks in np.split(solution.values[self._columns], self._starts)]


def _add_one_row_each(model: Any, auction: Auction) -> None:
    """Σ_r picks[a, r] = 1 for each area a."""
    model.one_row_each = ConstraintList()
    for area, bid in enumerate(auction.bids):
        model.one_row_each.add(quicksum(model.picks[area, row] for row in range(len(bid.values))) == 1)


def _add_agreement(model: Any, auction: Auction) -> None:
    """Σ picks[a, r] over a's rows with share s on link l = sets_aside[l, s], for both areas a of l."""
    model.agreement = ConstraintList()
    for area, bid in enumerate(auction.bids):
        for link, steps in zip(bid.links, bid.steps.T, strict=True):
            for step in range(len(auction.grids[link])):
                picked = quicksum(model.picks[area, row] for row in np.flatnonzero(steps == step).tolist())
                model.agreement.add(picked - model.sets_aside[link, step] == 0)


def _add_total_value(model: Any, auction: Auction) -> None:
    """Maximise Σ value[a, r]·picks[a, r]."""
    total = quicksum(
        float(auction.bids[area].values[row]) * pick for (area, row), pick in model.picks.items()
    )
    model.total_value = Objective(expr=-total)
