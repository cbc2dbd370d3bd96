"""Why the markets cannot clear, found by an elastic relaxation of the first one that fails."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from gridgame_gui.errors import InfeasibleError, Remedy, SolveError
from gridgame_gui.markets.reserve_exchange.market.clearing import SequentialMarkets
from gridgame_gui.markets.reserve_exchange.market.matrices import (
    BALANCING,
    DAY_AHEAD,
    RESERVE,
    MarketMatrices,
)
from gridgame_gui.markets.reserve_exchange.market.system import ACTUAL_WIND, DIRECTIONS
from gridgame_gui.results.formatting import number_text
from gridgame_gui.solving.highs import Solver, elastic_relaxation
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.wording import list_text

_NOTHING_MW = 1e-6
# On a tie, blame a shortfall before a surplus, a bus with load for the one and a source for the other.
_SURPLUS_WEIGHT, _UNLIKELY_PLACE_WEIGHT = 1.01, 1.5


def explain_infeasibility(matrices: MarketMatrices) -> SolveError:
    markets = SequentialMarkets(matrices)
    values = markets.values_at_shares(matrices.share_bounds[0])
    failed = next((market for market in (RESERVE, DAY_AHEAD) if not markets.clear(market, values)), BALANCING)
    return explain_failure(markets, failed, values)


def explain_failure(markets: SequentialMarkets, market: int, values: Floats) -> SolveError:
    """Why one market cannot clear, after the earlier ones have cleared as `values` has it."""
    matrices = markets.matrices
    if market == RESERVE:
        return InfeasibleError(_reserve_cause(markets, values))
    if market == DAY_AHEAD:
        return InfeasibleError(f"The day-ahead market is infeasible: {_day_ahead_cause(markets, values)}")
    for scenario, name in enumerate(matrices.system.wind.scenarios):
        if cause := _unbalanced(markets, BALANCING + scenario, values):
            return _balancing_error(name, cause, matrices.system.holds_tie_lines)
    return SolveError(
        "The markets were not solved, for numerical reasons. Look for extreme prices or reactances."
    )


def _reserve_cause(markets: SequentialMarkets, values: Floats) -> str:
    system, lp = markets.matrices.system, markets.lp(RESERVE)
    rows = markets.matrices.rows.requirement
    slacks = csr_array((lp.rows[:, None] == rows.ravel()).astype(float))
    elastic = _solve_elastic(markets, RESERVE, values, slacks, np.ones(rows.size))
    missing = elastic[1].reshape(rows.shape) if elastic else np.zeros(rows.shape)
    gaps = [
        f"{system.areas[area]} is {number_text(missing[direction, area])} MW short of the "
        f"{number_text(system.requirement_mw[direction, area])} MW of {DIRECTIONS[direction]} reserve "
        "it requires"
        for direction, area in np.argwhere(missing > _NOTHING_MW)
    ]
    is_today = (values[markets.matrices.columns.shares] == system.links.existing_share).all()
    shares = "today's shares" if is_today else "these shares"
    return (
        f"The reserve market is infeasible at {shares}: {list_text(gaps)}. "
        "Lower the requirement, add reserve offers, or raise a link's existing share."
    )


def _day_ahead_cause(markets: SequentialMarkets, values: Floats) -> str:
    units, columns = markets.matrices.system.units, markets.matrices.columns
    sold = np.bincount(columns.offers[:, 1], values[columns.sold], len(units.names))
    for unit in np.flatnonzero(sold > units.capacity_mw + _NOTHING_MW):
        return (
            f"{list_text(units.names[unit])} sold {number_text(sold[unit])} MW of up and down reserve "
            f"together, {number_text(sold[unit] - units.capacity_mw[unit])} MW more than the capacity. "
            "Lower the reserve offers."
        )
    cause = (
        _unbalanced(markets, DAY_AHEAD, values)
        or "the lines cannot carry the flows that phase shifters drive"
    )
    return (
        f"{cause}. Reserve narrows what units can schedule: try more capacity, higher line limits, "
        "less load, or lower reserve requirements."
    )


def _balancing_error(scenario: str, cause: str, holds_tie_lines: bool) -> InfeasibleError:
    wind = "on the actual wind" if scenario == ACTUAL_WIND else f"in wind scenario {scenario}"
    message = f"The balancing market is infeasible {wind}: {cause}. "
    if holds_tie_lines:
        return InfeasibleError(
            message
            + "Holding the flow on every tie-line is very strict in a meshed grid: try setting hold to "
            "net_position, or more reserve near that place.",
            Remedy("Hold net positions instead", {"hold": "net_position"}),
        )
    return InfeasibleError(message + "Try more reserve near that place, or higher line limits.")


def _unbalanced(markets: SequentialMarkets, market: int, values: Floats) -> str | None:
    """Says where power is missing or left over in a market, or returns None if it balances."""
    system, extra_load = markets.matrices.system, markets.matrices.columns.extra_load(market)
    has_source = np.isin(np.arange(len(extra_load)), np.append(system.units.bus, system.wind.bus))
    weights = np.append(
        np.where(system.load_mw > 0, 1, _UNLIKELY_PLACE_WEIGHT),
        np.where(has_source | (system.load_mw < 0), _SURPLUS_WEIGHT, _UNLIKELY_PLACE_WEIGHT),
    )
    while True:
        lp = markets.lp(market)
        more_load = lp.given[:, extra_load]
        elastic = _solve_elastic(markets, market, values, csr_array(hstack([-more_load, more_load])), weights)
        if elastic is None:
            return None
        outcome, (missing, surplus), row_duals = values.copy(), elastic[1].reshape(2, -1), elastic[2]
        outcome[lp.columns], outcome[extra_load] = elastic[0], surplus - missing
        if not markets.add_line_limits(markets.matrices.overloads_in(market, outcome)):
            break
    parts = [
        f"{number_text(amounts.sum())} MW {words} {_places(markets.matrices, amounts)}"
        for amounts, words in ((missing, "is missing at"), (surplus, "has nowhere to go at"))
        if amounts.sum() > _NOTHING_MW
    ]
    all_duals = np.zeros(len(markets.matrices.row_market))
    all_duals[lp.rows] = row_duals
    full = [
        system.grid.all_lines[line]
        for line in np.flatnonzero(np.abs(markets.matrices.line_prices(all_duals, market)) > 1e-7)
    ]
    limit = f", with {'line' if len(full) == 1 else 'lines'} {list_text(full)} at the limit" if full else ""
    return " and ".join(parts) + limit if parts else None


def _places(matrices: MarketMatrices, amounts: Floats) -> str:
    system = matrices.system
    buses = [bus for bus in np.argsort(-amounts, kind="stable") if amounts[bus] > _NOTHING_MW]
    return list_text(
        [f"bus {system.grid.buses[bus]} in {system.areas[system.bus_area[bus]]}" for bus in buses], 4
    )


def _solve_elastic(
    markets: SequentialMarkets, market: int, values: Floats, slacks: csr_array, weights: Floats
) -> tuple[Floats, Floats, Floats] | None:
    """Solves a market's elastic relaxation, and returns its own columns, the slacks and the row duals."""
    lp, model = markets.lp(market), markets.matrices.linear
    shift = lp.given @ values
    own = model.part(lp.rows, lp.columns)
    own = replace(own, row_lower=own.row_lower - shift, row_upper=own.row_upper - shift)
    solution = Solver(elastic_relaxation(own, slacks, weights)).solve()
    if not solution.is_optimal:
        return None
    own_values, slack_values = np.split(solution.values, [len(lp.columns)])
    return own_values, slack_values, solution.row_duals
