"""What a run has found before it ends. It is only ever shown, never kept."""

from collections.abc import Sequence

from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.results.tables.allocations import MOST_PLAYERS_ACROSS
from gridgame_gui.solving.progress import EarlySplit, Finding


def latest_sentence(findings: Sequence[Finding]) -> str:
    return next((finding for finding in reversed(findings) if isinstance(finding, str)), "")


def latest_splits(findings: Sequence[Finding]) -> list[EarlySplit]:
    """The latest split of each rule, in the order in which the rules first arrived."""
    return list({found.rule_title: found for found in findings if isinstance(found, EarlySplit)}.values())


def preliminary_table(splits: Sequence[EarlySplit]) -> DetailTable:
    """Early splits, laid out as the result will be. Titles say "preliminary", since a plot can be copied."""
    measure, players = splits[0].amounts_title, list(splits[0].amounts)
    title, rules = f"{measure}, preliminary", [split.rule_title for split in splits]
    amounts = [(*split.amounts.values(), sum(split.amounts.values())) for split in splits]
    if len(players) > MOST_PLAYERS_ACROSS:
        columns = (Column("Operator"), *(Column(rule, "¤") for rule in rules))
        return DetailTable(
            "preliminary", title, columns, tuple(zip((*players, "Total"), *amounts, strict=True))
        )
    return DetailTable(
        "preliminary",
        title,
        (Column("Rule"), *(Column(name, "¤") for name in (*players, "Total"))),
        tuple((rule, *row) for rule, row in zip(rules, amounts, strict=True)),
        charts=(Chart("bars", title, 0, tuple(range(1, len(players) + 1)), measure),),
    )
