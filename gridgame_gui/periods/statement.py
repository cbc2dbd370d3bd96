"""The statement by month: each player's fraction of the whole gain, applied to that month's saving."""

import numpy as np

from gridgame_gui.games.game import members_of
from gridgame_gui.games.outcome import Allocation
from gridgame_gui.periods.bootstrap import coalition_savings, excesses, gain_fractions
from gridgame_gui.periods.game import SolvedHorizon
from gridgame_gui.results.detail import Chart, Column, DetailTable, rows_of
from gridgame_gui.results.formatting import members_label

_MOST_PLAYERS_IN_A_CHART = 8


def statement_tables(solved: SolvedHorizon, leading: Allocation) -> tuple[DetailTable, ...]:
    """The statement under the leading rule, and one table of the statements under the others."""
    others = [
        (allocation.title, table)
        for allocation in solved.analysis.allocations
        if allocation.rule != leading.rule and (table := statement_table(solved, allocation))
    ]
    tables = list(filter(None, [statement_table(solved, leading)]))
    if others:
        months = len(solved.months)
        tables.append(
            DetailTable(
                "other_statements",
                "Statements under the other rules",
                (Column("Rule"), *others[0][1].columns),
                tuple((title, *row) for title, table in others for row in table.rows),
                flagged_rows=tuple(
                    at * months + row for at, (_, table) in enumerate(others) for row in table.flagged_rows
                ),
            )
        )
    return tuple(tables)


def statement_table(solved: SolvedHorizon, allocation: Allocation) -> DetailTable | None:
    """Each player's fraction of the whole gain applied to each month's saving, if there are fractions."""
    fractions, players = gain_fractions(solved, allocation), solved.market.players
    if fractions is None:
        return None
    savings = coalition_savings(solved, solved.by_month(solved.day_values))
    saving = savings[:, solved.coalitions.index((1 << len(players)) - 1)]
    gains = excesses(solved, savings, fractions)
    would_leave = gains.max(axis=1) > solved.analysis.facts.tolerance
    groups = [
        members_label(members_of(solved.coalitions[at], players), players) for at in gains.argmax(axis=1)
    ]
    shares = ", ".join(
        f"{player} {fraction:.1%}" for player, fraction in zip(players, fractions, strict=True)
    )
    examined = "" if solved.analysis.facts.is_complete else " Only the coalitions examined are compared."
    chart = Chart("stacked_bars", "Gain by month", 0, tuple(range(2, 2 + len(players))), "Gain")
    return DetailTable(
        "statement",
        f"Statement by month: {allocation.title}",
        (
            Column("Month"),
            *(Column(title, "¤") for title in ("Saving", *players)),
            Column("Better alone", help="The group that would have gained most by leaving in that month."),
            Column("By", "¤"),
        ),
        rows_of(
            solved.months,
            saving,
            *np.outer(fractions, saving),
            np.where(would_leave, groups, "Nobody"),
            np.where(would_leave, gains.max(axis=1), np.nan),
        ),
        f"Each gets its fraction of the whole gain every month: {shares}. A month is marked if a group "
        f"would have done better alone in it. That can happen even under a stable split.{examined}",
        (chart,) if len(players) <= _MOST_PLAYERS_IN_A_CHART else (),
        tuple(np.flatnonzero(would_leave).tolist()),
    )
