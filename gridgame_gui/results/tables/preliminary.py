"""What a run has found before it ends, laid out like a result. It is only ever shown, never kept."""

from collections.abc import Sequence

from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.results.tables.allocations import MOST_PLAYERS_ACROSS
from gridgame_gui.solving.progress import EarlySplit, Estimate, Finding

_MOST_COURSE_POINTS = 100  # the chart is drawn again every second


def latest_sentence(findings: Sequence[Finding]) -> str:
    return next((str(found) for found in reversed(findings) if not isinstance(found, EarlySplit)), "")


def latest_estimate(findings: Sequence[Finding]) -> Estimate | None:
    return next((found for found in reversed(findings) if isinstance(found, Estimate)), None)


def latest_splits(findings: Sequence[Finding]) -> list[EarlySplit]:
    """The estimated split while days are missing, and then each rule's latest, in order of arrival."""
    if (estimate := latest_estimate(findings)) and estimate.split:
        return [estimate.split]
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


def estimate_table(split: EarlySplit) -> DetailTable:
    """An estimated split, with each amount's interval."""
    margins = split.margins or {}
    return DetailTable(
        "estimate",
        f"{split.amounts_title}: {split.rule_title}",
        (Column("Operator"), *(Column(title, "¤") for title in ("Estimate", "From", "To"))),
        tuple((who, one, one - margins[who], one + margins[who]) for who, one in split.amounts.items()),
        "The 90% intervals are for the days that are still to come, and close as they come in.",
    )


def course_table(findings: Sequence[Finding]) -> DetailTable:
    """The estimate of the saving and its interval, against the days that it was made from."""
    known = {
        found.days_done: (
            found.days_done,
            found.saving,
            found.saving + found.margin,
            found.saving - found.margin,
        )
        for found in findings
        if isinstance(found, Estimate) and found.saving is not None
    }
    # The first intervals are so wide that they would flatten the rest.
    rows = [row for days, row in known.items() if 10 * days >= max(known)]
    title = "The estimate of the saving as the days come in"
    return DetailTable(
        "course",
        title,
        (Column("Days cleared"), *(Column(name, "¤") for name in ("Estimate", "Upper end", "Lower end"))),
        tuple(rows[:: -(len(rows) // _MOST_COURSE_POINTS + 1)][::-1]),
        charts=(Chart("lines", title, 0, (1, 2, 3), "Saving"),),
    )
