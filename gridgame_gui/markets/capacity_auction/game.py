"""The auction as a benefit game, and what each area pays under each rule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from gridgame_gui.games.analysis import analyse
from gridgame_gui.games.game import Coalition, Game, members_of
from gridgame_gui.games.outcome import Allocation, CoalitionValue, GameAnalysis
from gridgame_gui.markets.capacity_auction import VCG
from gridgame_gui.markets.capacity_auction.auction import Auction
from gridgame_gui.markets.capacity_auction.clearing import (
    AuctionOutcome,
    clear,
    coalition_values,
    is_sparse,
    largest_objection,
)
from gridgame_gui.solving.runner import Runner

PAYMENT_RULES = ("vcg", "min_max_least_core")


class _GameLimits(NamedTuple):
    most_enumerated_areas: int
    most_coalitions: int
    clearings_in_a_job: int


# The MILP is far slower, so it gets fewer coalitions and smaller jobs.
_BY_ELIMINATION, _BY_MILP = _GameLimits(13, 4000, 64), _GameLimits(7, 400, 4)


@dataclass(frozen=True)
class AuctionSettlement:
    """The cleared auction and its game. An allocation's amounts are the areas' utilities."""

    outcome: AuctionOutcome
    analysis: GameAnalysis

    @property
    def allocations(self) -> list[Allocation]:
        """The allocations of the rules that give a split."""
        return [allocation for allocation in self.analysis.allocations if not allocation.unavailable]

    @property
    def vcg_surplus(self) -> float | None:
        """The organiser's surplus under VCG, or None if that rule was not run."""
        return next((self.surplus(found) for found in self.allocations if found.rule == VCG.name), None)

    def payments(self, allocation: Allocation) -> dict[str, float]:
        """What each area pays: its bid at the outcome less its utility. A negative payment is a receipt."""
        return {area: value - allocation.amounts[area] for area, value in self.outcome.values.items()}

    def surplus(self, allocation: Allocation) -> float:
        """The organiser's surplus, which is the sum of the payments. A negative one is a deficit."""
        total = sum(self.payments(allocation).values())
        return total if abs(total) > self.analysis.facts.tolerance else 0.0


def settle(
    auction: Auction, runner: Runner, rules: Sequence[str] | None, until: float = 1.0
) -> AuctionSettlement:
    """Clears the auction and applies the rules. `until` is the fraction of the run that is then done."""
    analysis = analyse(_AuctionValues(auction, runner, until).game(), runner, rules, [VCG])
    return AuctionSettlement(runner.call(clear, auction), analysis)


class _AuctionValues:
    """The coalitions' values. A value adds up over connected parts, so each part is cleared once."""

    def __init__(self, auction: Auction, runner: Runner, until: float) -> None:
        self._auction, self._runner, self._until = auction, runner, until
        self._limits = _BY_ELIMINATION if is_sparse(auction) else _BY_MILP
        self._parts = {1 << area: 0.0 for area in range(len(auction.areas))}
        self._has_begun = False
        self._borders = [
            1 << auction.areas.index(link.area_a) | 1 << auction.areas.index(link.area_b)
            for link, grid in zip(auction.links, auction.grids, strict=True)
            if len(grid) > 1
        ]

    def game(self) -> Game:
        return Game(
            self._auction.areas,
            "benefit",
            self._evaluate,
            most_enumerated_players=self._limits.most_enumerated_areas,
            separate=lambda utilities: self._runner.call(largest_objection, self._auction, utilities),
            is_monotone=True,
            most_coalitions=self._limits.most_coalitions,
            precision=1e-8,  # above the penalty that breaks ties
        )

    def _evaluate(self, coalitions: Sequence[Coalition]) -> list[CoalitionValue]:
        parts = [list(self._connected_parts(coalition)) for coalition in coalitions]
        missing = sorted({part for own in parts for part in own} - self._parts.keys())
        step = self._limits.clearings_in_a_job
        jobs = [missing[start : start + step] for start in range(0, len(missing), step)]
        if not self._has_begun:
            self._runner.begin(
                "Clearing the auction for each coalition", until=self._until, steps=len(jobs) + 1
            )
            self._has_begun = True
        cleared = self._runner.map(partial(coalition_values, self._auction), jobs)
        for job, values in zip(jobs, cleared, strict=True):
            self._parts.update(zip(job, values, strict=True))
        return [
            CoalitionValue(members_of(coalition, self._auction.areas), sum(self._parts[part] for part in own))
            for coalition, own in zip(coalitions, parts, strict=True)
        ]

    def _connected_parts(self, coalition: Coalition) -> Iterator[Coalition]:
        inside = [border for border in self._borders if border & coalition == border]
        while coalition:
            part, reached = 0, coalition & -coalition
            while reached != part:
                part = reached
                for border in inside:
                    if border & reached:
                        reached |= border
            yield part
            coalition ^= part
