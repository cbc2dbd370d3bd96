"""The units and wind farms of RTS-GMLC, at their installed capacity."""

from dataclasses import replace
from itertools import compress

import numpy as np

from gridgame_gui.formats.rts_gmlc.source import SourceFile
from gridgame_gui.study.offers import Offer, offer_blocks_table, offer_from_curve
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import table_of
from gridgame_gui.study.wording import list_text

WIND = ("WIND",)
HYDRO_AND_SOLAR = ("HYDRO", "ROR", "PV", "RTPV")
TURBINES = ("CT", "CC")
_NOT_MODELLED = ("CSP", "STORAGE", "SYNC_COND")


def names_of(generators: SourceFile, types: tuple[str, ...]) -> list[str]:
    pairs = zip(generators.ids("GEN UID"), generators.ids("Unit Type"), strict=True)
    return [name for name, unit_type in pairs if unit_type.upper() in types]


def with_units(study: Study, generators: SourceFile) -> Study:
    types = np.array([unit_type.upper() for unit_type in generators.ids("Unit Type")], dtype=object)
    is_unit, is_free = ~np.isin(types, WIND + _NOT_MODELLED), np.isin(types, HYDRO_AND_SOLAR)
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
    is_wind = np.isin(types, WIND)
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
    if others := names_of(generators, _NOT_MODELLED):
        text = f"Storage, solar thermal plant and synchronous condensers: {list_text(others)}."
        study = study.with_note("left_out", text, "units")
    return study


def _offers(generators: SourceFile) -> list[Offer]:
    """The first heat rate is a mean up to the first point; the others are incremental."""
    rates = ["HR_avg_0"]
    while generators.has(f"HR_incr_{len(rates)}"):
        rates.append(f"HR_incr_{len(rates)}")
    shares = [generators.numbers(f"Output_pct_{point}", may_be_blank=True) for point in range(len(rates))]
    heat_rates = np.array([generators.numbers(rate, may_be_blank=True) for rate in rates])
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
        if end > outputs[-1] + 1e-9:
            costs.append(costs[-1] + price * (end - outputs[-1]))
            outputs.append(end)
    return offer_from_curve(outputs, costs) if len(outputs) > 1 else Offer(0.0)
