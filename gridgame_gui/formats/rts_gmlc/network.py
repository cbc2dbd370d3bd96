"""The buses, lines, units and wind farms of RTS-GMLC, at peak load and installed capacity."""

from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import find_path
from gridgame_gui.formats.rts_gmlc.source import SourceFile
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.offers import Offer, offer_blocks_table, offer_from_curve
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Columns, table_of
from gridgame_gui.study.wording import list_text

_HOURS_IN_A_YEAR = 8760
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


def dc_link_loads(study: Study, source_data: Path, as_injections: bool) -> tuple[Study, Floats]:
    """The study with a note on the DC links, and what they draw at each bus."""
    buses = study.table("buses")
    drawn = np.zeros(len(buses))
    path = find_path(source_data / "dc_branch.csv")
    if path is None or not (links := SourceFile.read(path)).rows:
        return study, drawn
    names = list_text(links.ids("UID"))
    if not as_injections:
        return study.with_note("left_out", f"The DC link {names}.", "lines"), drawn
    for column, sign in (("From Bus", 1), ("To Bus", -1)):
        for bus, flow in zip(links.ids(column), links.numbers("MW Load"), strict=True):
            if bus not in buses.row_of_id:
                raise InputError(f"{path.name}: bus {bus} is not in bus.csv.")
            drawn[buses.row_of_id[bus]] += sign * flow
    text = f"The DC link {names}: its scheduled flow is a load at one end and a fixed injection at the other."
    return study.with_note("assumed", text, "buses"), drawn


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
