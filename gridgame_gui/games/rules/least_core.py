"""Rules that choose among the stable splits or, when there are none, among the most stable."""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls

from gridgame_gui.games.linear_programs import (
    NoSplitError,
    SplitProgram,
    lexicographic_min_max,
    most_violated,
)
from gridgame_gui.games.rules import RuleUnavailable, Split, require_cost_game
from gridgame_gui.games.rules.formulas import equal_shares
from gridgame_gui.games.savings import LARGEST_SAVING, Savings
from gridgame_gui.solving.matrix import Floats

_SLACK = 1e-12
"""A relative slack that keeps rounding from emptying a set with no interior."""


def least_core_level(savings: Savings) -> float:
    """The least ε for which some split has no excess above ε; −∞ for a single player."""
    if savings.size == 1:
        return -np.inf
    program = SplitProgram(savings)
    gains = program.gains(program.minimise({program.level: 1.0}))
    # Measured rather than read from the LP, so that a split is certain to meet it.
    return float(savings.excesses(gains).max())


def most_stable(savings: Savings) -> Split:
    """A split in the least core itself, even where its ε is negative."""
    return _nearest(savings, savings.marginal_gains, least_core_level(savings))


def nearest_stable(savings: Savings, amounts: Floats) -> Split:
    return _nearest(savings, savings.gains(amounts), _allowed_level(savings))


def least_core_marginal(savings: Savings) -> Split:
    return _nearest(savings, savings.marginal_gains, _allowed_level(savings))


def least_core_equal(savings: Savings) -> Split:
    return nearest_stable(savings, equal_shares(savings).amounts)


def min_max_least_core(savings: Savings) -> Split:
    level = _allowed_level(savings)
    program = SplitProgram(savings, extra=2)
    program.hold_level(level)
    gains = lexicographic_min_max(program, program.level + 1, np.ones(savings.size), savings.marginal_gains)
    return Split(savings.amounts(gains), savings.money(level))


def equal_profit(savings: Savings) -> Split:
    """Minimise the spread of gain_i / c_i over the core, with no negative cost; then raise the lowest."""
    require_cost_game(savings)
    if savings.alone.min() <= savings.money(savings.tolerance):
        raise RuleUnavailable("It compares percentage savings, so every stand-alone cost must be positive.")
    level = _allowed_level(savings)
    if level > savings.tolerance:
        raise RuleUnavailable("It chooses among the stable splits, and there are none.")

    size, costs = savings.size, savings.alone / abs(savings.unit)
    weights = costs / np.sqrt(costs.min() * costs.max())
    program = SplitProgram(savings, extra=4)
    highest, lowest, levelled = program.level + 1, program.level + 2, program.level + 3
    program.hold_level(level)
    program.solver.set_bounds(range(size), -np.inf, costs)
    for column, lower, upper in ((highest, -np.inf, 0.0), (lowest, 0.0, np.inf)):
        rows = np.eye(size, column + 1)
        rows[:, column] = -weights
        program.constrain(rows, lower, upper)
    try:
        least = program.minimise({highest: 1.0, lowest: -1.0})
    except NoSplitError:
        raise RuleUnavailable(
            "Every stable split pays some operator, which this rule does not allow."
        ) from None
    rounding = 1e-12 * abs(least.values[highest])
    spread = np.eye(1, levelled, highest) - np.eye(1, levelled, lowest)
    program.constrain(spread, -np.inf, least.objective + rounding)
    gains = lexicographic_min_max(program, levelled, -weights, np.zeros(size))
    return Split(
        savings.amounts(gains), savings.money(level), figures={"spread": float(np.ptp(gains / costs))}
    )


def _allowed_level(savings: Savings) -> float:
    return max(0.0, least_core_level(savings))


def _nearest(savings: Savings, target: Floats, level: float) -> Split:
    return Split(savings.amounts(nearest_gains(savings, target, level)), savings.money(level))


def nearest_gains(savings: Savings, target: Floats, level: float) -> Floats:
    """Projects the target onto the splits with no excess above the level, of which there must be one."""
    size = savings.size
    start = target + (savings.total - target.sum()) / size
    transfers = null_space(np.ones((1, size)))
    loaded = np.union1d(savings.singletons, savings.complements)
    while True:
        rows, floors = savings.rows(loaded), savings.values[loaded] - level
        if np.isfinite(savings.least_gain):
            rows, floors = np.vstack((rows, np.eye(size))), np.append(floors, [savings.least_gain] * size)
        gains = start + transfers @ _shortest_step(rows @ transfers, floors - rows @ start)
        excesses = savings.excesses(gains)
        excesses[loaded] = -np.inf
        violated = most_violated(excesses, level, size)
        if not len(violated):
            return gains
        loaded = np.append(loaded, violated)


def _shortest_step(rows: Floats, floors: Floats) -> Floats:
    """The shortest z with rows·z ≥ floors: a least-distance program, solved as non-negative least squares."""
    scale = max(np.abs(floors).max(initial=0.0), LARGEST_SAVING)
    relaxed = floors / scale - _SLACK
    if not (relaxed > 0).any():
        return np.zeros(rows.shape[1])
    last = np.append(np.zeros(rows.shape[1]), 1.0)
    weights, _ = nnls(np.vstack((rows.T, relaxed)), last, maxiter=100 * len(floors))
    active = weights > 0
    # The active rows hold with equality, which gives the step without the slack.
    return np.linalg.lstsq(rows[active], floors[active])[0].astype(float)
