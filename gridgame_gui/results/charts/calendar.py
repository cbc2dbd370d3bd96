"""A table of periods as a grid of day against time of day, coloured alike in the window and the report."""

from dataclasses import dataclass

import numpy as np

from gridgame_gui.results.detail import Chart, DetailTable
from gridgame_gui.results.formatting import column_decimals, exact_decimals, number_text, unit_text, with_unit
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.results.result import Result
from gridgame_gui.solving.matrix import Floats, Indices

BLANK = -1
_CLOCK_TIME = len("2025-10-26 02:00")  # an offset follows in the hour that the clock shows twice
# Each colour takes a part of the periods, and not of the range, which a few extreme ones would stretch.
_GAIN_QUANTILES, _LOSS_QUANTILES = (0.25, 0.5, 0.75, 0.9, 0.99), (0.75,)
# For the light and the dark theme. Blue against orange stays apart for colour-blind eyes.
_GAINS = (
    ("#C6DBEF", "#9ECAE1", "#6BAED6", "#3182BD", "#08519C", "#041F4A"),
    ("#24425F", "#285C8A", "#2F7DB8", "#56A8DD", "#A3D5F5", "#FFFFFF"),
)
_LOSSES = (("#FDB57A", "#C24400"), ("#A85A22", "#FF9440"))
_NOTHING = ("#E2E2DE", "#41444A")
_NOISE, _NOISE_OF_LARGEST = 0.005, 1e-4  # a value below both counts as nothing


@dataclass(frozen=True)
class Band:
    """The periods of one colour."""

    label: str
    light: str
    dark: str


@dataclass(frozen=True, eq=False)
class Calendar:
    """Where each row of a table lies among the days and the times of day, and which colour it has."""

    title: str
    value_title: str
    unit: str
    decimals: int
    days: np.ndarray
    times: tuple[str, ...]
    """The times of day. Those that come twice, when the clocks go back, have a second place at the end."""
    rows: Indices
    """Days by times: the table's row, or `BLANK` for a period that is left out or that the clock skips."""
    values: Floats
    bands: tuple[Band, ...]
    band_of_row: Indices


def calendar_chart(table: DetailTable) -> Chart | None:
    return next((chart for chart in table.charts if chart.kind == "calendar" and table.rows), None)


def period_starts(result: Result) -> list[str]:
    """The start of every period that a result of many has evaluated, in order of time."""
    for table in (table for section in result.sections for table in section.tables):
        if chart := calendar_chart(table):
            return [str(row[chart.x]) for row in table.rows]
    return []


def calendar_of(table: DetailTable, chart: Chart, currency: str) -> Calendar:
    starts = np.array([str(row[chart.x])[:_CLOCK_TIME] for row in table.rows], dtype="datetime64[m]")
    values, unit = (
        np.array([row[chart.y[0]] for row in table.rows], dtype=float),
        table.columns[chart.y[0]].unit,
    )
    dates = starts.astype("datetime64[D]")
    days = np.unique(dates)
    if (days[-1] - days[0]).astype(int) < 4 * len(days) + 31:  # or a few far apart would be lost in blanks
        days = np.arange(days[0], days[-1] + 1)
    day_of_row = np.searchsorted(days, dates)
    times, time_of_row = _times(day_of_row, (starts - dates).astype(int), round(60 * chart.period_hours))
    rows = np.full((len(days), len(times)), BLANK)
    rows[day_of_row, time_of_row] = np.arange(len(starts))
    return Calendar(
        unit_text(chart.title, currency),
        with_unit(chart.y_title, unit, currency),
        unit_text(unit, currency),
        column_decimals(table)[chart.y[0]],
        days,
        times,
        rows,
        values,
        *_bands(values, unit_text(unit, currency)),
    )


def _times(day_of_row: Indices, minutes: Indices, length: int) -> tuple[tuple[str, ...], Indices]:
    slots, lag = minutes // length, minutes[0] % length
    is_again = np.ones(len(slots), dtype=bool)
    is_again[np.unique(day_of_row * (slots.max() + 1) + slots, return_index=True)[1]] = False
    once, again = np.arange(slots.min(), slots.max() + 1), np.unique(slots[is_again])
    labels = [
        f"{minute // 60:02}:{minute % 60:02}{mark}"
        for group, mark in ((once, ""), (again, " again"))
        for minute in (group * length + lag).tolist()
    ]
    return tuple(labels), np.where(is_again, len(once) + np.searchsorted(again, slots), slots - once[0])


def _bands(values: Floats, unit: str) -> tuple[tuple[Band, ...], Indices]:
    """The bands that have periods in them, from the largest loss to the largest gain, and each value's."""
    sizes = np.abs(values)
    signs = np.sign(values) * (sizes > max(min(_NOISE, _NOISE_OF_LARGEST * sizes.max()), 1e-6))
    bands: list[Band] = []
    band_of_row = np.zeros(len(values), dtype=np.int64)
    if (is_loss := signs < 0).any():
        losses, ranks = _by_size(sizes[is_loss], _LOSS_QUANTILES, _LOSSES, "Loss ", unit)
        band_of_row[is_loss] = len(losses) - 1 - ranks
        bands += losses[::-1]
    if (is_nothing := signs == 0).any():
        band_of_row[is_nothing] = len(bands)
        bands.append(Band("Nothing", *_NOTHING))
    if (is_gain := signs > 0).any():
        gains, ranks = _by_size(sizes[is_gain], _GAIN_QUANTILES, _GAINS, "", unit)
        band_of_row[is_gain] = len(bands) + ranks
        bands += gains
    return tuple(bands), band_of_row


def _bound_text(bound: float) -> str:
    scale = MoneyScale.of([bound], "")
    return number_text(bound / scale.factor, exact_decimals([bound / scale.factor])) + scale.prefix


def _by_size(
    sizes: Floats, quantiles: tuple[float, ...], colours: tuple[tuple[str, ...], ...], lead: str, unit: str
) -> tuple[list[Band], Indices]:
    """Bands between round figures near the quantiles, smallest first, and the band of each size."""
    bounds = np.unique([float(f"{bound:.2g}") for bound in np.quantile(sizes, quantiles)])
    used, ranks = np.unique(np.searchsorted(bounds, sizes), return_inverse=True)
    texts = [_bound_text(bound) for bound in bounds.tolist()]
    below = texts[used[-2] if len(used) > 1 else -1]
    labels = [f"up to {texts[at]}" if at < len(texts) else f"over {below}" for at in used.tolist()]
    labels[-1] += f" {unit}"  # the legend has no room for the unit on each
    shades = (
        np.linspace(0, len(colours[0]) - 1, len(used)).round()
        if len(used) > 1
        else [(len(colours[0]) - 1) // 2]
    )
    bands = [
        Band(f"{lead}{label}".strip(), colours[0][int(shade)], colours[1][int(shade)])
        for label, shade in zip(labels, shades, strict=True)
    ]
    return bands, ranks
