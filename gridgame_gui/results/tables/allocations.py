"""The tables of each rule's split among the operators, and of how stable it is."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from gridgame_gui.games.outcome import Allocation, Stability
from gridgame_gui.results.detail import Chart, Column, DetailTable, Value
from gridgame_gui.results.formatting import members_label, with_basis
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.measures import (
    Measure,
    amounts_alone,
    assessed_splits,
    measured,
    measured_total,
    splits,
)
from gridgame_gui.study.wording import count_text, list_text, sentence_case

MOST_PLAYERS_ACROSS = 8
GAIN_BY_LEAVING = "What the group gains by walking away from the split. Below zero, it would lose."
_CAVEAT_MARK = " *"
_STABLE = Column("Stable", help="It adds up, and no group of operators gains by leaving.")


def rule_label(allocation: Allocation) -> str:
    """The rule's title, starred where a caveat goes with its amounts."""
    return allocation.title + (_CAVEAT_MARK if allocation.caveat else "")


def caveat_lines(allocations: Sequence[Allocation]) -> list[str]:
    """The footnotes to the stars. Rules that share a caveat share a line."""
    titles: dict[str, list[str]] = {}
    for allocation in allocations:
        if allocation.caveat:
            titles.setdefault(allocation.caveat, []).append(allocation.title)
    return [
        f"* {caveat}" if len(titles) == 1 else f"* {list_text(list(dict.fromkeys(names)), most=4)}: {caveat}"
        for caveat, names in titles.items()
    ]


def allocation_table(result: Result, measure: Measure = Measure.AMOUNTS) -> DetailTable:
    """The splits with a row for each rule, or for each operator if too many to fit across a page."""
    by_rule = len(result.players) <= MOST_PLAYERS_ACROSS
    return rules_down_table(result, measure) if by_rule else operators_down_table(result, measure)


def rules_down_table(result: Result, measure: Measure) -> DetailTable:
    """The splits with a column for each operator. The first rows are the rules that apply, in order."""
    title = measure.title(result)
    rows = [(label, *values) for label, values in _lines(result, measure)]
    positions = tuple(range(1, len(result.players) + 1))
    return DetailTable(
        f"allocations_{measure.name.lower()}",
        title,
        (Column("Rule"), *(Column(name, measure.unit) for name in (*result.players, "Total"))),
        tuple(rows),
        note=_allocation_note(result, measure),
        charts=(Chart("bars", f"{title}, by rule", 0, positions, measure.bare_title(result)),),
    )


def overview_table(result: Result, measure: Measure) -> DetailTable:
    """The splits with a row for each rule, which ends with whether its split is stable."""
    table, allocations = rules_down_table(result, measure), splits(result)
    if stability_table(result) is None:
        return table
    stable = [stable_text(allocation.stability) for allocation in allocations]
    return replace(
        table,
        name=f"overview_{measure.name.lower()}",
        columns=(*table.columns, _STABLE),
        rows=tuple((*row, text) for row, text in zip_longest(table.rows, stable)),
        flagged_rows=tuple(row for row, text in enumerate(stable) if text == "No"),
    )


def operators_down_table(result: Result, measure: Measure) -> DetailTable:
    lines = _lines(result, measure)
    rows = zip((*result.players, "Total"), *(values for _, values in lines), strict=True)
    return DetailTable(
        f"allocations_{measure.name.lower()}",
        measure.title(result),
        (Column(player_noun(result)), *(Column(label, measure.unit) for label, _ in lines)),
        tuple(rows),
        note=_allocation_note(result, measure),
    )


def one_rule_table(result: Result, allocation: Allocation, measure: Measure) -> DetailTable:
    """The table of one split, for when there are too many operators to draw every rule at once."""
    title = measure.title(result)
    rows = tuple(zip(result.players, measured(result, allocation.amounts, measure), strict=True))
    if result.game is None:  # a bill also lists those who are only paid
        rows = tuple(row for row in rows if row[1]) or rows
    return DetailTable(
        f"allocation_{allocation.rule}",
        f"{title}: {rule_label(allocation)}",
        (Column(player_noun(result)), Column(title, measure.unit)),
        rows,
        charts=(Chart("bars", f"{title}: {rule_label(allocation)}", 0, (1,), measure.bare_title(result)),),
    )


def player_noun(result: Result) -> str:
    return "Operator" if result.game else "Agent"


def stability_table(result: Result) -> DetailTable | None:
    """How stable each split is, or None where that has no meaning: without a game, or with one operator."""
    assessed = assessed_splits(result)
    if len(result.players) < 2 or result.game is None or not assessed:
        return None
    tolerance = result.game.tolerance
    notes = caveat_lines(splits(result))
    if any((stability.max_excess or 0.0) < -tolerance for _, stability in assessed):
        notes.append("A gain below zero is a margin: every group would lose at least that much by leaving.")
    if examined := [stability.coalitions_examined for _, stability in assessed if stability.in_core is None]:
        count = count_text(min(examined), "coalition")
        notes.append(f"Not proved: stable against the {count} examined, which are not all there are.")
    return DetailTable(
        "stability",
        "Stability",
        (
            Column("Rule"),
            Column("Adds up", help="The amounts sum to what all operators save or pay together."),
            Column("Nobody worse off", help="No operator would do better on its own."),
            _STABLE,
            Column("Who would leave", help="The group that gains most by leaving."),
            Column(with_basis("Largest gain by leaving", result.time_basis), "¤", help=GAIN_BY_LEAVING),
        ),
        tuple(
            (rule_label(split), *_stability_cells(stability, tolerance, result.players))
            for split, stability in assessed
        ),
        note="\n".join(notes),
        flagged_rows=tuple(row for row, (_, stability) in enumerate(assessed) if stability.in_core is False),
    )


def stable_text(stability: Stability | None) -> str:
    if stability is None:
        return ""
    return {True: "Yes", False: "No", None: "Not proved"}[stability.in_core]


def interval_table(result: Result) -> DetailTable | None:
    """The confidence intervals of sampled amounts, or None if no amounts are sampled."""
    rows = tuple(
        (allocation.title, player, allocation.amounts[player], *interval)
        for allocation in splits(result)
        for player, interval in (allocation.intervals or {}).items()
    )
    money = (Column(title, "¤") for title in ("Estimate", "From", "To"))
    columns = (Column("Rule"), Column(player_noun(result)), *money)
    title = with_basis("95% intervals of sampled amounts", result.time_basis)
    return DetailTable("intervals", title, columns, rows) if rows else None


def rule_table(result: Result) -> DetailTable:
    rows = tuple((rule_label(allocation), allocation.explanation) for allocation in splits(result))
    note = "\n".join((*caveat_lines(splits(result)), *unavailable_lines(result)))
    return DetailTable("rules", "The rules", (Column("Rule"), Column("What it does")), rows, note)


def unavailable_lines(result: Result) -> list[str]:
    titles: dict[str, list[str]] = {}
    for allocation in result.allocations:
        if allocation.unavailable:
            titles.setdefault(allocation.unavailable, []).append(allocation.title)
    return [
        f"Left out: {list_text(names)}. {sentence_case(reason.removeprefix('Left out: '))}"
        for reason, names in titles.items()
    ]


def _lines(result: Result, measure: Measure) -> list[tuple[str, list[float | None]]]:
    """Each rule's values and their total, then those of going alone where they are costs to compare with."""
    amounts = [(rule_label(allocation), allocation.amounts) for allocation in splits(result)]
    alone = amounts_alone(result)
    if measure is Measure.FINAL_COST:
        amounts.append(("Going alone", {player: alone.get(player, 0.0) for player in result.players}))
    elif measure is Measure.AMOUNTS and result.game and any(map(abs, alone.values())):
        amounts.append(("Going alone", alone))
    return [
        (label, [*measured(result, split, measure), measured_total(result, split, measure)])
        for label, split in amounts
    ]


def _allocation_note(result: Result, measure: Measure) -> str:
    notes = caveat_lines(splits(result))
    if measure is Measure.PERCENT_SAVED:
        notes.append("Against the size of what each pays alone; blank where that is nothing.")
    return "\n".join(notes)


def _stability_cells(stability: Stability, tolerance: float, players: Sequence[str]) -> tuple[Value, ...]:
    would_leave = (stability.max_excess or 0.0) > tolerance
    nobody = "Nobody" if stability.adds_up else "Nobody, but it does not add up"
    return (
        stability.adds_up,
        f"No: {list_text(stability.worse_off, most=4)}" if stability.worse_off else True,
        stable_text(stability),
        members_label(stability.objector, players) if would_leave else nobody,
        stability.max_excess,
    )
