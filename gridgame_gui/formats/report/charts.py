"""Native Excel charts, drawn like the window's."""

import math
from typing import Any

from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.chart import BarChart, LineChart, ScatterChart
from openpyxl.chart._chart import ChartBase
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.marker import DataPoint, Marker
from openpyxl.chart.series import Series, SeriesLabel, XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Font, Paragraph, ParagraphProperties, RegularTextRun

from gridgame_gui.formats.report.chart_cells import Cells, ChartCells
from gridgame_gui.formats.report.styles import FONT_NAME, number_format
from gridgame_gui.results.charts import chart_data
from gridgame_gui.results.charts.chart_data import Axis, ChartData, step_points
from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.formatting import PERCENT, decimals_for

MARKERS = ("circle", "square", "triangle", "diamond")
_MOST_SERIES = 255  # Excel's limit
_EMU_PER_POINT = 12700


def chart_height(data: ChartData) -> float:
    """In points, with room for the legend."""
    rows = len(data.x.categories or ()) if data.is_sideways else 0
    bars = rows * min(max(4 * data.bars_in_a_group + 4, 14), 30)
    legend_characters = sum(len(series.name) + 6 for series in data.series[:_MOST_SERIES])
    return max(240 if data.x.title else 210, 85 + bars) + 14 * min(legend_characters // 100, 12)


def native_chart(data: ChartData, table: DetailTable, cells: ChartCells) -> ChartBase:
    chart = _empty_chart(data)
    for position, series in enumerate(data.series[:_MOST_SERIES]):
        xs, ys = _series_cells(data, position, table, cells)
        if isinstance(chart, ScatterChart):
            native: Series = XYSeries(xVal=xs.as_x_values(), yVal=ys.as_values())
        else:
            native = Series(cat=xs.as_categories(), val=ys.as_values())
        native.tx = series_name(series.name)
        if isinstance(chart, BarChart):
            _paint_bars(native, series, data)
        else:
            _paint_curve(native, series, data, position)
        chart.series.append(native)
    left_out = f" (first {_MOST_SERIES} series)" * (len(data.series) > _MOST_SERIES)
    dress(chart, data.chart.title + left_out, has_legend=data.needs_legend)
    points = [point for series in data.series for point in series.points]
    _dress_axis(chart.x_axis, data.x, [x for x, _ in points], has_grid=False)
    _dress_axis(chart.y_axis, data.y, [y for _, y in points if y is not None], has_grid=True)
    if isinstance(chart, BarChart):  # Excel would otherwise cut the bars short, and exaggerate differences
        heights = [y for _, y in points if y]
        chart.y_axis.scaling.min = 0 if min(heights, default=0) >= 0 else None
        chart.y_axis.scaling.max = 0 if max(heights, default=0) < 0 else None  # stacks may pass 100%
    else:
        chart.y_axis.scaling.min = _foot_of_curves([y for _, y in points if y is not None])
    if isinstance(chart, BarChart) and data.is_sideways:
        chart.type, chart.x_axis.scaling.orientation = "bar", "maxMin"  # names read from the top down
        chart.x_axis.axPos, chart.y_axis.axPos = "l", "b"
        chart.y_axis.crosses, chart.y_axis.tickLblPos = "max", "nextTo"
    return chart


def dress(chart: ChartBase, title: str, *, has_legend: bool = True) -> None:
    chart.title = _title(title, 12, is_bold=True)
    chart.roundedCorners = False
    chart.display_blanks = "gap"
    chart.graphical_properties = GraphicalProperties(solidFill="FFFFFF", ln=line("DDE1E6", 0.75))
    if has_legend and chart.legend:
        chart.legend.position, chart.legend.overlay, chart.legend.txPr = "b", False, font(9)
    else:
        chart.legend = None


def printable(text: str) -> str:
    return ILLEGAL_CHARACTERS_RE.sub("\ufffd", text)


def series_name(name: str) -> SeriesLabel:
    return SeriesLabel(v=printable(name))


def line(colour: str, points: float, dash: Any = None) -> LineProperties:
    return LineProperties(solidFill=colour.lstrip("#"), w=round(points * _EMU_PER_POINT), prstDash=dash)


def no_line() -> GraphicalProperties:
    return GraphicalProperties(ln=LineProperties(noFill=True))


def marker(symbol: Any, colour: str, size: int) -> Marker:
    return Marker(symbol, size, GraphicalProperties(solidFill=colour.lstrip("#"), ln=line(colour, 0.5)))


def _letters(points: int, is_bold: bool) -> CharacterProperties:
    return CharacterProperties(latin=Font(typeface=FONT_NAME), sz=100 * points, b=is_bold, solidFill="333333")


def font(points: int, *, is_bold: bool = False) -> RichText:
    letters = _letters(points, is_bold)
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=letters), endParaRPr=letters, r=[])])


def _title(text: str, points: int, *, is_bold: bool = False) -> Title:
    letters = _letters(points, is_bold)
    words = Paragraph(pPr=ParagraphProperties(defRPr=letters), r=[RegularTextRun(letters, printable(text))])
    return Title(tx=Text(rich=RichText(p=[words])), overlay=False)


def _empty_chart(data: ChartData) -> BarChart | LineChart | ScatterChart:
    if data.chart.kind == "stacked_bars":
        return BarChart(grouping="stacked", overlap=100, gapWidth=60, varyColors=False)
    if data.chart.kind == "bars":
        return BarChart(gapWidth=80, varyColors=False)
    if data.x.categories is not None:
        return LineChart(varyColors=False)
    return ScatterChart(scatterStyle="lineMarker", varyColors=False)


def _series_cells(
    data: ChartData, position: int, table: DetailTable, cells: ChartCells
) -> tuple[Cells, Cells]:
    chart, series = data.chart, data.series[position]
    if (
        chart.split_by is None
        and chart.kind != "steps"
        and _is_whole_column(series, table, chart.y[position])
    ):
        xs, ys = cells.in_table(table, chart.x), cells.in_table(table, chart.y[position])
        if xs and ys:
            return xs, ys
    if names := data.x.categories:
        values = dict(series.points)
        return cells.hidden(chart.title, names), cells.hidden(
            series.name, [values.get(x) for x in range(len(names))]
        )
    points = step_points(series.points) if chart.kind == "steps" else series.points
    return cells.hidden(chart.title, [x for x, _ in points]), cells.hidden(
        series.name, [y for _, y in points]
    )


def _is_whole_column(series: chart_data.Series, table: DetailTable, column: int) -> bool:
    """Excel would draw a cell of text, such as ∞, as zero."""
    return [y for _, y in series.points] == [row[column] for row in table.rows]


def _paint_bars(native: Series, series: chart_data.Series, data: ChartData) -> None:
    native.invertIfNegative = False
    native.spPr = GraphicalProperties(solidFill=series.colour.lstrip("#"))
    native.dPt = [
        DataPoint(idx=index, invertIfNegative=False, spPr=GraphicalProperties(solidFill=colour.lstrip("#")))
        for index, colour in enumerate(data.category_colours or ())
    ]


def _paint_curve(native: Series, series: chart_data.Series, data: ChartData, position: int) -> None:
    kind = data.chart.kind
    native.smooth = False
    dash = ("solid", "dash", "sysDot", "dashDot")[data.dash_of(position)]
    native.spPr = no_line() if kind == "points" else GraphicalProperties(ln=line(series.colour, 1.75, dash))
    symbol = MARKERS[position % len(MARKERS)]
    native.marker = marker(symbol, series.colour, 6) if data.is_marked(series) else Marker("none")


def _foot_of_curves(values: list[float]) -> float | None:
    """A round number under values that lie far from zero, such as voltages, which Excel would draw flat."""
    low, high = min(values, default=0), max(values, default=0)
    if low <= high / 2 or math.isclose(low, high, rel_tol=1e-4):
        return None
    step = 10.0 ** math.floor(math.log10(high - low) + 1e-9)
    step /= 2 if high - low < 3 * step else 1
    return round((math.ceil(low / step - 1e-9) - 1) * step, 12)


def _dress_axis(native: Any, axis: Axis, values: list[float], *, has_grid: bool) -> None:
    native.delete = False
    native.title = _title(axis.title, 9) if axis.title else None
    native.txPr = font(9)
    native.tickLblPos = "low"  # clear of bars that go below zero
    native.majorTickMark = "none"
    native.spPr = GraphicalProperties(ln=line("A8ADB4", 0.75))
    native.majorGridlines = ChartLines(GraphicalProperties(ln=line("E4E7EB", 0.5))) if has_grid else None
    if axis.categories is None:
        spread = (max(values, default=0) - min(values, default=0)) * (100 if axis.unit == PERCENT else 1)
        decimals = 0 if spread >= 10 else 1 if spread >= 1 else decimals_for([spread]) - 1
        if axis.decimals == 0 and axis.unit != PERCENT and 1 <= spread < 10:  # there is no period 1.5
            native.majorUnit, decimals = 1, 0
        if axis.unit == PERCENT and max(values, default=0) == 1:  # Excel would run on to 120%
            native.scaling.max = 1
        native.number_format = number_format(axis.unit, max(decimals, 0))
        native.numFmt.sourceLinked = False
