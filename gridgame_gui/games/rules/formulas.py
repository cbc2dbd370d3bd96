"""Rules that are a formula."""

import numpy as np

from gridgame_gui.games.rules import RuleUnavailable, Split, require_cost_game
from gridgame_gui.games.savings import Savings, subset_sums
from gridgame_gui.solving.matrix import Floats


def marginal(savings: Savings) -> Split:
    return Split(savings.amounts(savings.marginal_gains))


def equal_shares(savings: Savings) -> Split:
    return weighted_shares(savings, np.ones(savings.size))


def weighted_shares(savings: Savings, weights: Floats) -> Split:
    """The total saving in proportion to the weights. In a benefit game that is the whole of v(N)."""
    parts = weights / weights.sum()
    if savings.sense == "cost":
        return Split(savings.amounts(savings.total * parts))
    return Split((savings.alone.sum() + savings.money(savings.total)) * parts)


def proportional(savings: Savings) -> Split:
    require_cost_game(savings)
    cost_alone = savings.alone.sum()
    if abs(cost_alone) <= savings.money(savings.tolerance):
        raise RuleUnavailable("The stand-alone costs add up to zero, so there are no proportions to follow.")
    return Split(savings.amounts(savings.total * savings.alone / cost_alone))


def cost_gap(savings: Savings) -> Split:
    """The τ-value m − g(N)·w/Σw, with gaps g(S) = m(S) − v(S) and w_i the least gap of a coalition with i."""
    gaps = subset_sums(savings.marginal_gains) - savings.table()
    if gaps.min() < -savings.tolerance:
        raise RuleUnavailable(
            "A coalition does better on its own than its members' marginal contributions allow, so its gap "
            "is negative."
        )
    least_gaps = [gaps.reshape(-1, 2, 1 << player)[:, 1].min() for player in range(savings.size)]
    concessions = np.maximum(least_gaps, 0.0)
    if concessions.sum() < gaps[-1] - savings.tolerance:
        raise RuleUnavailable("What the operators could be asked to concede does not cover the gap.")
    parts = concessions / concessions.sum() if concessions.any() else 1 / savings.size
    return Split(savings.amounts(savings.marginal_gains - gaps[-1] * parts))
