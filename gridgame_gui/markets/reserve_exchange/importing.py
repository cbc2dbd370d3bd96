"""What a bare network needs for a reserve exchange study."""

from collections.abc import Collection

import numpy as np

from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.generate.dc_flows import dc_exports_mw
from gridgame_gui.study.generate.defaults import Defaults
from gridgame_gui.study.generate.supply import merit_order, with_offers_and_wind
from gridgame_gui.study.network.dc_grid import DcGrid
from gridgame_gui.study.network.topology import find_links
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import with_columns
from gridgame_gui.study.validation import reactance_problems
from gridgame_gui.study.wording import count_text

_FLOOR_SHARE_OF_LOAD = 0.02  # so that a tie-line that happens to be idle still has capacity to share


def generate(study: Study, defaults: Defaults, reserve_units: Collection[str] | None) -> Study:
    """Adds reserve offers, wind, and limits for unrated tie-lines, which have no capacity to share."""
    study = with_offers_and_wind(study, defaults, reserve_units)
    if study.table("offer_blocks").rows:
        text = "Reserve exchange does not use the offer blocks: each unit offers at its one price."
        study = study.with_note("left_out", text, "offer_blocks")
    return _with_tie_line_limits(study, defaults.tie_line_factor)


def _with_tie_line_limits(study: Study, factor: float) -> Study:
    """Rates the unrated tie-lines of a study whose wind scenarios are equally likely and of one period."""
    lines = study.table("lines")
    limits = lines.values("limit_mw")
    unrated = [row for link in find_links(study) for row in link.tie_lines if limits[row] is None]
    if not unrated or any(reactance_problems(study)):
        return study
    grid = DcGrid.from_study(study)
    flows = np.abs(grid.flows_mw(_unconstrained_injections(study, grid)))
    if len(grid.limited_lines):  # rated lines may rule that dispatch out, but hardly the file's own
        schedule = np.array(study.table("buses").values("generation_mw"))[grid.bus_rows]
        flows = np.maximum(
            flows, np.abs(grid.flows_mw(schedule - grid.load_mw - grid.scheduled_dc_exports_mw))
        )
    floor = _rounded(_FLOOR_SHARE_OF_LOAD * np.abs(grid.load_mw).sum())
    for row, flow in zip(unrated, flows[np.searchsorted(grid.line_rows, unrated)], strict=True):
        limits[row] = max(_rounded(factor * flow), floor)
    text = (
        f"Limits for {count_text(len(unrated), 'unrated tie-line')}: {factor:g} times the unconstrained "
        f"flow, and at least {floor:g} MW ({_FLOOR_SHARE_OF_LOAD:.0%} of the load)."
    )
    return study.with_tables(with_columns(lines, {"limit_mw": limits})).with_note("generated", text, "lines")


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _unconstrained_injections(study: Study, grid: DcGrid) -> Floats:
    """The injections if today's reserve and day-ahead markets cleared in merit order, with no AC limits."""
    units = study.table("units").frame().query("in_service")
    area_of = np.array(study.table("buses").values("area"))[grid.bus_rows]
    unit_bus = np.array([grid.bus_position[bus] for bus in units["bus"]], dtype=np.int64)
    farm_bus, outputs = _wind(study, grid)
    forecast = outputs.mean(axis=0)
    up, down = np.zeros((2, len(units)))
    for area in set(area_of[farm_bus]):
        errors = (outputs - forecast)[:, area_of[farm_bus] == area].sum(axis=1)
        for sold, side, needed in ((up, "up", -errors.min()), (down, "down", errors.max())):
            offered = units[f"reserve_{side}_mw"].to_numpy() * (area_of[unit_bus] == area)
            sold += merit_order(offered, units[f"reserve_{side}_price"].to_numpy(), needed)
    buses = np.concatenate([unit_bus, farm_bus])
    output = np.concatenate([down, np.zeros(len(forecast))])
    room = np.concatenate([(units["capacity_mw"].to_numpy() - up - down).clip(0), forecast])
    price = np.concatenate([units["price"].to_numpy(), np.zeros(len(forecast))])
    needs, least, most = (
        np.bincount(grid.island[at], mw, len(grid.references)).astype(float)
        for at, mw in ((np.arange(len(grid.buses)), grid.load_mw), (buses, output), (buses, output + room))
    )
    load = grid.load_mw + dc_exports_mw(grid.dc_lines, grid.island, needs, least, most)
    for island in np.unique(grid.island[buses]):
        is_here = grid.island[buses] == island
        needed = load[grid.island == island].sum() - output[is_here].sum()
        output += merit_order(room * is_here, price, needed)
    return np.bincount(buses, output, len(grid.buses)) - load


def _wind(study: Study, grid: DcGrid) -> tuple[Indices, Floats]:
    """The farms' buses, and their output with a row for each scenario."""
    farms, scenarios = study.table("wind_farms"), study.table("wind_scenarios")
    buses = np.array([grid.bus_position[bus] for bus in farms.values("bus")], dtype=np.int64)
    outputs = np.array([scenarios.values(farm) for farm in farms.values("id")]).T
    return buses, outputs if len(farms) else np.zeros((1, 0))
