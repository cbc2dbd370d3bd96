"""The splits among three players as points of the imputation triangle, with the core among them.

At a corner one player takes the whole gain from cooperating; on the opposite side it does as well as alone.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product

from gridgame_gui.games.outcome import Allocation
from gridgame_gui.results.charts.graph import Place
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import rule_label
from gridgame_gui.results.tables.measures import amounts_alone
from gridgame_gui.study.wording import list_text

CORNERS: tuple[Place, ...] = ((0.0, 0.0), (1.0, 0.0), (0.5, math.sqrt(3) / 2))
_SMALL_CORE = 0.15  # of the triangle's side: a narrower core is hard to see, and gets a close-up
_MARGIN, _LEAST_MARGIN = 0.15, 0.004  # around a close-up; the least gives a single point some room
_CORE_TITLES = {1: "The only stable split (the core)", 2: "Stable splits (the core, here a line)"}


@dataclass(frozen=True)
class PairLimit:
    """A pair's core constraint: past this line the third player takes so much that the pair would leave."""

    pair: tuple[str, ...]
    third: str
    ends: tuple[Place, Place]


@dataclass(frozen=True)
class Triangle:
    """The imputation triangle of a game of three players, ready to draw."""

    players: tuple[str, ...]
    alone: tuple[float, ...]
    span: float
    """The joint value less the values alone: negative in a cost game."""
    tolerance: float
    """The game's tolerance, as a fraction of the span."""
    core: tuple[Place, ...]
    """The core's corners in order: none, one, two or more."""
    limits: tuple[PairLimit, ...]
    focus: tuple[Place, ...]
    """The points that a close-up shows: the core, or without one, where the pairs' limits cross."""

    @property
    def title(self) -> str:
        return "Splits and the core" if self.core else "Splits: the core is empty"

    @property
    def core_title(self) -> str:
        return _CORE_TITLES.get(len(self.core), "Stable splits (the core)")

    @property
    def needs_close_up(self) -> bool:
        return any(max(values) - min(values) < _SMALL_CORE for values in zip(*self.focus, strict=True))

    def close_up(self, places: Sequence[Place]) -> tuple[Place, Place]:
        """Opposite corners of a box round the focus. Along a long thin one, it spans only the splits."""
        near = [place for place in places if self._is_near_focus(place)]
        sides = []
        for axis, values in enumerate(zip(*self.focus, strict=True)):
            is_long = max(values) - min(values) >= _SMALL_CORE
            shown = [*(() if is_long and near else values), *(place[axis] for place in near)]
            margin = max(_MARGIN * (max(shown) - min(shown)), _LEAST_MARGIN)
            sides.append((min(shown) - margin, max(shown) + margin))
        (left, right), (bottom, top) = sides
        return (left, bottom), (right, top)

    def place_of(self, amounts: Mapping[str, float]) -> Place | None:
        """The point of a split, or None for amounts that do not add up, which lie off the plane."""
        parts = [
            (amounts[name] - alone) / self.span for name, alone in zip(self.players, self.alone, strict=True)
        ]
        return _place(parts) if abs(sum(parts) - 1) <= self.tolerance else None

    def places_of(self, allocations: Sequence[Allocation]) -> dict[str, Place]:
        places = {rule_label(allocation): self.place_of(allocation.amounts) for allocation in allocations}
        return {label: place for label, place in places.items() if place}

    def reading(self, allocations: Sequence[Allocation]) -> str:
        """A caption on how to read the drawing, and on which splits it cannot show."""
        text = (
            "Each point is a split. The nearer it lies to an operator's corner, the more that operator "
            "gains; outside the triangle, someone is worse off than alone. "
            "Beyond a dashed line, two operators would leave together."
        )
        if not self.core:
            text += " No point is on the right side of every line, so no split is stable."
        if off_plane := [split.title for split in allocations if self.place_of(split.amounts) is None]:
            text += f" Not drawn, as the amounts do not add up: {list_text(off_plane)}."
        return text

    def amounts_at(self, place: Place) -> dict[str, float]:
        third = place[1] / CORNERS[2][1]
        second = place[0] - third / 2
        parts = zip(self.players, self.alone, (1 - second - third, second, third), strict=True)
        return {name: alone + part * self.span for name, alone, part in parts}

    def _is_near_focus(self, place: Place) -> bool:
        reach, sides = _SMALL_CORE / 2, zip(place, zip(*self.focus, strict=True), strict=True)
        return all(min(values) - reach <= value <= max(values) + reach for value, values in sides)


def triangle_of(result: Result) -> Triangle | None:
    """The triangle, or None unless three players gain by cooperating and all coalitions are known."""
    game, players = result.game, result.players
    if game is None or len(players) != 3 or not game.is_complete:
        return None
    values = {frozenset(coalition.members): coalition.value for coalition in game.coalitions}
    alone = tuple(amounts_alone(result)[name] for name in players)
    joint = values[frozenset(players)]
    span = joint - sum(alone)
    if span * (1 if game.sense == "benefit" else -1) <= game.tolerance:
        return None
    pairs = [tuple(other for other in players if other != name) for name in players]
    most = [(joint - values[frozenset(pair)] - own) / span for pair, own in zip(pairs, alone, strict=True)]
    tolerance = max(game.tolerance / abs(span), 1e-12)
    limits = tuple(
        PairLimit(pairs[third], players[third], _limit_ends(third, part))
        for third, part in enumerate(most)
        if part < 1 - tolerance
    )
    core = () if game.core_is_empty else _core(most, tolerance)
    crossings = (
        _place([part + (1 - sum(most)) * (player == free) for player, part in enumerate(most)])
        for free in range(3)
    )
    return Triangle(players, alone, span, tolerance, core, limits, core or tuple(crossings))


def _place(parts: list[float]) -> Place:
    return (parts[1] + parts[2] / 2, parts[2] * CORNERS[2][1])


def _limit_ends(third: int, part: float) -> tuple[Place, Place]:
    first, second = (
        _place([part if player == third else (1 - part) * (player == other) for player in range(3)])
        for other in range(3)
        if other != third
    )
    return first, second


def _core(most: list[float], tolerance: float) -> tuple[Place, ...]:
    """The core's corners. Each part lies between 0 and its most; at a corner two are at a bound."""
    reach = 3 * tolerance  # a core that exists only within the tolerance misses a bound by up to this
    corners: list[Place] = []
    for first, second in combinations(range(3), 2):
        for one, other in product((0.0, most[first]), (0.0, most[second])):
            parts = [1 - one - other] * 3
            parts[first], parts[second] = one, other
            is_stable = all(-reach <= part <= top + reach for part, top in zip(parts, most, strict=True))
            if is_stable and all(math.dist(_place(parts), corner) > 2 * reach for corner in corners):
                corners.append(_place(parts))
    if not corners:
        return ()
    x, y = (sum(axis) / len(corners) for axis in zip(*corners, strict=True))
    return tuple(sorted(corners, key=lambda corner: math.atan2(corner[1] - y, corner[0] - x)))
