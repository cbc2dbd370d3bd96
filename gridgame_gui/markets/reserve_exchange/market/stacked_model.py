"""What the stacked markets of all periods share: their shapes, their line rows and the rule for prices."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from gridgame_gui.markets.reserve_exchange.market.matrices import (
    BALANCING,
    DAY_AHEAD,
    RESERVE,
    MarketMatrices,
)
from gridgame_gui.markets.reserve_exchange.market.ties import TieCosts
from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.solving.parametric import LpPart
from gridgame_gui.solving.stacked import StackShape

LOWEST, HIGHEST = 0, 1
"""Where prices are not unique: those nearest the dearest offers accepted, or the cheapest turned down."""
_MINOR = 1e-4  # far above the solver's tolerance, yet all these together weigh less than one offer


@dataclass(frozen=True, eq=False)
class Leeway:
    """How far each bound that holds gives way in pricing. It weighs that bound's dual, which is minimised.

    The weights are uneven, so that only one choice of duals is the least.
    """

    below: Floats
    above: Floats
    """Both cover all columns."""
    rows: Floats
    lines: Floats


@dataclass(frozen=True, eq=False)
class StackedModel:
    """What the stacked markets of all days share. Its matrices have no lazy limits."""

    matrices: MarketMatrices

    @cached_property
    def tie_costs(self) -> TieCosts:
        return TieCosts.of(self.matrices)

    @cached_property
    def shapes(self) -> dict[int, StackShape]:
        matrices, flows, flow_costs, shapes = (
            self.matrices,
            self.tie_costs.flows,
            self.tie_costs.flow_costs,
            {},
        )
        for market in (RESERVE, DAY_AHEAD, BALANCING):
            own, rows = (np.flatnonzero(of == market) for of in (matrices.column_market, matrices.row_market))
            is_here = np.isin(flows, own)
            part = LpPart(matrices.linear, own, rows, matrices.rows.requirement)
            shapes[market] = StackShape(part, np.searchsorted(own, flows[is_here]), flow_costs[is_here])
        return shapes

    def line_rows(self, market: int, lines: Indices) -> Floats:
        """The flow on each of these lines as a dense row over the market's own columns."""
        known = self._line_rows[market]
        for line in set(lines.tolist()) - known.keys():
            own = self.injections[market][:, self.shapes[market].part.columns]
            known[line] = self._ptdf(line) @ own
        return np.array([known[line] for line in lines.tolist()])

    def price_shifts(self, line_price: Floats) -> Floats:
        """By bus, how far the lines' shadow prices put each price below its reference bus's."""
        lines = np.flatnonzero(line_price.any(axis=(0, 1))).tolist()
        ptdf = np.array([self._ptdf(line) for line in lines]).reshape(-1, len(self.matrices.system.load_mw))
        return line_price[..., lines] @ ptdf

    @cached_property
    def kept_rows(self) -> dict[int, Floats]:
        """By market, its kept rows over its own columns."""
        return {market: shape.part.own[shape.part.kept].toarray() for market, shape in self.shapes.items()}

    @cached_property
    def is_lazy(self) -> dict[int, Flags]:
        """By market, the lines whose limits apply but are not in the model."""
        system = self.matrices.system
        every = np.ones(len(system.grid.lines), dtype=bool)
        is_tie = np.isin(np.arange(len(every)), np.concatenate(system.links.tie_lines))
        return {RESERVE: ~every, DAY_AHEAD: ~is_tie, BALANCING: every}

    @cached_property
    def load_rows(self) -> dict[int, Floats]:
        """By energy market, how each of its kept rows changes with the load at each bus."""
        parts = {market: self.shapes[market].part for market in (DAY_AHEAD, BALANCING)}
        extra_load = self.matrices.columns.extra_load
        return {
            market: part.given[part.kept][:, extra_load(market)].toarray() for market, part in parts.items()
        }

    @cached_property
    def leeways(self) -> dict[int, Leeway]:
        """By `LOWEST` and `HIGHEST`. They are the same however many wind scenarios the matrices have."""
        matrices, columns = self.matrices, self.matrices.columns
        lines = _uneven(len(matrices.system.grid.lines))
        minor, rows = np.zeros(len(matrices.column_market)), np.zeros(len(matrices.row_market))
        for shape in self.shapes.values():
            minor[shape.part.columns] = _uneven(len(shape.part.columns))
            rows[shape.part.rows] = _uneven(len(shape.part.rows))
        day_ahead = (columns.output, columns.scheduled_wind)
        balancing = (columns.change[0], columns.used_wind[0], columns.shed[0])
        major = minor.copy()
        major[np.concatenate([columns.sold, *day_ahead, *balancing])] /= _MINOR
        return {LOWEST: Leeway(minor, major, rows, lines), HIGHEST: Leeway(major, minor, rows, lines)}

    @cached_property
    def injections(self) -> dict[int, csr_array]:
        """By market, the generation at each bus from all columns."""
        count, rows = len(self.matrices.system.load_mw), self.matrices.injection
        return {DAY_AHEAD: rows[:count], BALANCING: rows[count : 2 * count]}

    @cached_property
    def _line_rows(self) -> dict[int, dict[int, Floats]]:
        return {DAY_AHEAD: {}, BALANCING: {}}

    @cached_property
    def _ptdfs(self) -> dict[int, Floats]:
        return {}

    def _ptdf(self, line: int) -> Floats:
        if line not in self._ptdfs:  # one by one, so that no row depends on the others
            self._ptdfs[line] = self.matrices.system.grid.ptdf(np.array([line]))[0]
        return self._ptdfs[line]


def _uneven(count: int) -> Floats:
    return _MINOR * np.random.default_rng(0).uniform(1, 2, count)
