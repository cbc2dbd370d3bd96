"""The two rules that need the cleared market itself, and not just the coalitions' costs."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gridgame_gui.games.game import Game
from gridgame_gui.games.rules import Needs, Rule, RuleUnavailable, Split

if TYPE_CHECKING:  # importing it would load the solver before the window opens
    from gridgame_gui.markets.flexibility.decomposition.common_market import MarketOutcome


def _lagrangian(_: Game, outcome: MarketOutcome) -> Split:
    """y_d = C_d + λ_d·(T_d − T_d⁰), and the TSO receives what the DSOs pay for their deviations."""
    paid_to_tso = outcome.common.interface_payments
    return Split(outcome.common_costs + np.concatenate([[-paid_to_tso.sum()], paid_to_tso]))


def _proportional_volume(game: Game, outcome: MarketOutcome) -> Split:
    volumes = outcome.standalone_volumes_mw
    if not volumes.any():
        raise RuleUnavailable("No operator buys anything alone, so there are no volumes to split by.")
    return Split(game.values([game.grand]) * volumes / volumes.sum())


RULES = (
    Rule(
        "lagrangian",
        "Lagrangian",
        "Each operator pays for the bids accepted in its own grid, and each DSO pays the TSO the price at "
        "its bus for what it draws beyond its schedule.",
        _lagrangian,
        Needs.MARKET,
    ),
    Rule(
        "proportional_volume",
        "Proportional to volume",
        "The common cost is split in proportion to the MW that each operator buys alone.",
        _proportional_volume,
        Needs.MARKET,
    ),
)
