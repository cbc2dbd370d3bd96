"""A column of a table over the periods of a horizon: its fixed values, with the series in their place."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.study.series.horizon import Horizon, series_in
from gridgame_gui.study.study import Study


@dataclass(frozen=True, eq=False)
class Varying:
    """One value for each row of a table, in each period. Only the series themselves are stored."""

    fixed: Floats
    series: Floats
    """The series as periods by columns."""
    source: Indices
    """For each row, the column of `series` that it follows, or −1 if it keeps its fixed value."""
    factor: Floats
    """What each row multiplies its series by."""

    @classmethod
    def of(cls, study: Study, horizon: Horizon, series: str, table: str, column: str) -> Varying:
        """The column of `table`, with a blank as NaN, replaced where the named series has its row's id."""
        rows = study.table(table)
        fixed = np.array(rows.values(column), dtype=float)
        constant = cls(fixed, np.zeros((len(horizon), 0)), np.full(len(rows), -1), np.ones(len(rows)))
        return constant.following(study, horizon, series, rows.values("id"))

    def following(
        self, study: Study, horizon: Horizon, series: str, names: list[str], factor: ArrayLike = 1.0
    ) -> Varying:
        """The same, but each row follows the column that `names` gives for it, where the series has it."""
        table = series_in(study, [series]).get(series)
        if table is None:
            return self
        position = {name: self.series.shape[1] + at for at, name in enumerate(table.series_columns)}
        source = np.array([position.get(name, -1) for name in names], dtype=np.int64)
        return replace(
            self,
            series=np.hstack([self.series, horizon.means(table)]),
            source=np.where(source < 0, self.source, source),
            factor=np.where(source < 0, self.factor, factor),
        )

    def at(self, periods: Indices) -> Floats:
        """The values as these periods by rows."""
        values, varying = np.tile(self.fixed, (len(periods), 1)), self.source >= 0
        values[:, varying] = self.series[periods][:, self.source[varying]] * self.factor[varying]
        return values

    def sums(self, weights: Floats | Flags) -> Floats:
        """Periods by sums of the rows, given rows by weights. It never holds every row in every period."""
        varying = self.source >= 0
        by_series = np.zeros((self.series.shape[1], weights.shape[1]))
        np.add.at(by_series, self.source[varying], self.factor[varying, None] * weights[varying])
        return self.series @ by_series + self.fixed[~varying] @ weights[~varying]

    @property
    def is_ever_nonzero(self) -> bool:
        followed = self.source[(self.source >= 0) & (self.factor != 0)]
        return bool(self.fixed[self.source < 0].any() or np.asarray(self.series.any(axis=0))[followed].any())

    def rows(self, rows: Indices) -> Varying:
        return Varying(self.fixed[rows], self.series, self.source[rows], self.factor[rows])


def bus_loads(study: Study, horizon: Horizon) -> Varying:
    """`load_mw` of every row of the buses table: its own series, or else its part of its area's."""
    buses = study.table("buses")
    areas, loads = buses.values("area"), np.array(buses.values("load_mw"), dtype=float)
    totals = area_totals_mw(study)
    parts = [load / totals[area] if totals[area] else 0.0 for area, load in zip(areas, loads, strict=True)]
    constant = Varying(loads, np.zeros((len(horizon), 0)), np.full(len(buses), -1), np.ones(len(buses)))
    by_area = constant.following(study, horizon, "area_load", areas, parts)
    return by_area.following(study, horizon, "bus_load", buses.values("id"))


def area_totals_mw(study: Study) -> dict[str | None, float]:
    """The sum of `load_mw` over each area's buses, by which `area_load` is shared out."""
    buses = study.table("buses")
    totals: dict[str | None, float] = dict.fromkeys(buses.values("area"), 0.0)
    for area, load in zip(buses.values("area"), buses.values("load_mw"), strict=True):
        totals[area] += load
    return totals


def dc_line_limits(study: Study, horizon: Horizon) -> tuple[Varying, Varying]:
    """The forward and the reverse limit of every DC line. A blank reverse limit follows the forward one."""
    forward = Varying.of(study, horizon, "line_limit", "dc_lines", "limit_mw")
    reverse = np.array(study.table("dc_lines").values("reverse_limit_mw"), dtype=float)
    is_blank = np.isnan(reverse)
    return forward, replace(
        forward,
        fixed=np.where(is_blank, forward.fixed, reverse),
        source=np.where(is_blank, forward.source, -1),
    )
