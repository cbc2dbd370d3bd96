"""Settling in each wind scenario rather than in expectation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gridgame_gui.games.game import Coalition
from gridgame_gui.games.outcome import Allocation
from gridgame_gui.games.rules import MARKET_PRICES
from gridgame_gui.games.rules.least_core import least_core_level
from gridgame_gui.games.savings import Savings
from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True, eq=False)
class ScenarioSettlement:
    """What full cooperation really saves in each wind scenario, and how that could be paid out."""

    saving: Floats
    organiser_surplus: Floats
    """What the organiser keeps if it pays the expected benefits whatever the wind does."""
    core_is_empty: tuple[bool | None, ...]
    """Whether each scenario's own game has an empty core, or None where the known coalitions do not tell."""
    amounts: dict[str, Floats]
    """For each rule, the amounts with a row for each wind scenario and a column for each area."""


def settle(
    scenario_values: Mapping[Coalition, Floats],
    probability: Floats,
    allocations: Sequence[Allocation],
    tolerance: float,
    market_gains: Floats,
) -> ScenarioSettlement:
    """Gives each area its fraction of the expected saving out of each scenario's actual saving.

    Market prices need no such fraction: `market_gains` is what they give each area in each scenario.
    """
    grand = max(scenario_values)
    saving = scenario_values[grand]
    expected = float(probability @ saving)
    amounts = {
        allocation.rule: np.outer(saving, np.array(list(allocation.amounts.values())) / expected)
        for allocation in allocations
        if allocation.stability and allocation.stability.adds_up and expected > tolerance
    }
    if any(allocation.rule == MARKET_PRICES.name for allocation in allocations):
        amounts[MARKET_PRICES.name] = market_gains
    emptiness = []
    for scenario in range(len(probability)):
        values = {coalition: float(values[scenario]) for coalition, values in scenario_values.items()}
        savings = Savings.of_known("benefit", grand.bit_length(), values, tolerance)
        is_empty = bool(least_core_level(savings) > savings.tolerance)
        emptiness.append(is_empty if is_empty or len(values) == grand else None)
    return ScenarioSettlement(saving, saving - expected, tuple(emptiness), amounts)
