"""The one reader of numbers as people write them: 1.234,5 or (50) or € 12 or 7.5 %.

Files, pasted blocks, cells, forms and filters all go through it. They differ only in what settles 1,200.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from gridgame_gui.errors import InputError

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_WRITTEN = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^-+0-9.,]{0,8}?) ?(?P<late_sign>[-+]?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,']| (?=[0-9]))*+)(?P<exponent>[eE][-+]?[0-9]{1,4})?"
    r"(?P<last_sign>-?) ?(?P<after>[^0-9]{0,16})"
)
_LOOKALIKES = str.maketrans("−–\xa0\u202f\u2009’", "--   '", "\u200b\ufeff\u200e\u200f")
_LONGEST = 80  # characters: a longer text is not searched for a number
_DIGITS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:([ '{other}])(?:[0-9]{{2,3}}\1)*[0-9]{{3}}))(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class WrittenNumber:
    """A number as it was written, before its decimal mark is known."""

    readings: dict[str, Decimal]
    """The value under each decimal mark that makes sense of the digits."""
    unit: str
    """The text that stands before or after the digits."""

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def plain_number(text: str) -> float | None:
    """The value of a finite number in the form that GridGame stores, such as -1.5e3, or None."""
    value = float(text) + 0.0 if _PLAIN.fullmatch(text) else math.nan
    return value if math.isfinite(value) else None


def typed_number(text: str, decimal_mark: str | None = None, *, may_be_percent: bool = False) -> float:
    """Reads a number typed into a form, or raises `InputError`.

    A lone point is a decimal point, as the window shows it. Only `decimal_mark` can settle 1,200.
    """
    text = text.strip()
    number = read_number(text)
    if number and number.unit in ("", "%" if may_be_percent else ""):
        mark = decimal_mark if "," in text else "."
        if number.is_ambiguous and mark is None:
            raise InputError(
                f"'{text}' can be read two ways. Type {text.replace(',', '')} or {text.replace(',', '.')}."
            )
        reading = number.readings.get(mark or ".", next(iter(number.readings.values())))
        if math.isfinite(value := float(reading / 100 if number.unit else reading)):
            return value + 0.0
    raise InputError(f"'{text}' is not a number." if text else "Type a number.")


def read_number(text: str) -> WrittenNumber | None:
    """Every reading of the text as a number with an optional unit, or None if there is none."""
    text = text.translate(_LOOKALIKES).strip()
    is_bracketed = text.startswith("(") and text.endswith(")")
    parts = (
        _WRITTEN.fullmatch(text[1:-1].strip() if is_bracketed else text) if len(text) <= _LONGEST else None
    )
    if parts is None:
        return None
    sign = "-" * is_bracketed + parts["sign"] + parts["late_sign"] + parts["last_sign"]
    if len(sign) > 1 or (parts["last_sign"] and parts["digits"][-1] in ".,"):  # "5,-" is five, or is it
        return None
    readings = {
        mark: Decimal(
            sign + re.sub(rf"[^0-9{mark}]", "", parts["digits"]).replace(",", ".") + (parts["exponent"] or "")
        )
        for mark, pattern in _DIGITS.items()
        if pattern.fullmatch(parts["digits"])
        and not (parts["exponent"] and _is_grouped(parts["digits"], mark))
    }
    return WrittenNumber(readings, (parts["before"] + parts["after"]).strip()) if readings else None


def _is_grouped(digits: str, mark: str) -> bool:
    return not digits.replace(mark, "").isdigit()


def decimal_marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks of those numbers among the texts that can be read in only one way."""
    marks: set[str] = set()
    for text in texts:
        if "," in text or ("." in text and ("." not in marks or text.count(".") > 1)):
            number = read_number(text)
            if number and len(number.readings) == 1:
                marks |= number.readings.keys()
    return marks
