"""Converts a Matpower case to the tables of a study: buses, lines, areas, units and their offers."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from math import isfinite
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gridgame_gui.errors import InputError
from gridgame_gui.formats.bare_network import with_chosen_areas, with_gaps_filled
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.formats.matpower.columns import Branch, Bus, BusType, Cost, CostModel, Gen
from gridgame_gui.formats.matpower.dc_lines import with_dc_lines
from gridgame_gui.formats.matpower.raw_case import RawCase, read_raw_case
from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.cells import id_text
from gridgame_gui.study.network.topology import find_islands
from gridgame_gui.study.offers import Offer, offer_blocks_table, offer_from_curve, prices_by_size
from gridgame_gui.study.study import NoteKind, Study
from gridgame_gui.study.table import Table, table_of, with_columns
from gridgame_gui.study.wording import list_text

# Fields that only describe the case, so that leaving them out changes no figure.
_DESCRIPTIVE_FIELDS = {"version", "areas", "bus_name", "gen_name", "gentype", "genfuel", "dclinecost"}

_POLYNOMIAL_BLOCKS = 4  # more would follow the cost curve better, and make every market model larger
_SMALLEST_MW = 1e-6  # less counts as no output, so that no cost is divided by it


def import_case(path: Path, options: ImportOptions) -> Study:
    """Reads a case as a study that can be run, with the chosen areas and whatever must be generated."""
    case = read_raw_case(path)

    def build(by_zone: bool) -> Study:
        return _study_of_case(case, by_zone=by_zone, dc_lines=options.dc_lines)

    return with_gaps_filled(with_chosen_areas(build, options), options)


def read_case(source: str | Path) -> Study:
    """Reads a path or a name such as matpower:case30 as a study, generating nothing."""
    return _study_of_case(read_raw_case(source))


def _study_of_case(case: RawCase, *, by_zone: bool = False, dc_lines: bool = False) -> Study:
    """Converts a case. `by_zone` takes its zones for areas; `dc_lines` makes DC lines fixed injections."""
    study = Study().with_settings(name=case.name, currency="$", base_mva=case.base_mva)
    study = study.with_note("source", f"The Matpower case {case.file}.")
    study = study.with_tables(buses_table(case), lines_table(case, case.base_mva))
    study = _with_areas(study, case, by_zone)
    study = with_dc_lines(_with_units(_with_reference_buses(study, case), case), case, dc_lines)
    if isolated := [id_text(bus) for bus in case.bus[case.bus[:, Bus.BUS_TYPE] == BusType.NONE, Bus.BUS_I]]:
        text = f"Isolated buses are out of service, with their loads, lines and units: {list_text(isolated)}."
        study = study.with_note("left_out", text, "buses")
    if unread := [field for field in case.other_fields if field not in _DESCRIPTIVE_FIELDS]:
        study = study.with_note("left_out", f"Other fields of the case: {list_text(unread)}.")
    return study


def buses_table(case: RawCase) -> Table:
    bus, live = case.bus, case.gen[generators_in_service(case)]
    columns = {
        "id": bus[:, Bus.BUS_I],
        "load_mw": bus[:, Bus.PD],
        "load_mvar": bus[:, Bus.QD],
        "generation_mw": case.sum_by_bus(live[:, Gen.GEN_BUS], live[:, Gen.PG]),
        "shunt_mw": bus[:, Bus.GS],
        "shunt_mvar": bus[:, Bus.BS],
        "v_min_pu": np.where(np.isfinite(bus[:, Bus.VMIN]), bus[:, Bus.VMIN], np.nan),
        "v_max_pu": np.where(np.isfinite(bus[:, Bus.VMAX]), bus[:, Bus.VMAX], np.nan),
        "in_service": bus[:, Bus.BUS_TYPE] != BusType.NONE,
    }
    return case.as_source_of(table_of("buses", columns), "bus")


def lines_table(case: RawCase, base_mva: float) -> Table:
    """The branches on the given MVA base, each named after its row of the branch table, as L7."""
    branch, rebasing = case.branch, base_mva / case.base_mva
    rating, tap = branch[:, Branch.RATE_A], branch[:, Branch.TAP]
    columns = {
        "id": [f"L{row + 1}" for row in range(len(branch))],
        "from_bus": branch[:, Branch.F_BUS],
        "to_bus": branch[:, Branch.T_BUS],
        "r_pu": branch[:, Branch.BR_R] * rebasing,
        "x_pu": branch[:, Branch.BR_X] * rebasing,
        "limit_mw": np.where((rating == 0) | (rating == np.inf), np.nan, rating),
        "tap": np.where(tap == 0, 1.0, tap),
        "shift_deg": branch[:, Branch.SHIFT],
        "in_service": branch[:, Branch.BR_STATUS] != 0,
    }
    return case.as_source_of(table_of("lines", columns), "branch")


def _with_areas(study: Study, case: RawCase, by_zone: bool) -> Study:
    letter, column = ("Z", Bus.ZONE) if by_zone else ("A", Bus.BUS_AREA)
    numbers, position = np.unique(case.bus[:, column], return_inverse=True)
    names = [f"{letter}{id_text(number)}" for number in numbers]
    buses = with_columns(study.table("buses"), {"area": [names[index] for index in position]})
    return study.with_tables(table_of("areas", {"id": names}), buses)


def _with_reference_buses(study: Study, case: RawCase) -> Study:
    """Marks each island's reference. As in Matpower, the first PV bus with a unit replaces one without."""
    buses, kinds = study.table("buses"), case.bus[:, Bus.BUS_TYPE].tolist()
    supplied = set(case.bus_rows(case.gen[generators_in_service(case), Gen.GEN_BUS]).tolist())
    ids, is_reference, passed_over = buses.values("id"), [False] * len(buses), []
    for island in find_islands(study):
        named = [row for row in island if kinds[row] == BusType.REF]
        controlled = [row for row in island if kinds[row] == BusType.PV]
        candidates = [row for row in named + controlled if row in supplied] + named
        if candidates:
            is_reference[candidates[0]] = True
            passed_over += [f"{ids[candidates[0]]} for {ids[row]}" for row in named if row != candidates[0]]
    study = study.with_tables(with_columns(buses, {"reference": is_reference}))
    if not passed_over:
        return study
    text = (
        "An island has one reference bus, which needs a live unit. "
        f"Taking over: bus {list_text(passed_over)}."
    )
    return study.with_note("assumed", text, "buses")


def _with_units(study: Study, case: RawCase) -> Study:
    """Adds the units and their offer blocks, each named after its row of the gen table, as G7."""
    gen = case.gen
    is_load = (gen[:, Gen.PMAX] < 0) | ((gen[:, Gen.PMAX] == 0) & (gen[:, Gen.PMIN] < 0))
    rows = np.flatnonzero(~is_load)
    most, least = gen[rows, Gen.PMAX], gen[rows, Gen.PMIN]
    capacity = np.where(np.isinf(most), case.whole_load_mw, most)
    names, offers = _unit_names(rows), _offers(case, rows, capacity)
    is_live = generators_in_service(case)[rows]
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
    is_reversed = least > capacity
    remarks: list[tuple[NoteKind, Indices, str]] = [
        ("left_out", np.flatnonzero(is_load), "Dispatchable loads count only in the scheduled generation"),
        ("assumed", rows[np.isinf(most)], "Units with no upper limit can supply the whole load"),
        ("assumed", rows[least < 0], "Units with a negative least output do not go below 0"),
        ("assumed", rows[is_reversed], "Units whose least output is above their largest use the largest"),
        ("assumed", rows[levelled], "Where the incremental cost falls, neighbouring blocks share one price"),
    ]
    for kind, concerned, text in remarks:
        if len(concerned):
            study = study.with_note(kind, f"{text}: {list_text(_unit_names(concerned))}.", "units")
    return _with_cost_note(study, case) if len(rows) else study


def _unit_names(rows: Indices) -> list[str]:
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
        _offer_from_cost_row(case.gencost[row].tolist(), mw, f"{case.file}, gencost table, row {row + 1}")
        for row, mw in zip(rows, capacity_mw.tolist(), strict=True)
    ]


def _with_cost_note(study: Study, case: RawCase) -> Study:
    if not len(case.gencost):
        how = prices_by_size(np.array(study.table("units").values("capacity_mw")))[1]
        return study.with_note("generated", f"The file has no costs, so {how}.", "units")
    reactive = ", shutdown and reactive" if len(case.gencost) > len(case.gen) else " and shutdown"
    text = (
        "A unit's price is its mean incremental cost up to full output. Its offer blocks follow the pieces "
        f"of its cost curve, or {_POLYNOMIAL_BLOCKS} equal steps of a polynomial. "
        f"No-load{reactive} costs are left out."
    )
    return study.with_note("assumed", text, "units")


def _offer_from_cost_row(row: Sequence[float], capacity_mw: float, place: str) -> Offer:
    if row[Cost.MODEL] not in list(CostModel):
        raise InputError(f"{place}: {row[Cost.MODEL]:g} is not a cost model (1 piecewise, 2 polynomial).")
    is_piecewise = row[Cost.MODEL] == CostModel.PW_LINEAR
    count = row[Cost.NCOST] * (2 if is_piecewise else 1)
    terms = row[Cost.COST :][: int(count)]  # what follows is padding
    if not row[Cost.NCOST].is_integer() or len(terms) != count or not all(map(isfinite, terms)):
        raise InputError(f"{place}: NCOST is {row[Cost.NCOST]:g}, but the row does not hold {count:g} terms.")
    top = capacity_mw if capacity_mw > _SMALLEST_MW else 1.0  # a unit with no output still needs a price
    offer = _piecewise(terms, top, place) if is_piecewise else _polynomial(terms, top)
    return offer if top == capacity_mw else Offer(offer.price)


def _polynomial(coefficients: Sequence[float], capacity_mw: float) -> Offer:
    def cost(output: float) -> float:
        total = 0.0
        for coefficient in coefficients[:-1]:
            total = (total + coefficient) * output
        return total

    outputs = [capacity_mw * block / _POLYNOMIAL_BLOCKS for block in range(_POLYNOMIAL_BLOCKS + 1)]
    return offer_from_curve(outputs, [cost(output) for output in outputs])


def _piecewise(terms: Sequence[float], capacity_mw: float, place: str) -> Offer:
    """The offer of a piecewise cost. A unit of fixed output repeats a point, and offers its mean cost."""
    corners = list(dict.fromkeys(zip(terms[::2], terms[1::2], strict=True)))
    points, costs = [output for output, _ in corners], [cost for _, cost in corners]
    if len(corners) == 1 and len(terms) > 2:
        return Offer(costs[0] / points[0] if points[0] > _SMALLEST_MW else 0.0)
    if len(points) < 2 or any(left >= right for left, right in pairwise(points)):
        raise InputError(f"{place}: a piecewise cost needs two or more points in rising order of MW.")

    def cost(output: float) -> float:
        """The cost at an output. The first and last pieces go on beyond their points, as in Matpower."""
        right = min(max(bisect_right(points, output), 1), len(points) - 1)
        slope = (costs[right] - costs[right - 1]) / (points[right] - points[right - 1])
        return costs[right] + slope * (output - points[right])

    bends = [point for point in points[1:-1] if _SMALLEST_MW < point < capacity_mw - _SMALLEST_MW]
    outputs = [0.0, *bends, capacity_mw]
    return offer_from_curve(outputs, [cost(output) for output in outputs])


def generators_in_service(case: RawCase) -> NDArray[np.bool_]:
    """For each row of the gen table, whether it is switched on and its bus is not isolated."""
    kinds = case.bus[case.bus_rows(case.gen[:, Gen.GEN_BUS]), Bus.BUS_TYPE]
    return (case.gen[:, Gen.GEN_STATUS] > 0) & (kinds != BusType.NONE)
