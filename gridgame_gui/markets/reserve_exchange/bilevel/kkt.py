"""The bilevel program as one MILP: the first two markets are replaced by their KKT conditions.

Each inequality gets a multiplier and a binary for complementary slackness: either the multiplier is 0 or the
inequality is tight. The bounds on slacks are exact, from LPs. The big-M bounds on multipliers come from the
prices in the data and are raised whenever one is reached, which is the usual practice but no proof that they
are large enough.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array, vstack

from gridgame_gui.markets.reserve_exchange.bilevel.benders import Point
from gridgame_gui.markets.reserve_exchange.market.matrices import (
    BALANCING,
    DAY_AHEAD,
    RESERVE,
    MarketMatrices,
)
from gridgame_gui.solving.highs import Solver, Status
from gridgame_gui.solving.matrix import Floats, Indices, LinearModel

_FIRST_BIG_M_FACTOR = 10.0  # times the dearest price, since congestion can push a multiplier above any offer
_MOST_RAISES = 3  # tenfold each; a larger big-M would let the MILP's tolerance blur complementarity
_BIG_M_REACHED = 0.99
_TIGHT_MW = 1e-7


@dataclass(frozen=True, eq=False)
class MilpOutcome:
    """The MILP's best point over the joint model's columns, if it found one, and its lower bound."""

    values: Floats | None
    lower_bound: float
    is_finished: bool


@dataclass(frozen=True, eq=False)
class _LowerLevel:
    """The first two markets' constraints as rows·x ≥ floor, or = floor."""

    rows: csr_array
    floor: Floats
    market: Indices
    is_equation: np.ndarray
    largest_slack: Floats


def with_every_limit(matrices: MarketMatrices) -> MarketMatrices:
    return matrices.with_all_line_limits(range(DAY_AHEAD, BALANCING + len(matrices.system.wind.scenarios)))


def meets_milp_bound(cost: float, lower_bound: float) -> bool:
    """Whether the cost reaches the lower bound, within the precision that a MILP's bound has."""
    return bool(cost <= lower_bound + 1e-7 * abs(cost) + 1e-5)


def binary_count(matrices: MarketMatrices) -> int:
    """An upper estimate of the MILP's binaries: two for each first-stage column and each limited line."""
    limited = len(matrices.system.grid.limited_lines)
    return int(2 * (matrices.first_stage_count + limited))


class KktMilp:
    """The joint model of the three markets, constrained by the KKT conditions of the first two."""

    def __init__(self, matrices: MarketMatrices, joint: LinearModel | None = None) -> None:
        """`matrices` must state every line limit. `joint` may add columns and rows after the markets' own."""
        self._matrices = matrices
        self._joint = joint or replace(matrices.linear, cost=matrices.expected_cost)
        self._lower_level = _lower_level(matrices)
        self._paired = np.flatnonzero(~self._lower_level.is_equation)

    def solve(self, most_nodes: int, known: Point | None = None, **options: float) -> MilpOutcome:
        """Solves within a node limit, from a known sequential outcome if any. The options are HiGHS's."""
        known_cost = known.cost if known else np.inf
        factor = _FIRST_BIG_M_FACTOR
        for _ in range(_MOST_RAISES + 1):
            model = self._model(factor)
            solver = Solver(model, mip_max_nodes=most_nodes, mip_feasibility_tolerance=1e-8, **options)
            if known:
                solver.start_from(self._tightness(known.first_stage), self._binaries)
            solution = solver.solve()
            values = solution.values[self._primal] if solution.has_point else None
            if solution.status not in (Status.OPTIMAL, Status.INFEASIBLE):
                return MilpOutcome(values, solution.bound if solution.bound <= known_cost else -np.inf, False)
            cuts_off_known = solution.objective > known_cost + 1e-7 * abs(known_cost) + 1e-6
            if solution.is_optimal and not cuts_off_known and not self._needs_big_m(model, solution.values):
                return MilpOutcome(values, solution.bound, True)
            factor *= 10
        return MilpOutcome(values, -np.inf, False)

    @property
    def _primal(self) -> slice:
        return slice(len(self._joint.cost))

    @property
    def _multipliers(self) -> Indices:
        return len(self._joint.cost) + np.arange(len(self._lower_level.floor))

    @property
    def _binaries(self) -> Indices:
        return len(self._joint.cost) + len(self._lower_level.floor) + np.arange(len(self._paired))

    def _model(self, factor: float) -> LinearModel:
        joint, level, paired = self._joint, self._lower_level, self._paired
        count, pairs = len(level.floor), len(paired)
        big_m, largest_slack = self._big_m(factor)[paired], level.largest_slack[paired]
        gradients, costs = self._stationarity()
        slacks = level.rows[paired] @ eye_array(self._matrices.first_stage_count, len(joint.cost))
        rows = block_array(
            [
                [joint.rows, None, None],
                [None, gradients, None],  # = cost
                [None, eye_array(count, format="csr")[paired], -diags_array(big_m)],  # multiplier ≤ M·tight
                [slacks, None, diags_array(largest_slack)],  # slack ≤ largest·(1 − tight)
            ],
            format="csr",
        )
        is_integer = np.zeros(len(joint.cost), dtype=bool) if joint.integer is None else joint.integer
        return LinearModel(
            cost=np.concatenate([joint.cost, np.zeros(count + pairs)]),
            lower=np.concatenate([joint.lower, np.where(level.is_equation, -np.inf, 0), np.zeros(pairs)]),
            upper=np.concatenate([joint.upper, np.full(count, np.inf), np.ones(pairs)]),
            rows=csr_array(rows),
            row_lower=np.concatenate([joint.row_lower, costs, np.full(2 * pairs, -np.inf)]),
            row_upper=np.concatenate(
                [joint.row_upper, costs, np.zeros(pairs), level.floor[paired] + largest_slack]
            ),
            integer=np.concatenate([is_integer, np.zeros(count, dtype=bool), np.ones(pairs, dtype=bool)]),
        )

    def _stationarity(self) -> tuple[csr_array, Floats]:
        """For each column of a market: its cost = Σ multiplier × coefficient in that market's rows."""
        matrices, level = self._matrices, self._lower_level
        columns = [np.flatnonzero(matrices.column_market == market) for market in (RESERVE, DAY_AHEAD)]
        blocks = [
            level.rows[:, own].T @ diags_array((level.market == market).astype(float))
            for market, own in zip((RESERVE, DAY_AHEAD), columns, strict=True)
        ]
        return csr_array(vstack(blocks)), matrices.linear.cost[np.concatenate(columns)]

    def _big_m(self, factor: float) -> Floats:
        units = self._matrices.system.units
        dearest = np.where(
            self._lower_level.market == RESERVE, units.reserve_price.max(), np.abs(units.price).max()
        )
        return factor * np.maximum(dearest, 1)

    def _tightness(self, first_stage: Floats) -> Floats:
        slack = self._lower_level.rows @ first_stage - self._lower_level.floor
        return (slack[self._paired] < 10 * _TIGHT_MW).astype(float)

    def _needs_big_m(self, model: LinearModel, values: Floats) -> bool:
        """Whether even the smallest multipliers that support this point reach their big-M bound."""
        lower, upper, cost = model.lower.copy(), model.upper.copy(), np.zeros(len(model.cost))
        lower[self._binaries] = upper[self._binaries] = values[self._binaries].round()
        multipliers = self._multipliers[self._paired]
        cost[multipliers] = 1
        smallest = Solver(replace(model, cost=cost, lower=lower, upper=upper, integer=None)).solve()
        big_m = -model.rows[:, self._binaries].min(axis=0).toarray()
        return not smallest.is_optimal or bool((smallest.values[multipliers] > _BIG_M_REACHED * big_m).any())


def _lower_level(matrices: MarketMatrices) -> _LowerLevel:
    """Collects the first two markets' constraints, less the inequalities that can never be tight."""
    model, count, first_stage = matrices.linear, matrices.first_stage_count, matrices.columns.first_stage
    market_rows = np.flatnonzero(matrices.row_market <= DAY_AHEAD)
    own_columns = np.flatnonzero(matrices.column_market[first_stage] >= RESERVE)
    feasible = replace(model.part(market_rows, first_stage), cost=np.zeros(count))
    rows = csr_array(vstack([feasible.rows, eye_array(count, format="csr")[own_columns]]))
    lower = np.append(model.row_lower[market_rows], model.lower[own_columns])
    upper = np.append(model.row_upper[market_rows], model.upper[own_columns])
    market = np.append(matrices.row_market[market_rows], matrices.column_market[own_columns])
    least, most = _ranges(feasible, rows)
    is_equation = lower == upper
    from_below = np.flatnonzero(is_equation | (least <= lower + _TIGHT_MW))
    from_above = np.flatnonzero(~is_equation & (most >= upper - _TIGHT_MW))
    return _LowerLevel(
        rows=csr_array(vstack([rows[from_below], -rows[from_above]])),
        floor=np.append(lower[from_below], -upper[from_above]),
        market=np.append(market[from_below], market[from_above]),
        is_equation=np.append(is_equation[from_below], is_equation[from_above]),
        largest_slack=np.maximum(np.append((most - lower)[from_below], (upper - least)[from_above]), 0),
    )


def _ranges(feasible: LinearModel, rows: csr_array) -> Floats:
    """The least and the most that each row can be over the feasible set."""
    solver, columns = Solver(feasible, presolve="off"), np.arange(len(feasible.cost))
    ends = np.zeros((2, rows.shape[0]))
    for end, sign in enumerate((1, -1)):
        for position, row in enumerate(rows.toarray()):
            solver.set_costs(columns, sign * row)
            ends[end, position] = sign * solver.solve().objective
    return ends
