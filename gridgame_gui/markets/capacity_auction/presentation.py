"""The auction's shares, payments and comparison with the preemptive model, as tables and overlays."""

from collections.abc import Iterator, Mapping, Sequence

from gridgame_gui.markets.capacity_auction.bid_tables import bid_tables
from gridgame_gui.markets.capacity_auction.game import PAYMENT_RULES, AuctionSettlement
from gridgame_gui.markets.capacity_auction.network import PreemptiveCosts
from gridgame_gui.results.detail import Chart, Column, DetailTable, Group, Overlay, Section, rows_of
from gridgame_gui.study.bids import bids_by_area
from gridgame_gui.study.network.topology import Link, find_links
from gridgame_gui.study.study import Study


def auction_sections(
    study: Study, settlement: AuctionSettlement, comparison: PreemptiveCosts | None
) -> Iterator[Section]:
    links, shares = find_links(study), settlement.outcome.shares
    if links:
        costs = (_system_cost(comparison),) if comparison else ()
        yield Section("Shares", (_shares_table(links, shares, comparison), *costs))
        yield Section("Bids", tuple(bid_tables(study, bids_by_area(study), shares)))
    if settlement.allocations:
        yield Section("Payments by rule", _payment_tables(settlement), Group.RULES)


def auction_overlays(settlement: AuctionSettlement, comparison: PreemptiveCosts | None) -> Iterator[Overlay]:
    yield Overlay("Auctioned shares", "links", "%", settlement.outcome.shares)
    yield Overlay("Bids at the outcome", "areas", "¤", settlement.outcome.values)
    if comparison:
        yield Overlay("Preemptive shares", "links", "%", dict(comparison.preemptive_shares))


def _shares_table(
    links: Sequence[Link], shares: Mapping[str, float], comparison: PreemptiveCosts | None
) -> DetailTable:
    figures = {
        "Existing": [link.existing_share for link in links],
        "Auctioned": [shares[link.name] for link in links],
    }
    charts = [Chart("graph", "Auctioned shares on the area graph", 1, (2, 4), "Share")]
    if comparison:
        figures["Preemptive model"] = [comparison.preemptive_shares[link.name] for link in links]
        charts.append(Chart("bars", "Shares by link", 0, (3, 4, 5), "Share"))
    figures["Largest allowed"] = [link.max_share for link in links]
    names = zip(*((link.name, link.area_a, link.area_b) for link in links), strict=True)
    return DetailTable(
        "shares",
        "Share of each link set aside for reserve",
        (*map(Column, ("Link", "Area", "Neighbour")), *(Column(title, "%") for title in figures)),
        rows_of(*names, *figures.values()),
        charts=tuple(charts),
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
            "An area pays its bid at the outcome less its gain. A negative payment is a receipt. VCG and the "
            "min-max least core are the rules that the auction was designed for."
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


def _system_cost(comparison: PreemptiveCosts) -> DetailTable:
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
    return DetailTable(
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
