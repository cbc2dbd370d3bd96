"""Iterated local search over critical regions for the shares with the least expected cost.

Every point that it returns is a true sequential outcome. It is bounded by counts and seeded, so it repeats.
"""

from dataclasses import dataclass

import numpy as np

from gridgame_gui.markets.reserve_exchange.bilevel.benders import Point
from gridgame_gui.markets.reserve_exchange.bilevel.critical_regions import RegionSolver, clearly_below
from gridgame_gui.markets.reserve_exchange.bilevel.tied_optima import ReserveOptima
from gridgame_gui.markets.reserve_exchange.market.clearing import CriticalRegion, SequentialMarkets
from gridgame_gui.markets.reserve_exchange.market.matrices import DAY_AHEAD, RESERVE, MarketMatrices
from gridgame_gui.solving.matrix import Floats

_JUMPS = (0.03, 0.07, 0.17)
"""The standard deviations of a perturbation, as shares of the median link's capacity."""
_JUMPS_FOR_EACH_LINK, _MOST_JUMPS = 12, 72  # failures in a row after which perturbing stops
_TIE_STEPS = (1e-3, 1.0)  # towards the other tied optimum: into the next region, and all the way
_RESTART_LINKS = (2, 4)  # how many shares a restart redraws: enough to leave a basin, yet keep the rest

_CURVE_STEPS = 20
Curve = list[tuple[float, float | None]]


class LocalSearch:
    """Moves between the critical regions of one coalition, and remembers those that it has solved."""

    STEPS: tuple[float, ...] = (1e-4, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
    """The changes of one share that a descent tries. The first just crosses into the neighbouring region."""
    LEAST_GAIN = 2e-6
    """The relative gain for which a move is taken. Showing that a region offers less takes many cuts."""
    TIE_DRAWS = 6
    """The random preferences among tied reserve offers that are tried at each local optimum."""

    def __init__(self, regions: RegionSolver, seed: list[int]) -> None:
        self._regions, self._markets = regions, regions.markets
        matrices = self._markets.matrices
        self._optima = ReserveOptima(matrices)
        self._random = np.random.default_rng(seed)
        self._sold, offered = matrices.columns.sold, matrices.linear.upper[matrices.columns.sold]
        self._offered = np.where(offered > 0, offered, 1)  # a unit may have no capacity in a period
        self._shares, self._first_stage = matrices.columns.shares, matrices.columns.first_stage
        self._lower, self._upper = matrices.share_bounds
        self._free = matrices.free_links
        self._solved: dict[bytes, Point] = {}
        self._region_of: dict[Point, CriticalRegion] = {}
        """The region of each point that is still approximate."""
        self._no_less_than: dict[bytes, float] = {}
        self._local_optima: set[Point] = set()

    def from_schedule(self, first_stage: Floats, below: float = np.inf) -> Point | None:
        """The best point of the region around a first stage whose reserve is optimal in its market."""
        region = self._markets.region_around(first_stage)
        return self._best_in(region, below) if region else None

    def from_shares(self, shares: Floats, near: Point | None = None, below: float = np.inf) -> Point | None:
        """The best point of the region at these shares. Ties for reserve go the way they do at `near`."""
        region = self._region_at(np.clip(shares, self._lower, self._upper), near)
        return self._best_in(region, below) if region else None

    def from_relaxation(self) -> Point | None:
        joint = self._regions.relaxation
        return self.from_shares(joint.first_stage[self._shares], joint) if joint else None

    def at_shares(self, shares: Floats, near: Point) -> Point | None:
        """The best point at exactly these shares. Ties for reserve go the way they do at `near`."""
        region = self._region_at(shares, near)
        return self._regions.best(region, shares=shares) if region else None

    def descend(self, point: Point) -> Point:
        """Tries steps along each share in turn and keeps any gain, until all have failed from one point."""
        moves = [(link, sign * step) for step in self.STEPS for link in self._free for sign in (1, -1)]
        turn = failures = 0
        while point not in self._local_optima:
            if failures < len(moves):
                better = self._after_step(point, *moves[turn % len(moves)])
                turn += 1
            elif not (better := self._polished(point) or self._after_other_ties(point)):
                self._local_optima.add(point)
            point, failures = (better, 0) if better else (point, failures + 1)
        return point

    def perturb(self, point: Point) -> Point:
        """Moves several shares at once, which steps along one cannot do, and descends from any gain."""
        capacity = self._markets.matrices.system.links.capacity_mw[self._free]
        failures = 0
        while len(self._free) > 1 and failures < min(_JUMPS_FOR_EACH_LINK * len(self._free), _MOST_JUMPS):
            # Each link moves with even odds, but two are expected to move however few there are.
            is_moved = self._random.random(len(capacity)) < max(0.5, 2 / len(capacity))
            moves_mw = (
                self._random.normal(size=len(capacity)) * self._random.choice(_JUMPS) * np.median(capacity)
            )
            shares = point.first_stage[self._shares].copy()
            shares[self._free] += is_moved * moves_mw / np.maximum(capacity, 1e-9)
            better = self._if_better(shares, point)
            point, failures = (self.descend(better), 0) if better else (point, failures + 1)
        return point

    def restart(self, best: Point | None) -> Point | None:
        """Redraws several shares at once and descends from there."""
        shares = self._lower.copy() if best is None else best.first_stage[self._shares].copy()
        fewest, most = (min(links, len(self._free)) for links in _RESTART_LINKS)
        count = self._random.integers(fewest, most + 1)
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
        shares = point.first_stage[self._shares].copy()
        moved = min(max(shares[link] + step, self._lower[link]), self._upper[link])
        if abs(moved - shares[link]) < abs(step) / 2:  # a shorter step comes close to that bound
            return None
        shares[link] = moved
        return self._if_better(shares, point)

    def _if_better(self, shares: Floats, point: Point) -> Point | None:
        return self.from_shares(shares, point, self._clear_gain(point))

    def _clear_gain(self, point: Point) -> float:
        """The cost under which a move from this point is taken."""
        return point.cost - self.LEAST_GAIN * abs(point.cost) - 1e-6

    def _after_other_ties(self, point: Point) -> Point | None:
        here = self._markets.values_at(point.first_stage)
        reserve = self.TIE_DRAWS and self._markets.region(RESERVE, here.copy())
        if reserve and self._optima.may_tie(reserve):
            for _ in range(self.TIE_DRAWS):
                there = here.copy()
                self._optima.break_ties(there, reserve, self._random.normal(size=len(self._sold)))
                for step in _TIE_STEPS:
                    between = (here + step * (there - here))[self._first_stage]
                    if better := self.from_schedule(between, clearly_below(point.cost)):
                        return better
        return None

    def _region_at(self, shares: Floats, near: Point | None) -> CriticalRegion | None:
        values = self._markets.values_at_shares(shares)
        reserve = self._reserve_region(values)
        if reserve is None:
            return None
        if self._optima.may_tie(reserve):
            if near:
                self._optima.break_ties(values, reserve, near.first_stage[self._sold] / self._offered)
            elif master_point := self._regions.solve_master(reserve, np.inf, shares):
                values = self._markets.values_at(master_point.first_stage)
        day_ahead = self._markets.region(DAY_AHEAD, values)
        return day_ahead and reserve & day_ahead

    def _reserve_region(self, values: Floats) -> CriticalRegion | None:
        return self._markets.region(RESERVE, values)

    def _best_in(self, region: CriticalRegion, below: float) -> Point | None:
        if region.key not in self._solved and self._no_less_than.get(region.key, -np.inf) < below:
            if point := self._regions.best(region, below, is_approximate=True):
                self._solved[region.key], self._region_of[point] = point, region
            else:
                self._no_less_than[region.key] = below
        known = self._solved.get(region.key)
        return known if known and known.cost < below else None


@dataclass(frozen=True, eq=False)
class CurveTask:
    """A job that varies one link's share through a given point."""

    matrices: MarketMatrices
    link: int
    through: Point


def curve_shares(largest: float) -> list[float]:
    return np.linspace(0, largest, _CURVE_STEPS + 1).tolist()


def cost_curve(task: CurveTask) -> Curve:
    """The expected cost at evenly spaced shares, or None at a share where a market is infeasible."""
    search = LocalSearch(RegionSolver(SequentialMarkets(task.matrices)), [0])
    links = task.matrices.system.links
    shares = task.through.first_stage[task.matrices.columns.shares].copy()
    best_share = float(shares[task.link])
    curve: dict[float, float | None] = {}
    for share in curve_shares(links.max_share[task.link]):
        shares[task.link] = share
        point = search.at_shares(shares, task.through)
        curve[share] = point.cost if point else None
    curve[best_share] = task.through.cost
    return sorted(curve.items(), key=lambda point: point[0])
