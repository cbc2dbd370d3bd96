"""Settling in each wind scenario rather than in expectation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gridgame_gui.games.game import Coalition
from gridgame_gui.games.outcome import Allocation
from gridgame_gui.games.rules.least_core import least_core_level
from gridgame_gui.games.savings import Savings
from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True, eq=False)
class Settlement:
    saving: Floats
    """Of full cooperation, by wind scenario."""
    organiser_surplus: Floats
    """When the expected benefits are paid whatever the wind does."""
    core_is_empty: tuple[bool | None, ...]
    """In each scenario's own game; None where not every coalition is known and those known do not show it."""
    amounts: dict[str, Floats]
    """By rule: wind scenarios by areas."""


def settle(
    scenario_values: Mapping[Coalition, Floats],
    probability: Floats,
    allocations: Sequence[Allocation],
    tolerance: float,
) -> Settlement:
    """Each area takes its fraction of the expected saving out of the scenario's actual saving."""
    grand = max(scenario_values)
    saving = scenario_values[grand]
    expected = float(probability @ saving)
    amounts = {
        allocation.rule: np.outer(saving, np.array(list(allocation.amounts.values())) / expected)
        for allocation in allocations
        if allocation.stability and allocation.stability.adds_up and expected > tolerance
    }
    emptiness = []
    for scenario in range(len(probability)):
        values = {coalition: float(values[scenario]) for coalition, values in scenario_values.items()}
        savings = Savings.of_known("benefit", grand.bit_length(), values, tolerance)
        is_empty = bool(least_core_level(savings) > savings.tolerance)
        emptiness.append(is_empty if is_empty or len(values) == grand else None)
    return Settlement(saving, saving - expected, tuple(emptiness), amounts)
