"""The buses, lines, DC lines, units and wind farms of RTS-GMLC, at peak load and installed capacity."""

from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from gridgame_gui.formats.common.files import find_path
from gridgame_gui.formats.rts_gmlc.source import SourceFile
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.offers import Offer, offer_blocks_table, offer_from_curve
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Columns, Table, table_of, with_columns
from gridgame_gui.study.wording import list_text

_HOURS_IN_A_YEAR = 8760
_RAMP_RATE, _RAMP_MINUTES = "Ramp Rate MW/Min", 30
_SMALLEST_BLOCK_MW = 1e-9  # anything smaller is rounding error

_WIND = ("WIND",)
HYDRO_AND_SOLAR = ("HYDRO", "ROR", "PV", "RTPV")
TURBINES = ("CT", "CC")
_NOT_MODELLED = ("CSP", "STORAGE", "SYNC_COND")


def read_network(buses: SourceFile, branches: SourceFile, by_sub_area: bool) -> Study:
    areas = [f"A{area}" for area in buses.ids("Sub Area" if by_sub_area else "Area")]
    bus_columns: Columns = {
        "id": buses.ids("Bus ID"),
        "area": areas,
        "load_mw": buses.numbers("MW Load"),
        "load_mvar": buses.numbers("MVAR Load"),
        "shunt_mw": buses.numbers("MW Shunt G"),
        "shunt_mvar": buses.numbers("MVAR Shunt B"),
        "reference": [kind.lower() == "ref" for kind in buses.ids("Bus Type")],
        "x": buses.numbers("lng", may_be_blank=True),
        "y": -buses.numbers("lat", may_be_blank=True),  # y runs down the diagram
    }
    tap = branches.numbers("Tr Ratio")
    hours_out = branches.numbers("Perm OutRate") * branches.numbers("Duration")
    line_columns: Columns = {
        "id": branches.ids("UID"),
        "from_bus": branches.ids("From Bus"),
        "to_bus": branches.ids("To Bus"),
        "r_pu": branches.numbers("R"),
        "x_pu": branches.numbers("X"),
        "limit_mw": branches.numbers("Cont Rating"),
        "tap": np.where(tap == 0, 1.0, tap),
        "outage_rate": (hours_out / _HOURS_IN_A_YEAR).round(8),
    }
    return Study().with_tables(
        table_of("areas", {"id": sorted(set(areas))}),
        replace(table_of("buses", bus_columns), origin=buses.origin()),
        replace(table_of("lines", line_columns), origin=branches.origin()),
    )


def read_dc_lines(source_data: Path, encoding: str | None) -> Table:
    """The DC lines. The file gives no rating, so the power that a line is set to is its limit too."""
    path = find_path(source_data / "dc_branch.csv")
    if path is None or not (lines := SourceFile.read(path, encoding)).rows:
        return Table.empty("dc_lines")
    columns: Columns = {
        "id": lines.ids("UID"),
        "from_bus": lines.ids("From Bus"),
        "to_bus": lines.ids("To Bus"),
        "limit_mw": np.abs(lines.numbers("MW Load")),
        "scheduled_mw": lines.numbers("MW Load"),
    }
    return replace(table_of("dc_lines", columns), origin=lines.origin())


def with_dc_lines(study: Study, lines: Table, as_injections: bool) -> tuple[Study, Floats]:
    """The study with its DC lines or without, and what they draw at each bus as fixed injections."""
    buses, names = study.table("buses"), list_text(lines.values("id"))
    drawn = np.zeros(len(buses))
    if not lines.rows:
        return study, drawn
    if as_injections:
        for end, sign in (("from_bus", 1), ("to_bus", -1)):
            rows = [buses.row_of_id[bus] for bus in lines.values(end)]
            np.add.at(drawn, rows, sign * np.array(lines.values("scheduled_mw")))
        text = (
            f"The DC link {names}: its scheduled flow is a load at one end and a fixed injection "
            "at the other."
        )
        return study.with_note("assumed", text, "buses"), drawn
    assumed = (
        f"DC line {names}: the market chooses its flow, up to the file's MW Load each way, with no losses "
        "and no least flow."
    )
    changed = (
        "Earlier releases left DC lines out, so their results differ. To get that reading back, set "
        "in_service to no in the dc_lines table. --dc-lines makes fixed injections instead."
    )
    study = study.with_tables(lines).with_note("assumed", assumed, "dc_lines")
    return study.with_note("source", changed, "dc_lines"), drawn


def with_offers_within_ramps(study: Study, generators: SourceFile) -> Study:
    """Cuts the generated reserve offers to what each unit's ramp rate delivers, where the file gives one."""
    units = study.table("units")
    if not generators.has(_RAMP_RATE) or not any(units.values("reserve_up_mw")):
        return study
    rates = dict(
        zip(generators.ids("GEN UID"), generators.numbers(_RAMP_RATE, may_be_blank=True), strict=True)
    )
    most = [_RAMP_MINUTES * rates[unit] if rates.get(unit, 0) > 0 else np.inf for unit in units.values("id")]
    offers = {
        name: np.minimum(units.values(name), most).round(6) for name in ("reserve_up_mw", "reserve_down_mw")
    }
    text = (
        f"No reserve offer is more than the unit's ramp rate delivers in {_RAMP_MINUTES} minutes, which "
        f"leaves {offers['reserve_up_mw'].sum():,.1f} MW on offer each way."
    )
    return study.with_tables(with_columns(units, offers)).with_note("generated", text, "units")


def unit_names(generators: SourceFile, types: tuple[str, ...]) -> list[str]:
    pairs = zip(generators.ids("GEN UID"), generators.ids("Unit Type"), strict=True)
    return [name for name, unit_type in pairs if unit_type.upper() in types]


def with_units(study: Study, generators: SourceFile) -> Study:
    """Adds the units with their offer blocks, and the wind farms."""
    types = np.array([unit_type.upper() for unit_type in generators.ids("Unit Type")], dtype=object)
    is_unit, is_free = ~np.isin(types, _WIND + _NOT_MODELLED), np.isin(types, HYDRO_AND_SOLAR)
    offers = [Offer(0.0) if free else offer for free, offer in zip(is_free, _offers(generators), strict=True)]
    fuel_for_start = generators.numbers("Start Heat Cold MBTU") * generators.numbers("Fuel Price $/MMBTU")
    columns = {
        "id": np.array(generators.ids("GEN UID")),
        "bus": np.array(generators.ids("Bus ID")),
        "capacity_mw": generators.numbers("PMax MW"),
        "price": np.array([offer.price for offer in offers]),
        "min_mw": np.where(is_free, 0, generators.numbers("PMin MW")),
        "startup_cost": (fuel_for_start + generators.numbers("Non Fuel Start Cost $")).round(2),
        "outage_rate": generators.numbers("FOR"),
    }
    is_wind = np.isin(types, _WIND)
    units = table_of("units", {name: cells[is_unit] for name, cells in columns.items()})
    farms = table_of("wind_farms", {name: columns[name][is_wind] for name in ("id", "bus", "capacity_mw")})
    study = study.with_tables(
        replace(units, origin=generators.origin(is_unit)),
        replace(farms, origin=generators.origin(is_wind)),
        offer_blocks_table(units.values("id"), list(compress(offers, is_unit))),
    )
    text = (
        "A unit's price is its mean cost at full output, from heat rates, fuel price and variable O&M. "
        "Its offer blocks are that cost curve made convex, and a start is a cold start. "
        "Hydro and solar offer at 0."
    )
    study = study.with_note("assumed", text, "units")
    if others := unit_names(generators, _NOT_MODELLED):
        text = f"Storage, solar thermal plant and synchronous condensers: {list_text(others)}."
        study = study.with_note("left_out", text, "units")
    return study


def _offers(generators: SourceFile) -> list[Offer]:
    """Each unit's offer. Its first heat rate is a mean up to the first point; the rest are incremental."""
    rates = ["HR_avg_0"]
    while generators.has(f"HR_incr_{len(rates)}"):
        rates.append(f"HR_incr_{len(rates)}")
    shares = [generators.numbers(f"Output_pct_{point}", may_be_blank=True) for point in range(len(rates))]
    heat_rates = np.array([generators.numbers(rate, may_be_blank=True) for rate in rates])
    # price [$/MWh] = heat rate [BTU/kWh] × fuel price [$/MMBTU] / 1000 + variable O&M [$/MWh]
    prices = heat_rates * generators.numbers("Fuel Price $/MMBTU") / 1000 + generators.numbers("VOM")
    points_mw = np.array(shares) * generators.numbers("PMax MW")
    return list(map(_offer, points_mw.T.tolist(), prices.T.tolist(), generators.numbers("PMax MW").tolist()))


def _offer(points_mw: list[float], prices: list[float], capacity_mw: float) -> Offer:
    steps = [
        (point, price) for point, price in zip(points_mw, prices, strict=True) if not np.isnan(point + price)
    ]
    outputs, costs = [0.0], [0.0]
    for point, price in (*steps, (capacity_mw, steps[-1][1] if steps else 0.0)):
        end = min(point, capacity_mw)
        if end > outputs[-1] + _SMALLEST_BLOCK_MW:
            costs.append(costs[-1] + price * (end - outputs[-1]))
            outputs.append(end)
    return offer_from_curve(outputs, costs) if len(outputs) > 1 else Offer(0.0)
