"""Reserve offers for units that bring only an energy price."""

from collections.abc import Collection

import numpy as np

from gridgame_gui.study.columns import with_columns
from gridgame_gui.study.generate.defaults import Defaults, usual_reserve_share
from gridgame_gui.study.offers import prices_by_size
from gridgame_gui.study.study import Study

_DECIMALS = 6
_LARGEST_QUICK_START_MW = 50
_NONSPIN_PRICE_SHARE = 0.8


def with_merit_order(study: Study) -> Study:
    """Cases made for power flow give all units one token price, which makes every dispatch as good."""
    units = study.table("units")
    prices = set(units.values("price"))
    if len(units) < 2 or len(prices) > 1 or study.table("offer_blocks").rows:
        return study
    spread, how = prices_by_size(np.array(units.values("capacity_mw")))
    text = f"The file gives every unit the price {prices.pop():g}. Instead, {how}."
    return study.with_tables(with_columns(units, {"price": spread})).with_note("generated", text, "units")


def with_reserve_offers(study: Study, defaults: Defaults, only: Collection[str] | None = None) -> Study:
    """Every unit, or only those named, offers a share of its capacity at a share of its price."""
    units = study.table("units")
    share = defaults.reserve_share
    if share is None:
        share = usual_reserve_share(study.setting("study"), only_turbines=only is not None)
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


def with_quick_starts(study: Study) -> Study:
    """For commitment: small units that offer spinning reserve may also start in real time."""
    units = study.table("units")
    capacity = np.array(units.values("capacity_mw"))
    is_quick = (capacity <= _LARGEST_QUICK_START_MW) & (np.array(units.values("reserve_up_mw")) > 0)
    if not is_quick.any():
        return study
    price = _NONSPIN_PRICE_SHARE * np.array(units.values("reserve_up_price"))
    columns = {
        "can_recommit": is_quick,
        "nonspin_mw": is_quick * capacity,
        "nonspin_price": (is_quick * price).round(_DECIMALS),
    }
    text = (
        f"Units of up to {_LARGEST_QUICK_START_MW} MW that offer reserve can start in real time, and offer "
        f"their capacity as non-spinning reserve at {_NONSPIN_PRICE_SHARE:.0%} of their reserve price."
    )
    return study.with_tables(with_columns(units, columns)).with_note("generated", text, "units")
