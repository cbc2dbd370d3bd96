"""Rules that average what a player adds to the coalitions it joins."""

import math

import numpy as np
from scipy.special import stdtrit

from gridgame_gui.games.game import Game
from gridgame_gui.games.rules import RuleUnavailable, Split
from gridgame_gui.games.savings import Savings
from gridgame_gui.solving.matrix import Floats

_SEED = 1953


def shapley(savings: Savings) -> Split:
    """φ_i = Σ over S without i of w(|S|)·(v(S + i) − v(S)), with w(s) = s!·(n − s − 1)!/n!."""
    size, table = savings.size, savings.table()
    weights = np.array([1 / (size * math.comb(size - 1, others)) for others in range(size)] + [0.0])
    counts = np.bitwise_count(np.arange(len(table), dtype=np.uint32))
    # v(S) counts w(|S| − 1) for a member and −w(|S|) for anyone else: that is their sum for a member,
    # less a term that is the same for all players and that adding up settles.
    gains = _sums_by_member(table * (np.roll(weights, 1) + weights)[counts])
    return Split(savings.amounts(gains + (savings.total - gains.sum()) / size))


def banzhaf(savings: Savings) -> Split:
    """The mean of v(S + i) − v(S) over all S without i, scaled to add up to v(N)."""
    table = savings.table()
    averages = savings.amounts((2 * _sums_by_member(table) - table.sum()) / (len(table) / 2))
    value = savings.alone.sum() + savings.unit * savings.total
    tolerance = savings.money(savings.tolerance)
    if abs(averages.sum()) > tolerance:
        return Split(averages * (value / averages.sum()))
    if abs(value) > tolerance:
        raise RuleUnavailable(
            "The average contributions add up to zero, so they cannot be scaled to the total."
        )
    return Split(averages)


def shapley_sampled(game: Game, pairs: int) -> Split:
    """Estimates the Shapley value from antithetic orders: pairing each with its reverse cuts the noise."""
    forward = np.random.default_rng(_SEED).permuted(np.tile(np.arange(game.size), (pairs, 1)), axis=1)
    orders = np.vstack((forward, forward[:, ::-1]))
    joined = np.cumsum(1 << orders.astype(object), axis=1)  # Python's integers, for any number of players
    values = game.values(joined.ravel().tolist()).reshape(orders.shape)
    added = np.empty(orders.shape)
    np.put_along_axis(added, orders, np.diff(values, axis=1, prepend=0.0), axis=1)
    samples = (added[:pairs] + added[pairs:]) / 2
    return Split(
        samples.mean(axis=0),
        margins=stdtrit(pairs - 1, 0.975) * samples.std(axis=0, ddof=1) / math.sqrt(pairs),
        figures={"orders": len(orders)},
        caveat=f"Estimated from {len(orders):,} random orders of joining.",
    )


def _sums_by_member(table: Floats) -> Floats:
    """For each player, the sum over the coalitions that hold it. Folding makes it two passes in all."""
    sums = []
    while len(table) > 1:
        without_last, with_last = table.reshape(2, -1)
        sums.append(with_last.sum())
        table = without_last + with_last
    return np.array(sums[::-1])
