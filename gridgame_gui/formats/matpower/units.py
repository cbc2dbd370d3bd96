"""The units and offer blocks of a Matpower case."""

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.matpower.columns import Bus, Cost, Gen
from gridgame_gui.formats.matpower.costs import POLYNOMIAL_BLOCKS, offer_from_cost_row
from gridgame_gui.formats.matpower.network import live_generators
from gridgame_gui.formats.matpower.raw_case import RawCase
from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.offers import Offer, offer_blocks_table, prices_by_size
from gridgame_gui.study.study import NoteKind, Study
from gridgame_gui.study.table import table_of
from gridgame_gui.study.wording import list_text


def with_units(study: Study, case: RawCase) -> Study:
    """A unit is named after its row of the gen table, as G7."""
    gen = case.gen
    is_load = (gen[:, Gen.PMAX] < 0) | ((gen[:, Gen.PMAX] == 0) & (gen[:, Gen.PMIN] < 0))
    rows = np.flatnonzero(~is_load)
    most, least = gen[rows, Gen.PMAX], gen[rows, Gen.PMIN]
    capacity = np.where(np.isinf(most), round(np.abs(case.bus[:, [Bus.PD, Bus.GS]]).sum(), 6), most)
    names, offers = _names(rows), _offers(case, rows, capacity)
    is_live = live_generators(case)[rows]
    columns = {
        "id": names,
        "bus": gen[rows, Gen.GEN_BUS],
        "capacity_mw": capacity,
        "price": [offer.price for offer in offers],
        "in_service": is_live,
        "min_mw": np.clip(least, 0, capacity),
        "startup_cost": case.gencost[rows, Cost.STARTUP] if len(case.gencost) else np.zeros(len(rows)),
        "initially_on": is_live & (gen[rows, Gen.PG] > 0),
    }
    study = study.with_tables(table_of("units", columns), offer_blocks_table(names, offers))
    levelled = np.array([offer.was_levelled for offer in offers], dtype=bool)
    remarks: list[tuple[NoteKind, Indices, str]] = [
        ("left_out", np.flatnonzero(is_load), "Dispatchable loads count only in the scheduled generation"),
        ("assumed", rows[np.isinf(most)], "Units with no upper limit can supply the whole load"),
        ("assumed", rows[least < 0], "Units with a negative least output do not go below 0"),
        (
            "assumed",
            rows[least > capacity],
            "Units whose least output is above their largest use the largest",
        ),
        ("assumed", rows[levelled], "Where the incremental cost falls, neighbouring blocks share one price"),
    ]
    for kind, concerned, text in remarks:
        if len(concerned):
            study = study.with_note(kind, f"{text}: {list_text(_names(concerned))}.", "units")
    return _with_cost_note(study, case) if len(rows) else study


def _names(rows: Indices) -> list[str]:
    return [f"G{row + 1}" for row in rows]


def _offers(case: RawCase, rows: Indices, capacity_mw: Floats) -> list[Offer]:
    if not len(case.gencost):
        return list(map(Offer, prices_by_size(capacity_mw)[0]))
    if len(case.gencost) not in (len(case.gen), 2 * len(case.gen)):
        raise InputError(
            f"{case.file}: the gencost table has {len(case.gencost)} rows for {len(case.gen)} generators. "
            "It needs one for each, or two with reactive costs."
        )
    return [
        offer_from_cost_row(
            case.gencost[row].tolist(), capacity, f"{case.file}, gencost table, row {row + 1}"
        )
        for row, capacity in zip(rows, capacity_mw.tolist(), strict=True)
    ]


def _with_cost_note(study: Study, case: RawCase) -> Study:
    if not len(case.gencost):
        how = prices_by_size(np.array(study.table("units").values("capacity_mw")))[1]
        return study.with_note("generated", f"The file has no costs, so {how}.", "units")
    reactive = ", shutdown and reactive" if len(case.gencost) > len(case.gen) else " and shutdown"
    text = (
        "A unit's price is its mean incremental cost up to full output. Its offer blocks follow the pieces "
        f"of its cost curve, or {POLYNOMIAL_BLOCKS} equal steps of a polynomial. "
        f"No-load{reactive} costs are left out."
    )
    return study.with_note("assumed", text, "units")
