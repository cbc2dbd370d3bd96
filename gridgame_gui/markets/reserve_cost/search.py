"""The search for the best commitment of one model, within a deadline."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridgame_gui.markets.reserve_cost.model.commitment import CommitmentModel
from gridgame_gui.markets.reserve_cost.outcome import Clearing
from gridgame_gui.solving.highs import Solution, Solver, Status
from gridgame_gui.solving.jobs import remark
from gridgame_gui.solving.matrix import Floats, Indices

SOUGHT_GAP = 1e-9
"""Relative. Charges are differences of reserve costs, which a looser gap leaves unsettled."""
BILLING_GAP = 1e-6
"""A run that the time limit stops beyond this makes the bill provisional."""
_WHOLE = 1e-6
_SHARE_ROUNDED_AT_ONCE = 1 / 8
_SEARCH_OPTIONS: dict[str, float | bool] = {
    "mip_rel_gap": SOUGHT_GAP,
    "mip_allow_restart": False,
    # The dive supplies the first solution, and RINS alone improves on it fastest.
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


@dataclass(frozen=True, eq=False)
class Found:
    point: Floats
    cost: float
    bound: float

    def is_within(self, gap: float) -> bool:
        return self.cost - self.bound <= gap * abs(self.cost) + 1e-6

    @property
    def is_proved(self) -> bool:
        return self.is_within(BILLING_GAP)


class Clock:
    def __init__(self, limit_s: float) -> None:
        self.limit_s = limit_s
        self._deadline = time.monotonic() + limit_s

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)


class Search:
    def __init__(self, model: CommitmentModel, title: str, clock: Clock) -> None:
        self._model, self._title, self._clock = model, title, clock
        # Its own allowance, so that a commitment found at the deadline can still be dispatched.
        self._lp = Solver(replace(model.linear, integer=None), time_limit=clock.limit_s)
        self._bound = -math.inf
        self.status = Status.OPTIMAL
        """Why `best` found nothing."""

    def relax(self) -> Solution:
        """With fractional commitments. Call it first."""
        remark(f"{self._title}: finding a lower bound")
        relaxation = self._lp.solve()
        self._bound, self.status = relaxation.bound, relaxation.status
        return relaxation

    def best(self, siblings: Sequence[Clearing]) -> Found | None:
        """Siblings are clearings of the same case. One whose model held no other limits bounds this one."""
        if self.status is not Status.OPTIMAL:
            return None
        watched = self._model.layout.watched_lines
        self._bound = max([self._bound, *(each.bound for each in siblings if each.watched_lines <= watched)])
        start = _cheapest(self._with_commitments(self._model.commitments_of(each)) for each in siblings)
        if not (start and start.is_within(SOUGHT_GAP)):
            start = _cheapest([start, self._dive()])
        return start if start and start.is_within(SOUGHT_GAP) else self._branch(start)

    def _with_commitments(self, commitments: Floats) -> Found | None:
        self._lp.set_bounds(self._model.commitments, commitments, commitments)
        solution = self._lp.solve()
        return Found(solution.values, solution.objective, self._bound) if solution.is_optimal else None

    def _dive(self) -> Found | None:
        """Rounds commitments up, day-ahead ones first: a usable clearing long before branching finds one."""
        remark(f"{self._title}: looking for a first schedule")
        model, columns = self._model, self._model.commitments
        self._lp.set_bounds(columns, model.linear.lower[columns], model.linear.upper[columns])
        if not (self._make_whole(model.columns(model.pyomo.on)) and self._make_whole(columns)):
            return None
        return self._with_commitments(self._lp.solve().values[columns].round())

    def _make_whole(self, columns: Indices) -> bool:
        solution = self._lp.solve()
        while solution.is_optimal:
            values = solution.values[columns]
            fractions = values - np.floor(values + _WHOLE)
            undecided = np.flatnonzero(fractions > _WHOLE)
            if not len(undecided):
                self._lp.set_bounds(columns, values.round(), values.round())
                return True
            must_hurry = self._clock.seconds_left < self._clock.limit_s / 2
            count = math.ceil(len(undecided) * (1 if must_hurry else _SHARE_ROUNDED_AT_ONCE))
            chosen = undecided[np.argsort(-fractions[undecided], kind="stable")[:count]]
            for rounded in (np.ceil(values[chosen]), np.floor(values[chosen])):
                self._lp.set_bounds(columns[chosen], rounded, rounded)
                solution = self._lp.solve()
                if solution.is_optimal:
                    break
        return False

    def _branch(self, start: Found | None) -> Found | None:
        if not self._clock.seconds_left:
            self.status = Status.LIMIT_WITHOUT_POINT
            return start
        solver = Solver(self._model.linear, time_limit=self._clock.seconds_left, **_SEARCH_OPTIONS)
        solver.watch_gap(self._report_gap)
        if start:
            solver.start_from(start.point)
        solution = solver.solve()
        self.status = solution.status
        if not solution.has_point:
            return start
        self._bound = max(self._bound, solution.bound)
        # The search may stop at a point whose reserve is not the least for its own commitment.
        polished = self._with_commitments(solution.values[self._model.commitments].round())
        return polished or Found(solution.values, solution.objective, self._bound)

    def _report_gap(self, gap: float) -> None:
        remark(f"{self._title}: " + (f"MIP gap {gap:.3%}" if math.isfinite(gap) else "no MIP gap yet"))


def _cheapest(candidates: Iterable[Found | None]) -> Found | None:
    return min(filter(None, candidates), key=lambda found: found.cost, default=None)
