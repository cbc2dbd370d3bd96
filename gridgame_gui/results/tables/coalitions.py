"""Every known coalition: what it is worth, what it gains by leaving, and whether its value is proved."""

from collections.abc import Sequence

from gridgame_gui.games.outcome import Allocation, CoalitionValue, GameFacts
from gridgame_gui.games.proposal import excesses
from gridgame_gui.results.detail import Column, DetailTable, Value
from gridgame_gui.results.formatting import PERCENT, members_label, value_text, with_basis
from gridgame_gui.results.tables.allocations import GAIN_BY_LEAVING, caveat_lines, rule_label

FIRST_RULE_COLUMN = 3
GAIN_COLUMN = 4
"""The column of the excess in the table of a single split."""
_UNDER_EACH_RULE = (
    "Under each rule: what the coalition gains by leaving that split. Above zero, it would leave."
)
_STATUS_TEXTS = {"optimal": "Proved optimal", "best_found": "Best found"}


def coalition_table(
    game: GameFacts,
    allocations: Sequence[Allocation] = (),
    time_basis: str = "",
    beside: Allocation | None = None,
) -> DetailTable:
    """The coalitions with their excess under each split.

    Under a single one, objectors are flagged, and the excess under the split `beside` it follows.
    """
    coalitions = game.coalitions
    players = coalitions[-1].members
    verb = "Saves" if game.sense == "benefit" else "Pays"
    columns: list[tuple[Column, Sequence[Value]]] = [
        (Column("Coalition"), [members_label(coalition.members, players) for coalition in coalitions]),
        (Column("Size", decimals=0), [len(coalition.members) for coalition in coalitions]),
        (
            Column(with_basis(f"{verb} on its own", time_basis), "¤"),
            [coalition.value for coalition in coalitions],
        ),
    ]
    gains = [excesses(game, allocation.amounts) for allocation in allocations]
    flagged: tuple[int, ...] = ()
    if len(allocations) == 1:
        sign = 1 if game.sense == "benefit" else -1
        shares = [coalition.value - sign * gain for coalition, gain in zip(coalitions, gains[0], strict=True)]
        columns.append((Column(f"{verb} under the split", "¤"), shares))
        columns.append((Column("Gain by leaving", "¤", help=GAIN_BY_LEAVING), gains[0]))
        if beside:
            title = f"Gain by leaving {rule_label(beside)}"
            columns.append((Column(title, "¤", help=GAIN_BY_LEAVING), excesses(game, beside.amounts)))
        flagged = tuple(row for row, gain in enumerate(gains[0]) if gain > game.tolerance)
    else:
        for allocation, values in zip(allocations, gains, strict=True):
            columns.append((Column(rule_label(allocation), "¤"), values))
    columns += _evidence(coalitions)
    return DetailTable(
        "coalitions",
        "Coalitions" if game.is_complete else f"The {len(coalitions):,} coalitions examined",
        tuple(column for column, _ in columns),
        tuple(zip(*(values for _, values in columns), strict=True)),
        note="\n".join(
            [_UNDER_EACH_RULE] * (len(allocations) > 1)
            + caveat_lines([*allocations, *filter(None, [beside])])
        ),
        flagged_rows=flagged,
    )


def _evidence(coalitions: Sequence[CoalitionValue]) -> list[tuple[Column, Sequence[Value]]]:
    """The columns that show what stands behind each value. A game typed in directly has only the status."""
    costs = [coalition.cost for coalition in coalitions]
    is_proved = all(coalition.status == "optimal" for coalition in coalitions)
    status_help = "Best found: the solver stopped before proving that no cheaper outcome exists."
    columns: list[tuple[Column, Sequence[Value]]] = [
        (Column("Status", help=status_help), [_STATUS_TEXTS[coalition.status] for coalition in coalitions])
    ]
    if any(coalition.planned_cost is not None for coalition in coalitions):
        planned = Column("Planned cost", "¤", help="The expected market cost that the plans were made for.")
        columns.append((Column("Market cost", "¤", help="The cost that the game is played on."), costs))
        columns.append((planned, [coalition.planned_cost for coalition in coalitions]))
    elif any(coalition.cost not in (None, coalition.value) for coalition in coalitions):
        columns.append((Column("Market cost", "¤"), costs))
    if not is_proved:
        bound = Column("Proved lower bound", "¤", help="The market cost cannot be below this.")
        columns.append((bound, [coalition.lower_bound for coalition in coalitions]))
    if any(coalition.shares for coalition in coalitions):
        shares = Column("Shares for reserve", help="The part of each link that the coalition sets aside.")
        columns.append((shares, [_shares_text(coalition.shares or {}) for coalition in coalitions]))
    return columns


def _shares_text(shares: dict[str, float]) -> str:
    set_aside = (f"{link} {value_text(share, PERCENT, 1)}" for link, share in shares.items() if share > 0)
    return ", ".join(set_aside) or "None"
