"""What reserve exchange needs of the wind: scenarios in one period, and over many a forecast by farm."""

from collections.abc import Iterator, Mapping

import numpy as np

from gridgame_gui.study.problems import Problem, error, warning
from gridgame_gui.study.schema import series as series_schema
from gridgame_gui.study.series.horizon import WIND_SERIES, find_horizon
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import list_text

SERIES_TABLES = tuple(table for table in series_schema.TABLES if table != series_schema.BUS_GENERATION)
_ABOVE_CAPACITY = 1.001  # less is rounding in the source


def wind_problems(study: Study, series: Mapping[str, TimeSeriesTable]) -> Iterator[Problem]:
    """`series` holds the time series that are used, and is empty for a study of one period."""
    scenarios, areas = study.table("wind_scenarios"), study.table("areas")
    if "wind_actual" in series or (series and not scenarios.rows):
        yield from _missing_columns(study, series)
    elif series:
        yield from _scenario_periods(study, series)
    elif len(set(scenarios.values("period"))) > 1:
        yield warning(scenarios, None, "period", "Reserve exchange uses the first period only.")
    yield from _above_capacity(study, series)
    is_given = any((*areas.values("reserve_up_mw"), *areas.values("reserve_down_mw")))
    if not (
        scenarios.rows or is_given or series.keys() & {"wind_actual", "reserve_up_need", "reserve_down_need"}
    ):
        message = (
            "With no wind scenarios and no reserve requirements, there is no reserve to exchange. Type the "
            "MW that an area needs in reserve_up_mw, or add a wind farm."
        )
        yield warning(areas, 0, "reserve_up_mw", message)


def _missing_columns(study: Study, series: Mapping[str, TimeSeriesTable]) -> Iterator[Problem]:
    farms, (forecast, actual) = study.table("wind_farms"), map(study.table, WIND_SERIES)
    for farm in farms.row_of_id:
        if forecast.name not in series or farm not in forecast.series_columns:
            yield error(
                forecast, None, farm, f"'{farm}' has no values yet. Its column needs one in every row."
            )
    if actual.name not in series:
        if farms.rows:
            yield warning(
                actual,
                None,
                None,
                "With no actual wind and no wind scenarios, the forecast counts as certain.",
            )
        return
    if certain := [farm for farm in farms.row_of_id if farm not in actual.series_columns]:
        yield warning(
            actual,
            None,
            certain[0],
            f"There are no values for {list_text(certain)}, so that forecast counts as certain.",
        )
    if unrated := [farm for farm, capacity in farms.lookup("id", "capacity_mw").items() if capacity is None]:
        message = (
            f"With no capacity for {list_text(unrated)}, the largest output known by each day stands in for "
            "it."
        )
        yield warning(farms, farms.row_of_id[unrated[0]], "capacity_mw", message)
    if study.table("wind_scenarios").rows:
        message = "The wind scenarios are left out: with wind_actual, they come from earlier forecast errors."
        yield warning(study.table("wind_scenarios"), None, None, message)


def _scenario_periods(study: Study, series: Mapping[str, TimeSeriesTable]) -> Iterator[Problem]:
    scenarios, numbers = study.table("wind_scenarios"), find_horizon(study, series).numbers
    periods = set(scenarios.values("period"))
    if len(periods) == 1 and len(numbers) > 1:
        yield warning(
            scenarios, None, "period", "The wind scenarios have one period, which is used for every period."
        )
    elif len(periods) > 1 and (missing := set(numbers.tolist()) - periods):
        message = (
            f"The wind scenarios have no period {min(missing)}, and the horizon has {numbers[-1]:,}, counted "
            "from its start. Add periods, or set last_period."
        )
        yield error(scenarios, None, "period", message)


def _above_capacity(study: Study, series: Mapping[str, TimeSeriesTable]) -> Iterator[Problem]:
    capacities = study.table("wind_farms").lookup("id", "capacity_mw")
    for table in (series[name] for name in WIND_SERIES if name in series):
        for farm, column in table.series.items():
            if capacities[farm] is not None and column.extremes[1] > capacities[farm] * _ABOVE_CAPACITY:
                message = (
                    f"{column.extremes[1]:g} MW is above the farm's capacity of {capacities[farm]:g} MW. It "
                    "is used as given, but scenarios and downward reserve stop at the capacity."
                )
                yield warning(table, int(np.nanargmax(column.numbers)), farm, message)
