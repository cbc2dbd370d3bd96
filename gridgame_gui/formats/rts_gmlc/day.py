"""One day of RTS-GMLC's loads, hydro, solar and wind. Every array has the 24 hours first."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.rts_gmlc.series import DAY_AHEAD, LOAD, OUTPUT, REAL_TIME, Series, SeriesLibrary
from gridgame_gui.formats.rts_gmlc.source import SourceFile
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.wording import list_text

_HOURS = 24


@dataclass(frozen=True)
class Wind:
    outputs_mw: dict[str, Floats]
    """For each farm, hours by scenarios."""
    error_days: tuple[date, ...] = ()
    """One for each scenario. Without real errors there are none, and the one scenario is the forecast."""


def read_load_factors(
    study: Study, buses: SourceFile, library: SeriesLibrary, day: date
) -> tuple[Study, Floats]:
    """Hours by buses, as multiples of `MW Load`. An area's load is shared out in proportion."""
    areas, peak = np.array(buses.ids("Area")), buses.numbers("MW Load")
    factors, missing = np.ones((_HOURS, len(peak))), []
    for area in dict.fromkeys(areas[peak != 0].tolist()):
        if series := library.find(DAY_AHEAD, area, LOAD):
            factors[:, areas == area] = series.hourly(day)[:, None] / peak[areas == area].sum()
        else:
            missing.append(area)
    if missing:
        text = (
            f"The load series of area {list_text(missing)} is missing, so the peak loads of bus.csv are used."
        )
        study = study.with_note("assumed", text, "buses")
    return study, factors


def read_available(
    study: Study, units: list[str], library: SeriesLibrary, day: date
) -> tuple[Study, dict[str, Floats]]:
    found = {unit: library.find(DAY_AHEAD, unit, OUTPUT) for unit in units}
    if missing := [unit for unit, series in found.items() if series is None]:
        text = f"Hydro and solar units whose series is missing offer nothing: {list_text(missing)}."
        study = study.with_note("left_out", text, "units")
    return study, {unit: series.hourly(day) if series else np.zeros(_HOURS) for unit, series in found.items()}


def read_wind(study: Study, library: SeriesLibrary, day: date, count: int) -> tuple[Study, Wind]:
    """The day-ahead forecast plus the real errors of the days before; or the forecast alone, without them."""
    farms = study.table("wind_farms")
    forecasts = {
        farm: series for farm in farms.values("id") if (series := library.find(DAY_AHEAD, farm, OUTPUT))
    }
    study = _without_farms(study, farms, [farm for farm in farms.values("id") if farm not in forecasts])
    actuals = {farm: series for farm in forecasts if (series := library.find(REAL_TIME, farm, OUTPUT))}
    if not forecasts or len(actuals) < len(forecasts):
        if forecasts:
            study = study.with_note("left_out", "Real forecast errors: the real-time wind series is missing.")
        return study, Wind({farm: series.hourly(day)[:, None] for farm, series in forecasts.items()})
    days = _error_days([*forecasts.values(), *actuals.values()], day, count)
    outputs = {}
    for farm, forecast in forecasts.items():
        errors = np.array([actuals[farm].hourly(other) - forecast.hourly(other) for other in days])
        capacity = farms.values("capacity_mw")[farms.row_of_id[farm]]
        outputs[farm] = (forecast.hourly(day) + errors).round(6).clip(0, capacity).T
    borrowed = "" if days[-1] < day else " Too few days come before it, so days after it make up the number."
    text = (
        f"{len(days)} wind scenarios: the day-ahead forecast plus the real forecast error at the same hour "
        f"on other days, from {days[0]} to {days[-1]}, kept within capacity.{borrowed}"
    )
    return study.with_note("source", text, "wind_scenarios"), Wind(outputs, tuple(days))


def _without_farms(study: Study, farms: Table, names: list[str]) -> Study:
    if not names:
        return study
    study = study.with_tables(farms.without_rows(farms.row_of_id.get(name, -1) for name in names))
    return study.with_note(
        "left_out", f"Wind farms whose series is missing: {list_text(names)}.", "wind_farms"
    )


def _error_days(every_series: list[Series], day: date, count: int) -> list[date]:
    common = set.intersection(*(set(series.rows_by_day) for series in every_series)) - {day}
    if len(common) < count:
        raise InputError(
            f"{count} wind scenarios need as many other days of wind data; there are {len(common)}."
        )
    return sorted(sorted(common, key=lambda other: (other > day, abs(other - day)))[:count])
