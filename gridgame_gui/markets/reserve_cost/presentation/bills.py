"""Who pays and who receives: by agent, cause, period and owner."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridgame_gui.markets.reserve_cost.billing.charges import Cause
from gridgame_gui.markets.reserve_cost.billing.settlement import BillStatement, CostSettlement
from gridgame_gui.markets.reserve_cost.presentation import provisional_note
from gridgame_gui.results.detail import Chart, Column, DetailTable, Section, Value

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
    Column("Net", "¤", help="What it receives less what it pays."),
)


def sections(settlement: CostSettlement) -> Iterator[Section]:
    """The bills and receipts. Wind approaches that agree, as with a single farm, share one bill."""
    statements = settlement.statements
    if all(_is_same_bill(statements[0], other) for other in statements):
        yield _bill_section("Who pays", settlement, statements[0])
    else:
        for statement in statements:
            yield _bill_section(f"Bill, {statement.approach.title.lower()}", settlement, statement)
    yield Section("Who receives", (_receipts(settlement),))


def _is_same_bill(one: BillStatement, other: BillStatement) -> bool:
    return one.unproved_runs == other.unproved_runs and all(
        np.allclose(effect.charge, other.farm_effects[farm].charge)
        for farm, effect in one.farm_effects.items()
    )


def _bill_section(title: str, settlement: CostSettlement, statement: BillStatement) -> Section:
    rule, caveat, tables = statement.approach.name, provisional_note(statement.unproved_runs), []
    for draw in (_by_agent, _by_period, _by_owner, _net_positions, _itemised):
        table = draw(settlement, statement)
        tables.append(replace(table, name=f"{table.name}_{rule}", note=f"{caveat} {table.note}".strip()))
    return Section(title, tuple(tables))


def _cause_positions(statement: BillStatement, first: int) -> tuple[int, ...]:
    """The columns of the causes that are charged at all."""
    charged = tuple(first + place for place, cause in enumerate(Cause) if statement.bill.total(cause))
    return charged or (first,)


def _balance(settlement: CostSettlement, statement: BillStatement, agents: list[str]) -> tuple[float, ...]:
    pays, receives = sum(map(statement.bill.charged, agents)), sum(map(settlement.received, agents))
    return pays, receives, receives - pays


def _by_agent(settlement: CostSettlement, statement: BillStatement) -> DetailTable:
    bill = statement.bill
    rows: tuple[tuple[Value, ...], ...] = tuple(
        (agent.name, agent.kind, total, *(bill.charged(agent.name, cause) for cause in Cause))
        for agent in settlement.agents
        if (total := bill.charged(agent.name))
    )
    chart = Chart("stacked_bars", "Who pays, and why", 0, _cause_positions(statement, 3), "Charge")
    return DetailTable(
        "bill_by_agent",
        "The bill by agent and cause",
        (Column("Agent"), Column("Kind"), Column("Total", "¤"), *_CAUSE_COLUMNS),
        rows,
        charts=(chart,) if rows else (),
    )


def _net_positions(settlement: CostSettlement, statement: BillStatement) -> DetailTable:
    return DetailTable(
        "net_positions",
        "What each agent pays and receives",
        (Column("Agent"), Column("Kind"), Column("Owner"), *_BALANCE_COLUMNS),
        tuple(
            (agent.name, agent.kind, agent.owner, *_balance(settlement, statement, [agent.name]))
            for agent in settlement.agents
        ),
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
        charts=(Chart("stacked_bars", "Reserve cost by cause", 0, _cause_positions(statement, 2), "Charge"),),
    )


def _by_owner(settlement: CostSettlement, statement: BillStatement) -> DetailTable:
    members: dict[tuple[str, str], list[str]] = {}
    for agent in settlement.agents:
        members.setdefault((agent.owner or agent.group, agent.group), []).append(agent.name)
    return DetailTable(
        "bill_by_owner",
        "The bill by owner",
        (Column("Owner"), Column("Group"), *_BALANCE_COLUMNS),
        tuple((*owner, *_balance(settlement, statement, names)) for owner, names in members.items()),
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
    return DetailTable("charges", "Every charge", columns, rows, charts=(chart,) if rows else ())


def _receipts(settlement: CostSettlement) -> DetailTable:
    rows = tuple(
        (period, agent, float(receipts[t]))
        for t, period in enumerate(settlement.case.periods)
        for agent, receipts in settlement.receipts.items()
        if receipts[t]
    )
    chart = Chart("stacked_bars", "Who receives in each period", 0, (2,), "Receipt", split_by=1)
    run, base = settlement.runs[0]
    return DetailTable(
        "receipts",
        "Payments for reserve",
        (Column("Period"), Column("Provider"), Column("Receipt", "¤")),
        rows,
        note=f"{provisional_note([] if base.is_proved else [run.title])} Reserve is paid as offered.".strip(),
        charts=(chart,) if rows else (),
    )
