"""Numbers and coalitions as they are written in sentences and tables."""

import math
import re
from collections.abc import Iterable, Sequence
from statistics import median_low

from gridgame_gui.study.wording import list_text

_ROUNDING_NOISE = 1e-6
_MOST_PLAYERS_LISTED = 6


def decimals_for(values: Iterable[float]) -> int:
    """Enough decimals to tell values of this size apart."""
    sizes = [abs(value) for value in values if math.isfinite(value)]
    largest = max(sizes, default=0.0)
    if largest < _ROUNDING_NOISE:
        return 2
    if largest < 0.1:
        return 2 - math.floor(math.log10(largest))  # three significant figures
    if largest >= 10:
        return 0 if largest >= 1e6 else 1 if largest >= 1000 else 2
    # Half of Europe reads 6.112 as thousands, unless it stands among figures such as 0.343.
    return 3 if median_low(size for size in sizes if size >= 0.001) < 0.9995 else 2


def exact_decimals(values: Iterable[object]) -> int:
    """As many as the numbers among the values were typed with, up to six."""
    written = {f"{value:.6f}" for value in values if isinstance(value, float)}
    return max((len(text.rstrip("0").partition(".")[2]) for text in written), default=0)


def number_text(value: float, decimals: int | None = None) -> str:
    places = decimals_for([value]) if decimals is None else decimals
    text = f"{round(value, places) + 0.0:,.{places}f}"  # + 0.0 turns -0.0 into 0.0
    return text if decimals is not None else re.sub(r"(\.\d\d\d*?)0+$", r"\1", text)  # 0.01, not 0.0100


def money_text(value: float, currency: str) -> str:
    return f"{number_text(value)} {currency}"


def unit_text(unit: str, currency: str) -> str:
    return unit.replace("¤", currency)


def members_label(members: Sequence[str], players: Sequence[str] = ()) -> str:
    """Among many players, a large coalition is easier known by those who are not in it."""
    if len(players) > _MOST_PLAYERS_LISTED and 3 * len(members) > 2 * len(players):
        inside = set(members)
        outside = [player for player in players if player not in inside]
        return f"All except {list_text(outside, most=len(players))}" if outside else "All together"
    return " + ".join(f'"{name}"' if " + " in name else name for name in members)
