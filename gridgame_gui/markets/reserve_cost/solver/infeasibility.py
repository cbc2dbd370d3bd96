"""Says why a case cannot clear, from an elastic relaxation that misses balances and limits least."""

from dataclasses import replace

import numpy as np

from gridgame_gui.errors import InfeasibleError, Remedy
from gridgame_gui.markets.reserve_cost.market.case import Case, ReliabilityLimit, reliability_limits
from gridgame_gui.markets.reserve_cost.market.compiled import CommitmentModel
from gridgame_gui.markets.reserve_cost.market.index_sets import IndexSets
from gridgame_gui.results.formatting import number_text
from gridgame_gui.solving.highs import Solver
from gridgame_gui.solving.jobs import remark
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.schema import SETTINGS

_TOLERANCE_MW = 1e-6  # a smaller slack is solver noise
_MOST_LIMITS_NAMED = 4  # each takes a line of the message
_IMBALANCE_WEIGHT = 1e4  # against 1 for an exceeded demand factor, so that a balance is missed last
_SHEDDING_WEIGHT = 1e-2  # small, only so that no load is shed without need
_LOOSE_GAPS = {"mip_rel_gap": 1e-2, "mip_abs_gap": 1e-4}  # naming a cause needs no proved optimum


def explain_infeasibility(case: Case, time_limit_s: float) -> InfeasibleError:
    remark("Looking for the reason why the market cannot clear")
    model = CommitmentModel(IndexSets(case, case.limited_lines, is_elastic=True))
    relaxation = replace(model.linear, cost=_slack_costs(model), offset=0.0)
    solution = Solver(relaxation, time_limit=time_limit_s, **_LOOSE_GAPS).solve()
    if solution.has_point:
        if cause := _schedule_cause(model, solution.values) or _surplus_cause(model, solution.values):
            return InfeasibleError(cause)
        if case.demand_factor_penalty is None and (cause := _reliability_cause(model, solution.values)):
            penalty = SETTINGS["demand_factor_penalty"].default
            return InfeasibleError(
                cause, Remedy("Price the limits instead", {"demand_factor_penalty": penalty})
            )
    return InfeasibleError("No single cause was found. Look at the line limits and the phase shifts.")


def _slack_costs(model: CommitmentModel) -> Floats:
    pyomo, scenarios = model.pyomo, model.case.scenarios
    cost = np.zeros(len(model.linear.cost))
    cost[model.columns(pyomo.dumped)] = _IMBALANCE_WEIGHT
    for missed in (pyomo.schedule_short, pyomo.schedule_surplus):  # dearer, so that it hides no surplus
        cost[model.columns(missed)] = 2 * _IMBALANCE_WEIGHT * len(scenarios)
    if model.case.demand_factor_penalty is None:
        cost[model.columns(pyomo.excess_mw)] = 1
        cost[model.columns(pyomo.shed)] = [
            _SHEDDING_WEIGHT * scenarios[s].probability for _, s, _ in pyomo.shed
        ]
    return cost


def _schedule_cause(model: CommitmentModel, point: Floats) -> str | None:
    case, pyomo = model.case, model.pyomo
    short, surplus = (point[model.columns(v)] for v in (pyomo.schedule_short, pyomo.schedule_surplus))
    t = int(np.argmax(short + surplus))
    if short[t] + surplus[t] <= _TOLERANCE_MW:
        return None
    start = f"In period {case.periods[t]} the day-ahead schedule"
    load = f"the forecast load of {number_text(case.forecast[:, t].sum())} MW"
    if short[t] > surplus[t]:
        return (
            f"{start} falls {number_text(short[t])} MW short of {load}. "
            "Add capacity, lower the load, or lower the units' least output."
        )
    return (
        f"{start} lies {number_text(surplus[t])} MW above {load}. "
        "Lower the units' least output, or the fixed injections."
    )


def _surplus_cause(model: CommitmentModel, point: Floats) -> str | None:
    case, buses = model.case, model.case.network.grid.buses
    dumped = model.read(model.pyomo.dumped, point, (len(buses), len(case.scenarios), len(case.periods)))
    b, s, t = np.unravel_index(np.argmax(dumped), dumped.shape)
    if dumped[b, s, t] <= _TOLERANCE_MW:
        return None
    return (
        f"In period {case.periods[t]}, {_outage_words(case, case.scenarios[s].state)}, "
        f"{number_text(dumped[b, s, t])} MW at bus {buses[b]} cannot be used, sent away or turned down. "
        "Offer more downward reserve, lower the units' least output, or raise the line limits."
    )


def _reliability_cause(model: CommitmentModel, point: Floats) -> str | None:
    case, unserved = model.case, model.dispatch(point).unserved_mw
    excesses = zip(reliability_limits(case), point[model.columns(model.pyomo.excess_mw)], strict=True)
    missed = [limit for limit, excess_mw in excesses if excess_mw > _TOLERANCE_MW / 100]
    if not missed:
        return None
    lines = [_missed_limit(case, limit, unserved) for limit in missed[:_MOST_LIMITS_NAMED]]
    if len(missed) > len(lines):
        lines.append(f"So do {len(missed) - len(lines)} more.")
    return "\n".join(
        [
            "The hard demand factor limits cannot be met. In the clearing that comes closest:",
            *lines,
            "Accept higher demand factors, add reserve or lines, or give demand_factor_penalty a price.",
        ]
    )


def _missed_limit(case: Case, limit: ReliabilityLimit, unserved_mw: Floats) -> str:
    parts = unserved_mw[:, list(limit.members)] * limit.per_mw_unserved
    state, member, t = np.unravel_index(np.argmax(parts), parts.shape)
    customer = limit.members[int(member)]
    shed_mw = unserved_mw[state, customer, t] / case.outage_states[state].probability
    return (
        f"{limit.customer or 'The system'} reaches {limit.reached(unserved_mw.sum(axis=0)):.4g} against "
        f"a limit of {limit.demand_factor:.4g}. The largest part is in period {case.periods[t]} "
        f"{_outage_words(case, int(state))}, when {case.customers[customer].name} loses "
        f"{number_text(shed_mw)} MW on average."
    )


def _outage_words(case: Case, state: int) -> str:
    name = case.outage_states[state].name
    return f"with {name} out" if name else "with no outage"
