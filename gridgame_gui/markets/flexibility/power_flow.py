"""The state of a grid: its flows and voltages, and those that the schedule alone would give."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from gridgame_gui.errors import InputError
from gridgame_gui.markets.flexibility.system import (
    POLYGON_ANGLES,
    POLYGON_REACH,
    FeederGrid,
    Grid,
    System,
)
from gridgame_gui.solving.matrix import Flags, Floats

AT_LIMIT = 1e-6
"""A loading or a voltage this near its limit is at it."""


@dataclass(frozen=True, eq=False)
class GridState:
    grid: Grid
    flow_mw: Floats
    flow_mvar: Floats
    voltage_pu: Floats
    """Empty in transmission."""

    @property
    def apparent_flow(self) -> Floats:
        return np.hypot(self.flow_mw, self.flow_mvar)

    @property
    def limit_needed(self) -> Floats:
        """The least limit that each flow fits in. In a feeder it is up to 2% above the apparent power."""
        if not isinstance(self.grid, FeederGrid):
            return np.abs(self.flow_mw)
        sides = np.outer(self.flow_mw, np.cos(POLYGON_ANGLES)) + np.outer(
            self.flow_mvar, np.sin(POLYGON_ANGLES)
        )
        return np.abs(sides).max(axis=1) / POLYGON_REACH

    @property
    def loading(self) -> Floats:
        """A fraction of the limit; NaN where there is none, or it is 0."""
        limit = self.grid.limit
        return self.limit_needed / np.where(np.isfinite(limit) & (limit > 0), limit, np.nan)

    @property
    def is_overloaded(self) -> Flags:
        return self.limit_needed > self.grid.limit * (1 + AT_LIMIT) + AT_LIMIT

    @property
    def is_congested(self) -> Flags:
        """At its limit or beyond."""
        return self.limit_needed >= self.grid.limit * (1 - AT_LIMIT)

    @property
    def voltage_margin_pu(self) -> Floats:
        """To the nearer limit, and negative beyond it. The root is held, so it has no limits."""
        if not isinstance(self.grid, FeederGrid):
            return np.zeros(0)
        margin = np.minimum(self.voltage_pu - self.grid.v_min_pu, self.grid.v_max_pu - self.voltage_pu)
        margin[self.grid.root] = np.inf
        return margin


def scheduled_states(system: System) -> tuple[GridState, ...]:
    """With no flexibility, in the order of the players. The reference bus takes the imbalance."""
    flows = system.transmission.dc.flows_mw(-system.transmission.net_load_mw)
    transmission = GridState(system.transmission, flows, np.zeros(len(flows)), np.zeros(0))
    return (transmission, *map(_scheduled_feeder_state, system.feeders))


def _scheduled_feeder_state(feeder: FeederGrid) -> GridState:
    """Solves the equations of `feeder_model` directly, with controllable reactive power nearest to 0."""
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
