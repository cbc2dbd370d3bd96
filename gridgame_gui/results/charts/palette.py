"""One colour for each operator or series, shared by the window and the report."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import cycle, product

# Okabe and Ito's colour-blind-safe set, then Paul Tol's.
_COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00",
    "#999933", "#7F6BC4", "#44AA99", "#AA4499", "#C9B458", "#888888",
)  # fmt: skip
COLOUR_COUNT = len(_COLOURS)
_FURTHER_COUNT = 88  # makes 100 colours, after which they repeat
_LEVELS = range(50, 226, 25)  # of red, green and blue: a finer grid takes longer to search
_DARKEST, _LIGHTEST = 85, 195  # visible in both themes
# After Tol's muted set, and unlike the first operators, so that a market is not taken for an area.
_OTHER_COLOURS = ("#7F6BC4", "#C9B458", "#44AA99", "#A8386E", "#88CCEE", "#2E7D4A", "#E08A96", "#888888")


def series_colour(position: int) -> str:
    """The nth colour. The first twelve are safe for colour-blind eyes; the rest are only far apart."""
    if position < COLOUR_COUNT:
        return _COLOURS[position]
    further = _further_colours()
    return further[(position - COLOUR_COUNT) % len(further)]


def other_colour(position: int) -> str:
    """The nth colour for a series that is not an operator."""
    return _OTHER_COLOURS[position % len(_OTHER_COLOURS)]


def colours_for(names: Sequence[str], players: Sequence[str]) -> list[str]:
    """A colour for each name: an operator's own, or else the next free one."""
    own = {name: series_colour(players.index(name)) for name in names if name in players}
    others = [name for name in names if name not in own]
    palette = _OTHER_COLOURS if len(others) <= len(_OTHER_COLOURS) else map(series_colour, range(len(names)))
    free = cycle([colour for colour in palette if colour not in own.values()] or _OTHER_COLOURS)
    return [own.get(name) or next(free) for name in names]


@cache
def _further_colours() -> list[str]:
    """The colours after the first twelve, each the one most unlike all before it."""
    taken = [bytes.fromhex(colour[1:]) for colour in _COLOURS]
    gaps = {
        (red, green, blue): min(math.dist((red, green, blue), other) for other in taken)
        for red, green, blue in product(_LEVELS, repeat=3)
        if _DARKEST <= 0.3 * red + 0.59 * green + 0.11 * blue <= _LIGHTEST
    }
    further = []
    for _ in range(_FURTHER_COUNT):
        chosen = max(gaps, key=gaps.__getitem__)
        further.append(f"#{bytes(chosen).hex().upper()}")
        gaps = {colour: min(gap, math.dist(colour, chosen)) for colour, gap in gaps.items()}
    return further
