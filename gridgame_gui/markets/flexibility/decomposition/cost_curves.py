"""A feeder's cost as a function of its exchange: convex, piecewise linear, and found exactly.

Between two known points, the feeder is solved with the exchange priced at the slope of their chord. A result
below the chord is a new corner; otherwise the chord is part of the curve (Eisner and Severance's method).
"""

from typing import NamedTuple

import numpy as np

from gridgame_gui.markets.flexibility.market.grid_lp import GridLp, solved
from gridgame_gui.markets.flexibility.market.model import CostCurve
from gridgame_gui.solving.highs import Solver

_NARROWEST_STEP_MW = 1e-7  # the solver's own feasibility tolerance
_RELATIVE_NOISE = 1e-11  # a point this little below a chord is rounding, not a corner


class _Point(NamedTuple):
    distance_mw: float
    cost: float


def trace_cost_curve(lp: GridLp, room_mw: tuple[float, float]) -> CostCurve:
    """The cost curve, over a finite room, of a feeder that can clear at its scheduled exchange."""
    steps = []
    for direction, room in zip((-1.0, 1.0), room_mw, strict=True):
        corners = np.array(_Side(lp, direction, abs(room)).corners())
        steps += [(direction, width, rise / width) for width, rise in np.diff(corners, axis=0)]
    return CostCurve(*np.array(steps).reshape(-1, 3).T)


class _Side:
    """The curve on one side of the schedule, by distance from it."""

    def __init__(self, lp: GridLp, direction: float, room_mw: float) -> None:
        self._costs, self._deviation = lp.linear.cost, lp.deviations
        self._direction, self._room_mw = direction, room_mw
        self._solver = Solver(lp.linear, dual_feasibility_tolerance=1e-9)

    def corners(self) -> list[_Point]:
        found = [self._solve()]
        self._solver.set_bounds(self._deviation, *sorted((0.0, self._direction * self._room_mw)))
        pending = [self._farthest()]
        while pending:
            if pending[-1].distance_mw - found[-1].distance_mw < _NARROWEST_STEP_MW:
                pending.pop()
            elif corner := self._corner_between(found[-1], pending[-1]):
                pending.append(corner)
            else:
                found.append(pending.pop())
        return found

    def _farthest(self) -> _Point:
        """The farthest feasible point. If it lies above the curve, the true end is found below its chord."""
        columns = np.arange(len(self._costs))
        self._solver.set_costs(columns, 0.0)
        farthest = self._solve(reward=1.0)
        self._solver.set_costs(columns, self._costs)
        return farthest

    def _corner_between(self, near: _Point, far: _Point) -> _Point | None:
        slope = (far.cost - near.cost) / (far.distance_mw - near.distance_mw)
        point = self._solve(reward=slope)
        below_chord = near.cost + slope * (point.distance_mw - near.distance_mw) - point.cost
        noise = _RELATIVE_NOISE * (1 + abs(near.cost) + abs(far.cost) + abs(slope))
        is_further = point.distance_mw - near.distance_mw >= _NARROWEST_STEP_MW
        return point if below_chord > noise and is_further else None

    def _solve(self, reward: float = 0.0) -> _Point:
        """The best point when each MW of distance earns the reward."""
        self._solver.set_costs(self._deviation, -self._direction * reward)
        values = solved(self._solver).values
        return _Point(self._direction * float(values[self._deviation[0]]), float(self._costs @ values))
