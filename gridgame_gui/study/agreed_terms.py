"""The agreed rule and the saved proposal. They belong to the base, and changing them needs no new run."""

from collections.abc import Mapping
from dataclasses import dataclass

from gridgame_gui.study.schema.general import AGREED_RULE, PROPOSED_SPLIT
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table


@dataclass(frozen=True)
class AgreedTerms:
    """What a study says of its agreement."""

    rule: str | None
    proposal: dict[str, float]
    """By player; empty if no split is saved."""
    is_percent: bool
    """Whether the proposal is in percent of the whole gain, and not in money for the base."""

    @classmethod
    def of(cls, study: Study) -> "AgreedTerms":
        """Reads the terms, leaving out cells that the checks report."""
        table, typed = study.table(PROPOSED_SPLIT.name), study.setting(AGREED_RULE.name)
        is_percent = any(cell is not None for cell in table.values("percent"))
        cells = zip(table.values("player"), table.values("percent" if is_percent else "amount"), strict=True)
        return cls(
            "_".join(str(typed).casefold().split()) if typed else None,
            {player: value for player, value in cells if player and isinstance(value, float)},
            is_percent,
        )


def with_proposal(study: Study, values: Mapping[str, float], *, is_percent: bool = False) -> Study:
    """The study with this split saved in place of any other. No values remove it."""
    column = "percent" if is_percent else "amount"
    records = ({"player": player, column: value} for player, value in values.items())
    return study.with_tables(Table.from_records(PROPOSED_SPLIT.name, records))


def have_same_terms(one: Study, other: Study) -> bool:
    key, table = AGREED_RULE.name, PROPOSED_SPLIT.name
    return one.setting(key) == other.setting(key) and one.table(table) == other.table(table)


def with_terms_of(study: Study, source: Study) -> Study:
    """The study with the agreed rule and the proposal of another."""
    study, key = study.with_tables(source.table(PROPOSED_SPLIT.name)), AGREED_RULE.name
    if key in source.table("settings").values("key"):
        return study.with_settings(**{key: source.setting(key)})
    settings = study.table("settings")
    rows = [row for row, each in enumerate(settings.values("key")) if each == key]
    return study.with_tables(settings.without_rows(rows))
