"""Numbers as they are typed into the scenario forms."""

import math
import re

from gridgame_gui.errors import InputError

MOST_SWEEP_VALUES = 100
_RANGE = re.compile(r"(.+?)\s+to\s+(.+?)\s+step\s+(.+)", re.IGNORECASE)
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def read_number(text: str) -> float:
    """Takes a decimal point or comma, and a percentage."""
    text = text.strip()
    if _THOUSANDS_OR_DECIMALS.fullmatch(text):
        raise InputError(
            f"'{text}' can be read two ways. Type {text.replace(',', '')} or {text.replace(',', '.')}."
        )
    try:
        number = float(text.removesuffix("%").replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"'{text}' is not a number." if text else "Type a number.")
    return _tidy(number / 100) if text.endswith("%") else number


def read_values(text: str) -> list[float]:
    """A list such as "0.5, 1, 1.5" or "0,5; 1; 1,5", or a range such as "0.5 to 2 step 0.25"."""
    if ends := _RANGE.fullmatch(text.strip()):
        first, last, step = map(read_number, ends.groups())
        if step <= 0 or last < first:
            raise InputError("A range goes upwards, in steps above zero.")
        count = math.floor(min((last - first) / step + 1e-9, MOST_SWEEP_VALUES)) + 1
        values = [_tidy(first + index * step) for index in range(count)]
    else:
        # A comma between digits is a decimal comma, unless points or further commas show otherwise.
        words = re.split(r",?[;\s]+", re.sub(r"\s+%", "%", text).strip(" ,;"))
        has_bare_list = "." in text or any(word.count(",") > 1 or "%," in word for word in words)
        parts = [part for word in words for part in word.split(",")] if has_bare_list else words
        values = list(dict.fromkeys(map(read_number, parts)))
    if len(values) > MOST_SWEEP_VALUES:
        raise InputError(f"A sweep can have at most {MOST_SWEEP_VALUES} values.")
    return values


def _tidy(value: float) -> float:
    return round(value, 12) + 0.0
