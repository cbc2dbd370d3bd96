"""The cells and headings of a detail table as text, alike in the window, the terminal and the report."""

import math
from typing import TypeGuard

from gridgame_gui.results.detail import Column, DetailTable, Value
from gridgame_gui.results.numbers import decimals_for, money_text, number_text, unit_text
from gridgame_gui.results.result import Headline

PERCENT = "%"


def is_number(value: Value) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def with_unit(title: str, unit: str, currency: str) -> str:
    """A percentage carries its sign in each cell instead."""
    title = unit_text(title, currency)
    return title if unit in ("", PERCENT) else f"{title} ({unit_text(unit, currency)})"


def heading(column: Column, currency: str) -> str:
    return with_unit(column.title, column.unit, currency)


def numeric_columns(table: DetailTable) -> list[bool]:
    return [any(is_number(row[position]) for row in table.rows) for position in range(len(table.columns))]


def column_decimals(table: DetailTable) -> list[int]:
    """Decimals shown in each column. Columns of one unit get the same, so that they can be compared."""
    numbers_by_unit: dict[str | int, list[float]] = {}
    for position, column in enumerate(table.columns):
        if column.decimals is None:
            numbers = numbers_by_unit.setdefault(column.unit or position, [])
            numbers += (value for row in table.rows if is_number(value := row[position]))

    def decimals(position: int, column: Column) -> int:
        if column.decimals is not None:
            return column.decimals
        numbers = numbers_by_unit[column.unit or position]
        if column.unit == PERCENT:
            return 1
        if not column.unit and all(float(number).is_integer() for number in numbers):
            return 0  # counts and periods
        return decimals_for(numbers)

    return [decimals(position, column) for position, column in enumerate(table.columns)]


def value_text(value: Value, unit: str, decimals: int | None) -> str:
    """Without the unit, which stands in the heading; only a percentage keeps its sign."""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if not is_number(value):
        return "" if value is None else str(value)
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    return f"{number_text(100 * value, decimals)}%" if unit == PERCENT else number_text(value, decimals)


def headline_decimals(headline: Headline) -> int:
    return column_decimals(DetailTable("", "", (Column("", headline.unit),), ((headline.value,),)))[0]


def headline_text(headline: Headline, currency: str) -> str:
    if headline.unit == "¤":
        return money_text(headline.value, currency)
    return quantity_text(headline.value, unit_text(headline.unit, currency), headline_decimals(headline))


def quantity_text(value: Value, unit: str, decimals: int) -> str:
    """With its unit, for where there is no heading."""
    text = value_text(value, unit, decimals)
    return text if unit in ("", PERCENT) else f"{text} {unit}"


def text_rows(table: DetailTable) -> list[list[str]]:
    formats = list(zip((column.unit for column in table.columns), column_decimals(table), strict=True))
    return [
        [value_text(value, *format) for value, format in zip(row, formats, strict=True)] for row in table.rows
    ]
