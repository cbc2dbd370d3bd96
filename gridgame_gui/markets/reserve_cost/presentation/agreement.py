"""The bill's side of an agreement, and its headlines. Both hold under any of the wind approaches."""

from collections.abc import Iterator

import numpy as np

from gridgame_gui.markets.reserve_cost.billing.charges import APPROACHES, NEGLIGIBLE, Cause
from gridgame_gui.markets.reserve_cost.billing.settlement import CostSettlement
from gridgame_gui.markets.reserve_cost.presentation import labelled_statements
from gridgame_gui.results.formatting import number_text
from gridgame_gui.results.result import Headline
from gridgame_gui.results.settlement import Settlement, Source, Term
from gridgame_gui.study.wording import list_text, sentence_case

_SOURCES = {
    Cause.CONGESTION: "congestion",
    Cause.WIND: "wind",
    Cause.LOAD_UNCERTAINTY: "load uncertainty",
    Cause.RELIABILITY: "premium reliability",
    Cause.OUTAGE: "outages",
    Cause.UNATTRIBUTED: "no single cause",
}


def bill_settlement(settlement: CostSettlement) -> Settlement:
    names, sources = [agent.name for agent in settlement.agents], tuple(_sources(settlement))
    return Settlement(
        market_costs=dict.fromkeys(names, 0.0),
        receipts={name: settlement.received(name) for name in names},
        usual_rule=APPROACHES[0].name,
        terms=tuple(_terms(settlement)) or (Term("Buy no reserve"),),
        sources=sources,
        explanation=" ".join(_explanation(settlement)) if sources else "",
    )


def headlines(settlement: CostSettlement) -> Iterator[Headline]:
    base = settlement.base
    yield Headline("Reserve cost", float(base.reserve_cost.sum()))
    for cause in (Cause.WIND, Cause.CONGESTION):
        for label, statement in labelled_statements(settlement, cause):
            yield Headline(f"{cause.label} charge{label}", statement.bill.total(cause))
    yield Headline("Expected cost", base.objective - base.penalty)
    yield Headline("Reliability penalty", base.penalty)


def _terms(settlement: CostSettlement) -> Iterator[Term]:
    schedule = settlement.base.schedule
    products = {
        "upward spinning reserve": schedule.up,
        "downward spinning reserve": schedule.down,
        "non-spinning reserve": schedule.nonspin,
        "upward reserve from customers": schedule.customer_up,
        "downward reserve from customers": schedule.customer_down,
    }
    for product, held_mw in products.items():
        by_period = held_mw.sum(axis=0)
        if by_period.max() > NEGLIGIBLE:
            least, most = number_text(by_period.min()), number_text(by_period.max())
            if least == most:
                yield Term(f"Buy {most} MW of {product}{' in each period' * (len(by_period) > 1)}")
            else:
                start = f"{least} to" if by_period.min() > NEGLIGIBLE else "up to"
                yield Term(f"Buy {start} {most} MW of {product}, depending on the period")


def _explanation(settlement: CostSettlement) -> Iterator[str]:
    yield "Each cause pays what it adds to the reserve cost in each period, and the providers receive it."
    workings = [each for statement in settlement.statements for each in statement.workings]
    if any(each.netted > each.cost_with - each.cost_without + NEGLIGIBLE for each in workings):
        yield "A cause that lowers the cost is not paid for that."
    if any(statement.bill.overcharge.any() for statement in settlement.statements):
        yield "Claims beyond a period's cost are scaled down."
    if any(statement.bill.pool.any() for statement in settlement.statements):
        yield "What congestion, wind and load do not explain falls on outages and customers."


def _sources(settlement: CostSettlement) -> list[Source]:
    """The bill by cause. Causes between which the wind approach moves money are given as one."""
    totals = {cause: np.array([each.bill.total(cause) for each in settlement.statements]) for cause in Cause}
    moved = [cause for cause in Cause if np.ptp(totals[cause]) > NEGLIGIBLE]
    sources = [Source(sentence_case(_SOURCES[c]), float(totals[c][0])) for c in Cause if c not in moved]
    if moved:
        title = f"{sentence_case(list_text(map(_SOURCES.get, moved)))} (divided by the rule)"
        sources.append(Source(title, float(sum(totals[cause][0] for cause in moved))))
    return sorted((source for source in sources if source.amount > NEGLIGIBLE), key=lambda each: -each.amount)
