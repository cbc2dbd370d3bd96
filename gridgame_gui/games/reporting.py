"""A split as the plain data of a result, with everything that qualifies it."""

from collections.abc import Sequence

import numpy as np

from gridgame_gui.games.outcome import Allocation, GameFacts, Stability
from gridgame_gui.games.rules import RuleText
from gridgame_gui.games.rules.split import Split


def allocation_of(
    text: RuleText, players: Sequence[str], split: Split, stability: Stability, facts: GameFacts
) -> Allocation:
    amounts = np.where(np.abs(split.amounts) <= facts.tolerance / 1000, 0.0, split.amounts)
    intervals = None
    if split.margins is not None:
        ends = zip((amounts - split.margins).tolist(), (amounts + split.margins).tolist(), strict=True)
        intervals = dict(zip(players, ends, strict=True))
    return Allocation(
        text.name,
        text.title,
        text.explanation,
        amounts=dict(zip(players, amounts.tolist(), strict=True)),
        stability=stability,
        intervals=intervals,
        figures=split.figures,
        caveat=" ".join(filter(None, (split.caveat, _unproved_values(facts)))) or None,
    )


def _unproved_values(facts: GameFacts) -> str | None:
    count = sum(coalition.status == "best_found" for coalition in facts.coalitions)
    if not count:
        return None
    values = "1 coalition value is" if count == 1 else f"{count:,} coalition values are"
    return (
        f"{values} the best found, not proved optimal; better ones could change the split and its stability."
    )
