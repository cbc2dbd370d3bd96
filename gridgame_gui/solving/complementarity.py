"""The duals of an LP from a known optimum, by complementary slackness. Arrays have the periods first."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gridgame_gui.solving.matrix import Flags, Floats

_AT_BOUND = 1e-5
_FAR = 1e6  # not infinite, since a point that is optimal only within tolerance would then run away
_RANK_TOLERANCE = 1e-8
_RESIDUAL = 1e-7


@dataclass(frozen=True, eq=False)
class Binding:
    """Which columns or rows stand at their lower and at their upper bound. A fixed one is at both."""

    is_low: Flags
    is_high: Flags

    @classmethod
    def of(cls, level: Floats, lower: Floats, upper: Floats) -> Binding:
        return cls(level <= lower + _AT_BOUND, level >= upper - _AT_BOUND)

    @property
    def is_held(self) -> Flags:
        return self.is_low | self.is_high

    def step_bounds(self, below: Floats, above: Floats) -> tuple[Floats, Floats]:
        """The bounds on a step away from the optimum, if each bound that holds gives way by so much.

        An LP of such steps is always feasible. Its duals are valid at the optimum, and of all valid duals
        they have the least sum, weighted by how far their bounds give way. What is fixed does not give way.
        """
        can_move = self.is_low != self.is_high
        return np.where(self.is_low, -below * can_move, -_FAR), np.where(self.is_high, above * can_move, _FAR)


def implied_duals(rows: Floats, cost: Floats, is_inside: Flags, is_held: Flags) -> tuple[Floats, Flags]:
    """Two far-apart row duals under which every column inside its bounds breaks even, and where they exist.

    Neither need be valid, but all valid duals solve the same equations. So a linear function that is the same
    at these two is the same at all valid duals. `rows` is dense, and `is_held` says which of them bind.
    """
    used = np.flatnonzero(is_inside.any(axis=0))
    matrix = rows[:, used] * is_inside[:, None, used] * is_held[:, :, None]
    wanted = (cost * is_inside)[:, used, None]
    sizes, axes = np.linalg.eigh(matrix @ matrix.swapaxes(1, 2))
    is_set = (sizes > _RANK_TOLERANCE * np.maximum(sizes[:, -1:], 1))[..., None]
    along = np.divide(
        axes.swapaxes(1, 2) @ (matrix @ wanted), sizes[..., None], np.zeros(is_set.shape), where=is_set
    )
    anywhere = 1000 * np.sin(np.arange(1, len(rows) + 1))[:, None] * is_held[..., None]
    duals = axes @ np.stack([along, np.where(is_set, along, axes.swapaxes(1, 2) @ anywhere)])
    errors = np.abs(matrix.swapaxes(1, 2) @ duals[0] - wanted).max(axis=(1, 2), initial=0)
    return duals[..., 0] * is_held, errors <= _RESIDUAL * np.abs(wanted).max(axis=(1, 2), initial=1)
