"""A study's series as the conditions of any of its periods."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from gridgame_gui.markets.reserve_exchange.horizon.wind import WindOutlook, wind_outlook
from gridgame_gui.markets.reserve_exchange.market.conditions import Conditions
from gridgame_gui.markets.reserve_exchange.market.matrices import MarketMatrices, compile_markets
from gridgame_gui.markets.reserve_exchange.market.system import ReserveSystem, WindScenarios, grid_places
from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.study.series.horizon import Horizon, series_in
from gridgame_gui.study.series.varying import Varying, bus_loads, dc_line_limits
from gridgame_gui.study.study import Study

_CAPPED_MW = 1e-6


@dataclass(frozen=True, eq=False)
class SeriesInputs:
    """The system at its fixed values, and all that replaces them from period to period."""

    system: ReserveSystem
    bus_load: Varying
    bus_to_grid: csr_array
    """Sums the buses in service into the grid's, since a feeder counts as one load."""
    shunt_mw: Floats
    unit_capacity: Varying
    """The capacity of one of each group of identical units, which `unit_price` follows too."""
    unit_price: Varying
    line_limit: Varying
    dc_limits: tuple[Varying, ...]
    requirements: tuple[Varying, ...]
    wind: WindOutlook

    @classmethod
    def from_study(cls, study: Study, horizon: Horizon) -> SeriesInputs:
        def varying(series: str, table: str, column: str) -> Varying:
            return Varying.of(study, horizon, series, table, column)

        tables = series_in(study, ("unit_capacity", "unit_price")).values()
        unit_rows, buses = study.table("units").row_of_id, study.table("buses")
        digests = {
            unit: tuple(t.series[unit].digest if unit in t.series else None for t in tables)
            for unit in unit_rows
        }
        system = ReserveSystem.from_study(study, digests)
        grid, place = system.grid, grid_places(study, system.grid)
        places = ([place[bus] for bus in buses.values("id")], np.arange(len(buses)))
        is_live = np.array(buses.values("in_service"), dtype=float)
        bus_to_grid, load = (
            csr_array((is_live, places), (len(grid.buses), len(buses))),
            bus_loads(study, horizon),
        )
        units = np.array([unit_rows[names[0]] for names in system.units.names])
        varies = bus_to_grid @ ((load.source >= 0) & (load.factor != 0)) > 0
        return cls(
            replace(system, may_shed=system.may_shed | varies),
            load,
            bus_to_grid,
            np.array(buses.values("shunt_mw")),
            varying("unit_capacity", "units", "capacity_mw").rows(units),
            varying("unit_price", "units", "price").rows(units),
            varying("line_limit", "lines", "limit_mw").rows(grid.line_rows),
            tuple(limit.rows(grid.dc_lines.rows) for limit in dc_line_limits(study, horizon)),
            tuple(varying(f"reserve_{way}_need", "areas", f"reserve_{way}_mw") for way in ("up", "down")),
            wind_outlook(study, horizon, system),
        )

    def compiled(self, scenarios: tuple[str, ...]) -> MarketMatrices:
        """The markets with room for these wind scenarios. They are right for no period until restated."""
        wind, grid, count = self.system.wind, self.system.grid, len(scenarios)
        no_wind = np.zeros((count, len(wind.farms)))
        # A tie-line whose limit is only in a series needs some number for now.
        limits = np.where(np.isinf(grid.limit_mw) & (self.line_limit.source >= 0), 1.0, grid.limit_mw)
        system = replace(
            self.system,
            grid=grid.with_limits(limits, grid.dc_lines),
            wind=WindScenarios(
                wind.farms, wind.bus, scenarios, np.full(count, 1 / count), no_wind, no_wind[0]
            ),
            links=replace(self.system.links, capacity_mw=np.ones(len(self.system.links.names))),
        )
        return compile_markets(system, sums_units=False)

    def conditions(self, periods: Indices) -> tuple[Conditions, Flags]:
        """The periods' conditions, and by direction and area whether the offers capped a sized requirement.

        A requirement is NaN where gaps leave no history to size it from.
        """
        units, wind = self.system.units, self.wind
        capacity = self.unit_capacity.at(periods) * [len(names) for names in units.names]
        scale = np.divide(capacity, units.capacity_mw, np.zeros(capacity.shape), where=units.capacity_mw > 0)
        reserve = units.reserve_mw * scale[:, None]
        offered = reserve @ (self.system.bus_area[units.bus, None] == np.arange(len(self.system.areas)))
        given = np.stack([each.at(periods) for each in self.requirements], axis=1)
        conditions = Conditions(
            load_mw=(self.bus_to_grid @ (self.bus_load.at(periods) + self.shunt_mw).T).T,
            capacity_mw=capacity,
            price=self.unit_price.at(periods),
            reserve_mw=reserve,
            limit_mw=np.nan_to_num(self.line_limit.at(periods), nan=np.inf),
            dc_limit_mw=np.stack([limit.at(periods) for limit in self.dc_limits], axis=1),
            requirement_mw=np.where(np.isnan(given), np.minimum(wind.need_mw[periods], offered), given),
            forecast_mw=wind.forecast_mw[periods],
            wind_mw=wind.scenarios_mw(periods),
            probability=wind.probability[periods],
        )
        return conditions, np.isnan(given) & (wind.need_mw[periods] > offered + _CAPPED_MW)
