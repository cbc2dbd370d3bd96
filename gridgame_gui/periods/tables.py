"""The tables and charts that every study over periods shows."""

import numpy as np

from gridgame_gui.games.game import members_of
from gridgame_gui.games.outcome import Allocation
from gridgame_gui.periods.bootstrap import RESAMPLES, Confidence, coalition_savings, excesses, gain_fractions
from gridgame_gui.periods.game import SolvedHorizon
from gridgame_gui.results.detail import Chart, Column, DetailTable, rows_of
from gridgame_gui.results.formatting import members_label
from gridgame_gui.study.wording import count_text

HOURS_IN_A_YEAR = 8760
INDEPENDENT_PERIODS = "Periods are independent: there are no ramps, storage or commitment between them."
GAP = "A series has a gap or a repeated time."
_COSTS = ("baseline_cost", "cooperative_cost")
_DURATION_POINTS = 101
_MOST_PLAYERS_IN_A_CHART = 8


def per_year_title(hours: float) -> str:
    return "Per year, extrapolated" if hours < HOURS_IN_A_YEAR else "Per year, on average"


def money_columns(solved: SolvedHorizon) -> tuple[Column, Column]:
    """The two columns in which money is given: for the horizon, and per year."""
    return Column(f"Over {solved.hours:,.10g} hours", "¤"), Column(per_year_title(solved.hours), "¤")


def money_table(
    solved: SolvedHorizon, name: str, title: str, amounts: dict[str, float], note: str
) -> DetailTable:
    """Named amounts for the horizon and per year."""
    totals = np.array(list(amounts.values()))
    rows = rows_of(amounts, totals, totals * HOURS_IN_A_YEAR / solved.hours)
    return DetailTable(name, title, (Column(""), *money_columns(solved)), rows, note)


def saving_table(solved: SolvedHorizon, history: str) -> DetailTable:
    horizon, count = solved.horizon, int(solved.is_solved.sum())
    amounts = {
        "Cost today": solved.total("baseline_cost"),
        "Cost cooperating": solved.total("cooperative_cost"),
        "Saving": float(solved.savings.sum()),
    }
    note = (
        f"{count_text(count, 'period')} of {horizon.period_hours:g} h, from {horizon.text(0)} to "
        f"{horizon.clock.text(horizon.starts[-1] + horizon.length)}. {history} {INDEPENDENT_PERIODS}"
    )
    return money_table(solved, "horizon_saving", "The saving", amounts, " ".join(note.split()))


def month_table(solved: SolvedHorizon) -> DetailTable:
    figures = (
        solved.is_solved * solved.horizon.period_hours,
        *map(solved.figures.get, _COSTS),
        solved.savings,
    )
    return DetailTable(
        "saving_by_month",
        "Saving by month",
        (Column("Month"), Column("Hours"), *_cost_columns(), Column("Saving", "¤")),
        rows_of(solved.months, *(solved.by_month(solved.by_day(np.asarray(figure))) for figure in figures)),
        charts=(Chart("bars", "Saving by month", 0, (4,), "Saving"),),
    )


def calendar_table(solved: SolvedHorizon) -> DetailTable:
    horizon, kept = solved.horizon, solved.is_solved
    return DetailTable(
        "periods",
        f"Saving in each period of {horizon.period_hours:g} h",
        (Column("Period"), Column("Saving", "¤"), *_cost_columns()),
        rows_of(
            horizon.clock.texts(horizon.starts[kept]),
            solved.savings[kept],
            *(solved.figures[cost][kept] for cost in _COSTS),
        ),
        charts=(Chart("calendar", "Saving by day and hour", 0, (1,), "Saving"),),
    )


def duration_table(solved: SolvedHorizon) -> DetailTable:
    per_hour = np.sort(solved.savings[solved.is_solved])[::-1] / solved.horizon.period_hours
    ranks = np.unique(np.linspace(0, len(per_hour) - 1, _DURATION_POINTS).round().astype(int))
    losing = np.mean(per_hour < -solved.analysis.facts.tolerance / len(per_hour))
    return DetailTable(
        "duration_curve",
        "Duration curve of the saving",
        (
            Column("Time", "h", help="For this long, the saving is at least this much."),
            Column("Saving", "¤/h"),
        ),
        rows_of((ranks + 1) * solved.horizon.period_hours, per_hour[ranks]),
        f"Cooperation loses money {losing:.1%} of the time." if losing else "",
        (Chart("lines", "Duration curve of the saving", 0, (1,), "Saving"),),
    )


def statement_table(solved: SolvedHorizon, allocation: Allocation) -> DetailTable | None:
    """Each player's fraction of the whole gain applied to each month's saving, if there are fractions."""
    fractions, players = gain_fractions(solved, allocation), solved.market.players
    if fractions is None:
        return None
    by_month = solved.by_month(solved.day_values)
    savings = coalition_savings(solved, np.vstack([by_month, by_month.sum(axis=0)]))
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
        f"Each month's gain under {allocation.title}",
        (
            Column("Month"),
            *(Column(title, "¤") for title in ("Saving", *players)),
            Column("Better alone", help="The group that would have gained most by leaving in that month."),
            Column("By", "¤"),
        ),
        rows_of(
            solved.months,
            saving[:-1],
            *np.outer(fractions, saving[:-1]),
            np.where(would_leave, groups, "")[:-1],
            np.where(would_leave, gains.max(axis=1), np.nan)[:-1],
        ),
        f"Each gets its fraction of the whole gain every month: {shares}. A month is marked if a group "
        f"would have done better alone in it. That can happen even under a stable split.{examined}",
        (chart,) if len(players) <= _MOST_PLAYERS_IN_A_CHART else (),
        tuple(np.flatnonzero(would_leave[:-1]).tolist()),
    )


def confidence_tables(
    solved: SolvedHorizon, leading: Allocation | None, confidence: Confidence
) -> tuple[DetailTable, ...]:
    rows = [("Saving", float(solved.savings.sum()), *confidence.saving)]
    note = (
        f"From {RESAMPLES:,} resamples of the horizon's {count_text(confidence.blocks, confidence.block)}. "
        "It shows how much another horizon like this one could differ, not errors in the data or the model."
    )
    if leading and confidence.amounts:
        rows += [(player, leading.amounts[player], *ends) for player, ends in confidence.amounts.items()]
        note += (
            f" The amounts are those of {leading.title}, found anew in {confidence.splits} of the resamples."
        )
    columns = (Column(""), money_columns(solved)[0], Column("From", "¤"), Column("To", "¤"))
    intervals = DetailTable("horizon_intervals", "90% intervals", columns, tuple(rows), note)
    titles = {allocation.rule: allocation.title for allocation in solved.analysis.allocations}
    stability = DetailTable(
        "stays_stable",
        "How often each split stays stable",
        (Column("Rule"), Column("Stable", "%", 0)),
        tuple((titles[rule], share) for rule, share in confidence.stable_share.items()),
        "The share of resamples in which no group gains by leaving, if each keeps its fraction of the gain.",
    )
    return (intervals, stability) if stability.rows else (intervals,)


def left_out(solved: SolvedHorizon) -> list[tuple[str, str]]:
    """The start and the cause of each period that is left out, in order of time."""
    horizon, infeasible = solved.horizon, [each for each in solved.incidents if not each.members]
    starts = np.append(horizon.gap_starts, horizon.starts[[each.period for each in infeasible]])
    causes = [GAP] * len(horizon.gap_starts) + [each.cause for each in infeasible]
    texts = horizon.clock.texts(starts)
    return [(texts[at], causes[at]) for at in np.argsort(starts).tolist()]


def fallen_back(solved: SolvedHorizon) -> list[tuple[str, tuple[str, ...], str]]:
    """The start, the coalition and the cause wherever a coalition kept today's terms."""
    kept = [each for each in solved.incidents if each.members and solved.is_solved[each.period]]
    texts = solved.horizon.clock.texts(solved.horizon.starts[[each.period for each in kept]])
    return [(text, each.members, each.cause) for text, each in zip(texts, kept, strict=True)]


def incident_tables(solved: SolvedHorizon) -> tuple[DetailTable, ...]:
    tables = (
        DetailTable(
            "periods_left_out",
            "Periods left out of every coalition",
            (Column("Period"), Column("Cause")),
            tuple(left_out(solved)),
        ),
        DetailTable(
            "fallen_back",
            "Periods in which a coalition kept today's terms",
            (Column("Period"), Column("Coalition"), Column("Cause")),
            tuple((start, members_label(who), cause) for start, who, cause in fallen_back(solved)),
        ),
    )
    return tuple(table for table in tables if table.rows)


def _cost_columns() -> tuple[Column, Column]:
    return Column("Cost today", "¤"), Column("Cost cooperating", "¤")
