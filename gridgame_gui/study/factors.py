"""Factors as people type them: +20%, 120%, 1.2 or ×1.2, alone or as the values of a sweep."""

import math
import re
from collections.abc import Callable
from functools import partial

from gridgame_gui.errors import InputError
from gridgame_gui.study.numbers import read_number, typed_number

MOST_SWEEP_VALUES = 100  # each is a scenario to solve, so a mistyped step must not make thousands
_RANGE = re.compile(r"(.+?)\s+to\s+(.+?)\s+step\s+(.+)", re.IGNORECASE)
_SIGNS = ("+", "-", "−", "–")
_TIMES = "×xX*"


def typed_factor(text: str) -> float:
    """Reads a factor, or raises `InputError`. A percentage with a sign is a change: +20% is 1.2."""
    text = text.strip()
    bare = text.strip(_TIMES).strip() or text
    if (written := read_number(bare)) is None or written.unit not in ("", "%"):
        fault = f"'{text}' is not a factor. " if text else ""
        raise InputError(f"{fault}Type a change such as +20% or -20%, or a factor such as 1.2.")
    number = typed_number(bare, may_be_percent=True)
    if is_change(text):
        number += 1
    elif bare.startswith(_SIGNS) or number < 0:
        raise InputError(
            f"'{text}' is not clear. Type a change such as +20% or -20%, or a factor such as 1.2."
        )
    if number < 0:
        raise InputError(f"'{text}' would go below zero. The most that can be taken away is -100%.")
    return _without_float_noise(number)


def is_change(text: str) -> bool:
    return text.strip().startswith(_SIGNS) and text.strip().endswith("%")


def is_relative(text: str) -> bool:
    """Whether the text is marked as a factor, by a percent sign or a times sign."""
    return "%" in text or text.strip().strip(_TIMES) != text.strip()


def factor_text(factor: float) -> str:
    """A factor with what it does, such as "× 1.2 (20% more)"."""
    change = f"{abs(factor - 1) * 100:,.10g}% {'more' if factor > 1 else 'less'}"
    return f"× {factor:.12g} ({'no change' if factor == 1 else change})"


def read_factors(text: str) -> list[float]:
    """Reads a sweep's factors, such as "0.8, 1.2", "-20%, +20%" or "-20% to +20% step 10%"."""
    return _read_all(text, typed_factor, _fraction)


def read_values(text: str, now: float | None = None, unit: str = "") -> list[float]:
    """Reads a sweep's values, such as "0,5; 1; 1,5" or "0.5 to 2 step 0.25".

    A factor applies to the value `now`. Without a unit, as for a share, a plain 10% is 0.1.
    """
    has_changes = any(map(is_change, _words(text)))

    def read(relative: Callable[[str], float], word: str) -> float:
        if not is_relative(word) or ("%" in word and not unit and not has_changes):
            return typed_number(word, may_be_percent=True)
        if now is None:
            raise InputError(
                f"There is no one value now for '{word}' to apply to. Type the values themselves."
            )
        return now * relative(word)

    return _read_all(text, partial(read, typed_factor), partial(read, _fraction))


def _read_all(text: str, read: Callable[[str], float], read_step: Callable[[str], float]) -> list[float]:
    ends, words = _RANGE.fullmatch(text.strip()), _words(text)
    if any(map(is_change, words)):  # in "-20%, 0%, 20%" all three are changes
        words = [f"+{word}" if word.endswith("%") and not is_change(word) else word for word in words]
    values = list(map(read, words))
    if ends:
        (first, last), step = values, read_step(ends[3])
        if step <= 0 or last < first:
            raise InputError("A range goes upwards, in steps above zero.")
        # The 1e-9 keeps the last value when the division falls just short of a whole number.
        count = math.floor(min((last - first) / step + 1e-9, MOST_SWEEP_VALUES)) + 1
        values = [first + index * step for index in range(count)]
    values = list(dict.fromkeys(map(_without_float_noise, values)))
    if len(values) > MOST_SWEEP_VALUES:
        raise InputError(f"A sweep can have at most {MOST_SWEEP_VALUES} values.")
    return values


def _words(text: str) -> list[str]:
    """The two ends of a range, or the entries of a list."""
    if ends := _RANGE.fullmatch(text.strip()):
        return [ends[1], ends[2]]
    joined = re.sub(r"\s+(?=%)|(?<=[-+−–])\s+|(?<![0-9])([×xX*])\s+", r"\1", text)
    # A comma between digits is a decimal comma, unless points or further commas show otherwise.
    words = re.split(r",?[;\s]+|(?<=%),|,(?=[-+−–×xX*])", joined.strip(" ,;"))
    has_bare_list = "." in text or any(word.count(",") > 1 for word in words)
    parts = [part for word in words for part in word.split(",")] if has_bare_list else words
    return [part for part in parts if part] or [""]


def _fraction(text: str) -> float:
    return typed_number(text.strip().strip(_TIMES), may_be_percent=True)


def _without_float_noise(value: float) -> float:
    return round(value, 12) + 0.0
