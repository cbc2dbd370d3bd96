"""Scales columns of time series. A scenario shares the other columns with what it inherits."""

from collections.abc import Mapping
from weakref import WeakSet

import numpy as np

from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.scenarios.series.sharing import shared
from gridgame_gui.study.series.horizon import timeline_of
from gridgame_gui.study.series.table import ValueColumn, as_time_series
from gridgame_gui.study.series.timeline import Timeline
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import with_columns

_DECIMALS = 10  # keeps 0.30000000000000004 out of the tables
_CUT_OFF: WeakSet[ValueColumn] = WeakSet()


def with_scaled_series(study: Study, name: str, factors: Mapping[str, float]) -> Study:
    """Multiplies each column of the named series by its factor, if it has one."""
    table = as_time_series(study.table(name))
    scaled = {
        owner: shared((column.digest, factors[owner]), _scaled, column, factors[owner])
        for owner, column in table.series.items()
        if factors.get(owner, 1) != 1
    }
    return study.with_tables(with_columns(table, scaled)) if scaled else study


def _scaled(column: ValueColumn, factor: float) -> ValueColumn:
    return ValueColumn(_without_noise(column.numbers * factor), column.unread)


def with_scaled_errors(
    study: Study, capacities: Mapping[str, object], factor: float
) -> tuple[Study, list[str]]:
    """Scales how far these farms' actual wind lies from its forecast, and names those that are cut off.

    A forecast with other intervals is averaged or held over those of the actual wind.
    """
    forecast, actual = (as_time_series(study.table(name)) for name in ("wind_forecast", "wind_actual"))
    farms = [farm for farm in actual.series if farm in capacities and farm in forecast.series]
    if factor == 1 or not farms:
        return study, []
    of_forecast, of_actual = timeline_of(study, forecast), timeline_of(study, actual)
    if not of_forecast or not of_actual:  # the study has an error, and cannot be run
        return study, []
    scaled, timelines = {}, (of_actual[0], of_forecast[0])
    for farm in farms:
        columns = actual.series[farm], forecast.series[farm]
        key = (*(column.digest for column in columns), *timelines, capacities[farm], factor)
        scaled[farm] = shared(key, _with_scaled_error, *columns, *timelines, capacities[farm], factor)
    cut_off = [farm for farm, column in scaled.items() if column in _CUT_OFF]
    return study.with_tables(with_columns(actual, scaled)), cut_off


def _with_scaled_error(
    actual: ValueColumn, forecast: ValueColumn, of_actual: Timeline, of_forecast: Timeline,
    capacity: object, factor: float,
) -> ValueColumn:  # fmt: skip
    expected, has_row = np.full(len(actual.numbers), np.nan), of_actual.rows >= 0
    if of_actual is of_forecast:
        expected = forecast.numbers
    elif has_row.any():
        means = of_forecast.means([forecast.numbers], of_actual.edges[:-1][has_row], of_actual.step)
        expected[of_actual.rows[has_row]] = means[:, 0]
    wanted = _without_noise(expected + factor * (actual.numbers - expected))
    most = np.maximum(capacity, actual.numbers) if isinstance(capacity, float) else np.inf
    kept = np.maximum(np.minimum(wanted, most), 0.0)
    column = ValueColumn(np.where(np.isnan(expected), actual.numbers, kept), actual.unread)
    if ((kept < wanted) | (kept > wanted)).any():
        _CUT_OFF.add(column)
    return column


def _without_noise(numbers: Floats) -> Floats:
    return np.round(numbers, _DECIMALS) + 0.0
