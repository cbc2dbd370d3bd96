"""Turns an auction study into its result, with its summary and headlines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from gridgame_gui.errors import InputError, SolveError
from gridgame_gui.games.analysis import check_rule_names
from gridgame_gui.markets.capacity_auction import VCG
from gridgame_gui.markets.capacity_auction.agreement import auction_settlement, network_saving, summary
from gridgame_gui.markets.capacity_auction.auction import Auction
from gridgame_gui.markets.capacity_auction.checks import has_network, needs_derived_bids
from gridgame_gui.markets.capacity_auction.game import PAYMENT_RULES, AuctionSettlement, settle
from gridgame_gui.markets.capacity_auction.network import (
    PreemptiveCosts,
    affordable_grid,
    compare_with_preemptive,
    derive_bids,
    has_derived_bids,
)
from gridgame_gui.markets.capacity_auction.presentation import auction_overlays, auction_sections
from gridgame_gui.results.formatting import UNTIMED
from gridgame_gui.results.result import Headline, Result
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.network.topology import find_links
from gridgame_gui.study.study import Study


def solve(study: Study, runner: Runner, rules: Sequence[str] | None) -> Result:
    check_rule_names(rules, [VCG])
    warnings, currency = [], study.setting("currency")
    if needs_derived_bids(study):
        areas = study.table("areas").values("id")
        derived = derive_bids(study, areas, affordable_grid(study), runner, until=0.5)
        study = derived.applied_to(study)
        warnings.append(derived.note)
    is_derived = has_derived_bids(study)
    compares = has_network(study) and bool(find_links(study))
    settlement = settle(Auction.of_study(study), runner, rules, until=0.6 if compares else 1.0)
    if not rules:
        settlement = _payment_rules_first(settlement)
    comparison, said = None, [summary(study, settlement.outcome)]
    if compares:
        runner.announce(said[0])
        try:
            comparison = compare_with_preemptive(study, settlement.outcome.shares, runner)
            said.append(network_saving(comparison, currency))
        except (InputError, SolveError) as cause:  # the auction itself needs no network
            warnings.append(f"There is no comparison with the preemptive model. {cause}")
    if not has_network(study):
        said.append(f"Money is {UNTIMED}.")
    return Result(
        players=tuple(settlement.outcome.values),
        allocations=settlement.analysis.allocations,
        game=settlement.analysis.facts,
        summary=" ".join(said),
        amounts_title="Gain after payment",
        solver_status="Every clearing of the auction is exact over the listed bids.",
        headlines=tuple(_headlines(settlement, comparison)),
        details=_details(settlement, comparison, is_derived),
        sections=tuple(auction_sections(study, settlement, comparison)),
        overlays=tuple(auction_overlays(settlement, comparison)),
        warnings=(*warnings, *settlement.analysis.warnings),
        time_basis="per hour" if has_network(study) else "",
        hours=1.0 if has_network(study) else None,
        settlement=auction_settlement(study, settlement.outcome, comparison),
    )


def _payment_rules_first(settlement: AuctionSettlement) -> AuctionSettlement:
    by_rule = {allocation.rule: allocation for allocation in settlement.analysis.allocations}
    ordered = tuple(by_rule[rule] for rule in dict.fromkeys((*PAYMENT_RULES, *by_rule)))
    return replace(settlement, analysis=replace(settlement.analysis, allocations=ordered))


def _headlines(settlement: AuctionSettlement, comparison: PreemptiveCosts | None) -> Iterator[Headline]:
    yield Headline("Value of the auctioned shares", settlement.outcome.total)
    if settlement.vcg_surplus is not None:
        yield Headline("Organiser's surplus under VCG", settlement.vcg_surplus)
    if comparison:
        if comparison.at_auction_shares is not None:
            yield Headline("System cost, auction", comparison.at_auction_shares)
        status = "" if comparison.is_proved else " (best found)"
        yield Headline(f"System cost, preemptive{status}", comparison.preemptive)
        yield Headline(f"Saving, preemptive{status}", comparison.today - comparison.preemptive)


def _details(
    settlement: AuctionSettlement, comparison: PreemptiveCosts | None, is_derived: bool
) -> dict[str, Any]:
    details: dict[str, Any] = {
        "shares": settlement.outcome.shares,
        "bids_at_outcome": settlement.outcome.values,
        "bids_are_derived": is_derived,
        "payments": {
            allocation.rule: settlement.payments(allocation) for allocation in settlement.allocations
        },
        "surplus": {allocation.rule: settlement.surplus(allocation) for allocation in settlement.allocations},
    }
    if comparison:
        details |= {
            "baseline_cost": comparison.today,
            "auction_cost": comparison.at_auction_shares,
            "preemptive_cost": comparison.preemptive,
            "preemptive_shares": dict(comparison.preemptive_shares),
            "preemptive_status": "optimal" if comparison.is_proved else "best_found",
        }
    return details
