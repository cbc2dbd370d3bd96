"""The figures by which an import can be checked against its source."""

from dataclasses import dataclass
from math import fsum

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.network.dc_grid import DcGrid
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import cell_problems, reactance_problems

_READ_BY_THE_FLOW = ("settings", "buses", "lines", "dc_lines")


@dataclass(frozen=True)
class Summary:
    """A network's totals, isolated buses included. Each is None if a cell that it needs is unreadable."""

    base_mva: float | None
    buses: int
    lines_in_service: int
    load_mw: float | None
    load_mvar: float | None
    sum_r_pu: float | None
    sum_x_pu: float | None
    max_dc_flow_mw: float | None
    """The largest scheduled flow in transmission, with DC lines idle as in Matpower's power flow. Each
    reference bus takes its island's imbalance."""


def summarise(study: Study) -> Summary:
    buses = study.table("buses")
    lines = study.table("lines")
    lines = lines.without_rows(row for row, live in enumerate(lines.values("in_service")) if live is not True)
    return Summary(
        base_mva=_total([study.setting("base_mva")]),
        buses=len(buses),
        lines_in_service=len(lines),
        load_mw=_total(buses.values("load_mw")),
        load_mvar=_total(buses.values("load_mvar")),
        sum_r_pu=_total(lines.values("r_pu")),
        sum_x_pu=_total(lines.values("x_pu")),
        max_dc_flow_mw=_largest_flow(study),
    )


def _total(cells: list[object]) -> float | None:
    numbers = [cell for cell in cells if isinstance(cell, float) and abs(cell) < 1e300]  # or fsum overflows
    return fsum(numbers) if len(numbers) == len(cells) else None


def _largest_flow(study: Study) -> float | None:
    if any(problem.table in _READ_BY_THE_FLOW for problem in cell_problems(study)):
        return None
    if not study.table("lines").rows or any(reactance_problems(study)):
        return None
    grid = DcGrid.from_study(study)
    try:
        flows = grid.flows_mw(_injections(study, grid))
    except InputError:
        return None
    return float(np.abs(flows).max()) if len(flows) and np.isfinite(flows).all() else None


def _injections(study: Study, grid: DcGrid) -> Floats:
    """Each transmission bus's scheduled injection, less what its feeders are scheduled to draw."""
    buses = study.table("buses")
    generation = np.array(buses.values("generation_mw"))
    injections: Floats = generation[grid.bus_rows] - grid.load_mw
    net = generation - buses.values("load_mw") - buses.values("shunt_mw")
    attached_at = study.table("dsos").lookup("id", "transmission_bus")
    for dso, amount in zip(buses.values("dso"), net * buses.values("in_service"), strict=True):
        if attached_at.get(dso) in grid.bus_position:
            injections[grid.bus_position[attached_at[dso]]] += amount
    return injections
