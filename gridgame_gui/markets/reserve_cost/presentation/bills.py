"""Who pays and who receives: by agent, cause, period and owner."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridgame_gui.markets.reserve_cost.billing.charges import Cause
from gridgame_gui.markets.reserve_cost.billing.settlement import BillStatement, CostSettlement
from gridgame_gui.markets.reserve_cost.presentation import is_charged_alike, provisional_note
from gridgame_gui.markets.reserve_cost.presentation.workings import workings_table
from gridgame_gui.results.agreement.accounts import cent_decimals, whole_cents
from gridgame_gui.results.detail import Chart, Column, DetailTable, Group, Section, rows_of
from gridgame_gui.solving.matrix import Floats

_CAUSE_HELP = {
    Cause.CONGESTION: "Reserve cost that line limits add; paid by those lines.",
    Cause.WIND: "Reserve cost that wind farms add; paid by those farms.",
    Cause.LOAD_UNCERTAINTY: "Reserve cost that errors in the load forecast add; paid by all customers.",
    Cause.RELIABILITY: "The part of the rest that falls on customers who ask for more than the standard.",
    Cause.OUTAGE: "The other customers' part, passed to the units and lines whose outages shed load.",
    Cause.UNATTRIBUTED: "The other customers' part in periods when no outage sheds load. They keep it.",
}
_CAUSE_COLUMNS = tuple(Column(cause.label, "¤", help=_CAUSE_HELP[cause]) for cause in Cause)
_BALANCE_COLUMNS = (
    Column("Pays", "¤"),
    Column("Receives", "¤", help="For the reserve that it provides."),
    Column("Net receipt", "¤", help="What it receives less what it pays: minus its transfer."),
)


def sections(settlement: CostSettlement) -> Iterator[Section]:
    """The bill under each wind approach. Approaches that agree, as with a single farm, share one."""
    first, *others = settlement.statements
    if is_charged_alike(settlement, Cause.WIND) and all(
        other.unproved_runs == first.unproved_runs for other in others
    ):
        yield Section("The bill", _bill_tables(settlement, first, ""), Group.AGREEMENT)
        return
    for statement in settlement.statements:
        label = f", {statement.approach.title.lower()}"
        yield Section(f"Bill{label}", _bill_tables(settlement, statement, label), Group.RULES)


def _bill_tables(settlement: CostSettlement, statement: BillStatement, label: str) -> tuple[DetailTable, ...]:
    rule, caveat = statement.approach.name, provisional_note(statement.unproved_runs)
    tables = (
        draw(settlement, statement) for draw in (_by_agent, workings_table, _by_period, _by_owner, _itemised)
    )
    return tuple(
        replace(
            table,
            name=f"{table.name}_{rule}",
            title=table.title + label,
            note=f"{caveat} {table.note}".strip(),
        )
        for table in tables
    )


def _cause_positions(statement: BillStatement, first: int) -> tuple[int, ...]:
    """The columns of the causes that are charged at all."""
    charged = tuple(first + place for place, cause in enumerate(Cause) if statement.bill.total(cause))
    return charged or (first,)


def _balances(settlement: CostSettlement, statement: BillStatement) -> dict[str, Floats]:
    """Each agent's charges by cause, then what it pays, receives and nets, in the cents of its transfer."""
    bill, names = statement.bill, [agent.name for agent in settlement.agents]
    owed = {name: bill.charged(name) - settlement.received(name) for name in names}
    decimals = cent_decimals(*owed.values())
    cent, balances = 10**decimals, {}
    for name, transfer in whole_cents(owed, 0.0, decimals).items():
        charges = {cause.value: bill.charged(name, cause) for cause in Cause}
        receives = round(settlement.received(name) * cent) if any(charges.values()) else -transfer
        parts = whole_cents(charges, (transfer + receives) / cent, decimals).values()
        balances[name] = np.array([*parts, transfer + receives, receives, -transfer]) / cent
    return balances


def _by_agent(settlement: CostSettlement, statement: BillStatement) -> DetailTable:
    balances = _balances(settlement, statement)
    chart = Chart("stacked_bars", "Who pays, and why", 0, _cause_positions(statement, 2), "Charge")
    return DetailTable(
        "bill_by_agent",
        "The bill by agent and cause",
        (Column("Agent"), Column("Kind"), *_CAUSE_COLUMNS, *_BALANCE_COLUMNS, Column("Owner")),
        tuple(
            (each.name, each.kind, *balances[each.name].tolist(), each.owner)
            for each in settlement.agents
            if statement.bill.charged(each.name)
        ),
        note="Each row is rounded to the cents of its transfer, so a column's sum can be a cent or so from "
        "that cause's charge.",
        charts=(chart,) if any(map(statement.bill.total, Cause)) else (),
        player_column=0,
    )


def _by_period(settlement: CostSettlement, statement: BillStatement) -> DetailTable:
    bill, costs = statement.bill, settlement.base.reserve_cost
    rows = tuple(
        (
            period,
            float(costs[t]),
            *(float(sum(charge[t] for charge in bill.charges[cause].values())) for cause in Cause),
            float(bill.overcharge[t]),
        )
        for t, period in enumerate(settlement.case.periods)
    )
    overcharge_help = (
        "Claimed beyond the reserve cost by the first three causes, which are scaled down to fit."
    )
    return DetailTable(
        "bill_by_period",
        "The bill by period and cause",
        (
            Column("Period"),
            Column("Reserve cost", "¤"),
            *_CAUSE_COLUMNS,
            Column("Overcharge", "¤", help=overcharge_help),
        ),
        rows,
        note="The causes add up to the reserve cost. An overcharge is already taken off them."
        * bool(bill.overcharge.any()),
        charts=(Chart("stacked_bars", "Reserve cost by cause", 0, _cause_positions(statement, 2), "Charge"),),
    )


def _by_owner(settlement: CostSettlement, statement: BillStatement) -> DetailTable:
    balances, members = _balances(settlement, statement), defaultdict(list)
    for agent in settlement.agents:
        members[agent.owner or agent.group, agent.group].append(balances[agent.name][len(Cause) :])
    return DetailTable(
        "bill_by_owner",
        "The bill by owner",
        (Column("Owner"), Column("Group"), *_BALANCE_COLUMNS),
        rows_of(*zip(*members, strict=True), *np.array([sum(rows) for rows in members.values()]).T),
        note="Agents with no owner are summed under their group.",
        charts=(Chart("bars", "Who pays and who receives", 0, (2, 3), "Amount"),),
    )


def _itemised(settlement: CostSettlement, statement: BillStatement) -> DetailTable:
    rows = tuple(
        (period, agent, cause.label, float(charge[t]))
        for t, period in enumerate(settlement.case.periods)
        for cause, charges in statement.bill.charges.items()
        for agent, charge in charges.items()
        if charge[t]
    )
    columns = (Column("Period"), Column("Agent"), Column("Cause"), Column("Charge", "¤"))
    chart = Chart("stacked_bars", "Who pays in each period", 0, (3,), "Charge", split_by=1)
    return DetailTable(
        "charges", "Every charge", columns, rows, charts=(chart,) if rows else (), player_column=1
    )
