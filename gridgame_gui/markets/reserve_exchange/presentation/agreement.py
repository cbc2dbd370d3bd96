"""The market's side of an agreement, for one period or many: its terms, its sources and its price caveat."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridgame_gui.games.outcome import GameAnalysis
from gridgame_gui.games.rules import MARKET_PRICES
from gridgame_gui.markets.reserve_exchange.market.system import Links, ReserveSystem
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.results.settlement import Settlement, Source, Term
from gridgame_gui.solving.matrix import Flags, Floats
from gridgame_gui.study.wording import list_text

_LEAST_MW = 0.005  # less would be written as 0.00
_LEAST_SHIFT = 0.005
_MOST_NAMED_LINKS = 3
_SMALL_PART = 0.1
_TITLES = (  # of a part that saves, and of one that costs
    ("Cheaper reserve", "Dearer reserve"),
    ("Cheaper day-ahead energy", "Dearer day-ahead energy"),
    ("Cheaper balancing energy", "Dearer balancing energy"),
    ("Lost load avoided", "More lost load"),
)


@dataclass(frozen=True, eq=False)
class Saving:
    """What full cooperation saves, and what that is made of."""

    total: float
    by_market: Floats
    """Reserve, day-ahead, balancing without lost load, and lost load."""
    by_opening: float
    """What opening the links for balancing would save at today's shares and schedule."""
    tolerance: float
    currency: str
    time_basis: str
    largest_cost: float = 0.0
    """The largest cost of an area, beside which the money in sentences is read."""

    def money(self, amount: float) -> str:
        """The amount with its time basis, in the scale of the saving unless it would be lost in that."""
        scale = MoneyScale.of([self.total, amount], self.currency, beside=[self.largest_cost])
        if abs(amount) < scale.factor / 10**scale.decimals:
            scale = MoneyScale.of([amount], self.currency)
        return f"{scale.text(amount)} {self.time_basis}"


def settlement(
    system: ReserveSystem,
    market_costs: Floats,
    agreed: tuple[Term, ...],
    saving: Saving,
    shifts: Floats,
    caveat: str,
) -> Settlement:
    """The market's side of the agreement. `shifts` is as for `price_caveat`, which gives the `caveat`."""
    return Settlement(
        market_costs=dict(zip(system.areas, market_costs.tolist(), strict=True)),
        has_status_quo=True,
        terms=agreed,
        sources=sources(saving),
        explanation=explanation(saving, system.value_of_lost_load),
        price_caveat=caveat,
        are_final_costs_firm=not moves_costs(shifts)[:, 0].any(),
    )


def terms(links: Links, shares: Floats, capacity_mw: Floats, saving: Saving) -> tuple[Term, ...]:
    """The MW to set aside, the largest first, and the links to open. Both arrays are periods by links."""
    set_aside, today = (shares * capacity_mw).clip(0) + 0.0, (links.existing_share * capacity_mw).mean(axis=0)
    texts = [
        _set_aside(links.names[link], shares[:, link], set_aside[:, link], today[link])
        for link in np.argsort(-set_aside.mean(axis=0), kind="stable")
        if max(set_aside[:, link].max(), today[link]) >= _LEAST_MW
    ]
    closed = [name for name, share in zip(links.names, links.existing_share, strict=True) if not share]
    if closed and (texts or abs(saving.total) > saving.tolerance):
        which = list_text(closed) if len(closed) <= _MOST_NAMED_LINKS else f"all {len(links.names)} links"
        # A long list is cut short on the first page, and opening is usually most of the saving.
        texts.insert(len(texts) if len(texts) <= _MOST_NAMED_LINKS else 0, f"Open {which} for balancing")
    return tuple(map(Term, texts))


def _set_aside(link: str, shares: Floats, mw: Floats, today_mw: float) -> str:
    text = f"{mw.mean():,.2f} MW on {link}"
    if np.ptp(mw) < _LEAST_MW:
        if abs(mw.mean() - today_mw) < _LEAST_MW:
            return f"Keep {text} set aside"
    elif np.ptp(shares) < 1e-9:
        text += f" on average, always {100 * shares[0]:.4g}% of its capacity"
    else:
        text += f" on average, from {mw.min():,.2f} to {mw.max():,.2f} MW by period"
    return f"Set aside {text}" + f" (today {today_mw:,.2f} MW)" * bool(today_mw >= _LEAST_MW)


def sources(saving: Saving) -> tuple[Source, ...]:
    """The parts that are not zero, the largest saving first."""
    parts = np.where(np.abs(saving.by_market) > saving.tolerance, saving.by_market, 0.0)
    parts[np.abs(saving.by_market).argmax()] += saving.total - parts.sum()  # the solver's noise
    found = (
        Source(titles[part < 0], part) for titles, part in zip(_TITLES, parts.tolist(), strict=True) if part
    )
    return tuple(sorted(found, key=lambda source: -source.amount))


def explanation(saving: Saving, value_of_lost_load: float) -> str:
    """Where the saving comes from, in sentences that follow from its figures."""
    parts = sources(saving)
    gains = [source for source in parts if source.amount > 0]
    losses = [source for source in reversed(parts) if source.amount < 0]
    if saving.total > saving.tolerance:
        return _explained_gain(saving, *_leading_source(saving, gains, losses, value_of_lost_load))
    if saving.total < -saving.tolerance:
        text = f"The loss comes from {_named(losses)}"
        text += f", which {_named(gains)} cannot make up for." if gains else "."
    elif gains and losses:
        text = f"What {_named(gains)} would save goes on {_named(losses)}."
    else:
        text = "No market gets cheaper."
    return f"{text} {_better_opened(saving)}" if saving.by_opening > saving.tolerance else text


def _explained_gain(saving: Saving, how_much: str, source: str) -> str:
    share, alone = saving.by_opening / saving.total, f"{how_much.capitalize()} of the saving is {source}"
    if saving.by_opening <= saving.tolerance:
        return alone
    if saving.by_opening > saving.total + saving.tolerance:
        return f"{alone} {_better_opened(saving)}"
    percent = "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"
    if share <= 0.5:
        return f"{alone} Opening the links for balancing would give {percent} of the saving by itself."
    is_all = saving.by_opening >= saving.total - saving.tolerance
    part = "All of the saving" if is_all else f"{_grade(share).capitalize()} of the saving ({percent})"
    return f"{part} comes from opening the links for balancing. Split by market, {how_much} is {source}"


def _better_opened(saving: Saving) -> str:
    amount = saving.money(saving.by_opening)
    return f"Just opening the links for balancing, at today's shares, would do better and save {amount}."


def _leading_source(
    saving: Saving, gains: Sequence[Source], losses: Sequence[Source], value_of_lost_load: float
) -> tuple[str, str]:
    """How much of the saving the largest part is, and the end of a sentence on what that part is."""
    lead, reserve, gross = gains[0], saving.by_market[0], sum(source.amount for source in gains)
    text = lead.title.lower()
    if lead.title == _TITLES[-1][0]:
        text += f", valued at {value_of_lost_load:,.10g} {saving.currency}/MWh"
    if gross - saving.total > _SMALL_PART * gross:
        text += f", partly offset by {_named(losses)}"
    if lead.title != _TITLES[0][0] and reserve < _SMALL_PART * saving.total:
        is_cheaper = reserve > saving.tolerance
        text += (
            f"; only {saving.money(reserve)} is cheaper reserve"
            if is_cheaper
            else "; reserve gets no cheaper"
        )
    return _grade(lead.amount / gross), f"{text}."


def _grade(share: float) -> str:
    if share >= 0.9:
        return "all" if share >= 1 else "nearly all"
    return "most" if share > 0.5 else "the largest part"


def _named(parts: Sequence[Source]) -> str:
    return list_text(source.title.lower() for source in parts)


def moves_costs(shifts: Floats) -> Flags:
    """Where the choice among valid prices matters. `shifts` is as for `price_caveat`."""
    return np.asarray(np.abs(shifts).max(axis=-1) >= _LEAST_SHIFT)


def price_caveat(where: str, shifts: Floats, saving: Saving) -> str:
    """What the choice among valid prices can move, or nothing if it moves no area's cost.

    `shifts` is what the highest prices would add to the areas' costs. It has an axis of markets or periods,
    then one of today and cooperating, then one of areas.
    """
    today, cooperating = (bool(case.any()) for case in moves_costs(shifts).T)
    if not (today or cooperating):
        return ""
    on_transfers = shifts * np.array([[1], [-1]])
    largest = max(float((sign * on_transfers).clip(0).sum(axis=(0, 1)).max()) for sign in (1, -1))
    when = " and ".join(["today"] * today + ["when cooperating"] * cooperating)
    moved = "a transfer, and today's settlement,"
    costs = " Costs today, and so final costs, can move too." * today
    return (
        f"Prices are not unique in {where}, {when}. Other valid ones would move {moved} by "
        f"{saving.money(largest)}, but not the saving or the gains under any other rule.{costs}"
    )


def with_price_caveat(analysis: GameAnalysis, caveat: str) -> GameAnalysis:
    """The analysis with the caveat on the one rule that rests on prices."""
    allocations = (
        replace(split, caveat=f"{caveat} {split.caveat or ''}".strip())
        if caveat and split.rule == MARKET_PRICES.name
        else split
        for split in analysis.allocations
    )
    return replace(analysis, allocations=tuple(allocations))
