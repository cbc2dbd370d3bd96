"""Clears one case within a deadline: a lower bound, a dive, then branch and bound, with lazy line limits."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridgame_gui.errors import InfeasibleError, SolveError
from gridgame_gui.markets.reserve_cost.market.case import Case
from gridgame_gui.markets.reserve_cost.market.compiled import CaseClearing, CommitmentModel
from gridgame_gui.markets.reserve_cost.market.index_sets import IndexSets
from gridgame_gui.markets.reserve_cost.market.model import TIE_BREAK
from gridgame_gui.markets.reserve_cost.solver.infeasibility import explain_infeasibility
from gridgame_gui.solving.highs import Solution, Solver, Status
from gridgame_gui.solving.jobs import remark
from gridgame_gui.solving.matrix import Floats, Indices

_TARGET_GAP = 1e-9
"""The relative MIP gap sought. Charges are differences of reserve costs, which a looser gap leaves open."""
BILLING_GAP = 1e-6
"""A run that the time limit stops beyond this relative gap makes the bill provisional."""
_INTEGRALITY = 1e-6  # a commitment this near a whole number is one
_ABSOLUTE_GAP = 1e-6  # lets a cost of 0 be proved
_SHARE_ROUNDED_AT_ONCE = 1 / 8  # of the fractional commitments: more takes fewer LPs, but rounds more blindly
_SEARCH_OPTIONS: dict[str, float | bool] = {
    "mip_rel_gap": _TARGET_GAP,
    "mip_allow_restart": False,
    # The dive supplies the first solution, and RINS alone improves on it fastest.
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


@dataclass(frozen=True)
class ClearingJob:
    """A case to clear in a worker, with what earlier runs found out."""

    title: str
    case: Case
    time_limit_s: float
    enforced_lines: frozenset[int] = frozenset()
    """The lazy line limits to start with, since a sibling run needed them."""
    siblings: tuple[CaseClearing, ...] = ()
    """Clearings of the same case with other line limits, whose commitments may be the best here too."""


@dataclass(frozen=True, eq=False)
class _Incumbent:
    point: Floats
    cost: float
    bound: float

    def is_within(self, gap: float) -> bool:
        return self.cost - self.bound <= gap * abs(self.cost) + _ABSOLUTE_GAP


def clear(job: ClearingJob) -> CaseClearing:
    """Clears the case, adding each line limit that a solution breaks until none is broken."""
    case, deadline = job.case, _Deadline(job.time_limit_s)
    enforced = case.limited_lines if case.network.has_losses else job.enforced_lines & case.limited_lines
    siblings = job.siblings
    while True:
        model = CommitmentModel(IndexSets(case, enforced))
        search = _Search(model, job.title, deadline)
        relaxation = search.relax()
        broken = frozenset[int]()
        if relaxation.is_optimal:
            relaxed = model.dispatch(model.with_least_dc_flows(relaxation.values))
            broken = relaxed.overloaded_lines & (case.limited_lines - enforced)
        if not broken:
            found = search.best(siblings)
            if found is None:
                raise _failure(job, search.status)
            clearing = _as_clearing(model, found)
            broken = clearing.dispatch.overloaded_lines & (case.limited_lines - enforced)
            if not broken:
                return clearing
            siblings += (clearing,)
        # The limits of DC lines cost no rows, and one that is left out would only be broken next.
        enforced |= broken | case.limited_lines.intersection(case.network.dc_lines)


class _Deadline:
    def __init__(self, limit_s: float) -> None:
        self.limit_s = limit_s
        self._end = time.monotonic() + limit_s

    @property
    def seconds_left(self) -> float:
        return max(self._end - time.monotonic(), 0.0)


class _Search:
    """The search for the best commitment of one model."""

    def __init__(self, model: CommitmentModel, title: str, deadline: _Deadline) -> None:
        self._model, self._title, self._deadline = model, title, deadline
        # Its own allowance, so that a commitment found at the deadline can still be dispatched.
        self._lp = Solver(replace(model.linear, integer=None), time_limit=deadline.limit_s)
        self._bound = -math.inf
        self.status = Status.OPTIMAL
        """Why `best` found nothing."""

    def relax(self) -> Solution:
        """Solves the LP relaxation for a lower bound. It must be called before `best`."""
        remark(f"{self._title}: finding a lower bound")
        relaxation = self._lp.solve()
        self._bound, self.status = relaxation.bound, relaxation.status
        return relaxation

    def best(self, siblings: Sequence[CaseClearing]) -> _Incumbent | None:
        """The best solution, or None. Siblings give starts, and a bound if they held no other limits."""
        if self.status is not Status.OPTIMAL:
            return None
        relaxed = (each for each in siblings if each.enforced_lines <= self._model.sets.enforced_lines)
        self._bound = max([self._bound, *(each.bound for each in relaxed)])
        start = _cheapest(self._with_commitments(self._model.commitments_of(each)) for each in siblings)
        if not (start and start.is_within(_TARGET_GAP)):
            start = _cheapest([start, self._dive()])
        return start if start and start.is_within(_TARGET_GAP) else self._branch(start)

    def _with_commitments(self, commitments: Floats) -> _Incumbent | None:
        self._lp.set_bounds(self._model.commitments, commitments, commitments)
        solution = self._lp.solve()
        return _Incumbent(solution.values, solution.objective, self._bound) if solution.is_optimal else None

    def _dive(self) -> _Incumbent | None:
        """Rounds commitments up, day-ahead ones first: a usable clearing long before branching finds one."""
        remark(f"{self._title}: looking for a first schedule")
        model, columns = self._model, self._model.commitments
        self._lp.set_bounds(columns, model.linear.lower[columns], model.linear.upper[columns])
        if not (self._make_integral(model.columns(model.pyomo.on)) and self._make_integral(columns)):
            return None
        return self._with_commitments(self._lp.solve().values[columns].round())

    def _make_integral(self, columns: Indices) -> bool:
        solution = self._lp.solve()
        while solution.is_optimal:
            values = solution.values[columns]
            fractions = values - np.floor(values + _INTEGRALITY)
            undecided = np.flatnonzero(fractions > _INTEGRALITY)
            if not len(undecided):
                self._lp.set_bounds(columns, values.round(), values.round())
                return True
            must_hurry = self._deadline.seconds_left < self._deadline.limit_s / 2
            count = math.ceil(len(undecided) * (1 if must_hurry else _SHARE_ROUNDED_AT_ONCE))
            chosen = undecided[np.argsort(-fractions[undecided], kind="stable")[:count]]
            for rounded in (np.ceil(values[chosen]), np.floor(values[chosen])):
                self._lp.set_bounds(columns[chosen], rounded, rounded)
                solution = self._lp.solve()
                if solution.is_optimal:
                    break
        return False

    def _branch(self, start: _Incumbent | None) -> _Incumbent | None:
        if not self._deadline.seconds_left:
            self.status = Status.LIMIT_WITHOUT_POINT
            return start
        solver = Solver(self._model.linear, time_limit=self._deadline.seconds_left, **_SEARCH_OPTIONS)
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
        return polished or _Incumbent(solution.values, solution.objective, self._bound)

    def _report_gap(self, gap: float) -> None:
        remark(f"{self._title}: " + (f"MIP gap {gap:.3%}" if math.isfinite(gap) else "no MIP gap yet"))


def _cheapest(candidates: Iterable[_Incumbent | None]) -> _Incumbent | None:
    return min(filter(None, candidates), key=lambda found: found.cost, default=None)


def _as_clearing(model: CommitmentModel, found: _Incumbent) -> CaseClearing:
    case, schedule = model.case, model.schedule(found.point)
    unit_prices = np.array([(unit.up.price, unit.down.price, unit.nonspin.price) for unit in case.units])
    customer_prices = np.array([(customer.up_price, customer.down_price) for customer in case.customers])
    excess_mw = found.point[model.columns(model.pyomo.excess_mw)].sum()
    clearing = CaseClearing(
        schedule,
        model.dispatch(model.with_least_dc_flows(found.point)),
        unit_receipts=case.period_hours
        * np.einsum("ik,kit->it", unit_prices, [schedule.up, schedule.down, schedule.nonspin]),
        customer_receipts=case.period_hours
        * np.einsum("jk,kjt->jt", customer_prices, [schedule.customer_up, schedule.customer_down]),
        objective=found.cost,
        penalty=float((case.demand_factor_penalty or 0.0) * case.period_hours * max(excess_mw, 0)),
        gap=max(found.cost - found.bound, 0.0),
        is_proved=found.is_within(BILLING_GAP),
        bound=found.bound,
        enforced_lines=model.sets.enforced_lines,
    )
    return replace(clearing, objective=found.cost - TIE_BREAK * float(clearing.reserve_cost.sum()))


def _failure(job: ClearingJob, status: Status) -> SolveError:
    if status is Status.INFEASIBLE:
        cause = explain_infeasibility(job.case, job.time_limit_s)
        return InfeasibleError(f"The run “{job.title}” cannot clear. {cause}", cause.remedy)
    if status in (Status.LIMIT_WITHOUT_POINT, Status.LIMIT_WITH_POINT):
        return SolveError(
            f"The run “{job.title}” found no solution within the time limit of {job.time_limit_s:g} s. "
            "Raise time_limit_s, or keep fewer outages with most_outages."
        )
    return SolveError(
        f"The run “{job.title}” {Status.FAILED.value}. Look for extremely large or small numbers."
    )
