"""Bids by formula: a·(s − s²) for each of an area's links, and b·s₁·s₂ for each pair of them."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.bids import Shares, existing_shares, share_combinations
from gridgame_gui.study.network.topology import Link

_DIGITS = 12  # significant digits, which drop floating-point noise from the bids


def formula_terms(links: Sequence[Link]) -> list[tuple[Link, ...]]:
    """What each coefficient belongs to, in order: the links, then the pairs."""
    return [*combinations(links, 1), *combinations(links, 2)]


def term_values(links: Sequence[Link], shares: ArrayLike) -> Floats:
    """Each coefficient's term at these shares, less its value at the existing shares, which are worth 0."""
    rows = np.vstack((existing_shares(links), shares))
    first, second = np.triu_indices(len(links), 1)
    terms = np.column_stack((rows - rows**2, rows[:, first] * rows[:, second]))
    return terms[1:] - terms[0]


def formula_bid(
    area: str, links: Sequence[Link], grid: Sequence[float], coefficients: ArrayLike
) -> dict[Shares, float]:
    shares = share_combinations(area, links, grid)
    values = term_values(links, shares) @ np.asarray(coefficients, dtype=float)
    return {row: float(f"{value:.{_DIGITS}g}") for row, value in zip(shares, values, strict=True)}
