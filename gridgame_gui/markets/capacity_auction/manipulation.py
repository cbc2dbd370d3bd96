"""What areas would really gain by scaling their bids, taking the study's bids as their true values."""

from collections.abc import Collection
from dataclasses import dataclass

from gridgame_gui.errors import InputError
from gridgame_gui.markets.capacity_auction.auction import Auction
from gridgame_gui.markets.capacity_auction.game import PAYMENT_RULES, settle
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.bids import bids_by_area, links_by_area
from gridgame_gui.study.network.topology import find_links
from gridgame_gui.study.study import Study


@dataclass(frozen=True)
class RuleTrial:
    """Each area's true utility under one payment rule, with truthful and with manipulated bids."""

    title: str
    truthful: dict[str, float]
    manipulated: dict[str, float]

    def joint_utilities(self, areas: Collection[str]) -> tuple[float, float]:
        """The areas' total utility when truthful, and when manipulated."""
        return sum(self.truthful[area] for area in areas), sum(self.manipulated[area] for area in areas)

    def gain(self, areas: Collection[str]) -> float:
        truthful, manipulated = self.joint_utilities(areas)
        return manipulated - truthful


@dataclass(frozen=True)
class Manipulation:
    """What follows under both payment rules when some areas scale their bids by one factor."""

    areas: tuple[str, ...]
    factor: float
    truthful_shares: dict[str, float]
    manipulated_shares: dict[str, float]
    vcg: RuleTrial
    least_core: RuleTrial
    epsilon: float
    """The larger least-core ε of the two auctions, and at least 0."""

    def gain_bound(self, area: str, epsilon_bound: float) -> float:
        """ε̄ + u_vcg − u: the most that this area alone can gain under the least-core payments."""
        return max(epsilon_bound, self.epsilon) + self.vcg.truthful[area] - self.least_core.truthful[area]


def try_manipulation(study: Study, areas: Collection[str], factor: float, runner: Runner) -> Manipulation:
    links, true_bids = find_links(study), bids_by_area(study)
    if unknown := sorted(set(areas) - true_bids.keys()):
        raise InputError(f"'{unknown[0]}' is not in the areas table.")
    scaled = {area: {shares: factor * value for shares, value in true_bids[area].items()} for area in areas}
    truthful = settle(Auction.of_bids(links, true_bids), runner, PAYMENT_RULES, until=0.5)
    manipulated = settle(Auction.of_bids(links, true_bids | scaled), runner, PAYMENT_RULES)
    shares = manipulated.outcome.shares
    true_values = {
        area: true_bids[area][tuple(shares[link.name] for link in own)]
        for area, own in links_by_area(study).items()
    }
    vcg, least_core = (
        RuleTrial(
            before.title,
            before.amounts,
            {area: true_values[area] - paid for area, paid in manipulated.payments(after).items()},
        )
        for before, after in zip(truthful.allocations, manipulated.allocations, strict=True)
    )
    epsilon = max(0.0, *(each.analysis.facts.least_core_epsilon or 0.0 for each in (truthful, manipulated)))
    return Manipulation(tuple(areas), factor, truthful.outcome.shares, shares, vcg, least_core, epsilon)
