"""What the analysis of a game hands back, as plain data."""

from dataclasses import dataclass, field
from typing import Literal

Sense = Literal["benefit", "cost"]
ValueStatus = Literal["optimal", "best_found"]
RULES_LEFT_OUT = "Left out, as they need more coalitions than is practical"
"""How the warning begins that names such rules."""


@dataclass(frozen=True, slots=True)
class CoalitionValue:
    """What one coalition saves in a benefit game or pays in a cost game, and whether that is proved."""

    members: tuple[str, ...]
    value: float
    status: ValueStatus = "optimal"
    cost: float | None = None
    """The market cost behind the value."""
    lower_bound: float | None = None
    """A proved lower bound on `cost`."""
    shares: dict[str, float] | None = None
    planned_cost: float | None = None
    """Over many periods, the expected cost that the plans were made for, where `cost` is the realised one."""


@dataclass(frozen=True)
class Stability:
    """How stable a split is, measured against the coalition values that are known."""

    adds_up: bool
    worse_off: tuple[str, ...]
    """The players who would do better alone."""
    max_excess: float | None
    """The most that a proper coalition gains by leaving; None with a single player."""
    objector: tuple[str, ...]
    """The coalition that has that excess."""
    in_core: bool | None
    """Whether the split is in the core, or None if nobody examined objects but some were not examined."""
    coalitions_examined: int


@dataclass(frozen=True)
class Allocation:
    """One rule's split of a study, or the reason why it gives none."""

    rule: str
    title: str
    explanation: str
    amounts: dict[str, float] = field(default_factory=dict)
    unavailable: str | None = None
    stability: Stability | None = None
    intervals: dict[str, tuple[float, float]] | None = None
    """The 95% interval of each amount, where the amounts are sampled."""
    figures: dict[str, float] = field(default_factory=dict)
    """What else the rule reports, such as `spread` or `coalitions_solved`."""
    caveat: str | None = None
    """What about the amounts is sampled, provisional or unproved. It is shown wherever they are."""
    charges: dict[str, dict[str, list[float]]] = field(default_factory=dict)
    """In a bill, the charge in each period by cause and payer."""


@dataclass(frozen=True)
class GameFacts:
    """What is known of the game itself. A fact is None where the known coalitions do not settle it."""

    sense: Sense
    coalitions: tuple[CoalitionValue, ...]
    """Every coalition whose value is known, smallest first."""
    is_complete: bool
    least_core_epsilon: float | None
    core_is_empty: bool | None
    is_convex: bool | None
    veto_players: tuple[str, ...] | None
    dummy_players: tuple[str, ...] | None
    tolerance: float
    """An excess up to this counts as none."""


@dataclass(frozen=True)
class GameAnalysis:
    """A game's facts together with each rule's allocation."""

    facts: GameFacts
    allocations: tuple[Allocation, ...]
    warnings: tuple[str, ...] = ()
