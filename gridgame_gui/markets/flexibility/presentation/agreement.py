"""The common market's side of an agreement, from the totals of one period or of a horizon."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridgame_gui.markets.flexibility.decomposition.outcome import MarketOutcome
from gridgame_gui.markets.flexibility.market.system import DSO_PLAYERS, System
from gridgame_gui.markets.flexibility.presentation.sentences import NODAL_CAVEAT
from gridgame_gui.periods.game import SolvedHorizon
from gridgame_gui.periods.market import Figures
from gridgame_gui.results.formatting import number_text
from gridgame_gui.results.settlement import Settlement, Source, Term
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.network.feeders import TSO

_LEAST_VOLUME = 1e-6  # MW or MWh; anything smaller is solver noise
_LEAST_WITH_TWO_DECIMALS = 0.05
_TIE_CAVEAT = (
    "Bids in different grids tie on price. Accepting others of them could change these payments, but not "
    "the final costs."
)


def period_settlement(outcome: MarketOutcome, totals: Figures, tolerance: float) -> Settlement:
    changes = outcome.common.deviations_mw
    texts = []
    for dso, flow, change in zip(
        outcome.system.players[DSO_PLAYERS], outcome.exchanges_mw, changes, strict=True
    ):
        to = f"{_mw(flow)}, {_mw(abs(change))} {'above' if change > 0 else 'below'} its schedule"
        is_moved = abs(change) > _LEAST_VOLUME
        texts.append(
            f"Set the flow into {dso} to {to}"
            if is_moved
            else f"Keep the flow into {dso} at its schedule, {_mw(flow)}"
        )
    terms = _terms(outcome.system, totals, "MW", texts)
    return _settlement(outcome.system, totals, terms, "MW", tolerance, nodal=outcome.is_nodal)


def horizon_settlement(system: System, solved: SolvedHorizon, totals: Figures, *, nodal: bool) -> Settlement:
    falls, rises = (
        solved.figures[name].max(axis=0) / solved.horizon.period_hours
        for name in ("drawn less", "drawn more")
    )
    texts = []
    for dso, fall, rise in zip(system.players[DSO_PLAYERS], falls, rises, strict=True):
        sides = ((fall, "below"), (rise, "above"))
        room = " and ".join(f"{_mw(most)} {side}" for most, side in sides if most > _LEAST_VOLUME)
        texts.append(
            f"Let the flow into {dso} run up to {room} its schedule"
            if room
            else f"Keep the flow into {dso} to its schedule"
        )
    terms = _terms(system, totals, "MWh", texts)
    return _settlement(system, totals, terms, "MWh", solved.analysis.facts.tolerance, nodal=nodal)


def _mw(value: float, unit: str = "MW") -> str:
    return f"{number_text(value, 2 if abs(value) >= _LEAST_WITH_TWO_DECIMALS else None)} {unit}"


def _terms(system: System, totals: Figures, unit: str, by_dso: Sequence[str]) -> Iterator[Term]:
    """What the market buys, and then each interface, those that move most first."""
    volumes = {way: totals[f"{way} together"].sum() for way in ("up", "down")}
    bought = [f"{_mw(size, unit)} {way}" for way, size in volumes.items() if size > _LEAST_VOLUME]
    market = " in one common market" * bool(by_dso)
    yield Term(f"Buy {' and '.join(bought)}{market}" if bought else "Buy no flexibility")
    for at in np.argsort(-(totals["drawn more"] + totals["drawn less"]).round(6), kind="stable"):
        yield Term(by_dso[at], private_to=(TSO, system.feeders[at].operator))


def _settlement(
    system: System, totals: Figures, terms: Iterator[Term], unit: str, tolerance: float, *, nodal: bool
) -> Settlement:
    market_costs = dict(zip(system.players, totals["cost together"].tolist(), strict=True))
    if not system.feeders:
        return Settlement(market_costs=market_costs, terms=tuple(terms))
    return Settlement(
        market_costs=market_costs,
        terms=tuple(terms),
        sources=tuple(_sources(totals, tolerance)),
        explanation=" ".join(_explanation(totals, unit, tolerance, nodal=nodal)),
        price_caveat=NODAL_CAVEAT if nodal else _TIE_CAVEAT if totals["tied"] else "",
        are_final_costs_firm=not nodal,
    )


def _fall(totals: Figures, name: str) -> Floats:
    """By how much each operator's figure is lower together than alone."""
    return totals[f"{name} alone"] - totals[f"{name} together"]


def _sources(totals: Figures, tolerance: float) -> Iterator[Source]:
    titles = {
        "paid up": ("Less paid for up bids", "More paid for up bids"),
        "paid down": ("More earned from down bids", "Less earned from down bids"),
        "penalty": ("Less flexibility unserved", "More flexibility unserved"),
    }
    amounts = {name: float(_fall(totals, name).sum()) for name in titles}
    if max(map(abs, amounts.values())) > tolerance:
        for name in sorted(filter(amounts.get, amounts), key=lambda name: -amounts[name]):
            yield Source(titles[name][amounts[name] < 0], amounts[name])


def _explanation(totals: Figures, unit: str, tolerance: float, *, nodal: bool) -> Iterator[str]:
    """Speaks of volumes only, since a mean price can be the price of a single bid."""
    as_bid = _fall(totals, "as bid").sum()
    if not totals["volume alone"].any() and as_bid <= tolerance:
        yield "No operator needs flexibility, so there is nothing to save."
    elif as_bid <= tolerance:
        yield "Within the limits of lines and interfaces, no need is met more cheaply from another grid."
    else:
        yield from list(_reasons(totals, unit)) or ["A common market finds cheaper bids for the same needs."]
    if nodal and abs(extra := as_bid - _fall(totals, "nodal").sum()) > tolerance:
        more, effect = ("more", "works against") if extra > 0 else ("less", "adds to")
        yield f"Nodal prices leave providers {more} above their bids than alone, which {effect} the saving."
    if totals["unserved alone"].any() or totals["unserved together"].any():
        yield "What goes unserved counts as a cost at the value of lost load, but is paid to nobody."


def _reasons(totals: Figures, unit: str) -> Iterator[str]:
    falls = [_fall(totals, way) for way in ("up", "down")]
    reasons = {
        "Together, {} less goes unserved.": _fall(totals, "unserved").sum(),
        "Needs in different grids offset one another, so {} less is bought both up and down.": min(
            fall.sum() for fall in falls
        ),
        "{} is bought in other grids than alone, from bids that are cheaper or better placed.": sum(
            min(fall[fall > 0].sum(), -fall[fall < 0].sum()) for fall in falls
        ),
    }
    for sentence, volume in reasons.items():
        if volume > _LEAST_VOLUME:
            yield sentence.format(_mw(volume, unit))
