"""How much work each step gets. All are counts, never seconds, so that results repeat."""

import math
from dataclasses import dataclass

from gridgame_gui.markets.reserve_exchange.bilevel.kkt import binary_count
from gridgame_gui.markets.reserve_exchange.market.matrices import MarketMatrices


@dataclass(frozen=True)
class Effort:
    factor: float
    """The study's `search_effort`."""

    def descents(self, matrices: MarketMatrices) -> int:
        """From the outcomes of other coalitions."""
        if self.factor > 1:
            return 3
        return 2 if len(matrices.free_links) > 2 and _smallness(matrices) > 0.5 else 1

    def restarts(self, matrices: MarketMatrices) -> int:
        """At the usual effort, only where they cost next to nothing."""
        if len(matrices.free_links) < 2:
            return 0
        affordable = min(self.factor, 30) * _smallness(matrices)
        return math.floor(min(affordable, math.sqrt(self.factor) * len(matrices.free_links)))

    def walk_solves(self, matrices: MarketMatrices) -> int:
        """0 where the walk has no prospect of finishing: regions multiply with each free link."""
        regions_along_a_link, free_count = max(len(matrices.layout.sold) / 3, 2), len(matrices.free_links)
        is_promising = free_count <= 1 or regions_along_a_link**free_count <= 300 * self.factor
        return round(2000 * self.factor) if is_promising else 0

    def milp_nodes(self, matrices: MarketMatrices) -> int:
        """0 where even the MILP's first nodes would take far longer than the search."""
        return round(1000 * self.factor) if binary_count(matrices) <= 130 * self.factor**0.25 else 0

    def separation_nodes(self, matrices: MarketMatrices) -> int:
        """More generous, since one such MILP can stand for thousands of coalitions."""
        return round(2000 * self.factor) if binary_count(matrices) <= 250 * self.factor**0.25 else 0

    def most_link_sets(self, matrices: MarketMatrices) -> int:
        """That are worth solving for one game. Always enough for every coalition of seven areas."""
        return round(130 * math.sqrt(max(self.factor, 1)) * min(max(_smallness(matrices), 1), 3))


def _smallness(matrices: MarketMatrices) -> float:
    """Just under 1 for 48 buses with ten wind scenarios."""
    return 1200 / len(matrices.column_market)
