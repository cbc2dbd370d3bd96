"""What is measured of a split and of a game."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from gridgame_gui.games.game import members_of
from gridgame_gui.games.outcome import Allocation, GameFacts, Stability
from gridgame_gui.games.rules import RuleText, Split
from gridgame_gui.games.savings import Savings
from gridgame_gui.solving.matrix import Flags, Floats


def measure_split(players: Sequence[str], savings: Savings, amounts: Floats, is_proved: bool) -> Stability:
    """Measures a split's excesses. `is_proved` says that no unknown coalition has a larger one."""
    gains = savings.gains(amounts)
    adds_up = bool(abs(gains.sum() - savings.total) <= savings.tolerance)
    worse_off = _named(players, gains < -savings.tolerance)
    if savings.size == 1:
        return Stability(adds_up, worse_off, None, (), adds_up, 0)
    excesses = savings.excesses(gains)
    largest = float(excesses.max())
    # Among equals the first, so that rounding does not choose.
    objector = savings.coalition(int(np.argmax(excesses >= largest - savings.tolerance / 100)))
    is_unopposed = adds_up and largest <= savings.tolerance
    return Stability(
        adds_up,
        worse_off,
        max_excess=savings.money(without_noise(largest, savings)),
        objector=members_of(objector, players),
        in_core=None if is_unopposed and not is_proved else bool(is_unopposed),
        coalitions_examined=len(excesses),
    )


def without_noise(saving: float, savings: Savings) -> float:
    return 0.0 if abs(saving) <= savings.tolerance / 100 else saving


@dataclass(frozen=True)
class Structure:
    """The properties of a game, each None where the known coalitions do not settle it."""

    is_convex: bool | None
    """Whether what a player adds to the saving never falls as the coalition grows."""
    veto_players: tuple[str, ...] | None
    """The players without whom nobody saves anything."""
    dummy_players: tuple[str, ...] | None
    """The players who add nothing to any coalition's saving."""


def measure_structure(players: Sequence[str], savings: Savings) -> Structure:
    if savings.members is None:
        return _whole_structure(players, savings)
    is_saving = savings.values > savings.tolerance
    may_veto = ~(is_saving @ ~savings.members) & (savings.total > savings.tolerance)
    is_monotone = np.isfinite(savings.least_gain)
    may_be_dummy = np.abs(savings.marginal_gains) <= savings.tolerance
    # In a convex game nobody adds more to a coalition than to all the others.
    may_be_convex = savings.excesses(savings.marginal_gains).max() <= savings.size * savings.tolerance
    return Structure(
        None if may_be_convex else False,
        _named(players, may_veto) if is_monotone or not may_veto.any() else None,
        None if may_be_dummy.any() else (),
    )


def _whole_structure(players: Sequence[str], savings: Savings) -> Structure:
    size, tolerance = savings.size, savings.tolerance
    cube = savings.table().reshape((2,) * size).T  # axis i: without and with player i
    has_saving = savings.total > tolerance
    is_veto = [has_saving and cube.take(0, axis=player).max() <= tolerance for player in range(size)]
    is_dummy = [np.abs(np.diff(cube, axis=player)).max() <= tolerance for player in range(size)]
    is_convex = all(
        np.diff(np.diff(cube, axis=first), axis=second).min() >= -tolerance
        for first, second in combinations(range(size), 2)
    )
    return Structure(is_convex, _named(players, np.array(is_veto)), _named(players, np.array(is_dummy)))


def _named(players: Sequence[str], chosen: Flags) -> tuple[str, ...]:
    return tuple(player for player, is_chosen in zip(players, chosen, strict=True) if is_chosen)


def allocation_of(
    text: RuleText, players: Sequence[str], split: Split, stability: Stability, facts: GameFacts
) -> Allocation:
    """Turns a split into the plain data of a result, with everything that qualifies it."""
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
        caveat=" ".join(filter(None, (split.caveat, unproved_values(facts)))) or None,
    )


def unproved_values(facts: GameFacts) -> str | None:
    count = sum(coalition.status == "best_found" for coalition in facts.coalitions)
    if not count:
        return None
    values = "1 coalition value is" if count == 1 else f"{count:,} coalition values are"
    return (
        f"{values} the best found, not proved optimal; better ones could change the split and its stability."
    )
