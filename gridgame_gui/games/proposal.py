"""Judging the operator's own split, from a saved result alone. Amounts are by player, or in their order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.games.outcome import Allocation, GameFacts, Stability
from gridgame_gui.games.rules import RuleText
from gridgame_gui.games.rules.formulas import weighted_shares
from gridgame_gui.games.savings import Savings
from gridgame_gui.games.stability import allocation_of, measure_split
from gridgame_gui.solving.matrix import Floats

ByPlayer = Mapping[str, float] | Sequence[float] | Floats

_NEAREST = RuleText(
    "nearest_stable",
    "Nearest stable split",
    "The split nearest to the proposal that is stable, or else as stable as possible.",
)


def excesses(facts: GameFacts, amounts: Mapping[str, float]) -> list[float]:
    """What each of `facts.coalitions` gains by leaving, in their order."""
    sign = 1 if facts.sense == "benefit" else -1
    return [
        sign * (coalition.value - sum([amounts[member] for member in coalition.members]))
        for coalition in facts.coalitions
    ]


def assess_split(players: Sequence[str], facts: GameFacts, amounts: ByPlayer) -> Stability:
    return measure_split(players, _savings(players, facts), _in_order(players, amounts), facts.is_complete)


def nearest_stable_split(players: Sequence[str], facts: GameFacts, amounts: ByPlayer) -> Allocation:
    """The stable split nearest to a proposal, which need not add up, with its `distance` as a figure."""
    from gridgame_gui.games.rules.least_core import nearest_stable  # late: the window opens without scipy

    savings, proposal = _savings(players, facts), _in_order(players, amounts)
    split = nearest_stable(savings, proposal)
    caveats = []
    if split.allowed_excess > facts.tolerance:
        caveats.append("No split is stable; this is the nearest of the most stable ones.")
    if not facts.is_complete:
        caveats.append(f"Based on the {len(facts.coalitions):,} coalitions examined; another could object.")
    distance = float(np.linalg.norm(split.amounts - proposal))
    split = replace(split, figures={"distance": distance}, caveat=" ".join(caveats) or None)
    stability = measure_split(players, savings, split.amounts, facts.is_complete)
    return allocation_of(_NEAREST, players, split, stability, facts)


def split_by_weights(players: Sequence[str], facts: GameFacts, weights: ByPlayer) -> dict[str, float]:
    """The total saving in proportion to the operator's own weights, such as peak load, as a proposal."""
    parts = _in_order(players, weights)
    if parts.min() < 0 or not parts.any():
        raise InputError("Weights cannot be negative, and at least one must be above zero.")
    return dict(zip(players, weighted_shares(_savings(players, facts), parts).amounts.tolist(), strict=True))


def _savings(players: Sequence[str], facts: GameFacts) -> Savings:
    bits = {player: 1 << position for position, player in enumerate(players)}
    known = {sum([bits[member] for member in found.members]): found.value for found in facts.coalitions}
    return Savings.of_known(facts.sense, len(players), known, facts.tolerance)


def _in_order(players: Sequence[str], by_player: ByPlayer) -> Floats:
    if isinstance(by_player, Mapping):
        by_player = [by_player.get(player, np.nan) for player in players]
    numbers = np.array(by_player, dtype=float)
    if numbers.shape != (len(players),) or not np.isfinite(numbers).all():
        raise InputError(f"Give one number for each of {', '.join(players)}.")
    return numbers
