"""The cheapest sequential outcome within one critical region.

That is an LP over all three markets. Most regions are ruled out, and most of the rest are solved, by the far
smaller Benders master and a few more cuts; the joint LP takes over where cuts make slow headway.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gridgame_gui.markets.reserve_exchange.bilevel.benders import BendersCut, BendersMaster, Point, is_below
from gridgame_gui.markets.reserve_exchange.market.clearing import (
    EVERYWHERE,
    CriticalRegion,
    SequentialMarkets,
)
from gridgame_gui.markets.reserve_exchange.market.matrices import DAY_AHEAD, MarketMatrices
from gridgame_gui.markets.reserve_exchange.market.ties import TieCosts
from gridgame_gui.solving.highs import Solver
from gridgame_gui.solving.matrix import Floats

_EXACT_ROUNDS = 2  # of cuts before an approximate answer may be given
_CUT_ROUNDS = 30  # after which the joint LP is taken to be the quicker way
_APPROXIMATE_GAP = 0.01  # the most, relative to the cost, that an approximate answer may leave open
_MOST_CUTS, _CUTS_KEPT = 50, 25  # cuts are dense rows, so those unused for longest are dropped


def clearly_below(cost: float) -> float:
    """What a cost must be under to count as lower than this one."""
    return cost - 2e-9 * abs(cost) - 1e-6 if np.isfinite(cost) else cost


class RegionSolver:
    """Solves one coalition's critical regions, keeping its Benders cuts from one region to the next."""

    def __init__(self, markets: SequentialMarkets) -> None:
        self.markets = markets
        self._master = BendersMaster(markets.matrices, [])
        self._ties: TieCosts | None = None
        self._joint: Solver | None = None
        self._joint_rows = 0

    @property
    def cuts(self) -> list[BendersCut]:
        return self._master.cuts

    @cached_property
    def relaxation(self) -> Point | None:
        """The high-point relaxation: the markets optimised jointly, which bounds the cost from below."""
        return self._best_by_joint_lp(EVERYWHERE, np.inf, None)

    def best(
        self,
        region: CriticalRegion,
        below: float = np.inf,
        shares: Floats | None = None,
        *,
        is_approximate: bool = False,
    ) -> Point | None:
        """The region's cheapest point, at the given shares if any, or None unless it costs under `below`.

        An approximate answer is a true outcome too, but may have only half of the gain that the region
        offers.
        """
        best: Point | None = None
        to_beat = below
        for rounds in range(_CUT_ROUNDS):
            bound = self.solve_master(region, below, shares)
            if bound is None:
                return best
            values = self.markets.values_at(bound.first_stage)
            balancing = self.markets.balance(values)
            if balancing is None:
                break
            matrices = self.markets.matrices
            cost = float(matrices.expected_cost @ values)
            if cost < below:
                best, below = Point(cost, bound.first_stage), clearly_below(cost)
            if bound.cost >= clearly_below(cost):
                return best
            self._master.add(BendersCut.at(matrices, values, balancing.row_duals * matrices.row_weights))
            if (
                is_approximate
                and rounds >= _EXACT_ROUNDS
                and best
                and best.cost - bound.cost < min(to_beat - best.cost, abs(best.cost) * _APPROXIMATE_GAP)
            ):
                return best
        return self._best_by_joint_lp(region, below, shares) or best

    def with_ties_broken(self, point: Point) -> Point:
        """Of the cheapest points in this one's region, the one that the rule for ties picks.

        It is this solver's last step. The point is returned as it is if the cuts do not close the gap.
        """
        region = self.markets.region_around(point.first_stage)
        if region is None:
            return point
        self._ties = TieCosts.of(self.markets.matrices)
        self._master = BendersMaster(self.markets.matrices, self.cuts, self._ties)
        for _ in range(_CUT_ROUNDS):
            if not (bound := self.solve_master(region, np.inf)):
                break
            values = self.markets.values_at(bound.first_stage)
            if not (balancing := self.markets.balance(values)):
                break
            matrices = self.markets.matrices
            if bound.cost >= clearly_below(cost := float(matrices.expected_cost @ values)):
                return Point(cost, bound.first_stage)
            self._master.add(BendersCut.at(matrices, values, balancing.row_duals * matrices.row_weights))
        return point

    def solve_master(
        self, region: CriticalRegion, below: float, shares: Floats | None = None
    ) -> Point | None:
        """Solves the Benders master in the region, adding the day-ahead line limits that it breaks."""
        while True:
            matrices = self.markets.matrices
            if len(self.cuts) > _MOST_CUTS:
                kept = sorted(self.cuts, key=lambda cut: cut.last_used)[-_CUTS_KEPT:]
                self._master = BendersMaster(matrices, kept, self._ties)
            elif not self._master.has_every_row_of(matrices):
                self._master = BendersMaster(matrices, self.cuts, self._ties)
            self._master.restrict(region, shares)
            point = self._master.solve(below)
            if point is None or not self.markets.add_line_limits(
                matrices.overloads_in(DAY_AHEAD, self.markets.values_at(point.first_stage))
            ):
                return point

    def _best_by_joint_lp(self, region: CriticalRegion, below: float, shares: Floats | None) -> Point | None:
        while True:
            matrices = self.markets.matrices
            solver = self._joint_lp(matrices)
            lower, upper, row_lower, row_upper = region.tightened(matrices, shares)
            solver.set_bounds(np.arange(len(lower)), lower, upper)
            solver.set_row_bounds(np.arange(len(row_lower)), row_lower, row_upper)
            solution = solver.solve()
            if not is_below(solution, np.inf):
                return None
            self._master.add(BendersCut.at(matrices, solution.values, solution.row_duals))
            if solution.objective >= below:
                return None
            if not self.markets.add_line_limits(matrices.overloads(solution.values)):
                return Point(solution.objective, solution.values[matrices.columns.first_stage])

    def _joint_lp(self, matrices: MarketMatrices) -> Solver:
        model = matrices.linear
        if self._joint is None:
            self._joint = Solver(replace(model, cost=matrices.expected_cost))
        elif self._joint_rows < len(model.row_lower):
            added = slice(self._joint_rows, None)
            self._joint.add_rows(model.rows[added], model.row_lower[added], model.row_upper[added])
        self._joint_rows = len(model.row_lower)
        return self._joint
