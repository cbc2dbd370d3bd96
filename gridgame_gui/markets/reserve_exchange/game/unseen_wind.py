"""The leave-one-out test of one period: its saving on a wind scenario that the plan has not seen."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gridgame_gui.markets.reserve_exchange.game.coalitions import CoalitionCosts
from gridgame_gui.markets.reserve_exchange.market.clearing import SequentialMarkets
from gridgame_gui.markets.reserve_exchange.market.conditions import Conditions, restated
from gridgame_gui.markets.reserve_exchange.market.matrices import BALANCING, MarketMatrices
from gridgame_gui.markets.reserve_exchange.market.system import TODAY, LinkSet, ReserveSystem
from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.solving.runner import Runner

FEWEST_SCENARIOS = 5
_MOST_LEFT_OUT = 30  # each is a plan on all the others, so the work would grow with their square

Planner = Callable[[MarketMatrices, LinkSet, Floats], Floats | None]


@dataclass(frozen=True, eq=False)
class UnseenSaving:
    """The saving on each scenario that was left out in turn, and the part of it that is lost load avoided."""

    scenarios: Indices
    savings: Floats
    lost_load: Floats
    infeasible: Indices
    """The scenarios for which some market was infeasible. They are not among the others."""

    @property
    def mean(self) -> float:
        return float(self.savings.mean()) + 0.0

    @property
    def standard_error(self) -> float:
        return float(self.savings.std(ddof=1) / np.sqrt(len(self.savings)))


def scenarios_to_leave_out(system: ReserveSystem) -> Indices:
    """None unless there are enough scenarios, all equally likely; a seeded sample if there are many."""
    probability = system.wind.probability
    if len(probability) < FEWEST_SCENARIOS or np.ptp(probability) > 1e-4 * probability.max():
        return np.zeros(0, dtype=np.int64)
    return np.sort(np.random.default_rng(0).permutation(len(probability))[:_MOST_LEFT_OUT])


def leave_one_out(costs: CoalitionCosts, runner: Runner) -> UnseenSaving | None:
    """Tests full cooperation at the shares found. There is no result unless two scenarios give one."""
    scenarios, compiled = scenarios_to_leave_out(costs.system), costs.compiled
    shares = costs.optima[costs.system.links.every].first_stage[compiled.columns.shares]
    test = partial(_saving_without, compiled, costs.first_stage_at, shares)
    found = np.array(runner.map(test, scenarios.tolist())).reshape(-1, 2)
    is_feasible = ~np.isnan(found[:, 0])
    if is_feasible.sum() < 2:
        return None
    savings, lost_load = found[is_feasible].T
    return UnseenSaving(scenarios[is_feasible], savings, lost_load, scenarios[~is_feasible])


def _saving_without(matrices: MarketMatrices, plan: Planner, shares: Floats, scenario: int) -> Floats:
    system, wind = matrices.system, matrices.system.wind
    # The compiled model has a place for every scenario, so another stands in this one's, with no weight.
    others = np.where(
        np.arange(len(wind.scenarios)) == scenario, scenario - 1, np.arange(len(wind.scenarios))
    )
    probability = (np.arange(len(others)) != scenario) / (len(others) - 1)
    seen = replace(
        wind,
        probability=probability,
        output_mw=wind.output_mw[others],
        forecast_mw=probability @ wind.output_mw,
    )
    planning = restated(matrices, Conditions.of(replace(system, wind=seen)), 0)

    def realised(free: LinkSet, first_stage: Floats | None) -> Floats:
        if first_stage is not None:
            markets = SequentialMarkets(matrices.for_coalition(free))
            values = markets.values_at(first_stage)
            if markets.clear(BALANCING + scenario, values):
                lost_load = system.value_of_lost_load * values[matrices.columns.shed[scenario]].sum()
                return np.array([matrices.linear.cost @ values, lost_load])
        return np.full(2, np.nan)

    today = plan(planning, TODAY, system.links.existing_share)
    cooperating = realised(system.links.every, plan(planning, system.links.every, shares))
    if np.isnan(cooperating[0]):  # as over many periods, shares that cannot be kept give way to the existing
        cooperating = realised(system.links.every, today)
    return realised(TODAY, today) - cooperating
