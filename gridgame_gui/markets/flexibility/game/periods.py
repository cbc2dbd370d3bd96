"""The flexibility market as one whose periods are added up, and how many coalitions that leaves time for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgame_gui.games.game import Coalition
from gridgame_gui.markets.flexibility.decomposition.condensed import JoinedGrids, PowerFlow
from gridgame_gui.markets.flexibility.decomposition.period_markets import PeriodMarkets, Shortage
from gridgame_gui.markets.flexibility.game.coalitions import MOST_ENUMERATED_PLAYERS
from gridgame_gui.markets.flexibility.game.figures import BY_DSO, BY_OPERATOR, bid_figures, market_figures
from gridgame_gui.markets.flexibility.game.rules import RULES
from gridgame_gui.markets.flexibility.market.timed_system import TimedSystem
from gridgame_gui.periods.market import Figures, Incident, PeriodMarket, PeriodValues
from gridgame_gui.solving.matrix import Floats, Indices

_MOST_BID_PERIODS = 3_000_000  # up to here, what each bid gets is kept: 72 MB
_FEWEST_ENUMERATED_PLAYERS = 5  # with so few, a search would solve nearly every coalition anyway
_MOST_COALITIONS = 10_000
# A model of the time, rather than a clock, so that every machine examines the same coalitions.
_CPU_SECONDS_ALLOWED = 120
_SECONDS_FOR_A_SOLVE, _SECONDS_FOR_A_BID_OR_BUS, _NODAL_SLOWDOWN = 2e-4, 4e-7, 5


@dataclass(frozen=True, eq=False)
class _Valuer:
    timed: TimedSystem
    grids: JoinedGrids
    is_nodal: bool
    bid_columns: int
    """The width of the figure for the bids, or 0 where it is not kept."""

    def __call__(self, periods: Indices, coalitions: Sequence[Coalition]) -> PeriodValues:
        flow, has_grand = PowerFlow(self.grids), (1 << len(self.grids.lps)) - 1 in coalitions
        costs, incidents = np.zeros((len(periods), len(coalitions))), []
        figures = self._blank_figures(len(periods)) if has_grand else {}
        for at, system in enumerate(self.timed.systems(periods)):
            try:
                markets = PeriodMarkets(flow, system)
            except Shortage as shortage:
                incidents.append(Incident(int(periods[at]), str(shortage)))
                continue
            costs[at] = markets.costs(coalitions, nodal=self.is_nodal)
            for name, rates in self._figures(markets).items() if has_grand else ():
                figures[name][at] = rates
        return PeriodValues(costs, costs, figures=figures, incidents=tuple(incidents))

    def _figures(self, markets: PeriodMarkets) -> Figures:
        alone, common = markets.alone, markets.clear_together()
        figures = market_figures(markets.system, alone, common, nodal=self.is_nodal)
        figures["baseline_cost"] = figures["cost alone"].sum()
        figures["cooperative_cost"] = figures["cost together"].sum()
        if self.bid_columns:
            figures["bids"] = bid_figures(alone, common, self.bid_columns)
        return figures

    def _blank_figures(self, periods: int) -> dict[str, Floats]:
        """Every figure is given, even on a day when no period can be cleared."""
        players = len(self.grids.lps)
        shapes: dict[str, tuple[int, ...]] = dict.fromkeys(("baseline_cost", "cooperative_cost", "tied"), ())
        shapes |= dict.fromkeys(BY_OPERATOR, (players,)) | dict.fromkeys(BY_DSO, (players - 1,))
        if self.bid_columns:
            shapes["bids"] = (3, self.bid_columns)
        return {name: np.zeros((periods, *shape)) for name, shape in shapes.items()}


def period_market(timed: TimedSystem, grids: JoinedGrids, periods: int, *, nodal: bool) -> PeriodMarket:
    system, bids = timed.fixed, timed.most_bids
    size = bids + sum(len(grid.buses) for grid in system.grids)
    seconds = periods * (_SECONDS_FOR_A_SOLVE + _SECONDS_FOR_A_BID_OR_BUS * size)
    solves = _CPU_SECONDS_ALLOWED / seconds / (_NODAL_SLOWDOWN if nodal else 1)
    enumerated = 1 + int(np.log2(solves))  # the half of the coalitions that lack the TSO need no solve
    return PeriodMarket(
        system.players,
        "cost",
        _Valuer(timed, grids, nodal, bids if bids * periods <= _MOST_BID_PERIODS else 0),
        most_enumerated_players=min(max(enumerated, _FEWEST_ENUMERATED_PLAYERS), MOST_ENUMERATED_PLAYERS),
        most_coalitions=min(int(solves), _MOST_COALITIONS),
        own_rules=RULES,
    )
