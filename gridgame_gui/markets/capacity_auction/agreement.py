"""The auction's side of an agreement, and its summary. Both hold under any payment rule."""

from collections.abc import Iterator, Mapping

from gridgame_gui.markets.capacity_auction import VCG
from gridgame_gui.markets.capacity_auction.clearing import AuctionOutcome
from gridgame_gui.markets.capacity_auction.network import PreemptiveCosts, has_derived_bids
from gridgame_gui.results.formatting import money_text, number_text
from gridgame_gui.results.settlement import Settlement, Source, Term
from gridgame_gui.study.bids import share_key
from gridgame_gui.study.network.topology import Link, find_links
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import count_text, list_text

_MOST_LINKS_IN_A_SUMMARY = 4
_EXPLANATION = (
    "Of the shares that neighbours both bid for, these have the highest total bid. What they are worth to an "
    "area counts as a market cost below zero."
)
_AGAINST_NETWORK = (
    "Bids differ from the network's saving: each assumes that other links stay as they are, and counts gains "
    "at other areas' expense."
)
_DERIVED_CAVEAT = "These rest on bids derived at prices that need not be unique, and so do the gains."


def auction_settlement(
    study: Study, outcome: AuctionOutcome, comparison: PreemptiveCosts | None
) -> Settlement:
    sources = tuple(_sources(outcome, comparison)) if any(outcome.values.values()) else ()
    return Settlement(
        market_costs={area: 0.0 - bid for area, bid in outcome.values.items()},
        counterparty="organiser",
        usual_rule=VCG.name,
        terms=tuple(_terms(study, outcome.shares)),
        sources=sources,
        explanation=" ".join((_EXPLANATION, _AGAINST_NETWORK)[: len(sources)]),
        price_caveat=_DERIVED_CAVEAT if has_derived_bids(study) else "",
    )


def summary(study: Study, outcome: AuctionOutcome) -> str:
    bids = "bids derived from the network" if has_derived_bids(study) else "the areas' bids"
    if not any(outcome.values.values()):
        return f"By {bids}, no change of shares that neighbours agree on is worth anything."
    changed = _changed_links(study, outcome.shares)
    shares = [f"{_percent(outcome.shares[link.name])} of {link.name}" for link in changed]
    if len(shares) > _MOST_LINKS_IN_A_SUMMARY:
        shares[_MOST_LINKS_IN_A_SUMMARY - 1 :] = [
            f"shares of {count_text(len(shares) - _MOST_LINKS_IN_A_SUMMARY + 1, 'other link')}"
        ]
    worth = money_text(outcome.total, study.setting("currency"))
    return f"By {bids}, the auctioned shares are worth {worth}: {list_text(shares)}."


def network_saving(comparison: PreemptiveCosts, currency: str) -> str:
    """A sentence on the real saving. Bids miss it, as they leave out a link's effect on other areas."""
    if comparison.at_auction_shares is None:
        return "The network's markets cannot clear at these shares."
    saving = comparison.today - comparison.at_auction_shares
    change = f"{'save' if round(saving, 3) >= 0 else 'cost an extra'} {money_text(abs(saving), currency)}"
    best = money_text(comparison.today - comparison.preemptive, currency)
    at_least = "" if comparison.is_proved else "at least "
    return f"On the network they {change}, where the preemptive model saves {at_least}{best}."


def _changed_links(study: Study, shares: Mapping[str, float]) -> list[Link]:
    """The links that leave their existing share, the largest change first."""
    changes = {link: share_key(abs(shares[link.name] - link.existing_share)) for link in find_links(study)}
    return sorted(filter(changes.get, changes), key=lambda link: -changes[link])


def _terms(study: Study, shares: Mapping[str, float]) -> Iterator[Term]:
    changed = _changed_links(study, shares)
    for link in changed:
        share, capacity = shares[link.name], _capacity_mw(study, link)
        size = f"{_percent(share)} of {link.name}"
        if capacity:
            size = f"{number_text(share * capacity)} MW on {link.name} ({_percent(share)})"
        today = f", in place of {_percent(link.existing_share)}" if link.existing_share else ""
        yield Term(f"Set aside {size} for reserve{today}")
    if kept := [link.name for link in find_links(study) if link not in changed]:
        yield Term(f"Keep the existing share on {list_text(kept, _MOST_LINKS_IN_A_SUMMARY)}")


def _capacity_mw(study: Study, link: Link) -> float | None:
    """The sum of the limits of a link's lines, or None if one has none. A DC line gives its smaller."""
    lines, dc_lines = study.table("lines").values("limit_mw"), list(study.table("dc_lines").records())
    limits = [lines[row] for row in link.tie_lines]
    for line in (dc_lines[row] for row in link.dc_lines):
        limits.append(min(mw for mw in (line["limit_mw"], line["reverse_limit_mw"]) if mw is not None))
    return None if None in limits else sum(limits)


def _percent(share: float) -> str:
    return f"{share_key(100 * share):g}%"


def _sources(outcome: AuctionOutcome, comparison: PreemptiveCosts | None) -> Iterator[Source]:
    """Never by area, since a source is shown to all and an area's bid is its own."""
    if comparison is None or comparison.at_auction_shares is None:
        yield Source("Value of the shares, as bid", outcome.total)
        return
    saving = comparison.today - comparison.at_auction_shares
    yield Source("Lower cost on the network", saving)
    if abs(gap := outcome.total - saving) > 1e-6 * abs(outcome.total):
        yield Source("Bid, but not saved on the network" if gap > 0 else "Saved, but not bid", gap)
