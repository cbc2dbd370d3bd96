"""The preemptive model: a bilevel program in which a coalition chooses shares and the markets respond.

Local search finds the least expected cost, a proof is tried where one is within reach, and clearing the
markets afresh confirms the answer.
"""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from gridgame_gui.errors import SolveError
from gridgame_gui.markets.reserve_exchange.bilevel.benders import Point
from gridgame_gui.markets.reserve_exchange.bilevel.critical_regions import RegionSolver, clearly_below
from gridgame_gui.markets.reserve_exchange.bilevel.effort import SearchEffort
from gridgame_gui.markets.reserve_exchange.bilevel.enumeration import RegionEnumeration
from gridgame_gui.markets.reserve_exchange.bilevel.kkt import KktMilp, meets_milp_bound, with_every_limit
from gridgame_gui.markets.reserve_exchange.bilevel.local_search import LocalSearch
from gridgame_gui.markets.reserve_exchange.market.clearing import SequentialMarkets
from gridgame_gui.markets.reserve_exchange.market.infeasibility import explain_infeasibility
from gridgame_gui.markets.reserve_exchange.market.matrices import (
    BALANCING,
    DAY_AHEAD,
    RESERVE,
    LineLimit,
    MarketMatrices,
)
from gridgame_gui.solving.matrix import Floats


class Proof(Enum):
    """How an optimum was proved, in the words of the result's Proof page."""

    ENUMERATION = "Every region visited"
    RELAXATION = "Meets the joint lower bound"
    MILP = "MILP, within its big-M bounds"
    AGREED = "The shares are agreed"


@dataclass(frozen=True, eq=False)
class Task:
    """A job that solves the preemptive model for one coalition."""

    matrices: MarketMatrices
    """The markets, with only the coalition's shares free."""
    effort: SearchEffort
    schedules: tuple[Floats, ...] = ()
    """First stages of smaller coalitions. Starting from them keeps a larger one from costing more."""
    shares: tuple[Floats, ...] = ()
    """The shares of a larger coalition and of similar ones, as further starting points."""
    proves: bool = True
    """Whether a proof is tried. One half of a split task only searches."""


@dataclass(frozen=True, eq=False)
class Optimum:
    """A coalition's best confirmed outcome. It is proved optimal unless `proof` is None."""

    cost: float
    first_stage: Floats
    scenario_costs: Floats
    """The cost of all three markets in each wind scenario."""
    lower_bound: float
    proof: Proof | None
    lazy_limits: tuple[LineLimit, ...]


def solve_task(task: Task) -> Optimum:
    regions = RegionSolver(SequentialMarkets(task.matrices))
    search = LocalSearch(regions, [task.proves, *task.matrices.free_links.tolist()])
    best, bound, proof = _search(task, search), -np.inf, None
    if task.proves:
        best, bound, proof = _prove(task, regions, search, best)
    if best is None:
        raise explain_infeasibility(regions.markets.matrices)
    matrices = regions.markets.matrices
    first_stage = without_idle_shares(regions.markets, best.first_stage)
    costs = matrices.market_costs(confirmed(matrices, first_stage))
    scenario_costs = costs[:BALANCING].sum() + costs[BALANCING:]
    cost = float(matrices.system.wind.probability @ scenario_costs)
    if abs(cost - best.cost) > 1e-6 * abs(cost) + 1e-4:
        raise SolveError(
            f"Clearing the markets gives {cost:,.2f}, not the {best.cost:,.2f} that the search found."
        )
    return Optimum(
        cost, first_stage, scenario_costs, cost if proof else min(bound, cost), proof, matrices.lazy_limits
    )


def _search(task: Task, search: LocalSearch) -> Point | None:
    """Descends from the best of what other coalitions found, and from the joint optimum's shares."""
    links, free_count = task.matrices.system.links, len(task.matrices.free_links)
    known = dict.fromkeys([*map(search.from_schedule, task.schedules), *map(search.from_shares, task.shares)])
    starts: list[Point | None] = [
        *sorted(filter(None, known), key=lambda point: point.cost)[: task.effort.descents(task.matrices)]
    ]
    if task.proves and free_count > 1 and not task.shares:
        starts.append(search.from_relaxation())
    if not any(starts):
        starts.append(search.from_shares(links.existing_share))
    best = _cheapest(*(search.descend(start) for start in starts if start))
    for _ in range(task.effort.restarts(task.matrices)):
        best = _cheapest(best, search.restart(best))
    return best and search.perturb(best)


def _prove(
    task: Task, regions: RegionSolver, search: LocalSearch, best: Point | None
) -> tuple[Point | None, float, Proof | None]:
    matrices, bound = regions.markets.matrices, -np.inf
    # With no share free the enumeration is mostly done at once, and cheaper than the joint LP.
    if len(matrices.free_links) and best and _meets_relaxation(best, regions):
        return best, best.cost, Proof.RELAXATION
    if solves := task.effort.enumeration_solves(matrices):
        enumerated = RegionEnumeration(regions, best).run(solves)
        if enumerated.is_complete:
            return enumerated.best, enumerated.lower_bound, Proof.ENUMERATION
        best, bound = enumerated.best, enumerated.lower_bound
    if best and _meets_relaxation(best, regions):
        return best, best.cost, Proof.RELAXATION
    bound = max(bound, regions.relaxation.cost if regions.relaxation else -np.inf)
    if nodes := task.effort.milp_nodes(matrices):
        outcome = KktMilp(with_every_limit(matrices)).solve(nodes, best)
        if outcome.values is not None:  # optimal only within tolerances, so clear the markets there
            best = _cheapest(best, search.from_schedule(outcome.values[matrices.columns.first_stage]))
        if best and outcome.is_finished and meets_milp_bound(best.cost, outcome.lower_bound):
            return best, bound, Proof.MILP
    return best, bound, None


def _meets_relaxation(best: Point, regions: RegionSolver) -> bool:
    return regions.relaxation is not None and regions.relaxation.cost >= clearly_below(best.cost)


def _cheapest(*points: Point | None) -> Point | None:
    return min((point for point in points if point), key=lambda point: point.cost, default=None)


def confirmed(matrices: MarketMatrices, first_stage: Floats) -> Floats:
    """Checks that the first stage is optimal in its two markets, and returns it with balancing cleared."""
    markets = SequentialMarkets(matrices)
    values = markets.values_at(first_stage)
    if not (
        _is_optimal(markets, RESERVE, values)
        and _is_optimal(markets, DAY_AHEAD, values)
        and markets.balance(values)
    ):
        raise SolveError(
            "Clearing the markets at the shares found did not confirm their cost, so no result is given. "
            "Look for extreme prices or reactances."
        )
    return values


def without_idle_shares(markets: SequentialMarkets, first_stage: Floats) -> Floats:
    """The same outcome, with each share lowered to what the exchange uses wherever that changes nothing."""
    matrices = markets.matrices
    values = markets.values_at(first_stage)
    capacity = matrices.system.links.capacity_mw
    used = np.abs(first_stage[matrices.columns.exchange]).max(axis=0) / np.where(capacity > 0, capacity, 1)
    used = np.maximum(used, matrices.share_bounds[0])
    shares = values[matrices.columns.shares]  # a view, so that changing a share changes `values`
    for link in np.flatnonzero(used < shares - 1e-9):
        found, shares[link] = shares[link], used[link]
        if not _is_optimal(markets, DAY_AHEAD, values, tolerance=1e-11):
            shares[link] = found
    shares[:] = np.clip(shares, 0, 1) + 0.0
    return values[matrices.columns.first_stage]


def _is_optimal(markets: SequentialMarkets, market: int, values: Floats, tolerance: float = 1e-8) -> bool:
    cleared = markets.clear(market, values.copy())
    claimed = markets.matrices.market_costs(values)[market]
    return cleared is not None and abs(claimed - cleared.cost) <= tolerance * (abs(claimed) + 1000)
