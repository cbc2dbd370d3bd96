"""The agreement as the tables that the window, the terminal and the report share."""

from dataclasses import astuple, replace

from gridgame_gui.results.agreement.accounts import Agreement
from gridgame_gui.results.agreement.rule import agreed_allocation, status_quo
from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.results.formatting import is_number, with_basis
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import player_noun, rule_label

ACCOUNT_COLUMNS = (
    Column("Cost today", "¤", help="What it bears on its own."),
    Column("Market cost", "¤", help="What it bears when all cooperate, before any side payment."),
    Column("Transfer", "¤", help="What it pays the others. Below zero, it receives."),
    Column("Final cost", "¤", help="The market cost plus the transfer."),
    Column("Gain", "¤", help="The cost today less the final cost."),
)
"""In the order of the fields of an `Account`."""


def with_marked_rules(result: Result) -> Result:
    """The result with the agreed rule first and the status quo second, each named as such in its title."""
    agreed, today = agreed_allocation(result), status_quo(result)
    first = {split.rule: split for split in (agreed, today) if split}
    for rule, split in first.items():
        marks = (mark for one, mark in ((agreed, "agreed"), (today, "today")) if one and one.rule == rule)
        first[rule] = replace(split, title=f"{split.title} ({', '.join(marks)})")
    others = (split for split in result.allocations if split.rule not in first)
    return replace(result, allocations=(*first.values(), *others), agreed_rule=agreed.rule if agreed else "")


def account_table(result: Result, agreement: Agreement) -> DetailTable:
    """A row for each player and one for the total, with only the figures that the kind of study has."""
    figures = {player: astuple(account) for player, account in agreement.accounts.items()}
    kept = [at for at, values in enumerate(zip(*figures.values(), strict=True)) if None not in values]
    rows = [(player, *(values[at] for at in kept)) for player, values in figures.items()]
    totals = (round(sum(values[at] for values in figures.values()), 9) + 0.0 for at in kept)
    return DetailTable(
        "agreement_accounts",
        f"{with_basis('Costs', result.time_basis)} under {rule_label(agreement.allocation)}",
        (Column(player_noun(result)), *(ACCOUNT_COLUMNS[at] for at in kept)),
        (*rows, ("Total", *totals)),
        note=f"* {agreement.allocation.caveat}" if agreement.allocation.caveat else "",
    )


def known_accounts(result: Result, agreement: Agreement) -> DetailTable:
    """The accounts without costs that are nothing for everyone: a bill shows its two sides in their place."""
    table = account_table(result, agreement)
    if result.settlement and result.settlement.receipts and not any(result.settlement.market_costs.values()):
        return _with_sides(table, agreement.allocation.amounts, result.settlement.receipts)
    if result.settlement or any(account.cost_alone for account in agreement.accounts.values()):
        return table
    return replace(
        table,
        title=table.title.replace("Costs", "Gains", 1),
        columns=(table.columns[0], table.columns[-1]),
        rows=tuple((row[0], row[-1]) for row in table.rows),
    )


def _with_sides(table: DetailTable, charges: dict[str, float], receipts: dict[str, float]) -> DetailTable:
    *accounts, total = table.rows
    rows = []
    for player, _, transfer, *rest in accounts:  # the transfer is in cents, and the sides must come to it
        assert is_number(transfer)
        received = receipts.get(str(player), 0.0) if charges.get(str(player)) else -transfer + 0.0
        rows.append((player, round(transfer + received, 9), received, transfer, *rest))
    sides = (
        Column("Charges", "¤", help="Its part of the bill."),
        Column("Receipts", "¤", help="What it is owed."),
    )
    return replace(
        table,
        columns=(table.columns[0], *sides, *table.columns[2:]),
        rows=(*rows, (total[0], sum(charges.values()), sum(receipts.values()), *total[2:])),
    )


def shortened(accounts: DetailTable, most: int) -> DetailTable:
    """A table of accounts in so many rows and the total. Those with the least at stake share the last."""
    *rows, total = accounts.rows
    if len(rows) <= most:
        return accounts
    # Among gains that are next to nothing, the larger cost decides.
    by_stake = sorted(rows, key=lambda row: -abs(float(row[-1] or 0)) - 1e-3 * abs(float(row[1] or 0)))
    rest = by_stake[most - 1 :]
    sums = (sum(float(row[at] or 0) for row in rest) for at in range(1, len(total)))
    kept = (row for row in rows if row not in rest)
    return replace(accounts, rows=(*kept, (f"{len(rest)} others", *sums), total))


def cost_chart_table(result: Result, agreement: Agreement) -> DetailTable:
    """Each player's cost today against its final cost, or in a bill the final cost alone."""
    accounts = agreement.accounts
    has_alone = any(account.cost_alone for account in accounts.values())
    columns = (*ACCOUNT_COLUMNS[:1] * has_alone, ACCOUNT_COLUMNS[3])
    title = with_basis("Cost today and final cost" if has_alone else "Final cost", result.time_basis)
    return DetailTable(
        "agreement_costs",
        title,
        (Column(player_noun(result)), *columns),
        tuple((name, *[each.cost_alone] * has_alone, each.final_cost) for name, each in accounts.items()),
        charts=(Chart("bars", title, 0, tuple(range(1, len(columns) + 1)), "Cost"),),
    )


def payment_table(result: Result, agreement: Agreement) -> DetailTable | None:
    """Who pays whom, or None if the kind of study has no payments."""
    if result.settlement is None:
        return None
    note = result.settlement.price_caveat if agreement.payments else "Nobody pays anybody."
    return DetailTable(
        "agreement_payments",
        with_basis("Payments", result.time_basis),
        (Column("From"), Column("To"), Column("Amount", "¤", agreement.decimals)),
        tuple(astuple(payment) for payment in agreement.payments),
        note,
    )


def source_table(result: Result) -> DetailTable | None:
    """Where the saving comes from, or what a bill is for; None if the kind of study does not say."""
    if not (result.settlement and result.settlement.sources):
        return None
    return DetailTable(
        "agreement_sources",
        source_title(result, result.time_basis),
        (Column("Source"), Column("Amount", "¤")),
        tuple(astuple(source) for source in result.settlement.sources),
        result.settlement.explanation,
    )


def source_title(result: Result, basis: str) -> str:
    title = "Where the saving comes from" if result.game else "What the bill is for"
    return ", ".join(filter(None, (title, basis)))
