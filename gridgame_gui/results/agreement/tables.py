"""The agreement as the tables that the window, the terminal and the report share."""

from dataclasses import astuple

from gridgame_gui.results.agreement.accounts import Agreement
from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.results.formatting import with_basis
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
    title = "Where the saving comes from" if result.game else "What the bill is for"
    return DetailTable(
        "agreement_sources",
        ", ".join(filter(None, (title, result.time_basis))),
        (Column("Source"), Column("Amount", "¤")),
        tuple(astuple(source) for source in result.settlement.sources),
        result.settlement.explanation,
    )
