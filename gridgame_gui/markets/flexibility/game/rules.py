"""The two rules that need the cleared market itself, and not just the coalitions' costs.

They read the totals of `figures.market_figures`, for one period or for a horizon.
"""

import numpy as np

from gridgame_gui.games.game import Game
from gridgame_gui.games.rules import Needs, Rule, RuleUnavailable, Split
from gridgame_gui.periods.market import Figures


def _lagrangian(_: Game, totals: Figures) -> Split:
    """y_d = C_d + λ_d·(T_d − T_d⁰), and the TSO receives what the DSOs pay for their deviations."""
    paid_to_tso = totals["interface_payments"]
    return Split(totals["cost together"] + np.concatenate([[-paid_to_tso.sum()], paid_to_tso]))


def _proportional_volume(game: Game, totals: Figures) -> Split:
    volumes = totals["volume alone"]
    if not volumes.any():
        raise RuleUnavailable("No operator buys anything alone, so there are no volumes to split by.")
    return Split(game.values([game.grand]) * volumes / volumes.sum())


RULES = (
    Rule(
        "lagrangian",
        "Lagrangian",
        "Each operator pays for the bids accepted in its own grid, and each DSO pays the TSO the price at "
        "its bus for what it draws beyond its schedule. Those prices need not be unique.",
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
