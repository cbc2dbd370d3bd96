"""The auction's shares, payments and comparison with the preemptive model, as tables and overlays."""

from collections.abc import Iterator, Mapping, Sequence

from gridgame_gui.markets.capacity_auction.bid_tables import bid_tables
from gridgame_gui.markets.capacity_auction.game import PAYMENT_RULES, AuctionSettlement
from gridgame_gui.markets.capacity_auction.network import PreemptiveCosts
from gridgame_gui.results.detail import Chart, Column, DetailTable, Overlay, Section
from gridgame_gui.study.bids import bids_by_area
from gridgame_gui.study.network.topology import Link, find_links
from gridgame_gui.study.study import Study


def auction_sections(
    study: Study, settlement: AuctionSettlement, comparison: PreemptiveCosts | None
) -> Iterator[Section]:
    links, shares = find_links(study), settlement.outcome.shares
    yield Section("Shares", (_shares_table(links, shares), _values_table(settlement)))
    if settlement.allocations:
        yield Section("Payments", _payment_tables(settlement))
    if links:
        yield Section("Bids", tuple(bid_tables(study, bids_by_area(study), shares)))
    if comparison:
        yield Section("Against preemptive", _comparison_tables(links, shares, comparison))


def auction_overlays(settlement: AuctionSettlement, comparison: PreemptiveCosts | None) -> Iterator[Overlay]:
    yield Overlay("Auctioned shares", "links", "%", settlement.outcome.shares)
    yield Overlay("Bids at the outcome", "areas", "¤", settlement.outcome.values)
    if comparison:
        yield Overlay("Preemptive shares", "links", "%", dict(comparison.preemptive_shares))


def _shares_table(links: Sequence[Link], shares: Mapping[str, float]) -> DetailTable:
    return DetailTable(
        "shares",
        "Share of each link set aside for reserve",
        (
            Column("Link"),
            Column("Area"),
            Column("Neighbour"),
            Column("Existing", "%"),
            Column("Auctioned", "%"),
            Column("Largest allowed", "%"),
        ),
        tuple(
            (link.name, link.area_a, link.area_b, link.existing_share, shares[link.name], link.max_share)
            for link in links
        ),
        charts=(Chart("graph", "Auctioned shares on the area graph", 1, (2, 4), "Share"),) if links else (),
    )


def _values_table(settlement: AuctionSettlement) -> DetailTable:
    return DetailTable(
        "bids_at_outcome",
        "What these shares are worth to each area, by its own bid",
        (Column("Area"), Column("Bid", "¤")),
        tuple(settlement.outcome.values.items()),
    )


def _payment_tables(settlement: AuctionSettlement) -> tuple[DetailTable, ...]:
    allocations = settlement.allocations
    columns = (Column("Area"), *(Column(allocation.title, "¤") for allocation in allocations))
    own = tuple(place for place, found in enumerate(allocations, 1) if found.rule in PAYMENT_RULES)
    paid = [settlement.payments(allocation) for allocation in allocations]
    payments = DetailTable(
        "payments",
        "Payments by rule",
        columns,
        tuple((area, *(by_area[area] for by_area in paid)) for area in settlement.outcome.values),
        note=(
            "An area pays its bid at the outcome less its utility. A negative payment is a receipt. VCG and "
            "the min-max least core are the auction's own rules; any others are for comparison."
        ),
        charts=(Chart("bars", "What each area pays", 0, own or (1,), "Payment"),),
    )
    surplus = DetailTable(
        "surplus",
        "The organiser's surplus",
        (Column("Rule"), Column("Surplus", "¤")),
        tuple((allocation.title, settlement.surplus(allocation)) for allocation in allocations),
        note="The sum of the payments. A negative surplus is a deficit.",
    )
    return payments, surplus


def _comparison_tables(
    links: Sequence[Link], shares: Mapping[str, float], comparison: PreemptiveCosts
) -> tuple[DetailTable, ...]:
    auction_status = "the markets cannot clear" if comparison.at_auction_shares is None else "cleared"
    cases = (
        ("Existing shares", comparison.today, "cleared"),
        ("Auction", comparison.at_auction_shares, auction_status),
        (
            "Preemptive model",
            comparison.preemptive,
            "proved optimal" if comparison.is_proved else "best found",
        ),
    )
    costs = DetailTable(
        "system_cost",
        "Expected system cost",
        (Column("Shares"), Column("Expected cost", "¤"), Column("Saving", "¤"), Column("Status")),
        tuple(
            (name, cost, None if cost is None else comparison.today - cost, status)
            for name, cost, status in cases
        ),
        note=(
            "The preemptive model sees every network and may choose any share. The auction sees only "
            "the bids, each of which assumes that other areas' links stay as they are."
        ),
    )
    by_link = DetailTable(
        "shares_against_preemptive",
        "Shares",
        (Column("Link"), Column("Existing", "%"), Column("Auction", "%"), Column("Preemptive model", "%")),
        tuple(
            (link.name, link.existing_share, shares[link.name], comparison.preemptive_shares[link.name])
            for link in links
        ),
        charts=(Chart("bars", "Shares by link", 0, (1, 2, 3), "Share"),),
    )
    return costs, by_link
