"""Clearing the three markets at given shares, for other kinds of study that have a network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.games.outcome import ValueStatus
from gridgame_gui.markets.reserve_exchange.bilevel.effort import Effort
from gridgame_gui.markets.reserve_exchange.bilevel.preemptive import Task, solve_task
from gridgame_gui.markets.reserve_exchange.game.coalitions import CoalitionCosts
from gridgame_gui.markets.reserve_exchange.market.matrices import MarketMatrices
from gridgame_gui.markets.reserve_exchange.market.pricing import price_outcome
from gridgame_gui.markets.reserve_exchange.market.system import ReserveSystem
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.study import Study


@dataclass(frozen=True)
class CostAtShares:
    total: float
    by_area: dict[str, float]


@dataclass(frozen=True)
class PreemptiveOptimum:
    shares: dict[str, float]
    cost: float
    status: ValueStatus


def costs_at_shares(
    study: Study, combinations: Sequence[Mapping[str, float]], runner: Runner
) -> list[CostAtShares | None]:
    """Expected costs, or None where a market is infeasible; one step of the runner's stage for each.

    Links that are not named keep their existing share. A link is open in balancing if its share, or its
    existing share, is positive.
    """
    costs = _todays_market(study, runner)
    return runner.map(partial(_cost_at, costs.matrices), [dict(shares) for shares in combinations])


def preemptive_optimum(study: Study, runner: Runner) -> PreemptiveOptimum:
    costs = _todays_market(study, runner)
    every_link = costs.system.links.every
    costs.solve([every_link])
    optimum = costs.optima[every_link]
    return PreemptiveOptimum(
        costs.shares_of(optimum), optimum.cost, "optimal" if optimum.proof else "best_found"
    )


def _todays_market(study: Study, runner: Runner) -> CoalitionCosts:
    return CoalitionCosts(ReserveSystem.from_study(study), Effort(study.setting("search_effort")), runner)


def _cost_at(matrices: MarketMatrices, named: Mapping[str, float]) -> CostAtShares | None:
    system, links = matrices.system, matrices.system.links
    shares = np.array(
        [named.get(name, existing) for name, existing in zip(links.names, links.existing_share, strict=True)]
    )
    matrices = matrices.for_shares(shares, (shares > 0) | (links.existing_share > 0))
    try:
        optimum = solve_task(Task(matrices, Effort(1)))
    except InfeasibleError:
        return None
    outcome = price_outcome(matrices.watching(optimum.watched), optimum.ahead, check_prices=False)
    return CostAtShares(optimum.cost, dict(zip(system.areas, outcome.area_cost.tolist(), strict=True)))
