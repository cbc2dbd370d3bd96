"""What a bare network needs for a reserve cost study."""

import numpy as np

from gridgame_gui.study.study import Study
from gridgame_gui.study.table import with_columns

_DECIMALS = 6
_LARGEST_QUICK_START_MW = 50
_NONSPIN_PRICE_SHARE = 0.8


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
