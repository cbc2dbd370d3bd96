"""The best sequential outcome within a region.

That is an LP over all three markets. Most regions are ruled out, and most of the rest are solved, by
the far smaller estimate and a few more cuts; the joint LP takes over where cuts make slow headway.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gridgame_gui.markets.reserve_exchange.bilevel.benders import Cut, Estimator, Point, is_below
from gridgame_gui.markets.reserve_exchange.market.clearing import EVERYWHERE, Markets, Region
from gridgame_gui.markets.reserve_exchange.market.matrices import DAY_AHEAD, MarketMatrices
from gridgame_gui.solving.highs import Solver
from gridgame_gui.solving.matrix import Floats

_EXACT_ROUNDS, _CUT_ROUNDS = 2, 30
_MOST_CUTS, _CUTS_KEPT = 50, 25


def clearly_below(cost: float) -> float:
    """What a cost must be under to count as lower than this one."""
    return cost - 2e-9 * abs(cost) - 1e-6 if np.isfinite(cost) else cost


class RegionSolver:
    def __init__(self, matrices: MarketMatrices) -> None:
        self.markets = Markets(matrices)
        self._estimator = Estimator(matrices, [])
        self._joint: Solver | None = None
        self._joint_rows = 0

    @property
    def cuts(self) -> list[Cut]:
        return self._estimator.cuts

    @cached_property
    def relaxation(self) -> Point | None:
        """The three markets optimised jointly: a lower bound, and no sequential outcome."""
        return self._best_by_joint_lp(EVERYWHERE, np.inf, None)

    def best(
        self, region: Region, below: float = np.inf, shares: Floats | None = None, *, is_rough: bool = False
    ) -> Point | None:
        """The region's cheapest point, at the given shares if any; None unless it costs less than `below`.

        A rough answer is a true outcome too, but may have only half of the gain that the region offers.
        """
        best: Point | None = None
        to_beat = below
        for rounds in range(_CUT_ROUNDS):
            estimate = self.estimate(region, below, shares)
            if estimate is None:
                return best
            values = self.markets.values_at(estimate.ahead)
            balancing = self.markets.balance(values)
            if balancing is None:
                break
            matrices = self.markets.matrices
            cost = float(matrices.expected_cost @ values)
            if cost < below:
                best, below = Point(cost, estimate.ahead), clearly_below(cost)
            if estimate.cost >= clearly_below(cost):
                return best
            self._estimator.add(Cut.at(matrices, values, balancing.row_duals * matrices.row_weights))
            if (
                is_rough
                and rounds >= _EXACT_ROUNDS
                and best
                and best.cost - estimate.cost < min(to_beat - best.cost, abs(best.cost) / 100)
            ):
                return best
        return self._best_by_joint_lp(region, below, shares) or best

    def estimate(self, region: Region, below: float, shares: Floats | None = None) -> Point | None:
        while True:
            matrices = self.markets.matrices
            if len(self.cuts) > _MOST_CUTS:
                self._estimator = Estimator(
                    matrices, sorted(self.cuts, key=lambda cut: cut.last_used)[-_CUTS_KEPT:]
                )
            elif not self._estimator.has_every_row_of(matrices):
                self._estimator = Estimator(matrices, self.cuts)
            self._estimator.confine(region, shares)
            point = self._estimator.solve(below)
            if point is None or not self.markets.watch(
                matrices.overloads_in(DAY_AHEAD, self.markets.values_at(point.ahead))
            ):
                return point

    def _best_by_joint_lp(self, region: Region, below: float, shares: Floats | None) -> Point | None:
        while True:
            matrices = self.markets.matrices
            solver = self._joint_lp(matrices)
            lower, upper, row_lower, row_upper = region.tightened(matrices.linear, shares)
            solver.set_bounds(np.arange(len(lower)), lower, upper)
            solver.set_row_bounds(np.arange(len(row_lower)), row_lower, row_upper)
            solution = solver.solve()
            if not is_below(solution, np.inf):
                return None
            self._estimator.add(Cut.at(matrices, solution.values, solution.row_duals))
            if solution.objective >= below:
                return None
            if not self.markets.watch(matrices.overloads(solution.values)):
                return Point(solution.objective, solution.values[: matrices.ahead_count])

    def _joint_lp(self, matrices: MarketMatrices) -> Solver:
        model = matrices.linear
        if self._joint is None:
            self._joint = Solver(replace(model, cost=matrices.expected_cost))
        elif self._joint_rows < len(model.row_lower):
            added = slice(self._joint_rows, None)
            self._joint.add_rows(model.rows[added], model.row_lower[added], model.row_upper[added])
        self._joint_rows = len(model.row_lower)
        return self._joint
