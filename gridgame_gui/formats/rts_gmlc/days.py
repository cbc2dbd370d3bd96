"""Makes a study over periods of a range of RTS-GMLC's days, with the wind of earlier days as history."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.bare_network import with_gaps_filled
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.formats.rts_gmlc.time_series import HOURS, Days, SystemSeries, common_days
from gridgame_gui.markets.kinds import StudyKind
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import list_text

_TABLES = {"area_load", "bus_load", "unit_capacity", "wind_forecast", "wind_actual"}
_DECIMALS = 7  # as many as the files have


def takes_days(kind: StudyKind) -> bool:
    """Whether the kind of study reads all the series that a range of days brings."""
    return _TABLES.issubset(kind.table_names)


def chosen_days(series: SystemSeries, options: ImportOptions) -> Days:
    """The range of days. An end that is left open is that of the data."""
    found = [*series.loads.values(), *series.hydro_and_solar.values()]
    files = {each.file for each in (*found, *series.forecasts.values(), *series.actuals.values()) if each}
    if not files:
        raise InputError(
            "A range of days needs the time series, and none of the files that timeseries_pointers.csv "
            "names is there. Open the whole download, with its folder timeseries_data_files."
        )
    first = options.first_day or max(min(file.rows_by_day) for file in files)
    last = options.last_day or max(first, min(max(file.rows_by_day) for file in files))
    first = min(first, last)
    # A mistyped year must not make millions of days: one more than a file holds is sure to be missed.
    count = min((last - first).days, *(len(file.rows_by_day) for file in files)) + 1
    return tuple(first + timedelta(day) for day in range(count))


def study_of_days(
    network: Study, series: SystemSeries, dc_link_mw: Floats, turbines: list[str], days: Days,
    options: ImportOptions,
) -> Study:  # fmt: skip
    """The network at agreed shares, with a series for all that changes from hour to hour."""
    study = with_gaps_filled(
        network, replace(options, defaults=replace(options.defaults, wind_share=0)), turbines
    )
    study = _with_loads(study, series, dc_link_mw, days)
    study = study.with_tables(_table("unit_capacity", days, series.available_mw(*days)))
    text = (
        "Loads, and the capacity of hydro and solar units, follow the day-ahead series and are taken to be "
        "known exactly. Only the wind is uncertain, and no unit or line fails."
    )
    study = _with_wind(study.with_note("assumed", text), series, days)
    return study.with_settings(share_policy="agreed")


def _with_loads(study: Study, series: SystemSeries, dc_link_mw: Floats, days: Days) -> Study:
    """Gives an area one series if all its load follows one of the file's. Other buses get their own."""
    buses = study.table("buses")
    peak, areas = np.array(buses.values("load_mw")), np.array(buses.values("area"))
    file_areas = np.array(series.bus_areas)
    gross = series.load_factors(peak, *days) * peak
    by_area, has_own = {}, dc_link_mw != 0
    for area in study.table("areas").values("id"):
        is_loaded = (areas == area) & (peak != 0)
        if len(set(file_areas[is_loaded])) == 1 and peak[is_loaded].sum() != 0:
            by_area[area] = gross[:, is_loaded].sum(axis=1)
        else:
            has_own |= is_loaded
    by_bus = {bus: gross[:, row] + dc_link_mw[row] for bus, row in buses.row_of_id.items() if has_own[row]}
    return study.with_tables(_table("area_load", days, by_area), _table("bus_load", days, by_bus))


def _with_wind(study: Study, series: SystemSeries, days: Days) -> Study:
    """Adds every earlier day too, so that no result depends on the first day, however far it looks back."""
    if not series.forecasts:
        return study
    if missing := [farm for farm in series.forecasts if farm not in series.actuals]:
        raise InputError(
            f"A range of days is settled on the actual wind, and the real-time series of "
            f"{list_text(missing)} is missing. Add its file, or import hours of one day."
        )
    every_day = common_days([*series.forecasts.values(), *series.actuals.values()])
    days = (*sorted(day for day in every_day if day < days[0]), *days)
    for name, by_farm in (("wind_forecast", series.forecasts), ("wind_actual", series.actuals)):
        study = study.with_tables(
            _table(name, days, {farm: each.hourly(*days) for farm, each in by_farm.items()})
        )
    text = (
        "The wind forecast is the day-ahead series, and the actual wind is each hour's mean of the real-time "
        f"series. Both start on {days[0]}, and their first scenario_days days are only history."
    )
    return study.with_note("source", text, "wind_actual")


def _table(name: str, days: Days, columns: Mapping[str, Floats]) -> TimeSeriesTable:
    midnights = np.array(days if columns else (), dtype="datetime64[h]")
    times = (midnights[:, None] + np.arange(HOURS)).ravel()
    return TimeSeriesTable.of(name, times, {key: mw.round(_DECIMALS) for key, mw in columns.items()})
