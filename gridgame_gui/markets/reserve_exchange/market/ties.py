"""The rule for ties over many periods, as small costs on the first stage, which no result counts.

They make each optimum unique, so that it depends on nothing but the period's own data: not on a warm start,
nor on the periods that it is cleared beside.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.matrices import MarketMatrices
from gridgame_gui.solving.matrix import Floats, Indices

# For each MW, in falling order of rank.
_TIE_LINE_FLOW_COST = 1e-3
_LISTING_COST = 1e-5


@dataclass(frozen=True, eq=False)
class TieCosts:
    """The least flow on AC tie-lines wins, then the least on DC lines and the offer that is listed first."""

    linear: Floats
    """A cost for every column of the matrices."""
    flows: Indices
    """The columns whose absolute value has a cost."""
    flow_costs: Floats

    @classmethod
    def of(cls, matrices: MarketMatrices) -> TieCosts:
        linear, columns = np.zeros(len(matrices.column_market)), matrices.columns
        linear[columns.shares] = _TIE_LINE_FLOW_COST  # where the shares are chosen, none is left idle
        for offers in (columns.sold, np.append(columns.output, columns.scheduled_wind)):
            linear[offers] = _rising(len(offers))
        on_ties = np.full(len(columns.tie_flow), _TIE_LINE_FLOW_COST)
        on_dc_lines = _LISTING_COST + _rising(len(columns.dc_flow))
        return cls(linear, np.append(columns.tie_flow, columns.dc_flow), np.append(on_ties, on_dc_lines))


def _rising(count: int) -> Floats:
    """Costs that rise in uneven steps, since with even ones two pairs of offers could tie again."""
    return _LISTING_COST * np.random.default_rng(0).uniform(1, 2, count).cumsum() / (2 * max(count, 1))
