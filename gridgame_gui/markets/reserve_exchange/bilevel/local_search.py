"""Local search over regions for the shares with the least expected cost.

Every point it returns is a true sequential outcome. It is bounded by counts and seeded, so it repeats.
"""

import numpy as np

from gridgame_gui.markets.reserve_exchange.bilevel.benders import Point
from gridgame_gui.markets.reserve_exchange.bilevel.critical_regions import RegionSolver, clearly_below
from gridgame_gui.markets.reserve_exchange.bilevel.tied_optima import ReserveOptima
from gridgame_gui.markets.reserve_exchange.market.clearing import Region
from gridgame_gui.markets.reserve_exchange.market.matrices import DAY_AHEAD, RESERVE
from gridgame_gui.solving.matrix import Floats

_STEPS = (1e-4, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
"""The first just crosses into the neighbouring region."""
_LEAST_GAIN = 2e-6
"""Relative to the cost. Showing that a region offers less than this takes many cuts."""
_JUMPS = (0.03, 0.07, 0.17)
"""As shares of a typical link."""
_JUMPS_FOR_EACH_LINK, _MOST_JUMPS = 12, 72
_TIE_DRAWS = 6
_TIE_STEPS = (1e-3, 1.0)


class RegionSearch:
    def __init__(self, regions: RegionSolver, seed: list[int]) -> None:
        self._regions, self._markets = regions, regions.markets
        matrices = self._markets.matrices
        self._optima = ReserveOptima(matrices)
        self._random = np.random.default_rng(seed)
        self._sold, self._offered = matrices.layout.sold, matrices.linear.upper[matrices.layout.sold]
        self._count = len(matrices.system.links.names)
        self._lower, self._upper = matrices.share_bounds
        self._free = matrices.free_links
        self._solved: dict[bytes, Point] = {}
        self._region_of: dict[Point, Region] = {}
        """For the points that are still rough."""
        self._no_less_than: dict[bytes, float] = {}
        self._local_optima: set[Point] = set()

    def from_schedule(self, ahead: Floats, below: float = np.inf) -> Point | None:
        """The best point of the region that these shares and this reserve, optimal in its market, lie in."""
        values = self._markets.values_at(ahead)
        reserve = self._markets.region(RESERVE, values.copy())
        day_ahead = reserve and self._markets.region(DAY_AHEAD, values)
        return self._best_in(reserve & day_ahead, below) if reserve and day_ahead else None

    def from_shares(self, shares: Floats, near: Point | None = None, below: float = np.inf) -> Point | None:
        """The best point of the region at these shares. Ties for reserve go the way they do at `near`."""
        region = self._region_at(np.clip(shares, self._lower, self._upper), near)
        return self._best_in(region, below) if region else None

    def from_relaxation(self) -> Point | None:
        joint = self._regions.relaxation
        return self.from_shares(joint.ahead[: self._count], joint) if joint else None

    def at_shares(self, shares: Floats, near: Point) -> Point | None:
        """Like `from_shares`, but the shares stay as they are."""
        region = self._region_at(shares, near)
        return self._regions.best(region, shares=shares) if region else None

    def descend(self, point: Point) -> Point:
        """Takes the moves in turn and keeps any gain, until all have failed from one point."""
        moves = [(link, sign * step) for step in _STEPS for link in self._free for sign in (1, -1)]
        turn = failures = 0
        while point not in self._local_optima:
            if failures < len(moves):
                better = self._after_step(point, *moves[turn % len(moves)])
                turn += 1
            elif not (better := self._polished(point) or self._after_other_ties(point)):
                self._local_optima.add(point)
            point, failures = (better, 0) if better else (point, failures + 1)
        return point

    def jump_about(self, point: Point) -> Point:
        """Moves several shares at once, which steps along one cannot do, and descends from any gain."""
        capacity = self._markets.matrices.system.links.capacity_mw[self._free]
        failures = 0
        while len(self._free) > 1 and failures < min(_JUMPS_FOR_EACH_LINK * len(self._free), _MOST_JUMPS):
            is_moved = self._random.random(len(capacity)) < max(0.5, 2 / len(capacity))
            moves_mw = (
                self._random.normal(size=len(capacity)) * self._random.choice(_JUMPS) * np.median(capacity)
            )
            shares = point.ahead[: self._count].copy()
            shares[self._free] += is_moved * moves_mw / np.maximum(capacity, 1e-9)
            better = self._if_better(shares, point)
            point, failures = (self.descend(better), 0) if better else (point, failures + 1)
        return point

    def restart(self, best: Point | None) -> Point | None:
        """Redraws several shares at once and descends from there."""
        shares = self._lower.copy() if best is None else best.ahead[: self._count].copy()
        count = self._random.integers(min(2, len(self._free)), min(4, len(self._free)) + 1)
        for link in self._random.choice(self._free, count, replace=False):
            # Squared, since good shares are mostly small.
            shares[link] = self._upper[link] * self._random.random() ** 2
        start = self.from_shares(shares, best)
        return start and self.descend(start)

    def _polished(self, point: Point) -> Point | None:
        region = self._region_of.pop(point, None)
        better = self._regions.best(region, clearly_below(point.cost)) if region else None
        if region and better:
            self._solved[region.key] = better
        return better

    def _after_step(self, point: Point, link: int, step: float) -> Point | None:
        shares = point.ahead[: self._count].copy()
        moved = min(max(shares[link] + step, self._lower[link]), self._upper[link])
        if abs(moved - shares[link]) < abs(step) / 2:  # a shorter step comes close to that bound
            return None
        shares[link] = moved
        return self._if_better(shares, point)

    def _if_better(self, shares: Floats, point: Point) -> Point | None:
        return self.from_shares(shares, point, point.cost - _LEAST_GAIN * abs(point.cost) - 1e-6)

    def _after_other_ties(self, point: Point) -> Point | None:
        here = self._markets.values_at(point.ahead)
        reserve = self._markets.region(RESERVE, here.copy())
        if reserve and self._optima.may_tie(reserve):
            for _ in range(_TIE_DRAWS):
                there = here.copy()
                self._optima.lean(there, reserve, self._random.normal(size=len(self._sold)))
                for step in _TIE_STEPS:
                    if better := self.from_schedule(here + step * (there - here), clearly_below(point.cost)):
                        return better
        return None

    def _region_at(self, shares: Floats, near: Point | None) -> Region | None:
        values = self._markets.values_at(shares)
        reserve = self._markets.region(RESERVE, values)
        if reserve is None:
            return None
        if self._optima.may_tie(reserve):
            if near:
                self._optima.lean(values, reserve, near.ahead[self._sold] / self._offered)
            elif hopeful := self._regions.estimate(reserve, np.inf, shares):
                values = self._markets.values_at(hopeful.ahead)
        day_ahead = self._markets.region(DAY_AHEAD, values)
        return day_ahead and reserve & day_ahead

    def _best_in(self, region: Region, below: float) -> Point | None:
        if region.key not in self._solved and self._no_less_than.get(region.key, -np.inf) < below:
            if point := self._regions.best(region, below, is_rough=True):
                self._solved[region.key], self._region_of[point] = point, region
            else:
                self._no_less_than[region.key] = below
        known = self._solved.get(region.key)
        return known if known and known.cost < below else None
