"""A short search for the best shares, for when thousands of periods each need one."""

from itertools import pairwise, product

import numpy as np

from gridgame_gui.markets.reserve_exchange.bilevel.benders import Point
from gridgame_gui.markets.reserve_exchange.bilevel.critical_regions import RegionSolver
from gridgame_gui.markets.reserve_exchange.bilevel.local_search import LocalSearch
from gridgame_gui.markets.reserve_exchange.market.clearing import CriticalRegion
from gridgame_gui.solving.matrix import Floats

# As fractions of each link's largest share.
_LATTICE, _MOST_LATTICE_POINTS = (0.2, 0.7), 16
_ALONG_A_LINK = [0.0, 0.2, 0.4, 0.6, 0.8, 1.0]
_HALVINGS = 2  # with one link, since a basin can be narrow, and larger coalitions start from what it finds


class Scan(LocalSearch):
    """Tries a coarse lattice of shares and then the whole range of each, and descends from the best."""

    STEPS, LEAST_GAIN, TIE_DRAWS = (1e-4,), 2e-5, 0

    def __init__(self, regions: RegionSolver) -> None:
        super().__init__(regions, regions.markets.matrices.free_links.tolist())
        self._reserves: list[tuple[CriticalRegion, Floats]] = []
        self._holds_between = np.zeros((2, 0, len(self._lower)))
        """For each outcome of the reserve market, the least and the most shares at which it stays optimal."""

    def run(self, point: Point) -> Point:
        count = len(self._free)
        if count > 1:
            is_whole = len(_LATTICE) ** count <= _MOST_LATTICE_POINTS
            sampled = self._random.choice(_LATTICE, (_MOST_LATTICE_POINTS, count))
            for fractions in product(_LATTICE, repeat=count) if is_whole else sampled:
                shares = self._lower.copy()
                shares[self._free] = fractions * self._upper[self._free]
                point = self._if_better(shares, point) or point
            point = self.descend(point)
        for link in self._free:
            point = self._along(link, point, _HALVINGS if count == 1 else 0)
        return self.descend(point)

    def _along(self, link: int, point: Point, halvings: int) -> Point:
        """Tries shares over the link's range, and halves each step whose ends lie in different regions."""
        regions: dict[float, bytes | None] = {}
        fractions = _ALONG_A_LINK
        for _ in range(halvings + 1):
            for fraction in fractions:
                shares = point.first_stage[self._shares].copy()
                shares[link] = fraction * self._upper[link]
                region = self._region_at(shares, point)
                regions[fraction] = region.key if region else None
                point = (region and self._best_in(region, self._clear_gain(point))) or point
            fractions = [(a + b) / 2 for a, b in pairwise(sorted(regions)) if regions[a] != regions[b]]
        return point

    def _reserve_region(self, values: Floats) -> CriticalRegion | None:
        """Clears the reserve market, or reuses an earlier outcome that is still optimal at these shares."""
        matrices, shares = self._markets.matrices, values[self._shares]
        own, (least, most) = (
            slice(self._shares.stop, matrices.columns.through_reserve.stop),
            self._holds_between,
        )
        for known in np.flatnonzero(((least <= shares) & (shares <= most)).all(axis=1)):
            region, values[own] = self._reserves[known]
            return region
        found = super()._reserve_region(values)
        if found:
            is_binding = (matrices.rows.exchange_limit[..., None] == found.rows_at_upper).any(axis=(0, 2, 3))
            used = np.abs(values[matrices.columns.exchange]).max(
                axis=0
            ) / matrices.system.links.capacity_mw.clip(1e-9)
            between = np.where(is_binding, shares, [used, np.ones(len(used))])
            self._reserves.append((found, values[own].copy()))
            self._holds_between = np.append(self._holds_between, between[:, None], axis=1)
        return found
