"""What is known of a period's wind the day before: its forecast, its scenarios and its need for reserve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.system import ReserveSystem
from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.network.topology import buses_out_of_service
from gridgame_gui.study.series.horizon import WIND_SERIES, Horizon, series_in
from gridgame_gui.study.study import Study
from gridgame_gui.study.times import DAY, Times


@dataclass(frozen=True, eq=False)
class WindOutlook:
    """The wind of a horizon, by period and farm. Only `actual_mw` holds anything of a period's own day."""

    scenarios: tuple[str, ...]
    forecast_mw: Floats
    capacity_mw: Floats
    errors_mw: Floats
    """Forecast errors, one to a row."""
    scenario_errors: Indices
    """Periods by scenarios: the row of `errors_mw` that is added to the forecast."""
    probability: Floats
    """Periods by scenarios. It is 0 for an error that a gap has taken, and all 0 if it has taken them all."""
    need_mw: Floats
    """Periods by directions by areas: the reserve that the wind calls for, before the cap on offers."""
    actual_mw: Floats | None

    def scenarios_mw(self, periods: Indices) -> Floats:
        outputs = self.forecast_mw[periods, None] + self.errors_mw[self.scenario_errors[periods]]
        return outputs.clip(0, self.capacity_mw[periods, None])


def wind_outlook(study: Study, horizon: Horizon, system: ReserveSystem) -> WindOutlook:
    in_area = (system.bus_area[system.wind.bus, None] == np.arange(len(system.areas))).astype(float)
    if "wind_actual" in series_in(study, WIND_SERIES):
        return _from_history(study, horizon, in_area)
    return _from_scenarios(study, horizon, in_area)


def _from_history(study: Study, horizon: Horizon, in_area: Floats) -> WindOutlook:
    clock, length, count = horizon.clock, horizon.length, int(study.setting("scenario_days"))
    since = max(horizon.timeline(table).edges[0] for table in series_in(study, WIND_SERIES).values())
    since = clock.start_of_day(clock.first_whole_day(since))
    starts = np.arange(since + (horizon.starts[0] - since) % length, horizon.starts[-1] + length, length)
    now = np.searchsorted(starts, horizon.starts)
    forecast = _by_farm(study, horizon, "wind_forecast", starts, 0.0)
    actual = _by_farm(study, horizon, "wind_actual", starts, forecast)
    errors = actual - forecast
    midnights = clock.instants(horizon.days.astype("datetime64[m]"))
    known = np.searchsorted(starts + length, midnights, side="right")  # periods that ended before the day
    # The last hour of a 25-hour day would otherwise reach back into its own day.
    lags = (np.arange(1, count + 1) * (DAY / length)).round().astype(np.int64)
    earlier = np.minimum(now[:, None] - lags, known[:, None] - 1)
    is_known = (earlier >= 0) & ~np.isnan(errors.sum(axis=1))[earlier.clip(0)]
    # A missing error repeats a known one, so that it adds no constraint to the plan.
    stand_in = np.take_along_axis(earlier, is_known.argmax(axis=1)[:, None], axis=1).clip(0)
    largest = np.fmax.accumulate(np.vstack([np.zeros(len(in_area)), np.fmax(actual, forecast)]))[known]
    given = np.array(study.table("wind_farms").values("capacity_mw"), dtype=float) * _is_connected(study)
    capacity = np.where(np.isnan(given), np.maximum(largest, forecast[now]), given)
    need = _error_quantiles(study, horizon, starts, errors @ in_area, known)
    room = np.stack([forecast[now] @ in_area, (capacity - forecast[now]) @ in_area], axis=1)
    return WindOutlook(
        tuple(f"error of {days} day{'s' * (days > 1)} before" for days in range(1, count + 1)),
        forecast[now],
        capacity,
        np.nan_to_num(errors),
        np.where(is_known, earlier, stand_in),
        is_known / is_known.sum(axis=1, keepdims=True).clip(1),
        np.minimum(need, room).clip(0),
        actual[now],
    )


def _error_quantiles(
    study: Study, horizon: Horizon, starts: Times, area_errors: Floats, known: Indices
) -> Floats:
    """Periods by directions by areas: the quantile of shortfall and of surplus; NaN where none is known."""
    need = np.full((len(horizon), 2, area_errors.shape[1]), np.nan)
    days, quantile = horizon.clock.days(starts), study.setting("reserve_quantile")
    for periods in horizon.periods_by_day:
        first = np.searchsorted(days, horizon.days[periods[0]] - int(study.setting("sizing_days")))
        window = area_errors[first : known[periods[0]]]
        if len(window := window[~np.isnan(window[:, 0])]):
            least, most = np.quantile(window, [1 - quantile, quantile], axis=0)
            need[periods] = -least, most
    return need


def _from_scenarios(study: Study, horizon: Horizon, in_area: Floats) -> WindOutlook:
    """The wind of `wind_scenarios`. One period holds for all, and with none the forecast is certain."""
    table, farms = study.table("wind_scenarios"), study.table("wind_farms").values("id")
    probabilities = table.lookup("id", "probability") or {"forecast" if farms else "no wind": 1.0}
    probability = np.array(list(probabilities.values())) / sum(probabilities.values())
    if table.rows:
        rows = {key: row for row, key in enumerate(table.row_keys())}
        numbers = horizon.numbers.tolist() if len(rows) > len(probabilities) else [table.values("period")[0]]
        by_row = (
            np.array([table.values(farm) for farm in farms], dtype=float).reshape(len(farms), len(table)).T
        )
        outputs = by_row[[[rows[name, number] for name in probabilities] for number in numbers]]
        outputs = np.broadcast_to(outputs * _is_connected(study), (len(horizon), *outputs.shape[1:]))
        forecast = _by_farm(study, horizon, "wind_forecast", horizon.starts, probability @ outputs)
    else:
        forecast = _by_farm(study, horizon, "wind_forecast", horizon.starts, 0.0)
        outputs = forecast[:, None]
    errors = outputs - forecast[:, None]
    area_errors = errors @ in_area
    return WindOutlook(
        tuple(probabilities),
        forecast,
        np.full(forecast.shape, np.inf),
        errors.reshape(len(horizon) * len(probability), len(farms)),
        np.arange(len(horizon) * len(probability)).reshape(len(horizon), -1),
        np.tile(probability, (len(horizon), 1)),
        np.stack([-area_errors.min(axis=1), area_errors.max(axis=1)], axis=1).clip(0),
        None,
    )


def _by_farm(study: Study, horizon: Horizon, name: str, starts: Times, otherwise: Floats | float) -> Floats:
    """A wind series as periods by farms, with `otherwise` for a farm that has no column."""
    farms = study.table("wind_farms").row_of_id
    values = np.zeros((len(starts), len(farms))) + otherwise
    for table in series_in(study, [name]).values():
        values[:, [farms[farm] for farm in table.series_columns]] = horizon.means(table, starts)
    return values * _is_connected(study)


def _is_connected(study: Study) -> Floats:
    cut_off = buses_out_of_service(study)
    return np.array([bus not in cut_off for bus in study.table("wind_farms").values("bus")], dtype=float)
