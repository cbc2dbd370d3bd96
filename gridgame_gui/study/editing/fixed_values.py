"""The fixed values that time series replace: which series replaces a cell, and where a column starts."""

from gridgame_gui.study.editing.series import Outcomes
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.schema.series import TIME, column_owners
from gridgame_gui.study.series.table import TimeColumn, ValueColumn, as_time_series
from gridgame_gui.study.study import Study

_REPLACED_COLUMNS = {
    "bus_load": "load_mw",
    "bus_generation": "generation_mw",
    "unit_capacity": "capacity_mw",
    "unit_price": "price",
    "line_limit": "limit_mw",
    "reserve_up_need": "reserve_up_mw",
    "reserve_down_need": "reserve_down_mw",
}


def replacing_series(study: Study, table: str, row: int, column: str) -> str | None:
    """The name of the series that has a column in place of this cell, if one has."""
    for name, replaced in _REPLACED_COLUMNS.items():
        is_for_column = replaced == column and table in column_owners(TABLES[name])
        if is_for_column and has_column(study, name, study.table(table).cell(row, "id")):
            return name
    return None


def has_column(study: Study, series: str, owner: object) -> bool:
    return bool(series in study.tables and study.table(series).rows) and (
        owner in study.table(series).series_columns
    )


def column_starts(study: Study, name: str, times: TimeColumn) -> dict[str, float | ValueColumn | None]:
    """For everything that can have a column in the series, what that starts from: its fixed value, if any.

    A farm's forecast starts from the mean of its wind scenarios, and its actual wind from its forecast.
    """
    starts: dict[str, float | ValueColumn | None] = {}
    for owners in map(study.table, column_owners(TABLES[name])):
        fixed = owners.lookup("id", _REPLACED_COLUMNS[name]) if name in _REPLACED_COLUMNS else {}
        starts |= {owner: _number(fixed.get(owner)) for owner in owners.row_of_id if owner != TIME.name}
    known = _area_loads(study) if name == "area_load" else {}
    if name == "wind_forecast":
        outcomes = Outcomes.of(study.table("wind_scenarios"))
        means = outcomes.expected()[0].round(6).tolist() if outcomes.scenarios and outcomes.periods else []
        known = dict(zip(outcomes.names, means, strict=False))
    forecast = as_time_series(study.table("wind_forecast"))
    copies = forecast.series if name == "wind_actual" and forecast.times.digest == times.digest else {}
    return {owner: copies.get(owner, known.get(owner, start)) for owner, start in starts.items()}


def _area_loads(study: Study) -> dict[str, float]:
    buses, totals = study.table("buses"), dict[str, float]()
    for area, load in zip(buses.values("area"), buses.values("load_mw"), strict=True):
        totals[area] = round(totals.get(area, 0.0) + (_number(load) or 0.0), 10)
    return totals


def _number(cell: object) -> float | None:
    return cell if isinstance(cell, float) else None
