"""The markets of one period, however they are cleared, and what they all come to."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridgame_gui.games.game import Coalition
from gridgame_gui.games.savings import member_matrix
from gridgame_gui.markets.flexibility.market.grid_state import GridClearing, GridState, scheduled_states
from gridgame_gui.markets.flexibility.market.system import AT_LIMIT, DSO_PLAYERS, TSO_PLAYER, System
from gridgame_gui.solving.matrix import Flags, Floats

HEADROOMS = (1.0, 0.5, 0.2)  # shares of each interface's room at which the total cost is shown


@dataclass(frozen=True, eq=False)
class CommonClearing:
    """The clearing of the common market, in which all operators take part."""

    grids: tuple[GridClearing, ...]
    """Each operator's part of the clearing, in the order of the players."""
    deviations_mw: Floats
    """What each DSO draws beyond its schedule."""
    interface_prices: Floats

    @property
    def interface_payments(self) -> Floats:
        """What each DSO's deviation is worth at the price of its transmission bus."""
        return self.interface_prices * self.deviations_mw + 0.0

    def is_at_limit(self, system: System) -> Flags:
        """Whether each DSO's exchange is at one of its limits."""
        fall, rise = np.array([feeder.interface.room_mw for feeder in system.feeders]).reshape(-1, 2).T
        return np.minimum(self.deviations_mw - fall, rise - self.deviations_mw) <= AT_LIMIT


class Markets(ABC):
    """The market of any coalition in one period. Its money is per hour."""

    alone: tuple[GridClearing, ...]
    """Each operator's own market, in the order of the players."""

    def __init__(self, system: System) -> None:
        self.system, self._size_mw = system, system.size_mw

    def standalone_costs(self, *, nodal: bool) -> Floats:
        return np.array([clearing.cost(nodal=nodal) for clearing in self.alone])

    def costs(self, coalitions: Sequence[Coalition], *, nodal: bool, headroom: float = 1.0) -> Floats:
        """Each coalition's cost, with the room at every interface scaled by the headroom."""
        members = member_matrix(coalitions, len(self.alone))
        costs = members @ self.standalone_costs(nodal=nodal)
        shared = np.flatnonzero(members[:, TSO_PLAYER] & members[:, DSO_PLAYERS].any(axis=1))
        if len(shared):
            joined, alone = members[shared, DSO_PLAYERS], self.standalone_costs(nodal=False)[DSO_PLAYERS]
            market_costs = self._nodal_costs if nodal else self._costs_as_bid
            costs[shared] = market_costs(joined, headroom) + joined @ alone
        return costs

    @abstractmethod
    def clear_together(self) -> CommonClearing: ...

    @abstractmethod
    def _costs_as_bid(self, joined: Flags, headroom: float) -> Floats:
        """For each row of DSOs that join the TSO, the market's cost less what they pay alone as bid."""

    @abstractmethod
    def _nodal_costs(self, joined: Flags, headroom: float) -> Floats:
        """The same, plus the surplus that nodal prices give the providers in the members' grids."""

    def _rooms_mw(self, headroom: float) -> Floats:
        """The room at the interfaces, as a row of falls and a row of rises with a column for each DSO."""
        rooms = [feeder.interface.finite_room_mw(self._size_mw, headroom) for feeder in self.system.feeders]
        return np.array(rooms).reshape(-1, 2).T


@dataclass(frozen=True, eq=False)
class MarketOutcome:
    """All that a study's markets come to, before any split. Tuples are in the order of the players."""

    system: System
    is_nodal: bool
    """Whether the operators' costs are counted at nodal prices, and not as bid."""
    hours: float
    """The length of the period. The money here is per hour, and is multiplied by it where it is shown."""
    scheduled: tuple[GridState, ...]
    alone: tuple[GridClearing, ...]
    common: CommonClearing
    totals_as_dsos_join: dict[float, Floats]
    """For each headroom, what all operators pay with none, one, two, ... of the DSOs in the TSO's market."""

    @classmethod
    def of(cls, market: Markets, hours: float, *, nodal: bool) -> MarketOutcome:
        standalone = market.standalone_costs(nodal=nodal)
        growing = [(2 << last) - 1 for last in range(len(standalone))]
        outsiders = standalone.sum() - np.cumsum(standalone)
        totals = {room: market.costs(growing, nodal=nodal, headroom=room) + outsiders for room in HEADROOMS}
        common = market.clear_together()
        alone, together = (
            tuple(clearing.with_least_dc_moves() for clearing in grids)
            for grids in (market.alone, common.grids)
        )
        scheduled = scheduled_states(market.system)
        return cls(market.system, nodal, hours, scheduled, alone, replace(common, grids=together), totals)

    @property
    def together(self) -> tuple[GridClearing, ...]:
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
