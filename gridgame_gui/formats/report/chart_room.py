"""Gives every name on a chart room, since a spreadsheet silently drops the labels that do not fit."""

import math
from dataclasses import replace

from gridgame_gui.results.charts.chart_data import ChartData

MOST_SERIES = 255  # Excel's limit
_TALLEST = 660  # points, to fit a page under its title
_LETTERS_ACROSS, _LETTERS_IN_A_LINE = 80, 40
_MOST_BARS_IN_A_CHART, _MOST_NAMED_BARS = 32, 320


def has_named_bars(data: ChartData) -> bool:
    """Whether the bars have names, which cannot be told from their neighbours as a period's number can."""
    is_named = not data.x.title and len(data.x.categories or ()) <= _MOST_NAMED_BARS
    return data.is_sideways or ("bars" in data.chart.kind and is_named)


def lies_sideways(data: ChartData) -> bool:
    names = data.x.categories or ()
    is_crowded = len(names) * (max(map(len, names), default=0) + 1) > _LETTERS_ACROSS
    return data.is_sideways or (has_named_bars(data) and is_crowded)


def chart_height(data: ChartData) -> float:
    """A chart's height in points."""
    # Sideways bars get 16 to 40 points a category, and the legend a line for each 100 characters, up to 12.
    names = (data.x.categories or ()) if lies_sideways(data) else ()
    lines = 1 + min(max(map(len, names), default=0) // _LETTERS_IN_A_LINE, 2)
    bars = len(names) * max(min(4 * data.bars_in_a_group + 6, 30), 12 * lines + 4)
    legend = 14 * min(sum(len(series.name) + 6 for series in data.series[:MOST_SERIES]) // 100, 12)
    return min(max(240 if data.x.title else 210, 100 + 30 * data.needs_legend + bars) + legend, _TALLEST)


def in_parts(data: ChartData) -> list[ChartData]:
    """The chart, or several of even length if it has more named bars than a page has room for."""
    names = data.x.categories or ()
    count = math.ceil(len(names) / _MOST_BARS_IN_A_CHART)
    if count < 2 or not has_named_bars(data):
        return [data]
    size, parts = math.ceil(len(names) / count), []
    for number, start in enumerate(range(0, len(names), size), 1):
        shown = slice(start, start + size)
        series = (
            replace(one, points=tuple((x - start, y) for x, y in one.points[shown])) for one in data.series
        )
        title = f"{data.chart.title} ({number} of {count}, each to its own scale)"
        colours = data.category_colours and data.category_colours[shown]
        parts.append(
            ChartData(
                replace(data.chart, title=title),
                replace(data.x, categories=names[shown]),
                data.y,
                tuple(series),
                colours,
            )
        )
    return parts
