"""One raw cell as the value that its column wants."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import Decimal

from gridgame_gui.formats.tabular.sheet import AS_TYPED, Percentage, RawCell, Unreadable
from gridgame_gui.formats.tabular.units import Unit, read_unit
from gridgame_gui.formats.tabular.vocabulary import meaning_of
from gridgame_gui.study.cells import to_cell
from gridgame_gui.study.numbers import WrittenNumber, read_number
from gridgame_gui.study.schema.spec import Cell, CellType, ColumnSpec

_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,17}(?:\.(?:[0-9]{1,2}|[0-9]{4,24}))?")
_NOTHING = {"na", "n/a", "n.a.", "nan", "null", "-", "–", "—"}


@dataclass
class CellReader:
    """Also gathers what it assumed on the way."""

    currency: str
    decimal_marks: Collection[str]
    """Those that the file shows, or that the operator chose."""
    dots_may_group: bool = False
    """Whether 1.234 is in doubt even though the file shows no decimal comma, as among semicolons."""
    currencies: set[str] = field(default_factory=set)
    taken_as_blank: set[str] = field(default_factory=set)
    assumed_decimal_point: str | None = None

    def read(self, cell: RawCell, column: ColumnSpec, unit: Unit | None = None) -> Cell | Unreadable:
        """`unit` is the header's. Text that is plainly wrong stays as typed, which validation reports."""
        if cell is None or isinstance(cell, Unreadable):
            return cell
        if not isinstance(cell, str):
            is_scaled = unit and column.is_numeric and type(cell) is float and math.isfinite(cell)
            return to_cell(column, _scaled(Decimal(repr(cell)), unit) if is_scaled else _unmarked(cell))
        if column.type in (CellType.ID, CellType.TEXT):
            return to_cell(column, cell if cell.strip(AS_TYPED) else cell[1:])
        if cell.startswith(AS_TYPED):
            literal = to_cell(column, cell[1:])
            return self.read(cell[1:], column, unit) if isinstance(literal, float) else literal
        return self._number(cell, column, unit) if column.is_numeric else _choice(cell, column)

    def _number(self, text: str, column: ColumnSpec, unit: Unit | None) -> Cell | Unreadable:
        if unit is None and _PLAIN_NUMBER.fullmatch(text):
            return float(text) + 0.0
        if text.casefold() in _NOTHING and not column.required:
            self.taken_as_blank.add(text)
            return None
        number = read_number(text)
        if number is None:
            if text.startswith("="):
                return Unreadable(text, f"'{text}' is a formula that was never calculated.")
            return to_cell(column, text)
        if number.unit:
            unit = read_unit(number.unit, self.currency) if not _is_lone_letter(number.unit) else None
            if unit is None:
                return text
            if not unit.suits(column):
                return Unreadable(text, f"'{text}' {unit_mismatch(column, self.currency)}")
            self.currencies.update(filter(None, [unit.currency]))
        value = self._settled(text, number)
        return value if isinstance(value, Unreadable) else to_cell(column, _scaled(value, unit))

    def _settled(self, text: str, number: WrittenNumber) -> Decimal | Unreadable:
        if not number.is_ambiguous:
            return next(iter(number.readings.values()))
        if len(self.decimal_marks) == 1:
            return number.readings[next(iter(self.decimal_marks))]
        if "," not in text and not self.decimal_marks and not self.dots_may_group:
            self.assumed_decimal_point = text
            return number.readings["."]
        small, large = sorted(number.readings.values(), key=abs)
        return Unreadable(
            text,
            f"'{text}' could mean {small} or {large}, and the file does not show which. "
            "Write it without a thousands separator or with another number of decimals, "
            "or state the decimal mark.",
        )


def unit_mismatch(column: ColumnSpec, currency: str) -> str:
    wanted = f"in {column.unit.replace('¤', currency)}" if column.unit else "a plain number or a percentage"
    return f"has a unit that does not fit: the value must be {wanted}."


def _is_lone_letter(unit: str) -> bool:
    """W1 and 5c are far likelier to be names than amounts."""
    return len(unit) == 1 and unit.isalpha()


def _unmarked(cell: float | bool) -> float | bool:
    return float(cell) if isinstance(cell, Percentage) else cell


def _scaled(value: Decimal, unit: Unit | None) -> float:
    """In decimal, so that 59.1 kW is the very number that 0.0591 MW is."""
    return float(value * unit.factor if unit else value)


def _choice(text: str, column: ColumnSpec) -> Cell:
    meaning = meaning_of(text)
    fits = meaning in (("true", "false") if column.type is CellType.FLAG else column.choices)
    return to_cell(column, meaning if fits else text)
