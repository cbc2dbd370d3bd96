"""The table that leads from the comparison runs to the charges, in cents that add up as they are shown."""

from itertools import pairwise

from gridgame_gui.markets.reserve_cost.billing.charges import Cause
from gridgame_gui.markets.reserve_cost.billing.settlement import BillStatement, CostSettlement
from gridgame_gui.markets.reserve_cost.billing.workings import Working
from gridgame_gui.results.agreement.accounts import cent_decimals, whole_cents
from gridgame_gui.results.detail import Column, DetailTable

_STEPS = {
    "Falls not paid out": "A period in which the cause lowers the reserve cost counts as zero.",
    "Netted": "With netting over the horizon, wind's falls do offset its rises, down to zero.",
    "Nobody to charge": "No single line, farm or customer has any weight in it, so it goes to the rest.",
    "Scaled down": "Where a period's claims exceed its reserve cost, all are scaled down alike.",
}
_REST = (Cause.RELIABILITY, Cause.OUTAGE, Cause.UNATTRIBUTED)


def workings_table(settlement: CostSettlement, statement: BillStatement) -> DetailTable:
    total, workings = float(settlement.base.reserve_cost.sum()), statement.workings
    rest = {f"The rest: {cause.label.lower()}": statement.bill.total(cause) for cause in _REST}
    amounts = {each.title: each.charged for each in workings} | {name: x for name, x in rest.items() if x}
    decimals = cent_decimals(total, *(each.cost_with for each in workings))
    charges = whole_cents(amounts, total, decimals)
    figures = {each.title: _cents(each, charges[each.title], 10**decimals) for each in workings}
    helps = {
        "With it": "The reserve cost of the run that has the cause.",
        "Without it": "The reserve cost of the run that lacks it.",
        "Difference": "",
        **_STEPS,
    }
    shown = {
        at: title
        for at, title in enumerate(helps)
        if title not in _STEPS or any(row[at] for row in figures.values())
    }
    rows = [
        (
            name,
            *(figures[name][at] / 10**decimals if name in figures else None for at in shown),
            x / 10**decimals,
        )
        for name, x in (*charges.items(), ("Reserve cost", sum(charges.values())))
    ]
    said = (_STEPS[title] for title in shown.values() if title in _STEPS)
    return DetailTable(
        "workings",
        "How each charge comes about",
        (
            Column("Cause"),
            *(Column(title, "¤", decimals, helps[title]) for title in shown.values()),
            Column("Charge", "¤", decimals),
        ),
        tuple(rows),
        " ".join(("A charge is the difference plus the columns after it.", *said)),
    )


def _cents(working: Working, charge: int, cent: int) -> list[int]:
    """The two costs, their difference, and what each step adds. A step that does nothing gets no rounding."""
    difference = working.cost_with - working.cost_without
    exact = (difference, working.rises, working.netted, working.assigned, working.charged)
    stages = [charge]
    for after, before in pairwise(reversed(exact)):
        stages.insert(0, stages[0] if abs(after - before) * cent < 0.5 else round(before * cent))
    cost_with = round(working.cost_with * cent)
    return [cost_with, cost_with - stages[0], stages[0], *(b - a for a, b in pairwise(stages))]
