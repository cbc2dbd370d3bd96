"""What a rule hands back."""

from dataclasses import dataclass, field

from gridgame_gui.games.savings import Savings
from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True, eq=False)
class Split:
    amounts: Floats
    """In money, in the order of the players."""
    allowed_excess: float = 0.0
    """For a rule that keeps every known excess under a level: that level, in money."""
    margins: Floats | None = None
    """Half the width of the 95% interval, where the amounts are sampled."""
    figures: dict[str, float] = field(default_factory=dict)
    caveat: str | None = None


class RuleUnavailable(Exception):
    """The rule gives no split of this game. The message says why, in a sentence."""


def require_cost_game(savings: Savings) -> None:
    if savings.sense != "cost":
        raise RuleUnavailable("Only for studies that share out a cost; this one shares out a saving.")
