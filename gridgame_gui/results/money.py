"""Money in one precision for a whole view, with large sums in k or M."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.formatting import decimals_for, is_number, number_text

# From this size, the prefix, its factor and the decimals. None has three, which half of Europe would misread.
_PREFIXES = ((1e6, "M", 1e6, 2), (1e5, "k", 1e3, 1))
_WHOLE_FROM = 1e5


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
        for size, prefix, factor, decimals in _PREFIXES:
            if (largest or overall) >= size:
                return cls(currency, prefix, factor, decimals)
        if overall >= _WHOLE_FROM and not 0 < largest < 100:
            return cls(currency, decimals=0)
        return cls(currency, decimals=2 if overall >= 1 else decimals_for([largest or overall]))

    @property
    def unit(self) -> str:
        """The unit, such as "k€" or "M EUR"."""
        return self._prefixed(self.currency)

    def number(self, amount: float) -> str:
        return number_text(amount / self.factor, self.decimals)

    def text(self, amount: float) -> str:
        return f"{self.number(amount)} {self.unit}"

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
