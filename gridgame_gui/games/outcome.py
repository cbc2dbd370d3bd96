"""What the analysis of a game hands back, as plain data."""

from dataclasses import dataclass, field
from typing import Literal

Sense = Literal["benefit", "cost"]
ValueStatus = Literal["optimal", "best_found"]


@dataclass(frozen=True, slots=True)
class CoalitionValue:
    members: tuple[str, ...]
    value: float
    """What it saves in a benefit game; what it pays in a cost game."""
    status: ValueStatus = "optimal"
    cost: float | None = None
    """The market cost behind the value."""
    lower_bound: float | None = None
    """Proved, on `cost`."""
    shares: dict[str, float] | None = None


@dataclass(frozen=True)
class Stability:
    """Measured against the coalition values that are known."""

    adds_up: bool
    worse_off: tuple[str, ...]
    """Players who would do better alone."""
    max_excess: float | None
    """The most that a proper coalition gains by leaving; None with a single player."""
    objector: tuple[str, ...]
    """The coalition that has that excess."""
    in_core: bool | None
    """None when nobody examined objects, but that is not proved for every coalition."""
    coalitions_examined: int


@dataclass(frozen=True)
class Allocation:
    rule: str
    title: str
    explanation: str
    """One sentence in an operator's words."""
    amounts: dict[str, float] = field(default_factory=dict)
    unavailable: str | None = None
    """Why the rule gives no split here."""
    stability: Stability | None = None
    intervals: dict[str, tuple[float, float]] | None = None
    """95% intervals, where the amounts are sampled."""
    figures: dict[str, float] = field(default_factory=dict)
    """What else the rule reports, such as `spread` or `coalitions_solved`."""
    caveat: str | None = None
    """Shown wherever the amounts are: what about them is sampled, provisional or unproved."""
    charges: dict[str, dict[str, list[float]]] = field(default_factory=dict)
    """For a bill: by cause and payer, the charge in each period."""


@dataclass(frozen=True)
class GameFacts:
    """A fact is None where the known coalitions do not settle it."""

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
    facts: GameFacts
    allocations: tuple[Allocation, ...]
    warnings: tuple[str, ...] = ()
