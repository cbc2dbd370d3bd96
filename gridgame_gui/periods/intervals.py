"""The 90% intervals of a rule that was agreed after the horizon was resampled for another."""

from dataclasses import replace

from gridgame_gui.results.agreement.proposed import gain_fractions
from gridgame_gui.results.agreement.rule import agreed_allocation
from gridgame_gui.results.detail import DetailTable, Value
from gridgame_gui.results.formatting import is_number
from gridgame_gui.results.result import Result

INTERVALS = "horizon_intervals"
RESAMPLED_AMOUNTS = " The amounts are those of"


def with_agreed_intervals(result: Result) -> Result:
    """The result with the intervals of the agreed rule's gains, in place of another rule's amounts."""
    agreed = agreed_allocation(result)
    if result.monthly is None or agreed is None or agreed.rule in result.details.get("amount_intervals", {}):
        return result
    fractions = gain_fractions(result, agreed.amounts) or {}

    def revised(table: DetailTable) -> DetailTable:
        saving, *ends = (cell for cell in table.rows[0] if is_number(cell))
        gains: list[tuple[Value, ...]] = [
            (f"Gain of {player}", part * saving, *sorted(part * end for end in ends))
            for player, part in fractions.items()
        ]
        note = table.note.partition(RESAMPLED_AMOUNTS)[0]
        if fractions:
            note += f"{RESAMPLED_AMOUNTS} {agreed.title}, if each keeps its fraction of the gain."
        return replace(table, rows=(table.rows[0], *gains), note=note)

    sections = (
        replace(
            section, tables=tuple(revised(one) if one.name == INTERVALS else one for one in section.tables)
        )
        for section in result.sections
    )
    return replace(result, sections=tuple(sections))
