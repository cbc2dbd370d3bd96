"""Money in one precision for a whole view, with large sums in k or M."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.results.formatting import decimals_for, is_number, money_text, number_text

# From this size, the prefix, its factor and the decimals. None has three, which half of Europe would misread.
_PREFIXES = ((1e6, "M", 1e6, 2), (1e5, "k", 1e3, 1))
_WHOLE_FROM = 1e5
_CENTS = 2
_PREFIXED = re.compile(r"[kMG] ?(\W|[A-Z]{3})")  # a currency such as M€ or kEUR takes no second prefix
_TYPICAL = 0.75  # the quantile that stands for a column, so that a few extreme hours do not blank the rest
_NOISE = 1e-6  # of the largest figure in a view


@dataclass(frozen=True)
class MoneyScale:
    """The unit and the decimals of all money in one view."""

    currency: str
    prefix: str = ""
    factor: float = 1.0
    decimals: int = 2

    @classmethod
    def of(cls, figures: Iterable[float], currency: str, beside: Iterable[float] = ()) -> "MoneyScale":
        """The scale that tells the figures apart. Those `beside` them may be far larger, as costs are."""
        largest = max(map(abs, figures), default=0.0)
        overall = max(largest, *map(abs, beside), 0.0)
        for size, prefix, factor, decimals in () if _PREFIXED.match(currency) else _PREFIXES:
            if (largest or overall) >= size or (prefix == "k" and overall >= size and largest >= size / 10):
                return cls(currency, prefix, factor, decimals)
        if overall >= _WHOLE_FROM and not 0 < largest < 100:
            return cls(currency, decimals=0)
        return cls(currency, decimals=_CENTS if overall >= 0.1 else decimals_for([largest or overall]))

    @classmethod
    def of_tables(cls, tables: Iterable[DetailTable], currency: str) -> "MoneyScale":
        """The scale in which even the smallest column of money among the tables can be read."""
        columns = [
            sorted(abs(cell) for row in table.rows if is_number(cell := row[at]) and math.isfinite(cell))
            for table in tables
            for at, column in enumerate(table.columns)
            if is_scalable(column)
        ]
        overall = max((sizes[-1] for sizes in columns if sizes), default=0.0)
        real = ([size for size in sizes if size > _NOISE * overall] for sizes in columns)
        typical = min((sizes[math.ceil(_TYPICAL * (len(sizes) - 1))] for sizes in real if sizes), default=0.0)
        return cls.of([typical], currency, beside=[overall])

    @property
    def exact(self) -> "MoneyScale":
        """The scale that hides no cent."""
        return MoneyScale(self.currency, decimals=max(self.decimals, _CENTS))

    @property
    def unit(self) -> str:
        """The unit, such as "k€" or "M EUR"."""
        return self._prefixed(self.currency)

    def number(self, amount: float) -> str:
        return number_text(amount / self.factor, self.decimals)

    def text(self, amount: float) -> str:
        return f"{self.number(amount)} {self.unit}"

    def margin_text(self, amount: float) -> str:
        """As `text`, for a sum that matters however small it is, and so must not read as nothing."""
        is_lost = not round(amount / self.factor, self.decimals)
        return money_text(amount, self.currency) if is_lost else self.text(amount)

    def restated(self, sentence: str, figures: Iterable[float] = ()) -> str:
        """The sentence with its sums in this scale, or in k or M if they are far larger.

        No digit is made up: a sum gains decimals only if it is one of the exact `figures`.
        """
        sizes = [abs(figure) for figure in figures]

        def restate(match: re.Match[str]) -> str:
            written, step = float(match[1].replace(",", "")), 10.0 ** -len(match[2] or "")
            meant = [size for size in sizes if abs(size - written) <= step / 2]
            amount, own = meant[0] if meant else written, MoneyScale.of([written], self.currency)
            is_far_larger = own.factor > self.factor and (not self.prefix or written >= 10 * own.factor)
            scale = own if is_far_larger else self
            finest = scale.factor * 10.0**-scale.decimals
            is_lost = 0 < amount < 10 * finest and finest > step
            return match[0] if is_lost or (finest < step and not meant) else scale.text(amount)

        number = r"(?<![\w.,])(\d{1,3}(?:,\d{3})*(?:\.(\d+))?)"
        return re.sub(rf"{number} {re.escape(self.currency)}(?![\w/])", restate, sentence)

    def applied(self, table: DetailTable) -> DetailTable:
        """The table with its money in this scale."""
        money = {at for at, column in enumerate(table.columns) if column.unit in ("¤", self.currency)}
        columns = (
            replace(column, unit=self._prefixed(column.unit), decimals=self.decimals)
            if at in money
            else column
            for at, column in enumerate(table.columns)
        )
        rows = (
            tuple(
                cell / self.factor if at in money and is_number(cell) else cell for at, cell in enumerate(row)
            )
            for row in table.rows
        )
        charts = (
            replace(chart, least_span=chart.least_span / self.factor) if money.issuperset(chart.y) else chart
            for chart in table.charts
        )
        return replace(table, columns=tuple(columns), rows=tuple(rows), charts=tuple(charts))

    def _prefixed(self, unit: str) -> str:
        return f"{self.prefix}{' ' * (len(self.currency) > 1)}{unit}".lstrip()


def is_scalable(column: Column) -> bool:
    """Whether a column holds money that a view may round. One that asks for its cents keeps them."""
    return column.unit == "¤" and (column.decimals or 0) < _CENTS
