"""The state of one operator's grid: its power flow as scheduled, and once a market has cleared."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from gridgame_gui.errors import InputError
from gridgame_gui.markets.flexibility.market.grid_lp import GridLp
from gridgame_gui.markets.flexibility.market.model import least_dc_moves_lp
from gridgame_gui.markets.flexibility.market.system import (
    AT_LIMIT,
    NEGLIGIBLE_MW,
    POLYGON_ANGLES,
    POLYGON_APOTHEM,
    Bids,
    FeederGrid,
    Grid,
    System,
    TransmissionGrid,
)
from gridgame_gui.solving.highs import Solution, Solver
from gridgame_gui.solving.matrix import Flags, Floats


@dataclass(frozen=True, eq=False)
class GridState:
    """The flows and voltages of one grid."""

    grid: Grid
    flow_mw: Floats
    flow_mvar: Floats
    voltage_pu: Floats
    """The voltage at each bus of a feeder; empty in transmission."""

    @classmethod
    def read(cls, grid: Grid, lp: GridLp, values: Floats) -> GridState:
        reactive = values[lp.reactive_flows] if len(lp.reactive_flows) else np.zeros(len(grid.lines))
        return cls(grid, values[lp.flows], reactive, np.sqrt(np.maximum(values[lp.squared_voltages], 0)))

    @property
    def limit(self) -> Floats:
        """Each line's limit in the direction of its flow."""
        if isinstance(self.grid, TransmissionGrid):
            is_idle = self.flow_mw == 0  # a line that is closed one way is not congested for standing idle
            backwards = (self.flow_mw < 0) | (is_idle & (self.grid.limit == 0))
            return np.where(backwards, self.grid.reverse_limit, self.grid.limit)
        return self.grid.limit

    @property
    def apparent_flow(self) -> Floats:
        return np.hypot(self.flow_mw, self.flow_mvar)

    @property
    def least_limit(self) -> Floats:
        """The least limit that each flow fits in, which in a feeder is up to 2% above the apparent power."""
        if not isinstance(self.grid, FeederGrid):
            return np.abs(self.flow_mw)
        cos, sin = np.cos(POLYGON_ANGLES), np.sin(POLYGON_ANGLES)
        sides = np.outer(self.flow_mw, cos) + np.outer(self.flow_mvar, sin)
        return np.abs(sides).max(axis=1) / POLYGON_APOTHEM

    @property
    def loading(self) -> Floats:
        """Each line's flow as a fraction of its limit; NaN where the limit is 0 or there is none."""
        limit = self.limit
        return self.least_limit / np.where(np.isfinite(limit) & (limit > 0), limit, np.nan)

    @property
    def is_overloaded(self) -> Flags:
        return self.least_limit > self.limit * (1 + AT_LIMIT) + AT_LIMIT

    @property
    def is_congested(self) -> Flags:
        """Whether each line is at its limit or beyond it."""
        return self.least_limit >= self.limit * (1 - AT_LIMIT)

    @property
    def voltage_margin_pu(self) -> Floats:
        """Each voltage's distance to its nearer limit, negative beyond it. The fixed root has no limits."""
        if not isinstance(self.grid, FeederGrid):
            return np.zeros(0)
        margin = np.minimum(self.voltage_pu - self.grid.v_min_pu, self.grid.v_max_pu - self.voltage_pu)
        margin[self.grid.root] = np.inf
        return margin


def scheduled_states(system: System) -> tuple[GridState, ...]:
    """Each player's power flow with no flexibility bought. The reference bus takes the imbalance."""
    grid = system.transmission
    flows = np.append(grid.dc.flows_mw(grid.scheduled_injection_mw), grid.dc.dc_lines.scheduled_mw)
    transmission = GridState(grid, flows, np.zeros(len(flows)), np.zeros(0))
    return (transmission, *map(_scheduled_feeder_state, system.feeders))


def _scheduled_feeder_state(feeder: FeederGrid) -> GridState:
    """Solves the LinDistFlow equations directly, with controllable reactive power nearest to 0."""
    squared = np.full(len(feeder.buses), feeder.root_voltage_pu**2)
    count = len(feeder.lines)
    if not count:
        return GridState(feeder, np.zeros(0), np.zeros(0), np.sqrt(squared))

    def by_line_ends(at_start: Floats) -> csr_array:
        places = (np.tile(np.arange(count), 2), np.concatenate([feeder.from_bus, feeder.to_bus]))
        return csr_array((np.concatenate([at_start, np.ones(count)]), places), shape=(count, count + 1))

    others = np.delete(np.arange(count + 1), feeder.root)
    inflow = by_line_ends(-np.ones(count))[:, others].T
    voltage_rise = csr_array(by_line_ends(-1 / feeder.tap**2) * feeder.base_mva / 2)
    blocks: list[list[Any]] = [
        [inflow, None, None],
        [None, inflow, diags_array(feeder.shunt_mvar[others])],
        [diags_array(feeder.r_pu), diags_array(feeder.x_pu), voltage_rise[:, others]],
    ]
    reactive_load = feeder.load_mvar - np.clip(0, feeder.q_min_mvar, feeder.q_max_mvar)
    from_root = -voltage_rise[:, [feeder.root]].toarray()[:, 0] * squared[feeder.root]
    try:
        unknowns = splu(block_array(blocks, format="csc")).solve(
            np.concatenate([feeder.net_load_mw[others], reactive_load[others], from_root])
        )
    except RuntimeError:
        raise InputError(
            f"The feeder of {feeder.operator} has no power flow: its shunts resonate with its reactances."
        ) from None
    active, reactive, squared[others] = unknowns.reshape(3, count)
    return GridState(feeder, active, reactive, np.sqrt(np.maximum(squared, 0)))


@dataclass(frozen=True, eq=False)
class GridClearing:
    """What a cleared market buys in one grid, with the flows and prices that follow."""

    state: GridState
    accepted_mw: Floats
    unserved_up_mw: Floats
    unserved_down_mw: Floats
    prices: Floats
    """The nodal prices: the cost of one more MW of load at each bus."""

    @classmethod
    def read(cls, grid: Grid, lp: GridLp, solution: Solution) -> GridClearing:
        values = without_noise(solution.values)
        return cls(
            GridState.read(grid, lp, values),
            np.clip(values[lp.accepted], 0, grid.bids.quantity_mw),
            values[lp.unserved_up],
            values[lp.unserved_down],
            solution.row_duals[lp.balance_rows] + 0.0,
        )

    def with_least_dc_moves(self) -> GridClearing:
        """The same purchases with the DC lines nearest their schedule. Moves are free, so often tied."""
        grid, flows = self.grid, self.state.flow_mw
        if not isinstance(grid, TransmissionGrid) or not grid.dc.dc_lines.names:
            return self
        drawn = np.zeros(len(grid.buses))
        np.add.at(drawn, np.append(grid.to_bus, grid.from_bus), np.append(flows, -flows))
        lp = least_dc_moves_lp(replace(grid.without_bids(), net_load_mw=drawn))
        solution = Solver(lp.linear).solve()
        if not solution.is_optimal:  # the flows met a limit only within the solver's tolerance
            return self
        return replace(self, state=GridState.read(grid, lp, without_noise(solution.values)))

    @property
    def grid(self) -> Grid:
        return self.state.grid

    @property
    def unserved_mw(self) -> float:
        return float(self.unserved_up_mw.sum() + self.unserved_down_mw.sum())

    @property
    def up_mw(self) -> float:
        return float(self.accepted_mw[self.grid.bids.sign > 0].sum())

    @property
    def down_mw(self) -> float:
        return float(self.accepted_mw[self.grid.bids.sign < 0].sum())

    def payments(self, *, nodal: bool) -> Floats:
        """What the provider of each bid is paid; negative where a down bid pays."""
        bids = self.grid.bids
        return bids.sign * self.accepted_mw * (self.prices[bids.bus] if nodal else bids.price) + 0.0

    def cost(self, *, nodal: bool) -> float:
        return float(self.payments(nodal=nodal).sum()) + self.unserved_mw * (self.grid.unserved_price or 0.0)


def without_noise(values: Floats) -> Floats:
    return np.where(np.abs(values) < NEGLIGIBLE_MW, 0.0, values)


def providers_surplus(bids: Bids, prices: Floats) -> float:
    """What nodal prices pay above the bids. It needs no quantities: a bid that gains is taken whole."""
    return float(bids.quantity_mw @ np.maximum(bids.sign * (prices[bids.bus] - bids.price), 0))
