"""Dispatch with no network and no solver, for data that only has to be plausible."""

import numpy as np

from gridgame_gui.solving.matrix import Floats


def merit_order(offered_mw: Floats, prices: Floats, needed_mw: float) -> Floats:
    """Offers at one price are accepted in proportion."""
    level = np.unique(prices, return_inverse=True)[1]
    at_level = np.bincount(level, offered_mw)
    accepted = np.clip(needed_mw - (np.cumsum(at_level) - at_level), 0, at_level)
    shares: Floats = accepted / np.where(at_level > 0, at_level, 1)
    return offered_mw * shares[level]
