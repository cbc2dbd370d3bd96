"""The merit order, and the prices, supply and reserve offers that a case made for power flow lacks."""

from collections.abc import Collection

import numpy as np

from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.generate.dc_flows import dc_exports_mw
from gridgame_gui.study.generate.defaults import Defaults
from gridgame_gui.study.generate.wind_and_load import with_wind_farms, with_wind_scenarios
from gridgame_gui.study.network.dc_grid import DcLines
from gridgame_gui.study.network.topology import find_islands
from gridgame_gui.study.offers import prices_by_size
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import with_columns

_DECIMALS = 6


def with_offers_and_wind(study: Study, defaults: Defaults, reserve_units: Collection[str] | None) -> Study:
    """Generates what any study of reserve needs: prices, enough supply, reserve offers and wind."""
    has_wind = bool(study.table("wind_farms").rows)
    study = with_merit_order(study)
    study = with_reserve_offers(study if has_wind else with_missing_supply(study), defaults, reserve_units)
    if has_wind or not defaults.wind_share:
        return study
    study = with_wind_farms(study, defaults.wind_share)
    return with_wind_scenarios(study, defaults.wind_options()) if study.table("wind_farms").rows else study


def merit_order(offered_mw: Floats, prices: Floats, needed_mw: float) -> Floats:
    """The MW accepted of each offer, cheapest first. Offers at one price are accepted in proportion."""
    level = np.unique(prices, return_inverse=True)[1]
    at_level = np.bincount(level, offered_mw)
    accepted = np.clip(needed_mw - (np.cumsum(at_level) - at_level), 0, at_level)
    shares: Floats = accepted / np.where(at_level > 0, at_level, 1)
    return offered_mw * shares[level]


def with_missing_supply(study: Study) -> Study:
    """Adds a unit to each island whose units and DC lines cannot cover its load, unless it has no units."""
    buses = study.table("buses")
    ids, is_reference = buses.values("id"), buses.values("reference")
    load = np.add(buses.values("load_mw"), buses.values("shunt_mw"))
    live = [unit for unit in study.table("units").records() if unit["in_service"]]
    islands = find_islands(study)
    island_of = {ids[row]: number for number, island in enumerate(islands) for row in island}
    units_in: dict[int, list[dict]] = {}
    for unit in live:
        units_in.setdefault(island_of[unit["bus"]], []).append(unit)
    if study.table("dc_lines").rows:
        load = load + _dc_exports_mw(study, islands, load, units_in)
    for number, units in units_in.items():
        rows = islands[number]
        missing = round(load[rows].sum() - sum(unit["capacity_mw"] for unit in units), _DECIMALS)
        if missing <= 0:
            continue
        bus = next((ids[row] for row in rows if is_reference[row]), units[0]["bus"])
        price = max(unit["price"] for unit in units)
        added = {"id": f"Supply{bus}", "bus": bus, "capacity_mw": missing, "price": price}
        text = (
            f"The units fall {missing:g} MW short of the load. Unit {added['id']} makes that up "
            f"at bus {bus}, as the reference bus does in a power flow, at the dearest unit's price."
        )
        study = study.with_tables(study.table("units").with_rows_added([added]))
        study = study.with_note("generated", text, "units")
    return study


def _dc_exports_mw(
    study: Study, islands: list[list[int]], load_mw: Floats, units_in: dict[int, list[dict]]
) -> Floats:
    island, capacity = np.zeros(len(load_mw), dtype=np.int64), np.zeros(len(islands))
    for number, rows in enumerate(islands):
        island[rows] = number
        capacity[number] = sum(unit["capacity_mw"] for unit in units_in.get(number, ()))
    lines = DcLines.from_study(study, np.arange(len(island)))
    return dc_exports_mw(lines, island, np.bincount(island, load_mw).astype(float), 0 * capacity, capacity)


def with_merit_order(study: Study) -> Study:
    """Spreads the prices if all units have one token price, which makes every dispatch as good."""
    units = study.table("units")
    prices = set(units.values("price"))  # a case made for power flow has only one
    if len(units) < 2 or len(prices) > 1 or study.table("offer_blocks").rows:
        return study
    spread, how = prices_by_size(np.array(units.values("capacity_mw")))
    text = f"The file gives every unit the price {prices.pop():g}. Instead, {how}."
    return study.with_tables(with_columns(units, {"price": spread})).with_note("generated", text, "units")


def with_reserve_offers(study: Study, defaults: Defaults, only: Collection[str] | None = None) -> Study:
    """Makes every unit, or only those named, offer a share of its capacity at a share of its price."""
    units = study.table("units")
    share = defaults.reserve_share or 0.0
    offers = np.array([only is None or unit in only for unit in units.values("id")], dtype=bool)
    quantity = (offers * share * np.array(units.values("capacity_mw"))).round(_DECIMALS)
    price = (offers * defaults.reserve_price_share * np.array(units.values("price")).clip(0)).round(_DECIMALS)
    columns = {
        "reserve_up_mw": quantity,
        "reserve_down_mw": quantity,
        "reserve_up_price": price,
        "reserve_down_price": price,
    }
    who = (
        "every unit offers"
        if only is None
        else f"the {len(only)} gas and oil turbines and combined cycles offer"
    )
    text = (
        f"Reserve offers: {who} {share:.0%} of capacity each way, "
        f"at {defaults.reserve_price_share:.0%} of the energy price."
    )
    return study.with_tables(with_columns(units, columns)).with_note("generated", text, "units")
