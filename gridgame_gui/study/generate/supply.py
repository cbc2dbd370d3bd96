"""Supply for a case made for power flow, whose reference bus delivers whatever its limits say."""

import numpy as np

from gridgame_gui.study.study import Study
from gridgame_gui.study.topology import find_islands

_DECIMALS = 6


def with_missing_supply(study: Study) -> Study:
    """An island whose units cannot cover its load gets one more. One with no unit is left to validation."""
    buses = study.table("buses")
    ids, is_reference = buses.values("id"), buses.values("reference")
    load = np.add(buses.values("load_mw"), buses.values("shunt_mw"))
    live = [unit for unit in study.table("units").records() if unit["in_service"]]
    islands = find_islands(study)
    island_of = {ids[row]: number for number, island in enumerate(islands) for row in island}
    units_in: dict[int, list[dict]] = {}
    for unit in live:
        units_in.setdefault(island_of[unit["bus"]], []).append(unit)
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
