"""The split nearest to a target among those with no excess above a level.

This is a least-distance program, solved as non-negative least squares (Lawson and Hanson). That finds
the active coalitions in finitely many steps even when the set is a single point, as a least core
often is; HiGHS's QP solver is not reliable there.
"""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls

from gridgame_gui.games.programs import most_violated
from gridgame_gui.games.savings import LARGEST_SAVING, Savings
from gridgame_gui.solving.matrix import Floats

_SLACK = 1e-12
"""Relative. Keeps rounding from emptying a set that has no interior."""


def nearest_gains(savings: Savings, target: Floats, level: float) -> Floats:
    """The level must be one that some split meets."""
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
    """The shortest z with rows·z ≥ floors."""
    scale = max(np.abs(floors).max(initial=0.0), LARGEST_SAVING)
    relaxed = floors / scale - _SLACK
    if not (relaxed > 0).any():
        return np.zeros(rows.shape[1])
    last = np.append(np.zeros(rows.shape[1]), 1.0)
    weights, _ = nnls(np.vstack((rows.T, relaxed)), last, maxiter=100 * len(floors))
    active = weights > 0
    # The active rows hold with equality, which gives the step without the slack.
    return np.linalg.lstsq(rows[active], floors[active])[0].astype(float)
