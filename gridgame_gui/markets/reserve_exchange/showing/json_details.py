"""The `details` of the JSON result."""

from collections.abc import Sequence
from typing import Any

from gridgame_gui.markets.reserve_exchange.pricing import Outcome
from gridgame_gui.markets.reserve_exchange.showing.costs import market_costs
from gridgame_gui.markets.reserve_exchange.showing.solved import Solved
from gridgame_gui.solving.matrix import Floats


def json_details(solved: Solved) -> dict[str, Any]:
    system, settlement = solved.system, solved.settlement
    return {
        "baseline_cost": solved.baseline.cost,
        "cooperative_cost": solved.cooperation.cost,
        "shares": _named(system.links.names, solved.cooperating.shares),
        "baseline_cost_by_area": _named(system.areas, solved.today.area_cost),
        "baseline": _markets(solved, solved.today),
        "cooperative": _markets(solved, solved.cooperating),
        "settlement": {
            name: {
                "saving": float(settlement.saving[scenario]),
                "organiser_surplus": float(settlement.organiser_surplus[scenario]),
                "core_is_empty": settlement.core_is_empty[scenario],
                "amounts": {
                    rule: _named(system.areas, split[scenario]) for rule, split in settlement.amounts.items()
                },
            }
            for scenario, name in enumerate(system.wind.scenarios)
        },
    }


def _markets(solved: Solved, outcome: Outcome) -> dict[str, Any]:
    reserve, day_ahead, _ = market_costs(outcome).sum(axis=1).tolist()
    return {
        "reserve_cost": reserve,
        "day_ahead_cost": day_ahead,
        "balancing_cost": _named(solved.system.wind.scenarios, outcome.balancing_area_cost.sum(axis=1)),
    }


def _named(names: Sequence[str], values: Floats) -> dict[str, float]:
    return dict(zip(names, (values + 0.0).tolist(), strict=True))
