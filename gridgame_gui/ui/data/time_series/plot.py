"""The plot of a time series, which shows its gaps and, for wind, the forecast beside the actual output."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor

from gridgame_gui.results.charts.chart_data import Axis
from gridgame_gui.results.charts.palette import series_colour
from gridgame_gui.results.formatting import unit_text
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.series.horizon import WIND_SERIES, timeline_of
from gridgame_gui.study.series.table import ValueColumn, as_time_series
from gridgame_gui.study.series.timeline import Timeline
from gridgame_gui.study.study import Study
from gridgame_gui.study.times import Clock
from gridgame_gui.study.wording import value_text
from gridgame_gui.ui.charts.frame import PlotFrame
from gridgame_gui.ui.charts.legend import LegendEntry
from gridgame_gui.ui.widgets.theme import error_colour, muted_colour

_MOST_CURVES = 6  # more would hide one another
_POINTS_TO_A_PIXEL = 2
_MOST_GAP_MARKS = 1000
_WIND_WORDS = dict(zip(WIND_SERIES, ("forecast", "actual"), strict=True))


@dataclass(frozen=True)
class Curve:
    """One column over its intervals. Its x are seconds on the study's clock, as a date axis wants them."""

    name: str
    column: ValueColumn
    timeline: Timeline
    clock: Clock
    colour: str

    @property
    def look(self) -> tuple[object, ...]:
        """All but the values."""
        return self.name, self.timeline, self.colour

    @cached_property
    def edges(self) -> Floats:
        seconds = self.clock.clock_times(self.timeline.edges).astype("datetime64[s]").astype(float)
        return np.maximum.accumulate(seconds)  # the hour that the clock shows twice takes no room

    @cached_property
    def values(self) -> Floats:
        """The value in each interval, which is NaN in a gap."""
        return np.append(self.column.numbers, np.nan)[self.timeline.rows]

    def interval_at(self, x: float) -> int | None:
        interval = int(np.searchsorted(self.edges, x, side="right")) - 1
        return interval if 0 <= interval < len(self.values) else None


class TimePlot(PlotFrame):
    """Draws chosen columns as steps, thinned out to the pixels with their peaks kept."""

    row_clicked = Signal(int)

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name, self._unit = name, ""
        self.curves: list[Curve] = []
        """The series' own curves come first."""
        self._extent = (0.0, 1.0)
        self._lines: list[pg.PlotDataItem] = []
        self._gaps, self._cursor = pg.ScatterPlotItem(), pg.InfiniteLine()
        self.plot.setAxisItems({"bottom": _DateAxis(utcOffset=0)})
        self.canvas.setAntialiasing(False)  # smoothing thousands of steep lines takes a tenth of a second
        self.set_plot_height(80)
        self.canvas.scene().sigMouseClicked.connect(self._announce_row)

    def show_series(self, study: Study, selected: Sequence[str]) -> None:
        """Shows the selected columns, or else the first few. It keeps the zoom while the times stay."""
        table = as_time_series(study.table(self._name))
        names = [
            self._name,
            *(name for name in WIND_SERIES if name != self._name and self._name in WIND_SERIES),
        ]
        wanted = [column for column in selected if column in table.series] or list(table.series)
        chosen = wanted[: _MOST_CURVES // (3 if len(names) > 1 and not selected else len(names))]
        curves = [curve for name in names for curve in _curves(study, name, chosen, len(names) > 1)]
        title = table.spec.title
        if not timeline_of(study, table):
            title, curves = f"{title}: there is no plot until its times and the time zone are right", []
        elif len(chosen) < len(wanted):
            title += f": {len(chosen)} of {len(wanted):,} columns. Select columns to plot them"
        unit = unit_text(table.spec.column("").unit, study.setting("currency"))
        # An unchanged curve is kept, with the arrays that it has made.
        curves = [next((old for old in self.curves if old == new), new) for new in curves]
        earlier, is_relabelled = self.curves, (title, unit) != (self.title.text(), self._unit)
        self.curves, self._unit = curves, unit
        if is_relabelled or [one.look for one in curves] != [one.look for one in earlier]:
            zoom, extent = self.plot.vb.viewRange()[0], self._extent
            self.title.setText(title)
            self.redraw()
            if extent == self._extent:
                self.plot.setXRange(*zoom, padding=0)
        elif curves != earlier:  # only values changed, as with most edits
            self._show_values([new != old for new, old in zip(curves, earlier, strict=True)])
            self._fit_values()

    def mark_row(self, row: int | None) -> None:
        self._cursor.hide()
        for own in self.curves[:1]:
            for interval in np.flatnonzero(own.timeline.rows == row):
                self._cursor.setPos(own.edges[interval : interval + 2].mean())
                self._cursor.show()

    def draw(self) -> None:
        self.plot.getAxis("left").describe(Axis(self._unit, "", 2))
        self._lines = [
            pg.PlotDataItem(pen=curve.colour, connect="finite", autoDownsampleFactor=_POINTS_TO_A_PIXEL)
            for curve in self.curves
        ]
        for line in self._lines:
            self.plot.addItem(line)
            line.setDownsampling(auto=True, method="peak")
            line.setClipToView(True)
        self._cursor.setPen(pg.mkPen(muted_colour(), style=Qt.PenStyle.DotLine))
        for item in (self._gaps, self._cursor):
            self.plot.addItem(item, ignoreBounds=True)
        self._show_values([True] * len(self.curves))

    def fit(self) -> None:
        if edges := [curve.edges for curve in self.curves if len(curve.edges)]:
            self._extent = min(each[0] for each in edges), max(each[-1] for each in edges)
        self.plot.setRange(xRange=self._extent, padding=0.01)
        self._fit_values()

    def text_at(self, place: QPointF) -> str:
        found = [(curve, at) for curve in self.curves if (at := curve.interval_at(place.x())) is not None]
        lines = [curve.clock.text(curve.timeline.edges[at]) for curve, at in found[:1]]
        for curve, at in found:
            value = float(curve.values[at])
            lines.append(f"{curve.name}: {'gap' if np.isnan(value) else f'{value_text(value)} {self._unit}'}")
        return "\n".join(lines)

    def _value_range(self) -> tuple[float, float]:
        ends = [end for curve in self.curves for end in curve.column.extremes if not np.isnan(end)]
        return min(ends, default=0.0), max(ends, default=0.0)

    def _fit_values(self) -> None:
        least, most = self._value_range()
        self.plot.setRange(yRange=(least, most) if most > least else (least - 1, most + 1), padding=0.06)

    def _show_values(self, are_new: Sequence[bool]) -> None:
        for line, curve in compress(zip(self._lines, self.curves, strict=True), are_new):
            line.setData(curve.edges.repeat(2)[1:-1], curve.values.repeat(2))
        # Marked along the foot, since one missing hour in a year is narrower than a pixel.
        gaps = self._gap_places()
        foot = np.full(len(gaps), self._value_range()[0])
        self._gaps.setData(gaps, foot, symbol="t1", pen=None, brush=error_colour(), size=10)
        entries = [
            LegendEntry(one.name, QColor(one.colour), None, Qt.PenStyle.SolidLine) for one in self.curves
        ]
        entries += [LegendEntry("Gap", error_colour(), "t1")] if len(gaps) else []
        if entries != self.legend.entries:
            self.legend.set_entries(entries)

    def _gap_places(self) -> Floats:
        places = np.sort(
            np.concatenate([[], *(curve.edges[:-1][np.isnan(curve.values)] for curve in self.curves)])
        )
        if len(places) > _MOST_GAP_MARKS:
            slots = (places - places[0]) * _MOST_GAP_MARKS // (places[-1] - places[0])
            places = places[np.unique(slots, return_index=True)[1]]
        return places

    def _announce_row(self, click: Any) -> None:
        if self.curves and click.button() == Qt.MouseButton.LeftButton and not click.double():
            own, x = self.curves[0], self.plot.vb.mapSceneToView(click.scenePos()).x()
            if (interval := own.interval_at(x)) is not None:
                rows = own.timeline.rows[interval:]
                if (rows >= 0).any():
                    self.row_clicked.emit(int(rows[rows >= 0][0]))  # in a gap, the row after it


class _DateAxis(pg.DateAxisItem):
    """A date axis that names the month of every day, and the year of every month."""

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        """One level of ticks, thinned to fit. With two, pyqtgraph leaves a year with no label at all."""
        levels = super().tickValues(minVal, maxVal, size)
        ticks = sorted({tick for _, values in levels for tick in values})
        room = self.fontMetrics.horizontalAdvance("00 May 0000")
        every = math.ceil(len(ticks) * room / max(size, 1))
        return [(levels[-1][0], ticks[::every])] if ticks else []

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        is_by_month = spacing >= 28 * 24 * 3600
        times = [np.datetime64(round(value), "s").item() for value in values]
        return [
            f"{time:%H:%M}"
            if time.hour or time.minute
            else f"{time:%b %Y}"
            if is_by_month
            else f"{time.day} {time:%b}"
            for time in times
        ]


def _curves(study: Study, name: str, columns: Sequence[str], is_paired: bool) -> list[Curve]:
    table = as_time_series(study.table(name))
    if not (found := timeline_of(study, table)):
        return []
    curves = []
    for place, column in enumerate(columns):
        if column in table.series:
            title = f"{column} {_WIND_WORDS[name]}" if is_paired else column
            colour = series_colour(2 * place + WIND_SERIES.index(name) if is_paired else place)
            curves.append(Curve(title, table.series[column], *found, colour))
    return curves
