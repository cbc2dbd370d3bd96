"""RTS-GMLC's network with the loads and outputs of chosen hours."""

from dataclasses import dataclass

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.rts_gmlc.day import Wind
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.generate.supply import merit_order
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table, table_of, with_columns
from gridgame_gui.study.wording import list_text

_DECIMALS = 6


@dataclass(frozen=True)
class RtsDay:
    network: Study
    """With peak loads and installed capacities."""
    load_factors: Floats
    dc_link_mw: Floats
    available_mw: dict[str, Floats]
    wind: Wind

    def at_hour(self, hour: int) -> Study:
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
        return _with_schedule(
            self.network.with_tables(
                with_columns(buses, loads),
                with_columns(units, {"capacity_mw": capacities}),
                self._wind_scenarios((hour,)),
            )
        )

    def over_periods(self, hours: tuple[int, ...]) -> Study:
        """For unit commitment: each hour is a period, and each loaded bus a customer."""
        study, buses, rows = self.at_hour(hours[0]), self.network.table("buses"), np.array(hours) - 1
        gross = self.load_factors[rows] * buses.values("load_mw")
        free = sum((output[rows] for output in self.available_mw.values()), np.zeros(len(hours)))
        net = gross * (1 - free / gross.sum(axis=1)).clip(0)[:, None] + self.dc_link_mw
        loaded = {bus: net[:, row] for bus, row in buses.row_of_id.items() if (net[:, row] != 0).any()}
        if negative := [bus for bus, load in loaded.items() if (load < 0).any()]:
            raise InputError(
                f"The DC link leaves bus {list_text(negative)} with a negative load, which a customer "
                "cannot have. Leave the link out, or choose a single hour."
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
            "taken off all customers' loads in proportion, hour by hour. The loads are known exactly."
        )
        return study.with_note("assumed", text, "load_scenarios")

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


def _with_schedule(study: Study) -> Study:
    """The files have a dispatch only for the peak, so this hour's is the merit order's."""
    buses, units, farms = study.table("buses"), study.table("units"), study.table("wind_farms")
    expected_wind = [np.mean(study.table("wind_scenarios").values(farm)) for farm in farms.values("id")]
    outputs = merit_order(
        np.array(units.values("capacity_mw") + expected_wind),
        np.array(units.values("price") + farms.values("price")),
        sum(buses.values("load_mw") + buses.values("shunt_mw")),
    )
    generation = np.zeros(len(buses))
    np.add.at(
        generation, [buses.row_of_id[bus] for bus in units.values("bus") + farms.values("bus")], outputs
    )
    study = study.with_tables(
        with_columns(buses, {"generation_mw": generation.round(_DECIMALS)}),
        with_columns(units, {"initially_on": outputs[: len(units)] > 0}),
    )
    text = "The scheduled generation, and which units run at the start, follow the merit order."
    return study.with_note("assumed", text, "buses")
