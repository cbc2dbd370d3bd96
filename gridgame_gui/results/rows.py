"""From columns of figures to the rows of a detail table."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from gridgame_gui.results.detail import Value

_DECIMALS_ABOVE_SOLVER_NOISE = 9


def rows_of(*columns: Iterable[Any]) -> tuple[tuple[Value, ...], ...]:
    """NaN and infinity become blanks."""
    return tuple(tuple(map(_cell, row)) for row in zip(*columns, strict=True))


def _cell(value: Any) -> Value:
    plain = value.item() if isinstance(value, np.generic) else value
    if isinstance(plain, bool | str | None):
        return plain
    return round(float(plain), _DECIMALS_ABOVE_SOLVER_NOISE) + 0.0 if math.isfinite(plain) else None
