"""Makes a study of the chosen hours of one day of RTS-GMLC."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.bare_network import with_gaps_filled
from gridgame_gui.formats.import_options import DEFAULT_DAY, DEFAULT_HOUR, ImportOptions
from gridgame_gui.formats.rts_gmlc.time_series import SystemSeries, TimeSeries, common_days
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.generate.supply import merit_order
from gridgame_gui.study.generate.wind_and_load import with_wind_scenarios
from gridgame_gui.study.scenarios.managing import with_new
from gridgame_gui.study.scenarios.recording import record_edit
from gridgame_gui.study.scenarios.scenario import Scenario, SweepPoint
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table, table_of, with_columns
from gridgame_gui.study.wording import list_text

_DECIMALS = 6


@dataclass(frozen=True)
class _WindDay:
    """The wind farms' output over one day, in each scenario."""

    outputs_mw: dict[str, Floats]
    """Each farm's output, as an array of hours by scenarios."""
    error_days: tuple[date, ...] = ()
    """The day whose forecast error each scenario has; empty if the one scenario is the forecast."""


@dataclass(frozen=True)
class _OperatingDay:
    network: Study  # with peak loads and installed capacities
    load_factors: Floats  # hours by buses
    dc_link_mw: Floats  # drawn at each bus
    available_mw: dict[str, Floats]  # of each hydro or solar unit, by hour
    wind: _WindDay

    def at_hour(self, hour: int) -> Study:
        """The study of a single period, with the loads and outputs of one hour."""
        buses, units = self.network.table("buses"), self.network.table("units")
        factors = self.load_factors[hour - 1]
        loads = {
            "load_mw": (factors * buses.values("load_mw") + self.dc_link_mw).round(_DECIMALS),
            "load_mvar": (factors * buses.values("load_mvar")).round(_DECIMALS),
        }
        capacities = [
            self.available_mw[unit][hour - 1] if unit in self.available_mw else installed
            for unit, installed in zip(units.values("id"), units.values("capacity_mw"), strict=True)
        ]
        buses, units = with_columns(buses, loads), with_columns(units, {"capacity_mw": capacities})
        return _with_schedule(self.network.with_tables(buses, units, self._wind_scenarios((hour,))))

    def over_periods(self, hours: tuple[int, ...]) -> Study:
        """The study for unit commitment: each hour is a period, and each loaded bus a customer."""
        study, buses, rows = self.at_hour(hours[0]), self.network.table("buses"), np.array(hours) - 1
        gross = self.load_factors[rows] * buses.values("load_mw")
        free = sum((output[rows] for output in self.available_mw.values()), np.zeros(len(hours)))
        net = gross * (1 - free / gross.sum(axis=1)).clip(0)[:, None] + self.dc_link_mw
        loaded = {bus: net[:, row] for bus, row in buses.row_of_id.items() if (net[:, row] != 0).any()}
        if negative := [bus for bus, load in loaded.items() if (load < 0).any()]:
            raise InputError(
                f"The DC link leaves bus {list_text(negative)} with a negative load, which a customer "
                "cannot have. Keep it as a DC line, or choose a single hour."
            )
        forecast = {
            "id": ["forecast"] * len(hours),
            "probability": np.ones(len(hours)),
            "period": np.arange(len(hours)) + 1,
            **{f"C{bus}": load.round(_DECIMALS) for bus, load in loaded.items()},
        }
        units = study.table("units")
        study = study.with_tables(
            units.without_rows(units.row_of_id.get(unit, -1) for unit in self.available_mw),
            table_of("customers", {"id": [f"C{bus}" for bus in loaded], "bus": list(loaded)}),
            table_of("load_scenarios", forecast),
            self._wind_scenarios(hours),
        )
        text = (
            "A unit's capacity cannot change between periods, so the output of hydro and solar units is "
            "taken off all customers' loads in proportion, hour by hour."
        )
        study = study.with_note("assumed", text, "load_scenarios")
        return study.with_note("left_out", "Forecast errors: the loads are known exactly.", "load_scenarios")

    def _wind_scenarios(self, hours: tuple[int, ...]) -> Table:
        if not self.wind.outputs_mw:
            return Table.empty("wind_scenarios")
        names = [f"as on {day}" for day in self.wind.error_days] or ["forecast"]
        rows = np.array(hours) - 1
        columns = {
            "id": np.repeat(names, len(hours)),
            "probability": np.full(len(names) * len(hours), 1 / len(names)),
            "period": np.tile(np.arange(len(hours)) + 1, len(names)),
            **{farm: outputs[rows].T.ravel() for farm, outputs in self.wind.outputs_mw.items()},
        }
        return table_of("wind_scenarios", columns)


def study_of_hours(
    network: Study, series: SystemSeries, dc_link_mw: Floats, turbines: list[str], options: ImportOptions
) -> Study:
    """The chosen hours, as periods if the kind of study has them and else as what-if scenarios."""
    day, hours = chosen_hours(options)
    load_factors = series.load_factors(np.array(network.table("buses").values("load_mw")), day)
    available_mw = series.available_mw(day)
    network, wind = _read_wind(network, series, day, options.defaults.wind_options().count)
    rts = _OperatingDay(network, load_factors, dc_link_mw, available_mw, wind)

    def completed(study: Study) -> Study:
        if options.fill_gaps and rts.wind.outputs_mw and not rts.wind.error_days:
            study = with_wind_scenarios(study, options.defaults.wind_options())
        return with_gaps_filled(study, options, turbines)

    if options.network_import.has_periods:
        return completed(rts.over_periods(hours) if len(hours) > 1 else rts.at_hour(hours[0]))
    return _as_scenarios({hour: completed(rts.at_hour(hour)) for hour in hours})


def chosen_hours(options: ImportOptions) -> tuple[date, tuple[int, ...]]:
    return options.day or DEFAULT_DAY, options.hours or (DEFAULT_HOUR,)


def _read_wind(study: Study, series: SystemSeries, day: date, count: int) -> tuple[Study, _WindDay]:
    """The day-ahead forecast plus the real errors of earlier days, or else the forecast alone."""
    forecasts, actuals = series.forecasts, series.actuals
    expected = {farm: forecast.hourly(day) for farm, forecast in forecasts.items()}
    if not forecasts or len(actuals) < len(forecasts):
        if forecasts:
            study = study.with_note(
                "left_out", "Real forecast errors: the real-time wind series is missing.", "wind_scenarios"
            )
        return study, _WindDay({farm: output[:, None] for farm, output in expected.items()})
    days = _error_days([*forecasts.values(), *actuals.values()], day, count)
    outputs, capacities = {}, study.table("wind_farms").lookup("id", "capacity_mw")
    for farm, forecast in forecasts.items():
        errors = (actuals[farm].hourly(*days) - forecast.hourly(*days)).reshape(len(days), -1)
        outputs[farm] = (expected[farm] + errors).round(_DECIMALS).clip(0, capacities[farm]).T
    borrowed = "" if days[-1] < day else " Too few days come before it, so days after it make up the number."
    text = (
        f"{len(days)} wind scenarios: the day-ahead forecast plus the real forecast error at the same hour "
        f"on other days, from {days[0]} to {days[-1]}, kept within capacity.{borrowed}"
    )
    return study.with_note("source", text, "wind_scenarios"), _WindDay(outputs, tuple(days))


def _error_days(every_series: list[TimeSeries], day: date, count: int) -> list[date]:
    common = common_days(every_series) - {day}
    if len(common) < count:
        raise InputError(
            f"{count} wind scenarios need as many other days of wind data; there are {len(common)}."
        )
    return sorted(sorted(common, key=lambda other: (other > day, abs(other - day)))[:count])


def _as_scenarios(by_hour: dict[int, Study]) -> Study:
    """One study with the first hour as its base and a what-if scenario for each hour."""
    base = next(iter(by_hour.values()))
    if len(by_hour) == 1:
        return base
    base = base.with_note("source", f"Each hour is a what-if scenario; the base is hour {min(by_hour)}.")
    tree = ScenarioTree.read(base)
    for hour, study in by_hour.items():
        name = f"Hour {hour}"
        tree = record_edit(with_new(tree, Scenario(name)), name, study.with_tables(base.table("notes")))
        point = SweepPoint("Hour of the day", "h", hour)
        tree = tree.with_scenario(replace(tree.scenarios[name], sweep=point))
    return tree.stored


def _with_schedule(study: Study) -> Study:
    """Schedules generation by merit order, since the files have a dispatch only for the peak."""
    buses, units, farms = study.table("buses"), study.table("units"), study.table("wind_farms")
    expected_wind = [np.mean(study.table("wind_scenarios").values(farm)) for farm in farms.values("id")]
    outputs = merit_order(
        np.array(units.values("capacity_mw") + expected_wind),
        np.array(units.values("price") + farms.values("price")),
        sum(buses.values("load_mw") + buses.values("shunt_mw")),
    )
    bus_rows = [buses.row_of_id[bus] for bus in units.values("bus") + farms.values("bus")]
    generation = np.zeros(len(buses))
    np.add.at(generation, bus_rows, outputs)
    study = study.with_tables(
        with_columns(buses, {"generation_mw": generation.round(_DECIMALS)}),
        with_columns(units, {"initially_on": outputs[: len(units)] > 0}),
    )
    text = "The scheduled generation, and which units run at the start, follow the merit order."
    return study.with_note("assumed", text, "buses")
