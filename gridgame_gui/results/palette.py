"""One colour for each operator or series, shared by the window and the report."""

from collections.abc import Sequence
from itertools import cycle

# Okabe and Ito's colour-blind-safe set, then Paul Tol's.
_COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00",
    "#999933", "#7F6BC4", "#44AA99", "#AA4499", "#C9B458", "#888888",
)  # fmt: skip
COLOUR_COUNT = len(_COLOURS)
# After Tol's muted set, and unlike the first operators, so that a market is not taken for an area.
_OTHER_COLOURS = ("#7F6BC4", "#C9B458", "#44AA99", "#A8386E", "#88CCEE", "#2E7D4A", "#E08A96", "#888888")


def series_colour(position: int) -> str:
    return _COLOURS[position % COLOUR_COUNT]


def other_colour(position: int) -> str:
    """For a series that is not an operator."""
    return _OTHER_COLOURS[position % len(_OTHER_COLOURS)]


def colours_for(names: Sequence[str], players: Sequence[str]) -> list[str]:
    """An operator takes its own colour, and every other name the next free one."""
    own = {name: series_colour(players.index(name)) for name in names if name in players}
    others = [name for name in names if name not in own]
    palette = _OTHER_COLOURS if len(others) <= len(_OTHER_COLOURS) else _COLOURS
    free = cycle([colour for colour in palette if colour not in own.values()] or _OTHER_COLOURS)
    return [own.get(name) or next(free) for name in names]
