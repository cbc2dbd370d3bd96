"""An auction as arrays of bid rows and link shares, and bids that are given by a formula."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.bids import Shares, bids_by_area, existing_shares, share_combinations, share_key
from gridgame_gui.study.network.topology import Link, find_links
from gridgame_gui.study.study import Study

RowValues = Sequence[Floats]
"""For each area, what each of its rows counts for; −∞ where the row may not be picked."""

_DIGITS = 12  # significant digits, which drop floating-point noise from the bids


@dataclass(frozen=True, eq=False)
class Bid:
    """The rows of one area's bid that could win. The first row is the existing shares."""

    links: tuple[int, ...]
    steps: Indices
    """For each row and link, the place of its share in the link's grid."""
    values: Floats


@dataclass(frozen=True, eq=False)
class Auction:
    """The areas, their links and their bids, with shares replaced by places in each link's grid."""

    areas: tuple[str, ...]
    links: tuple[Link, ...]
    grids: tuple[Floats, ...]
    """For each link, the rising shares within `max_share` that both its areas name."""
    bids: tuple[Bid, ...]

    @classmethod
    def of_study(cls, study: Study) -> Auction:
        return cls.of_bids(find_links(study), bids_by_area(study))

    @classmethod
    def of_bids(cls, links: Sequence[Link], bids: Mapping[str, Mapping[Shares, float]]) -> Auction:
        """The auction of these bids, each of which must hold the existing shares."""
        own = {
            area: [k for k, link in enumerate(links) if area in (link.area_a, link.area_b)] for area in bids
        }
        places = []
        for number, link in enumerate(links):
            first, second = (
                {shares[own[area].index(number)] for shares in bids[area]}
                for area in (link.area_a, link.area_b)
            )
            grid = sorted(share for share in first & second if share <= share_key(link.max_share))
            places.append({share: place for place, share in enumerate(grid)})
        # A row that loses more than all could gain never wins, and would only spoil the scaling.
        least = -sum(max(bid.values()) for bid in bids.values())
        arrays = []
        for area, bid in bids.items():
            existing = tuple(share_key(links[number].existing_share) for number in own[area])
            rows = {existing: 0.0} | {shares: value for shares, value in bid.items() if value >= least}
            arrays.append(_as_arrays(own[area], rows, places))
        return cls(tuple(bids), tuple(links), tuple(np.array(list(grid)) for grid in places), tuple(arrays))

    @property
    def most_value(self) -> float:
        """What all areas would gain if each had its own way; 1 if that is nothing."""
        return float(sum(bid.values.max() for bid in self.bids)) or 1.0

    def shares(self, rows: Sequence[int]) -> dict[str, float]:
        """The share of each link, given a row of each area such that neighbours agree."""
        steps = {
            link: step
            for bid, row in zip(self.bids, rows, strict=True)
            for link, step in zip(bid.links, bid.steps[row], strict=True)
        }
        return {link.name: float(self.grids[number][steps[number]]) for number, link in enumerate(self.links)}


def _as_arrays(links: list[int], rows: Mapping[Shares, float], places: Sequence[Mapping[float, int]]) -> Bid:
    steps = np.array(
        [[places[link].get(share, -1) for link, share in zip(links, shares, strict=True)] for shares in rows],
        dtype=np.int64,
    )
    is_possible = (steps >= 0).all(axis=1)
    return Bid(tuple(links), steps[is_possible], np.array(list(rows.values()))[is_possible])


def formula_terms(links: Sequence[Link]) -> list[tuple[Link, ...]]:
    """What each coefficient belongs to, in order: the links, then the pairs."""
    return [*combinations(links, 1), *combinations(links, 2)]


def term_values(links: Sequence[Link], shares: ArrayLike) -> Floats:
    """Each coefficient's term at these shares, less its value at the existing shares, which are worth 0."""
    rows = np.vstack((existing_shares(links), shares))
    first, second = np.triu_indices(len(links), 1)
    terms = np.column_stack((rows - rows**2, rows[:, first] * rows[:, second]))
    return terms[1:] - terms[0]


def formula_bid(
    area: str, links: Sequence[Link], grid: Sequence[float], coefficients: ArrayLike
) -> dict[Shares, float]:
    shares = share_combinations(area, links, grid)
    values = term_values(links, shares) @ np.asarray(coefficients, dtype=float)
    return {row: float(f"{value:.{_DIGITS}g}") for row, value in zip(shares, values, strict=True)}
