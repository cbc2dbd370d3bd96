"""The two rules that need the market itself, and not just the coalitions' costs."""

from functools import partial

import numpy as np

from gridgame_gui.games.analysis import MarketRule, RuleUnavailable
from gridgame_gui.games.game import Game
from gridgame_gui.games.rules import RuleText
from gridgame_gui.markets.flexibility.clearing import NEGLIGIBLE_MW
from gridgame_gui.markets.flexibility.outcome import MarketOutcome
from gridgame_gui.solving.matrix import Floats

RULE_TEXTS = (
    RuleText(
        "lagrangian",
        "Lagrangian",
        "Each operator pays for the bids accepted in its own grid, and each DSO pays the TSO the price at "
        "its bus for what it draws beyond its schedule.",
    ),
    RuleText(
        "proportional_volume",
        "Proportional to volume",
        "The common cost is split in proportion to the MW that each operator buys alone.",
    ),
)


def market_rules(outcome: MarketOutcome) -> list[MarketRule]:
    return [
        MarketRule(text.name, text.title, text.explanation, partial(split, outcome))
        for text, split in zip(RULE_TEXTS, (_lagrangian, _proportional_volume), strict=True)
    ]


def _lagrangian(outcome: MarketOutcome, _: Game) -> Floats:
    paid_to_tso = outcome.common.interface_payments
    return outcome.common_costs + np.concatenate([[-paid_to_tso.sum()], paid_to_tso])


def _proportional_volume(outcome: MarketOutcome, game: Game) -> Floats:
    volumes = np.array([alone.up_mw + alone.down_mw + alone.unserved_mw for alone in outcome.alone])
    if volumes.sum() <= NEGLIGIBLE_MW:
        raise RuleUnavailable("No operator buys anything alone, so there are no volumes to split by.")
    return game.values([game.grand]) * volumes / volumes.sum()
