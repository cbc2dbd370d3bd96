"""A solved reserve exchange as the tables, charts and overlays that the operator sees."""

from dataclasses import dataclass

from gridgame_gui.games.game import Coalition
from gridgame_gui.games.outcome import GameAnalysis
from gridgame_gui.markets.reserve_exchange.bilevel.preemptive import Optimum
from gridgame_gui.markets.reserve_exchange.game.scenario_settlement import Settlement
from gridgame_gui.markets.reserve_exchange.market.pricing import Outcome
from gridgame_gui.markets.reserve_exchange.market.system import LinkSet, ReserveSystem
from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True, eq=False)
class Solved:
    system: ReserveSystem
    optima: dict[LinkSet, Optimum]
    today: Outcome
    cooperating: Outcome
    analysis: GameAnalysis
    scenario_values: dict[Coalition, Floats]
    settlement: Settlement
    curves: list[list[tuple[float, float | None]]]
    """By link."""

    @property
    def baseline(self) -> Optimum:
        return self.optima[frozenset()]

    @property
    def cooperation(self) -> Optimum:
        return self.optima[self.system.links.every]
