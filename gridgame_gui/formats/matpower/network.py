"""The buses and lines of a Matpower case."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gridgame_gui.formats.matpower.columns import Branch, Bus, BusType, Gen
from gridgame_gui.formats.matpower.raw_case import RawCase
from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.network.topology import find_islands
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Origin, Table, table_of, with_columns
from gridgame_gui.study.wording import list_text


def bus_rows(case: RawCase, numbers: Floats) -> Indices:
    order = np.argsort(case.bus[:, Bus.BUS_I])
    return order[np.searchsorted(case.bus[:, Bus.BUS_I], numbers, sorter=order)]


def sum_by_bus(case: RawCase, numbers: Floats, amounts: Floats) -> Floats:
    return np.bincount(bus_rows(case, numbers), amounts, len(case.bus)).astype(float).round(10)


def live_generators(case: RawCase) -> NDArray[np.bool_]:
    kinds = case.bus[bus_rows(case, case.gen[:, Gen.GEN_BUS]), Bus.BUS_TYPE]
    return (case.gen[:, Gen.GEN_STATUS] > 0) & (kinds != BusType.NONE)


def buses_table(case: RawCase) -> Table:
    bus, live = case.bus, case.gen[live_generators(case)]
    columns = {
        "id": bus[:, Bus.BUS_I],
        "load_mw": bus[:, Bus.PD],
        "load_mvar": bus[:, Bus.QD],
        "generation_mw": sum_by_bus(case, live[:, Gen.GEN_BUS], live[:, Gen.PG]),
        "shunt_mw": bus[:, Bus.GS],
        "shunt_mvar": bus[:, Bus.BS],
        "v_min_pu": np.where(np.isfinite(bus[:, Bus.VMIN]), bus[:, Bus.VMIN], np.nan),
        "v_max_pu": np.where(np.isfinite(bus[:, Bus.VMAX]), bus[:, Bus.VMAX], np.nan),
        "in_service": bus[:, Bus.BUS_TYPE] != BusType.NONE,
    }
    return _from_file(table_of("buses", columns), f"{case.file}, bus table")


def lines_table(case: RawCase, base_mva: float) -> Table:
    """A line is named after its row of the branch table, as L7."""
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
    return _from_file(table_of("lines", columns), f"{case.file}, branch table")


def with_references(study: Study, case: RawCase) -> Study:
    """One for each island, by Matpower's rule: without a live unit, the first PV bus with one takes over."""
    buses, kinds = study.table("buses"), case.bus[:, Bus.BUS_TYPE].tolist()
    supplied = set(bus_rows(case, case.gen[live_generators(case), Gen.GEN_BUS]).tolist())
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


def _from_file(table: Table, source: str) -> Table:
    return replace(table, origin=Origin(source, tuple(range(1, len(table) + 1)), {}))
