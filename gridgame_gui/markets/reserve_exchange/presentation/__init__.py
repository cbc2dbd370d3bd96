"""A solved reserve exchange as the tables, charts and overlays that the operator sees."""

from dataclasses import dataclass

from gridgame_gui.games.game import Coalition
from gridgame_gui.games.outcome import GameAnalysis
from gridgame_gui.markets.reserve_exchange.bilevel.local_search import Curve
from gridgame_gui.markets.reserve_exchange.bilevel.preemptive import Optimum
from gridgame_gui.markets.reserve_exchange.game.scenario_settlement import ScenarioSettlement
from gridgame_gui.markets.reserve_exchange.market.pricing import PricedOutcome
from gridgame_gui.markets.reserve_exchange.market.system import LinkSet, ReserveSystem
from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True, eq=False)
class ClearedMarkets:
    """One period's markets today and under full cooperation."""

    system: ReserveSystem
    today: PricedOutcome
    cooperating: PricedOutcome

    @property
    def lost_load_avoided(self) -> float:
        """The value of the load that is expected to be shed today, less that when cooperating."""
        avoided_mw = self.system.wind.probability @ (self.today.shed_mw - self.cooperating.shed_mw)
        return self.system.value_of_lost_load * float(avoided_mw)


@dataclass(frozen=True, eq=False)
class SolvedExchange(ClearedMarkets):
    """Everything that a run of reserve exchange for one period has found."""

    optima: dict[LinkSet, Optimum]
    analysis: GameAnalysis
    scenario_values: dict[Coalition, Floats]
    settlement: ScenarioSettlement
    curves: list[Curve]
    """For each link, the expected cost at a series of its shares."""
    opened_cost: float
    """The expected cost of today's shares and schedule, with every link open in balancing."""

    @property
    def baseline(self) -> Optimum:
        return self.optima[frozenset()]

    @property
    def cooperation(self) -> Optimum:
        return self.optima[self.system.links.every]
