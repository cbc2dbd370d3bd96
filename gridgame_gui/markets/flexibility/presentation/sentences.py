"""The verdict and the warnings of a flexibility result, from the totals of a period or of a horizon."""

from collections.abc import Iterator

from gridgame_gui.games.outcome import GameFacts
from gridgame_gui.markets.flexibility.market.system import System
from gridgame_gui.periods.market import Figures
from gridgame_gui.results.formatting import money_text, number_text
from gridgame_gui.study.wording import count_text, list_text

NODAL_CAVEAT = (
    "Nodal prices need not be unique, and others would change the payments and the gains. At these prices, "
    "cooperating can also cost more."
)


def market_name(system: System) -> str:
    if not system.feeders:
        return "With no DSO, cooperation"
    return f"A common market of the TSO and {count_text(len(system.feeders), 'DSO')}"


def summary(system: System, totals: Figures, currency: str, tolerance: float, *, nodal: bool) -> str:
    alone, together = totals["cost alone"].sum(), totals["cost together"].sum()
    basis = " at nodal prices" if nodal else ""
    if not system.feeders:
        return f"The TSO's flexibility costs {money_text(alone, currency)}{basis}."
    market, saving = market_name(system), alone - together
    if abs(saving) <= tolerance:
        return f"{market} saves nothing{basis}: flexibility costs {money_text(alone, currency)} either way."
    share = f" ({abs(saving) / alone:.1%})" if alone > tolerance else ""
    change = "saves" if saving > 0 else "adds"
    return (
        f"{market} {change} {money_text(abs(saving), currency)}{share}{basis}: flexibility costs "
        f"{money_text(together, currency)} together against {money_text(alone, currency)} alone."
    )


def solver_status(facts: GameFacts, when: str = "") -> str:
    solved = "Every coalition's market" if facts.is_complete else "The market of each coalition examined"
    return f"{solved} ({len(facts.coalitions):,}) is a linear programme solved to optimality{when}."


def warnings(
    system: System, totals: Figures, unit: str, currency: str, tolerance: float, *, nodal: bool
) -> Iterator[str]:
    """What qualifies the figures, whose volumes are in that unit."""
    if nodal:
        yield NODAL_CAVEAT
    for market, stage in (("Alone", "alone"), ("In the common market", "together")):
        sizes = zip(system.players, totals[f"unserved {stage}"].tolist(), strict=True)
        unserved = [f"{number_text(size)} {unit} in the grid of {name}" for name, size in sizes if size]
        if unserved and (price := system.transmission.unserved_price):
            yield (
                f"{market}, flexibility goes unserved and is charged at {money_text(price, currency)}/MWh: "
                f"{list_text(unserved)}. Nobody is paid for it. The flows and voltages shown assume that it "
                "is found."
            )
    costs = list(zip(system.players, totals["cost alone"], strict=True))
    if free := [player for player, cost in costs if abs(cost) <= tolerance]:
        yield f"The stand-alone cost of {list_text(free)} is zero, so percent saved is left blank."
    if earning := [player for player, cost in costs if cost < -tolerance]:
        yield (
            f"The stand-alone cost of {list_text(earning)} is negative: down bids earn more than up bids "
            "cost. A negative share is money received."
        )
