"""Seeded wind farms, and seeded scenarios around the forecasts of wind and load."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.editing.series import Outcomes
from gridgame_gui.study.network.topology import areas_of
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table, table_of
from gridgame_gui.study.wording import count_text

MOST_SCENARIOS = 1000
CAPACITY_FACTOR = 0.5
"""The forecast of a farm that has no scenarios yet, as a share of its capacity."""
_CORRELATION_WITHIN_AREA = 0.8  # of the weather that not all areas share; at 1, an area's farms move as one
_FARMS_IN_AN_AREA = 3  # at least, so that an area's wind does not all enter at one bus

_FEWEST_SCENARIOS = 3  # the forecast, and two whose errors cancel


@dataclass(frozen=True)
class WindOptions:
    """How many scenarios are drawn, and from what distribution and seed."""

    count: int = 10
    spread: float = 0.3
    """The standard deviation of a farm's output, as a share of its forecast."""
    correlation: float = 0.3
    """The correlation between farms in different areas, from 0 to 1. Within an area it is higher."""
    seed: int = 1

    def __post_init__(self) -> None:
        if not 1 <= self.count <= MOST_SCENARIOS:
            raise InputError(f"The number of wind scenarios must be from 1 to {MOST_SCENARIOS:,}.")
        if not (0 <= self.spread <= 1 and 0 <= self.correlation <= 1):
            raise InputError("The spread and the correlation of wind must each be from 0 to 1.")
        if self.seed < 0:
            raise InputError("The seed must not be negative.")


def with_wind_farms(study: Study, share_of_load: float) -> Study:
    """Adds farms at the most loaded buses of each area, forecast to supply that share of its load."""
    loaded: dict[str, list[tuple[float, str]]] = {}
    for bus in study.table("buses").records():
        if bus["in_service"] and not bus["dso"] and bus["load_mw"] > 0:
            loaded.setdefault(bus["area"], []).append((bus["load_mw"], bus["id"]))
    farms = []
    for buses in loaded.values():
        buses.sort(key=lambda bus: -bus[0])
        target = share_of_load * sum(load for load, _ in buses)
        # Enough sites that a forecast stays within its own bus's load, so that the grid can carry it.
        needed = int(np.searchsorted(np.cumsum([load for load, _ in buses]), target)) + 1
        sites = buses[: max(needed, _FARMS_IN_AN_AREA)]
        scale = target / sum(load for load, _ in sites) / CAPACITY_FACTOR
        farms += [{"id": f"W{bus}", "bus": bus, "capacity_mw": _rounded(load * scale)} for load, bus in sites]
    if not farms:
        return study
    text = (
        f"{count_text(len(farms), 'wind farm')} at the most loaded buses, "
        f"forecast to supply {share_of_load:.0%} of the load."
    )
    return study.with_replaced(Table.from_records("wind_farms", farms)).with_note(
        "generated", text, "wind_farms"
    )


def with_wind_scenarios(study: Study, options: WindOptions) -> Study:
    """Replaces the scenarios by equally likely ones around each farm's present forecast, in every period."""
    farms = study.table("wind_farms")
    if not farms.rows:
        raise InputError("The study has no wind farms to make wind scenarios for. Add a wind farm first.")
    periods, forecast = _forecasts(study)
    capacity = np.array([cell if isinstance(cell, float) else np.inf for cell in farms.values("capacity_mw")])
    factors = 1 + options.spread * standard_errors(list(areas_of(study, "wind_farms").values()), options)
    outputs = np.clip(factors[:, None, :] * forecast, 0, capacity).reshape(-1, len(farms))
    columns = {
        "id": np.repeat([f"s{number + 1}" for number in range(options.count)], len(periods)),
        "probability": np.full(len(outputs), 1 / options.count),
        "period": np.tile(periods, options.count),
        **{
            farm: np.minimum(outputs[:, row].round(4), capacity[row]) for farm, row in farms.row_of_id.items()
        },
    }
    text = (
        f"{count_text(options.count, 'wind scenario')}, drawn with seed {options.seed}: a spread of "
        f"{options.spread:.0%} of the forecast, and a correlation of {options.correlation:g} between areas."
    )
    study = study.with_replaced(table_of("wind_scenarios", columns))
    return study.with_note("generated", text, "wind_scenarios")


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _forecasts(study: Study) -> tuple[list[float], Floats]:
    """The periods, and the forecast MW indexed by period and farm."""
    farms, scenarios = study.table("wind_farms"), study.table("wind_scenarios")
    if len(farms.row_of_id) < len(farms) or farms.row_of_id.keys() & scenarios.spec.column_names:
        raise InputError("Give each wind farm a name of its own before making wind scenarios.")
    by_period: dict[float, list[dict[str, Any]]] = {}
    for row in scenarios.records():
        if isinstance(row["period"], float):
            by_period.setdefault(row["period"], []).append(row)
    periods = sorted(by_period) or [1.0]
    forecasts = [
        [_forecast(farm, by_period.get(period, [])) for farm in farms.records()] for period in periods
    ]
    for column, farm in enumerate(farms.records()):
        if not any(row[column] for row in forecasts) and isinstance(farm["capacity_mw"], float):
            for in_period in forecasts:  # a new farm's column is all zeros
                in_period[column] = CAPACITY_FACTOR * farm["capacity_mw"]
    return periods, np.array(forecasts)


def _forecast(farm: dict[str, Any], scenarios: list[dict[str, Any]]) -> float:
    """A farm's expected output over its present scenarios, or 0 without any."""
    pairs = ((row.get(farm["id"]), row["probability"]) for row in scenarios)
    known = [(mw, weight) for mw, weight in pairs if isinstance(mw, float) and isinstance(weight, float)]
    total = sum(weight for _, weight in known)
    if total <= 0 and not isinstance(farm["capacity_mw"], float):
        raise InputError(f"Wind farm {farm['id']} needs a capacity before scenarios can be made for it.")
    return sum(mw * weight for mw, weight in known) / total if total > 0 else 0.0


def standard_errors(areas: list[str | None], options: WindOptions) -> Floats:
    """Random forecast errors by scenario and farm, each farm's with mean 0 and standard deviation 1.

    Each is a mix of weather that all share, weather of its area and its own.
    """
    random = np.random.default_rng(options.seed)
    distinct = list(dict.fromkeys(areas))
    shared = random.standard_normal((options.count, 1))
    regional = random.standard_normal((options.count, len(distinct)))[:, list(map(distinct.index, areas))]
    own = random.standard_normal((options.count, len(areas)))
    local = np.sqrt(_CORRELATION_WITHIN_AREA) * regional + np.sqrt(1 - _CORRELATION_WITHIN_AREA) * own
    errors: Floats = np.sqrt(options.correlation) * shared + np.sqrt(1 - options.correlation) * local
    errors -= errors.mean(axis=0)
    return errors / errors.std(axis=0) if options.count > 1 else errors


def with_load_scenarios(study: Study, options: WindOptions) -> Study:
    """Keeps the first scenario, which is the forecast, and replaces the others. All are equally likely."""
    table = study.table("load_scenarios")
    ids = table.values("id")
    first = table.without_rows(row for row, name in enumerate(ids) if name != ids[0])
    forecast = Outcomes.of(first.with_cells({(row, "probability"): 1 for row in range(len(first))}))
    if not (forecast.scenarios and forecast.names):
        raise InputError(
            "Fill in the first load scenario first: it is the forecast that the others vary around."
        )
    if options.count < _FEWEST_SCENARIOS:
        raise InputError(f"At least {_FEWEST_SCENARIOS} load scenarios are needed, counting the forecast.")

    others = options.count - 1
    area_of = areas_of(study, "customers")
    errors = standard_errors([area_of.get(name) for name in forecast.names], replace(options, count=others))
    # Widened, because the forecast takes its share of the probability and has no error.
    factors = 1 + options.spread * np.sqrt(options.count / others) * errors
    loads = [forecast.megawatts[0], *np.maximum(factors[:, None, :] * forecast.megawatts, 0).round(4)]
    names = [ids[0], *(name for number in range(2, options.count + 2) if (name := f"s{number}") != ids[0])]
    records = (
        {"id": name, "probability": 1 / options.count, "period": period}
        | dict(zip(forecast.names, megawatts.tolist(), strict=True))
        for name, by_period in zip(names, loads, strict=False)
        for period, megawatts in zip(forecast.periods, by_period, strict=True)
    )
    text = (
        f"{others} load scenarios beside the forecast, drawn with seed {options.seed}: a spread of "
        f"{100 * options.spread:g}% of the forecast, "
        f"and a correlation of {options.correlation:g} between areas."
    )
    for kind in ("generated", "source", "left_out"):  # the forecast stays, and with it what was assumed
        study = study.without_notes(kind, table.name)
    study = study.with_tables(Table.from_records(table.name, records))
    return study.with_note("generated", text, table.name)
