"""How much work each step of the bilevel solver gets. All are counts, never seconds, so results repeat."""

import math
from dataclasses import dataclass

from gridgame_gui.markets.reserve_exchange.bilevel.kkt import binary_count
from gridgame_gui.markets.reserve_exchange.market.matrices import MarketMatrices

# Each budget trades run time against the chance of a better point or a proof. These are for an effort of 1.
_REFERENCE_COLUMNS = 1200  # just under those of 48 buses with ten wind scenarios
_MOST_RESTART_EFFORT = 30  # beyond it, restarts grow only with the square root of the effort
_OFFERS_FOR_EACH_REGION = 3  # a rough rule for how many critical regions lie along one link's share
_MOST_ENUMERATED_REGIONS, _ENUMERATION_SOLVES = 300, 2000
_MOST_MILP_BINARIES, _MILP_NODES = 130, 1000
_MOST_SEPARATION_BINARIES, _SEPARATION_NODES = 250, 2000  # more: it can stand for thousands of coalitions
_BINARIES_EXPONENT = 0.25  # a MILP's work grows far faster than its binaries, so their limit rises slowly
_LINK_SETS = 130  # enough for all 127 coalitions of seven areas
_MOST_SPEED_CREDIT = 3  # a small network gets up to this many times the link sets


@dataclass(frozen=True)
class SearchEffort:
    """The budgets that follow from the study's `search_effort` setting."""

    factor: float

    def is_thorough_in_each_period(self, matrices: MarketMatrices) -> bool:
        """Whether each period of a horizon gets the whole search and proof, and not just a scan."""
        return self.factor > 1 or (self.factor == 1 and self.milp_nodes(matrices) > 0)

    def descents(self, matrices: MarketMatrices) -> int:
        """How many of the outcomes of other coalitions the local search descends from."""
        if self.factor > 1:
            return 3
        return 2 if len(matrices.free_links) > 2 and _speed(matrices) > 0.5 else 1

    def restarts(self, matrices: MarketMatrices) -> int:
        """How many random restarts follow. At the usual effort, only a small network gets any."""
        if len(matrices.free_links) < 2:
            return 0
        affordable = min(self.factor, _MOST_RESTART_EFFORT) * _speed(matrices)
        return math.floor(min(affordable, math.sqrt(self.factor) * len(matrices.free_links)))

    def enumeration_solves(self, matrices: MarketMatrices) -> int:
        """The LPs for critical-region enumeration, or 0 where the free links make too many regions."""
        along_a_link, free_count = (
            max(len(matrices.columns.sold) / _OFFERS_FOR_EACH_REGION, 2),
            len(matrices.free_links),
        )
        is_promising = free_count <= 1 or along_a_link**free_count <= _MOST_ENUMERATED_REGIONS * self.factor
        return round(_ENUMERATION_SOLVES * self.factor) if is_promising else 0

    def milp_nodes(self, matrices: MarketMatrices) -> int:
        """The KKT MILP's node limit, or 0 where even its first nodes would far outlast the search."""
        return self._nodes(matrices, _MILP_NODES, _MOST_MILP_BINARIES)

    def separation_nodes(self, matrices: MarketMatrices) -> int:
        """The node limit of the MILP that finds the strongest objector, or 0 where it is out of reach."""
        return self._nodes(matrices, _SEPARATION_NODES, _MOST_SEPARATION_BINARIES)

    def most_link_sets(self, matrices: MarketMatrices) -> int:
        """How many distinct sets of links are solved for one game."""
        credit = min(max(_speed(matrices), 1), _MOST_SPEED_CREDIT)
        return round(_LINK_SETS * math.sqrt(max(self.factor, 1)) * credit)

    def _nodes(self, matrices: MarketMatrices, nodes: int, most_binaries: int) -> int:
        is_small = binary_count(matrices) <= most_binaries * self.factor**_BINARIES_EXPONENT
        return round(nodes * self.factor) if is_small else 0


def _speed(matrices: MarketMatrices) -> float:
    """Roughly how many times as fast this network's LPs are as those of the reference network."""
    return _REFERENCE_COLUMNS / len(matrices.column_market)
