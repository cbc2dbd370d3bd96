"""The game of one period at agreed shares, in which a coalition has nothing to choose and may lose."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.games.game import Coalition, Game
from gridgame_gui.games.outcome import CoalitionValue
from gridgame_gui.markets.reserve_exchange.bilevel.effort import SearchEffort
from gridgame_gui.markets.reserve_exchange.bilevel.local_search import Curve, curve_shares
from gridgame_gui.markets.reserve_exchange.bilevel.preemptive import Optimum, Proof
from gridgame_gui.markets.reserve_exchange.game.coalitions import CoalitionCosts
from gridgame_gui.markets.reserve_exchange.market.clearing import SequentialMarkets
from gridgame_gui.markets.reserve_exchange.market.conditions import Conditions
from gridgame_gui.markets.reserve_exchange.market.infeasibility import explain_failure
from gridgame_gui.markets.reserve_exchange.market.matrices import BALANCING, MarketMatrices
from gridgame_gui.markets.reserve_exchange.market.stacked_markets import CLEARED, StackedMarkets
from gridgame_gui.markets.reserve_exchange.market.stacked_model import StackedModel
from gridgame_gui.markets.reserve_exchange.market.system import TODAY, LinkSet, ReserveSystem
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.wording import list_text


class AgreedCosts(CoalitionCosts):
    """Each coalition's expected cost at the agreed shares of its links."""

    def __init__(self, system: ReserveSystem, effort: SearchEffort, runner: Runner) -> None:
        self._causes: dict[LinkSet, str] = {}
        super().__init__(system, effort, runner)

    @staticmethod
    def first_stage_at(matrices: MarketMatrices, free: LinkSet, shares: Floats) -> Floats | None:
        failed_market, values = _schedule(matrices, shares)
        return values[matrices.columns.first_stage] if failed_market == CLEARED else None

    def job_count(self, link_sets: Iterable[LinkSet]) -> int:
        return sum(map(len, self._waves(link_sets)))

    def restore_monotonicity(self) -> bool:
        return False

    def game(self) -> Game:
        game = super().game()
        game.is_monotone, game.separate = False, None
        return game

    def curves(self) -> list[Curve]:
        shares = self.optima[self.system.links.every].first_stage[self.compiled.columns.shares]
        return self._runner.map(partial(_curve, self.compiled, shares), range(len(shares)))

    def warnings(self) -> Iterator[str]:
        for free, cause in self._causes.items():
            links = list_text(self.system.links.names[link] for link in sorted(free))
            yield (
                f"The agreed shares of {links} make a market infeasible, so the existing ones are kept. "
                f"{cause}"
            )

    def _value(self, coalition: Coalition) -> CoalitionValue:
        found, today = super()._value(coalition), self.optima[TODAY].cost
        loss = (found.cost or 0.0) - today
        return replace(found, value=-loss) if loss > 1e-9 * abs(today) else found

    def _solve_together(self, wave: list[LinkSet]) -> None:
        solved = self._runner.map(partial(_at_agreed_shares, self.compiled), wave)
        for free, (optimum, cause) in zip(wave, solved, strict=True):
            self.optima[free] = optimum
            if cause:
                self._causes[free] = cause


def _at_agreed_shares(matrices: MarketMatrices, free: LinkSet) -> tuple[Optimum, str]:
    """The outcome, and why it is that of the existing shares if it is."""
    links = matrices.system.links
    try:
        return _outcome(matrices, free, links.agreed_shares(free)), ""
    except InfeasibleError as cause:
        if free == TODAY:
            raise
        return _outcome(matrices, free, links.existing_share), str(cause)


def _schedule(matrices: MarketMatrices, shares: Floats) -> tuple[int, Floats]:
    scheduled = StackedMarkets(StackedModel(matrices), Conditions.of(matrices.system)).schedule(shares)
    return int(scheduled.failed_market[0]), scheduled.values[0]


def _outcome(matrices: MarketMatrices, free: LinkSet, shares: Floats) -> Optimum:
    failed_market, values = _schedule(matrices, shares)
    markets = SequentialMarkets(matrices.for_shares(shares, matrices.system.links.open_in_balancing(free)))
    if failed_market != CLEARED or not markets.balance(values):
        raise explain_failure(markets, BALANCING if failed_market == CLEARED else failed_market, values)
    costs = matrices.market_costs(values)
    scenario_costs = costs[:BALANCING].sum() + costs[BALANCING:]
    cost = float(matrices.system.wind.probability @ scenario_costs)
    return Optimum(cost, values[matrices.columns.first_stage], scenario_costs, cost, Proof.AGREED, ())


def _curve(matrices: MarketMatrices, through: Floats, link: int) -> Curve:
    def cost_at(share: float) -> float | None:
        try:
            return _outcome(
                matrices, links.every, np.where(np.arange(len(through)) == link, share, through)
            ).cost
        except InfeasibleError:
            return None

    links = matrices.system.links
    return [
        (share, cost_at(share))
        for share in sorted({*curve_shares(links.max_share[link]), float(through[link])})
    ]
