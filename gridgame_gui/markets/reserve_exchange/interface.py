"""All that another kind of study may use of reserve exchange. Importing it loads no solver."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from gridgame_gui.games.outcome import ValueStatus
from gridgame_gui.markets.reserve_exchange import KIND, ONE_PERIOD_SETTINGS
from gridgame_gui.markets.reserve_exchange.checks import one_period_problems
from gridgame_gui.markets.reserve_exchange.own_inputs import inputs_of
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.study import Study

SETTINGS, NETWORK_IMPORT, network_problems = ONE_PERIOD_SETTINGS, KIND.network_import, one_period_problems
inputs_of_area = inputs_of


@dataclass(frozen=True)
class CostAtShares:
    """The expected cost of the three markets, in all and for each area."""

    total: float
    by_area: dict[str, float]


@dataclass(frozen=True)
class PreemptiveOptimum:
    """The shares that cost least when all areas cooperate, and their expected cost."""

    shares: dict[str, float]
    cost: float
    status: ValueStatus


def costs_at_shares(
    study: Study, combinations: Sequence[Mapping[str, float]], runner: Runner
) -> list[CostAtShares | None]:
    """The expected cost at each combination of shares by link name, or None where a market is infeasible.

    Links that are not named keep their existing share. Each combination is one step of the runner's stage.
    """
    from gridgame_gui.markets.reserve_exchange.game.coalitions import CoalitionCosts, cost_at_shares

    today = CoalitionCosts.of_study(study, runner)
    cost_at = partial(cost_at_shares, today.compiled, today.matrices.lazy_limits)
    costs = runner.map(cost_at, [dict(shares) for shares in combinations])
    return [CostAtShares(*found) if found else None for found in costs]


def preemptive_optimum(study: Study, runner: Runner) -> PreemptiveOptimum:
    from gridgame_gui.markets.reserve_exchange.game.coalitions import CoalitionCosts

    costs = CoalitionCosts.of_study(study, runner)
    every_link = costs.system.links.every
    costs.solve([every_link])
    optimum = costs.optima[every_link]
    return PreemptiveOptimum(
        costs.shares_of(optimum), optimum.cost, "optimal" if optimum.proof else "best_found"
    )
