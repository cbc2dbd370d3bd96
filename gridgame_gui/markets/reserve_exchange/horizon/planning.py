"""The optimal shares of one period of a horizon."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgame_gui.errors import SolveError
from gridgame_gui.markets.reserve_exchange.bilevel.effort import SearchEffort
from gridgame_gui.markets.reserve_exchange.bilevel.preemptive import Task, solve_task
from gridgame_gui.markets.reserve_exchange.market.matrices import MarketMatrices
from gridgame_gui.markets.reserve_exchange.market.system import LinkSet
from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True, eq=False)
class Plan:
    """A coalition's first stage for one period with its expected cost, or the cause of its having none."""

    cost: float
    first_stage: Floats
    is_proved: bool
    cause: str = ""


def plan_period(
    matrices: MarketMatrices, link_sets: Sequence[LinkSet], effort: SearchEffort
) -> dict[LinkSet, Plan]:
    plans = {}
    for free in link_sets:
        smaller = sorted((p for links, p in plans.items() if links <= free), key=lambda p: p.cost)[:3]
        try:
            o = solve_task(Task(matrices.for_coalition(free), effort, tuple(p.first_stage for p in smaller)))
        except SolveError as e:
            return {free: Plan(0, np.zeros(matrices.first_stage_count), True, str(e))}
        matrices = matrices.with_line_limits(o.lazy_limits)
        plans[free] = Plan(o.cost, o.first_stage, bool(o.proof))
    return plans
