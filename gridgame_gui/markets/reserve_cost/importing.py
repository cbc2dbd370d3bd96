"""What a bare network needs for a reserve cost study."""

from collections.abc import Collection

import numpy as np

from gridgame_gui.study.generate.defaults import Defaults
from gridgame_gui.study.generate.supply import with_offers_and_wind
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import with_columns

_DECIMALS = 6  # keeps floating-point noise out of the table
_LARGEST_QUICK_START_MW = 50  # a network file has no start times, so size stands in for them
_NONSPIN_PRICE_SHARE = 0.8  # below the spinning price, since the unit need not run


def generate(study: Study, defaults: Defaults, reserve_units: Collection[str] | None) -> Study:
    """Adds reserve offers, wind, and non-spinning reserve from the small units."""
    return _with_quick_starts(with_offers_and_wind(study, defaults, reserve_units))


def without_outages(study: Study) -> Study:
    """Switches off the source's outages, since a scenario for every unit and line is too many to clear."""
    if not any(rate for table in ("units", "lines") for rate in study.table(table).values("outage_rate")):
        return study
    text = "Outage rates are filled in, but no outage is simulated until the setting most_outages is raised."
    return study.with_settings(most_outages=0).with_note("left_out", text)


def _with_quick_starts(study: Study) -> Study:
    """Lets small units that offer spinning reserve also start in real time."""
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
