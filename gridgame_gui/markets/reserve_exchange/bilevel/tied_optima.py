"""The tied optima of the reserve market, among which the optimistic bilevel program may choose.

Offers at one price are all the same to the reserve market, but not to the markets that follow.
"""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.linalg import null_space, orth
from scipy.sparse import csr_array

from gridgame_gui.markets.reserve_exchange.market.clearing import CriticalRegion
from gridgame_gui.markets.reserve_exchange.market.matrices import RESERVE, MarketMatrices
from gridgame_gui.solving.highs import Solver
from gridgame_gui.solving.matrix import Flags, Floats


class ReserveOptima:
    """An LP over the shares and the reserve market alone, to move within one of its critical regions."""

    def __init__(self, matrices: MarketMatrices) -> None:
        model, columns = matrices.linear, matrices.columns
        self._sold, self._direction = columns.sold, columns.offers[:, 0]
        self._price = model.cost[columns.sold]
        self._matrices, self._rows = matrices, np.flatnonzero(matrices.row_market == RESERVE)
        part = model.part(self._rows, columns.through_reserve)
        self._columns, self._dense_rows = np.arange(len(part.cost)), part.rows.toarray()
        self._solver = Solver(replace(part, cost=np.zeros(len(part.cost))), presolve="off")
        self._has_equal_offers = self._are_equal(np.ones(len(self._sold), dtype=bool))

    def may_tie(self, region: CriticalRegion) -> bool:
        """Whether the shares may leave open what each unit sells, in this region of the reserve market."""
        if not self._has_equal_offers:
            return False
        is_marginal = np.ones(len(self._columns), dtype=bool)
        is_marginal[region.columns_at_lower] = is_marginal[region.columns_at_upper] = False
        return self._are_equal(is_marginal[self._sold])

    def break_ties(self, values: Floats, region: CriticalRegion, preference: Floats) -> None:
        """Moves `values` to the tied optimum at its shares that buys most of the preferred offers."""
        self._restrict(region, values[self._matrices.columns.shares])
        costs = np.zeros(len(self._columns))
        costs[self._sold] = -preference
        self._solver.set_costs(self._columns, costs)
        solution = self._solver.solve()
        if solution.is_optimal:
            values[self._columns] = solution.values

    def directions(self, region: CriticalRegion, parameters: slice) -> Floats:
        """An orthonormal basis, as columns, of the moves that the parameters can make within the region."""
        lower, upper, row_lower, row_upper = region.tightened(self._matrices)
        varying = np.flatnonzero((lower < upper)[self._columns])
        equations = self._dense_rows[(row_lower == row_upper)[self._rows]][:, varying]
        moves = np.zeros((len(self._columns), 0))
        if len(varying):
            free = null_space(equations)
            moves = np.zeros((len(self._columns), free.shape[1]))
            moves[varying] = free
        moves = moves[parameters]
        spanning = orth(moves, rcond=1e-9) if np.abs(moves).max(initial=0) > 1e-9 else moves[:, :0]
        return np.where(np.abs(spanning) < 1e-13, 0, spanning)

    def extent(
        self, region: CriticalRegion, parameters: slice, directions: Floats, slopes: Floats, lower: Floats
    ) -> Floats | None:
        """The bounding box, along the directions, of the region's part where slopes·parameters ≥ lower."""
        self._restrict(region, None)
        self._solver.add_rows(csr_array(slopes), lower, np.inf)
        ends = np.zeros((2, directions.shape[1]))
        costs = np.zeros(len(self._columns))
        for (end, sign), along in product(enumerate((1, -1)), range(directions.shape[1])):
            costs[parameters] = sign * directions[:, along]
            self._solver.set_costs(self._columns, costs)
            solution = self._solver.solve()
            if not solution.is_optimal:
                return None
            ends[end, along] = sign * solution.objective
        return ends

    def _are_equal(self, among: Flags) -> bool:
        """Whether two of these offers have one price, or one is free and so ties with buying nothing."""
        offers = list(zip(self._direction[among].tolist(), self._price[among].tolist(), strict=True))
        return len(set(offers)) < len(offers) or any(price == 0 for _, price in offers)

    def _restrict(self, region: CriticalRegion, shares: Floats | None) -> None:
        lower, upper, row_lower, row_upper = region.tightened(self._matrices, shares)
        self._solver.keep_rows(len(self._rows))
        self._solver.set_bounds(self._columns, lower[self._columns], upper[self._columns])
        self._solver.set_row_bounds(np.arange(len(self._rows)), row_lower[self._rows], row_upper[self._rows])
