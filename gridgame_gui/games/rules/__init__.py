"""What an allocation rule is and what it hands back. The rules themselves are listed in `catalogue`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto

from gridgame_gui.games.savings import Savings
from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True)
class RuleText:
    """What a rule is called in files and on screen, and one sentence on it in an operator's words."""

    name: str
    title: str
    explanation: str


PROPOSED = RuleText(
    "proposed", "Proposed split", "The split that was typed in Try a split and saved with the study."
)
MARKET_PRICES = RuleText(
    "market_prices",
    "Market prices",
    "Today's settlement: the markets settle at their prices, the rent of each border is halved, and there "
    "are no side payments.",
)


class Needs(Enum):
    """Which coalition values a rule needs, and so how its function is called."""

    MARGINALS = auto()
    """`split(savings)` is given each player alone, all players but one, and the grand coalition."""
    OBJECTORS = auto()
    """`split(savings)` is called again and again, as constraint generation finds coalitions that object."""
    EVERY_COALITION = auto()
    """`split(savings)` is given the whole game. The rule is left out where that is not practical."""
    SAMPLED_ORDERS = auto()
    """`split(game, pairs)` may ask the game for that many pairs of random orders of joining."""
    MARKET = auto()
    """`split(game, market)` is also given the cleared market of the kind of study that owns the rule."""


@dataclass(frozen=True)
class Rule(RuleText):
    """An allocation rule: its text, its function and the coalition values that the function needs."""

    split: Callable[..., "Split"]
    """The function may raise `RuleUnavailable`. For a large game it runs in a worker, so it must pickle."""
    needs: Needs
    estimates: str | None = None
    """The rule whose place this one takes where not every coalition can be solved."""
    variant_of: str | None = None
    """Unless it is asked for by name, a variant is listed only where it differs from this rule."""

    def __post_init__(self) -> None:
        if not callable(self.split) or not isinstance(self.needs, Needs):
            raise TypeError(f"The rule {self.name!r} must have a function, and say what that needs")


@dataclass(frozen=True, eq=False)
class Split:
    """The amounts that a rule gives the players, with what qualifies them."""

    amounts: Floats
    """The amounts are in money, in the order of the players."""
    allowed_excess: float = 0.0
    """The level, in money, under which a least-core rule keeps every known excess."""
    margins: Floats | None = None
    """Half the width of the 95% interval, where the amounts are sampled."""
    figures: dict[str, float] = field(default_factory=dict)
    caveat: str | None = None


class RuleUnavailable(Exception):
    """The rule gives no split of this game. The message says why, in a sentence."""


def require_cost_game(savings: Savings) -> None:
    if savings.sense != "cost":
        raise RuleUnavailable("Only for studies that share out a cost; this one shares out a saving.")
