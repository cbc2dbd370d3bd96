"""The optimal shares of one period of a horizon, found afresh from that period's own data.

A year has thousands of periods, so a large network gets a scan of the shares and a short descent, and no
proof. A small network, or a higher search effort, gets the whole search and proof of a single period.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from gridgame_gui.errors import SolveError
from gridgame_gui.markets.reserve_exchange.bilevel.benders import Point
from gridgame_gui.markets.reserve_exchange.bilevel.critical_regions import RegionSolver
from gridgame_gui.markets.reserve_exchange.bilevel.effort import SearchEffort
from gridgame_gui.markets.reserve_exchange.bilevel.preemptive import Task, solve_task
from gridgame_gui.markets.reserve_exchange.bilevel.scan import Scan
from gridgame_gui.markets.reserve_exchange.market.clearing import SequentialMarkets
from gridgame_gui.markets.reserve_exchange.market.infeasibility import explain_infeasibility
from gridgame_gui.markets.reserve_exchange.market.matrices import MarketMatrices
from gridgame_gui.markets.reserve_exchange.market.system import TODAY, LinkSet
from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True, eq=False)
class Plan:
    """A coalition's first stage for one period with its expected cost, or the cause of its having none."""

    cost: float
    first_stage: Floats
    is_proved: bool
    cause: str = ""

    @classmethod
    def failed(cls, matrices: MarketMatrices, cause: str) -> "Plan":
        return cls(np.inf, np.zeros(matrices.first_stage_count), True, cause)


def plan_period(
    matrices: MarketMatrices, link_sets: Collection[LinkSet], effort: SearchEffort
) -> dict[LinkSet, Plan]:
    """Plans today's market and these sets of links, or only today's if that is infeasible."""
    markets, every = SequentialMarkets(matrices), matrices.system.links.every
    # All links go before the other sets, so that their plan is the same whichever of those are asked for.
    first = [TODAY, *(frozenset([link]) for link in sorted(every)), every]
    plans: dict[LinkSet, Plan] = {}
    for free in dict.fromkeys([*first, *sorted(link_sets, key=lambda links: (len(links), sorted(links)))]):
        parts = (plan for links, plan in plans.items() if links < free and not plan.cause)
        markets.set_coalition(free)
        try:
            plans[free] = _plan(markets, min(parts, key=lambda plan: plan.cost, default=None), effort)
        except SolveError as failure:
            plans[free] = Plan.failed(matrices, str(failure))
            if free == TODAY:
                break
    return plans


def _plan(markets: SequentialMarkets, part: Plan | None, effort: SearchEffort) -> Plan:
    """`part` is the cheapest plan of some of the coalition's links, which the search starts from."""
    regions, matrices, is_proved = RegionSolver(markets), markets.matrices, False
    if effort.is_thorough_in_each_period(matrices):
        optimum = solve_task(Task(matrices, effort, (part.first_stage,) if part else ()))
        best, is_proved = Point(optimum.cost, optimum.first_stage), optimum.proof is not None
    else:
        search = Scan(regions)
        start = part and search.from_schedule(part.first_stage)
        if not (start := start or search.from_shares(matrices.system.links.existing_share)):
            raise explain_infeasibility(markets.matrices.for_coalition(TODAY))
        best = search.run(start)
    best = regions.with_ties_broken(best)
    return Plan(best.cost, best.first_stage, is_proved)
