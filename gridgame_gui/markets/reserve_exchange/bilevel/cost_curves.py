"""Expected cost against one link's share, the other shares staying where they are."""

from dataclasses import dataclass

import numpy as np

from gridgame_gui.markets.reserve_exchange.bilevel.benders import Point
from gridgame_gui.markets.reserve_exchange.bilevel.critical_regions import RegionSolver
from gridgame_gui.markets.reserve_exchange.bilevel.local_search import RegionSearch
from gridgame_gui.markets.reserve_exchange.market.matrices import MarketMatrices

_STEPS = 20


@dataclass(frozen=True, eq=False)
class CurveTask:
    matrices: MarketMatrices
    link: int
    through: Point


def cost_curve(task: CurveTask) -> list[tuple[float, float | None]]:
    """Shares with their costs; None where a market is infeasible."""
    search = RegionSearch(RegionSolver(task.matrices), [0])
    links = task.matrices.system.links
    shares = task.through.ahead[: len(links.names)].copy()
    curve: dict[float, float | None] = {}
    for share in np.linspace(0, links.max_share[task.link], _STEPS + 1).tolist():
        shares[task.link] = share
        point = search.at_shares(shares, task.through)
        curve[share] = point.cost if point else None
    curve[float(task.through.ahead[task.link])] = task.through.cost
    return sorted(curve.items(), key=lambda point: point[0])
