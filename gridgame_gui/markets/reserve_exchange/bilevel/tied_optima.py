"""Moving about within a region of the reserve market: along the shares, and among tied optima.

Offers at one price are all the same to the reserve market, but not to the markets that follow.
"""

from itertools import product

import numpy as np
from scipy.linalg import null_space, orth
from scipy.sparse import csr_array

from gridgame_gui.markets.reserve_exchange.market.clearing import Region
from gridgame_gui.markets.reserve_exchange.market.matrices import RESERVE, MarketMatrices
from gridgame_gui.solving.highs import Solver
from gridgame_gui.solving.matrix import Flags, Floats, LinearModel


class ReserveOptima:
    """An LP over the shares and the reserve market alone."""

    def __init__(self, matrices: MarketMatrices) -> None:
        model, layout = matrices.linear, matrices.layout
        self._sold, self._direction = layout.sold, layout.offers[:, 0]
        self._price = model.cost[layout.sold]
        count, rows = int(layout.exchange.max()) + 1, np.flatnonzero(matrices.row_market == RESERVE)
        self._columns, self._rows = np.arange(count), rows
        self._model, self._share_count = model, len(matrices.system.links.names)
        part = LinearModel(
            np.zeros(count),
            model.lower[:count],
            model.upper[:count],
            model.rows[rows][:, :count],
            model.row_lower[rows],
            model.row_upper[rows],
        )
        self._dense_rows = part.rows.toarray()
        self._solver = Solver(part, presolve="off")
        self._has_equal_offers = self._are_equal(np.ones(len(self._sold), dtype=bool))

    def may_tie(self, region: Region) -> bool:
        """False when the shares alone decide what each unit sells in this region of the reserve market."""
        if not self._has_equal_offers:
            return False
        is_marginal = np.ones(len(self._columns), dtype=bool)
        is_marginal[region.columns_at_lower] = is_marginal[region.columns_at_upper] = False
        return self._are_equal(is_marginal[self._sold])

    def lean(self, values: Floats, region: Region, preference: Floats) -> None:
        """Moves `values` to the tied optimum at its shares that buys most of the preferred offers."""
        self._confine(region, values[: self._share_count])
        costs = np.zeros(len(self._columns))
        costs[self._sold] = -preference
        self._solver.set_costs(self._columns, costs)
        solution = self._solver.solve()
        if solution.is_optimal:
            values[self._columns] = solution.values

    def directions(self, region: Region, count: int) -> Floats:
        """Orthonormal columns that span the moves of the first `count` columns within the region."""
        lower, upper, row_lower, row_upper = region.tightened(self._model)
        varying = np.flatnonzero((lower < upper)[self._columns])
        equations = self._dense_rows[(row_lower == row_upper)[self._rows]][:, varying]
        moves = np.zeros((len(self._columns), 0))
        if len(varying):
            free = null_space(equations)
            moves = np.zeros((len(self._columns), free.shape[1]))
            moves[varying] = free
        spanning = (
            orth(moves[:count], rcond=1e-9)
            if np.abs(moves[:count]).max(initial=0) > 1e-9
            else moves[:count, :0]
        )
        return np.where(np.abs(spanning) < 1e-13, 0, spanning)

    def extent(self, region: Region, directions: Floats, slopes: Floats, lower: Floats) -> Floats | None:
        """The least and the most along each direction, within the region and where slopes·values ≥ lower."""
        self._confine(region, None)
        self._solver.add_rows(csr_array(slopes), lower, np.inf)
        ends = np.zeros((2, directions.shape[1]))
        costs = np.zeros(len(self._columns))
        for (end, sign), along in product(enumerate((1, -1)), range(directions.shape[1])):
            costs[: len(directions)] = sign * directions[:, along]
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

    def _confine(self, region: Region, shares: Floats | None) -> None:
        lower, upper, row_lower, row_upper = region.tightened(self._model, shares)
        self._solver.keep_rows(len(self._rows))
        self._solver.set_bounds(self._columns, lower[self._columns], upper[self._columns])
        self._solver.set_row_bounds(np.arange(len(self._rows)), row_lower[self._rows], row_upper[self._rows])
