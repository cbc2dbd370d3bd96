"""Everything that the markets of one study come to, before any split."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gridgame_gui.markets.flexibility.clearing import NEGLIGIBLE_MW, Clearing
from gridgame_gui.markets.flexibility.common_market import CommonClearing, CommonMarket
from gridgame_gui.markets.flexibility.power_flow import GridState, scheduled_states
from gridgame_gui.markets.flexibility.system import System
from gridgame_gui.solving.matrix import Floats

HEADROOMS = (1.0, 0.5, 0.2)


@dataclass(frozen=True, eq=False)
class MarketOutcome:
    """Tuples are in the order of the players."""

    system: System
    is_nodal: bool
    """The settlement that the operators' costs are counted in."""
    scheduled: tuple[GridState, ...]
    alone: tuple[Clearing, ...]
    common: CommonClearing
    totals_as_dsos_join: dict[float, Floats]
    """By headroom: what all operators pay with none, one, two, ... of the DSOs in the TSO's market."""

    @classmethod
    def of(cls, market: CommonMarket, *, nodal: bool) -> MarketOutcome:
        standalone = market.standalone_costs(nodal=nodal)
        growing = [(2 << last) - 1 for last in range(len(standalone))]
        outsiders = standalone.sum() - np.cumsum(standalone)
        totals = {room: market.costs(growing, nodal=nodal, headroom=room) + outsiders for room in HEADROOMS}
        system = market.system
        return cls(system, nodal, scheduled_states(system), market.alone, market.clear_together(), totals)

    @property
    def together(self) -> tuple[Clearing, ...]:
        return self.common.grids

    @property
    def stages(self) -> list[tuple[GridState, GridState, GridState]]:
        """Each grid as scheduled, after its own market, and after the common market."""
        grids = zip(self.scheduled, self.alone, self.together, strict=True)
        return [(scheduled, alone.state, together.state) for scheduled, alone, together in grids]

    @property
    def exchanges_mw(self) -> Floats:
        """What each DSO draws in the common market."""
        return self.common.deviations_mw + [feeder.interface.scheduled_mw for feeder in self.system.feeders]

    @property
    def standalone_costs(self) -> Floats:
        return np.array([clearing.cost(nodal=self.is_nodal) for clearing in self.alone])

    @property
    def standalone_volumes_mw(self) -> Floats:
        """What each operator buys or leaves unserved in its own market; zeros if the total is negligible."""
        volumes = np.array([alone.up_mw + alone.down_mw + alone.unserved_mw for alone in self.alone])
        return volumes * (volumes.sum() > NEGLIGIBLE_MW)

    @property
    def common_costs(self) -> Floats:
        """Of the bids that the common market accepts in each operator's grid."""
        return np.array([clearing.cost(nodal=self.is_nodal) for clearing in self.together])
