"""Clears one case. Line limits enter the model only once a solution breaks them."""

from dataclasses import dataclass, replace

import numpy as np

from gridgame_gui.errors import InfeasibleError, SolveError
from gridgame_gui.markets.reserve_cost.case import Case
from gridgame_gui.markets.reserve_cost.infeasibility import explain_infeasibility
from gridgame_gui.markets.reserve_cost.model.commitment import CommitmentModel
from gridgame_gui.markets.reserve_cost.model.costs import TIE_BREAK
from gridgame_gui.markets.reserve_cost.model.layout import Layout
from gridgame_gui.markets.reserve_cost.outcome import Clearing
from gridgame_gui.markets.reserve_cost.search import Clock, Found, Search
from gridgame_gui.solving.highs import Status


@dataclass(frozen=True)
class ClearingJob:
    title: str
    case: Case
    time_limit_s: float
    watched_lines: frozenset[int] = frozenset()
    """Limits that a sibling run needed."""
    siblings: tuple[Clearing, ...] = ()
    """Of the same case with other line limits. Their commitments may be the best here too."""


def clear(job: ClearingJob) -> Clearing:
    case, clock = job.case, Clock(job.time_limit_s)
    watched = case.limited_lines if case.network.has_losses else job.watched_lines & case.limited_lines
    siblings = job.siblings
    while True:
        model = CommitmentModel(Layout(case, watched))
        search = Search(model, job.title, clock)
        relaxation = search.relax()
        broken = frozenset[int]()
        if relaxation.is_optimal:
            broken = model.dispatch(relaxation.values).overloaded_lines & (case.limited_lines - watched)
        if not broken:
            found = search.best(siblings)
            if found is None:
                raise _failure(job, search.status)
            clearing = _as_clearing(model, found)
            broken = clearing.dispatch.overloaded_lines & (case.limited_lines - watched)
            if not broken:
                return clearing
            siblings += (clearing,)
        watched |= broken


def _as_clearing(model: CommitmentModel, found: Found) -> Clearing:
    case, schedule = model.case, model.schedule(found.point)
    unit_prices = np.array([(unit.up.price, unit.down.price, unit.nonspin.price) for unit in case.units])
    customer_prices = np.array([(customer.up_price, customer.down_price) for customer in case.customers])
    excess_mw = found.point[model.columns(model.pyomo.excess_mw)].sum()
    clearing = Clearing(
        schedule,
        model.dispatch(found.point),
        unit_receipts=case.period_hours
        * np.einsum("ik,kit->it", unit_prices, [schedule.up, schedule.down, schedule.nonspin]),
        customer_receipts=case.period_hours
        * np.einsum("jk,kjt->jt", customer_prices, [schedule.customer_up, schedule.customer_down]),
        objective=found.cost,
        penalty=float((case.demand_factor_penalty or 0.0) * case.period_hours * max(excess_mw, 0)),
        gap=max(found.cost - found.bound, 0.0),
        is_proved=found.is_proved,
        bound=found.bound,
        watched_lines=model.layout.watched_lines,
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
