"""A short search for the best shares, for when thousands of periods each need one."""

from itertools import product

import numpy as np

from gridgame_gui.markets.reserve_exchange.bilevel.benders import Point
from gridgame_gui.markets.reserve_exchange.bilevel.critical_regions import RegionSolver
from gridgame_gui.markets.reserve_exchange.bilevel.local_search import LocalSearch
from gridgame_gui.markets.reserve_exchange.market.clearing import CriticalRegion
from gridgame_gui.solving.matrix import Floats

# As fractions of each link's largest share. Deep basins often lie at a share near the largest.
_LATTICE, _MOST_LATTICE_POINTS = (0.1, 0.45, 1.0), 27
_ALONG_A_LINK = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)


class Scan(LocalSearch):
    """Tries a coarse lattice of shares and then the whole range of each, and descends from the best."""

    STEPS, LEAST_GAIN, TIE_DRAWS = (1e-4, 0.06), 2e-5, 0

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
        for link, fraction in product(self._free, _ALONG_A_LINK):
            shares = point.first_stage[self._shares].copy()
            shares[link] = fraction * self._upper[link]
            point = self._if_better(shares, point) or point
        return self.descend(point)

    def _reserve_region(self, values: Floats) -> CriticalRegion | None:
        """Most of the shares tried are more than the reserve market wants, and so leave its outcome alone."""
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
