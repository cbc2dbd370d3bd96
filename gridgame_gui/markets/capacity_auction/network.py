"""What a study's network adds to the auction: bids derived from it, and the preemptive model to compare."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from gridgame_gui.errors import InputError
from gridgame_gui.markets.capacity_auction.checks import has_network, problems_of_the_hour
from gridgame_gui.markets.reserve_exchange.interface import (
    costs_at_shares,
    preemptive_optimum,
)
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.bids import (
    USUAL_GRID,
    Shares,
    combination_count,
    existing_shares,
    links_by_area,
    share_combinations,
    share_key,
    with_bids,
)
from gridgame_gui.study.network.topology import Link
from gridgame_gui.study.problems import InvalidStudyError, errors_in
from gridgame_gui.study.study import Study

_COARSER_GRIDS = ((0.0, 0.2, 0.4), (0.0, 0.2))
_MOST_CLEARINGS_UNASKED = 1000  # trades a fine grid against the wait for bids that nobody asked for
_DECIMALS = 6  # drops solver noise from the bids
_LABEL = "derived from the network"


@dataclass(frozen=True)
class DerivedBids:
    """Bids derived from the network, with the note that says so in the study."""

    by_area: dict[str, dict[Shares, float]]
    note: str

    def applied_to(self, study: Study) -> Study:
        return with_bids(study, self.by_area).with_note("generated", self.note, "capacity_bids")


@dataclass(frozen=True)
class PreemptiveCosts:
    """The expected system cost at today's shares, at the auction's, and at the preemptive model's."""

    today: float
    at_auction_shares: float | None
    """The cost at the auctioned shares, or None if the markets cannot clear there."""
    preemptive: float
    preemptive_shares: Mapping[str, float]
    is_proved: bool


def has_derived_bids(study: Study) -> bool:
    notes = study.table("notes").records()
    return any(note["table"] == "capacity_bids" and _LABEL in note["text"] for note in notes)


def check_network(study: Study) -> None:
    """Raises unless the study has a network on which reserve exchange's markets can be cleared."""
    if not has_network(study):
        raise InputError("This needs the network: the study has no buses or no units.")
    if errors := errors_in(problems_of_the_hour(study)):
        raise InvalidStudyError(errors)


def affordable_grid(study: Study) -> tuple[float, ...]:
    """The share grid for bids that nobody asked for, which is coarser where areas have many links."""
    own_links = links_by_area(study).values()
    for grid in (USUAL_GRID, *_COARSER_GRIDS):
        if sum(combination_count(links, grid) for links in own_links) <= _MOST_CLEARINGS_UNASKED:
            break
    return grid


def derive_bids(
    study: Study, areas: Collection[str], grid: Sequence[float], runner: Runner, until: float = 1.0
) -> DerivedBids:
    """The fall in each area's expected cost at each combination on its links, with other links unchanged.

    A combination at which the markets cannot clear is left out, which refuses it.
    """
    check_network(study)
    own_links = links_by_area(study)
    changes = {
        (area, shares): _changes(own_links[area], shares)
        for area in areas
        for shares in share_combinations(area, own_links[area], grid)
    }
    distinct = list(dict.fromkeys([(), *changes.values()]))
    runner.begin("Deriving bids from the network", until=until, steps=len(distinct))
    cleared = costs_at_shares(study, [dict(change) for change in distinct], runner)
    costs = dict(zip(distinct, cleared, strict=True))
    today = costs[()]
    assert today is not None  # a failure of today's market is raised, with its cause
    bids: dict[str, dict[Shares, float]] = {area: {} for area in areas}
    for (area, shares), change in changes.items():
        if (cost := costs[change]) is not None:
            bids[area][shares] = round(today.by_area[area] - cost.by_area[area], _DECIMALS)
    refused = len(changes) - sum(map(len, bids.values()))
    return DerivedBids(bids, _note(None if len(areas) == len(own_links) else areas, grid, refused))


def compare_with_preemptive(study: Study, shares: Mapping[str, float], runner: Runner) -> PreemptiveCosts:
    check_network(study)
    runner.begin("Comparing with the preemptive model", until=1.0, steps=3)
    today, auctioned = costs_at_shares(study, [{}, shares], runner)
    assert today is not None  # a failure of today's market is raised, with its cause
    best = preemptive_optimum(study, runner)
    at_auction_shares = auctioned.total if auctioned else None
    return PreemptiveCosts(today.total, at_auction_shares, best.cost, best.shares, best.status == "optimal")


def _changes(links: Sequence[Link], shares: Shares) -> tuple[tuple[str, float], ...]:
    """The links that these shares change. Neighbours have changes in common, which are cleared once."""
    return tuple(
        (link.name, share)
        for link, share, existing in zip(links, shares, existing_shares(links), strict=True)
        if share != existing
    )


def _note(areas: Collection[str] | None, grid: Sequence[float], refused: int) -> str:
    whose = "The bids" if areas is None else f"The bids of {', '.join(areas)}"
    shares = ", ".join(f"{share_key(share):g}" for share in grid)
    note = (
        f"{whose} are {_LABEL}, not submitted: each is the fall in the area's expected cost "
        f"at shares of {shares} on its own links, with other links unchanged. An area's cost rests on "
        "prices that need not be unique."
    )
    if refused:
        note += f" Combinations at which the markets cannot clear ({refused:,}) are left out."
    return note
